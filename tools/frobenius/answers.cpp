#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/common/output.hpp"
#include "tools/frobenius/sampled_route.hpp"
#include "tools/frobenius/semigroup/classical.hpp"

namespace kiln {
namespace {

constexpr Integer kMostGaps = 100'000'000;
constexpr Integer kLongestListInSummary = 100;

class Answerer {
 public:
  Answerer(const Request& request, const Generators& generators)
      : request_(request),
        generators_(generators),
        modulus_(checked_modulus(request, generators)),
        output_(request.output) {
    if (!request.report.empty()) report_.emplace(request.report);
    if (request.method != SemigroupMethod::exact)
      sampled_.emplace(request, generators,
                       request.command == Command::member ? generators.multiplicity() : modulus_);
    json_.raw("generators", json_array(request.generators));
  }

  void answer() {
    if (request_.command == Command::member) {
      answer_membership();
    } else if (request_.command == Command::apery) {
      json_.raw("modulus", std::to_string(modulus_));
      write_list("apery", [&](const auto& visit) {
        std::for_each(table().elements.begin(), table().elements.end(), visit);
      });
    } else if (request_.command == Command::gaps) {
      if (const Int128 genus = invariants().genus; genus > kMostGaps) {
        throw InputError(fmt::format("there are {} gaps, which is past the limit of {} for listing them",
                                     genus, kMostGaps));
      }
      write_list("gaps", [&](const auto& visit) { table().for_each_gap(visit); });
    } else if (request_.command == Command::summary) {
      write_summary();
    } else {
      const bool genus = request_.command == Command::genus;
      const std::string value = fmt::format("{}", genus ? invariants().genus : invariants().frobenius);
      json_.raw(genus ? "genus" : "frobenius", value);
      plain(value + "\n");
    }
    finish();
  }

 private:
  const AperySet& table() {
    if (!table_)
      table_ = sampled_ ? sampled_->apery_set(modulus_) : classical_apery_set(generators_, modulus_);
    return *table_;
  }

  Invariants invariants() {
    return sampled_ || table_ ? table().invariants() : classical_invariants(generators_);
  }

  void plain(std::string_view text) {
    if (!request_.json) output_.write(text);
  }

  void write_list(std::string_view key,
                  const std::function<void(const std::function<void(Integer)>&)>& for_each) {
    std::string array;
    std::string_view separator;
    for_each([&](Integer value) {
      const fmt::format_int digits(value);
      if (request_.json) array.append(separator).append(digits.c_str());
      plain(separator);
      plain(digits.c_str());
      separator = request_.json ? ", " : " ";
    });
    plain("\n");
    json_.raw(key, "[" + array + "]");
  }

  void answer_membership() {
    const Integer value = *request_.value;
    std::optional<Coefficients> found;
    if (const Integer reduced = value / generators_.divisor(); value % generators_.divisor() == 0)
      found = sampled_ ? sampled_->representation(reduced) : classical_representation(generators_, reduced);
    json_.raw("value", std::to_string(value)).raw("member", found ? "true" : "false");
    if (found) json_.raw("coefficients", json_array(generators_.as_given(*found)));
    plain(found ? fmt::format("yes {}\n", fmt::join(generators_.as_given(*found), " ")) : "no\n");
  }

  void write_summary() {
    const auto evident = minimal_generators_without_table(generators_);
    const std::vector<Integer> minimal = evident ? *evident : table().minimal_generators(generators_);
    const auto [frobenius, genus] = invariants();
    json_.raw("minimal_generators", json_array(minimal))
        .raw("multiplicity", std::to_string(minimal.front()))
        .count("embedding_dimension", minimal.size())
        .raw("frobenius", fmt::format("{}", frobenius))
        .raw("genus", fmt::format("{}", genus));
    plain(
        fmt::format("Minimal generators:  {}\nMultiplicity:        {}\nEmbedding dimension: {}\nFrobenius "
                    "number:    {}\nGenus:               {}\n",
                    fmt::join(minimal, " "), minimal.front(), minimal.size(), frobenius, genus));
    if (modulus_ <= kLongestListInSummary) {
      json_.raw("modulus", std::to_string(modulus_));
      plain(fmt::format("{:<21}", fmt::format("Apery set of {}:", modulus_)));
      write_list("apery", [&](const auto& visit) {
        std::for_each(table().elements.begin(), table().elements.end(), visit);
      });
    }
    if (genus <= kLongestListInSummary) {
      plain("Gaps:                ");
      write_list("gaps", [&](const auto& visit) { table().for_each_gap(visit); });
    }
    plain(fmt::format("Method:              {}\n", sampled_ ? sampled_->summary() : "exact"));
  }

  void finish() {
    constexpr std::string_view kMethods[] = {"exact", "tabu", "anneal"};
    JsonObject counts;
    for (JsonObject* json : {&json_, &counts}) {
      json->text("method", kMethods[static_cast<int>(request_.method)]);
      if (sampled_) sampled_->add_counts(*json);
    }
    if (request_.json) output_.write(json_.indented());
    output_.commit();
    if (!report_) return;
    report_->write(counts.indented());
    report_->commit();
  }

  const Request& request_;
  const Generators& generators_;
  Integer modulus_;
  Output output_;
  std::optional<Output> report_;
  std::optional<SampledRoute> sampled_;
  std::optional<AperySet> table_;
  JsonObject json_;
};

}  // namespace

int answer_question(const Request& request, const Generators& generators) {
  Answerer(request, generators).answer();
  return 0;
}

}  // namespace kiln
