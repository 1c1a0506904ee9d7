#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/common/output.hpp"
#include "tools/frobenius/sampled_route.hpp"
#include "tools/frobenius/semigroup/apery_table.hpp"
#include "tools/frobenius/semigroup/denumerant.hpp"

namespace kiln {
namespace {

constexpr Integer kMostGaps = 100'000'000;
constexpr std::size_t kBytesPerWrite = 1 << 16;
constexpr Integer kLongestListInSummary = 100;

using Visit = std::function<void(const BigInt&)>;

std::string between_blanks(const BigVector& numbers) { return fmt::format("{}", fmt::join(numbers, " ")); }

class Answerer {
 public:
  Answerer(const Request& request, Semigroup semigroup, SharedProgressLine& progress)
      : request_(request),
        semigroup_(std::move(semigroup)),
        progress_(progress),
        modulus_(checked_modulus(request, semigroup_)),
        output_(request.output) {
    if (!request.report.empty()) report_.emplace(request.report);
    if (request.method != SemigroupMethod::exact) start_sampling();
    json_.raw("generators", json_numbers(request.generators));
  }

  void answer() {
    switch (request_.command) {
      case Command::number:
        write_number("frobenius", semigroup_.frobenius_number());
        break;
      case Command::genus:
        write_number("genus", semigroup_.genus());
        break;
      case Command::gaps:
        write_gaps(semigroup_.genus());
        break;
      case Command::pseudo:
        write_numbers("pseudo_frobenius", semigroup_.pseudo_frobenius_numbers());
        break;
      case Command::type:
        write_number("type", semigroup_.pseudo_frobenius_numbers().size());
        break;
      case Command::betti:
        write_numbers("betti_elements", semigroup_.betti_elements());
        break;
      case Command::presentation:
        write_presentation();
        break;
      case Command::apery:
        write_apery_set();
        break;
      case Command::member:
        write_membership();
        break;
      case Command::factorizations:
        write_factorizations();
        break;
      case Command::denumerant:
        write_number("denumerant", denumerant(generators(), stated_value(), semigroup_.limits()));
        break;
      default:
        write_summary();
    }
    finish();
  }

 private:
  [[nodiscard]] const Generators& generators() const { return semigroup_.generators(); }

  void start_sampling() {
    const Command command = request_.command;
    const bool needs_representations =
        command == Command::member || command == Command::betti || command == Command::presentation;
    sampled_.emplace(request_, generators(), needs_representations ? generators().multiplicity() : modulus_);
    if (command != Command::member)
      semigroup_.rely_on(apery_table(generators(), sampled_->apery_set(), semigroup_.limits()));
  }

  const BigInt& stated_value() {
    json_.raw("value", to_decimal(*request_.value));
    return *request_.value;
  }

  void plain(std::string_view text) {
    progress_.clear();
    if (!request_.json) output_.write(text);
  }

  void write_number(std::string_view key, const BigInt& number) {
    json_.raw(key, to_decimal(number));
    plain(to_decimal(number) + "\n");
  }

  void write_list(std::string_view key, const std::function<void(const Visit&)>& for_each) {
    const std::string_view between = request_.json ? ", " : " ";
    std::string text;
    std::string_view separator;
    for_each([&](const BigInt& value) {
      append_decimal(text.append(std::exchange(separator, between)), value);
      if (request_.json || text.size() < kBytesPerWrite) return;
      plain(text);
      text.clear();
    });
    plain(text);
    plain("\n");
    if (request_.json) json_.raw(key, "[" + text + "]");
  }

  void write_numbers(std::string_view key, const BigVector& numbers) {
    write_list(key, [&](const Visit& visit) { std::ranges::for_each(numbers, visit); });
  }

  void write_gaps(const BigInt& genus) {
    if (genus > kMostGaps) {
      throw InputError(
          fmt::format("there are {} gaps, which is past the limit of {} for listing them", genus, kMostGaps));
    }
    const auto table = semigroup_.table(generators().multiplicity());
    write_list("gaps", [&](const Visit& visit) {
      for (Integer value = 1, left = to_word(genus); left > 0; ++value) {
        if (table->generates(value)) continue;
        visit(value);
        --left;
      }
    });
  }

  void write_apery_set() {
    json_.raw("modulus", to_decimal(modulus_));
    if (request_.residue) {
      json_.raw("residue", to_decimal(*request_.residue));
      write_number("element", semigroup_.apery_element(modulus_, *request_.residue));
      return;
    }
    const auto table = semigroup_.table(modulus_);
    write_list("apery", [&](const Visit& visit) {
      for (Integer residue = 0, size = to_word(modulus_); residue < size; ++residue)
        visit(table->element(residue));
    });
  }

  void write_membership() {
    std::optional<Coefficients> found;
    if (const std::optional<BigInt> value = generators().divided(stated_value()))
      found = sampled_ ? sampled_->representation(*value) : semigroup_.representation(*value);
    json_.raw("member", found ? "true" : "false");
    if (found) json_.raw("coefficients", json_numbers(generators().as_given(*found)));
    plain(found ? fmt::format("yes {}\n", between_blanks(generators().as_given(*found))) : "no\n");
  }

  void write_factorizations() {
    const std::vector<Coefficients> found = factorizations(generators(), stated_value(), semigroup_.limits());
    if (request_.json) {
      json_.raw("factorizations", json_array(found, json_numbers));
    } else {
      for (const Coefficients& coefficients : found) plain(between_blanks(coefficients) + "\n");
    }
  }

  void write_presentation() {
    const std::vector<Relation> relations = semigroup_.presentation();
    if (request_.json) {
      json_.raw("relations", json_array(relations, [](const Relation& relation) {
                  return fmt::format("[{}, {}]", json_numbers(relation.first), json_numbers(relation.second));
                }));
    } else {
      for (const auto& [first, second] : relations)
        plain(between_blanks(first) + " = " + between_blanks(second) + "\n");
    }
  }

  void write_summary() {
    const Semigroup::Summary summary = semigroup_.summary();
    const BigVector& minimal = summary.minimal_generators;
    json_.raw("minimal_generators", json_numbers(minimal))
        .raw("multiplicity", to_decimal(minimal.front()))
        .count("embedding_dimension", minimal.size())
        .raw("frobenius", to_decimal(summary.frobenius_number))
        .raw("genus", to_decimal(summary.genus));
    plain(fmt::format(
        "Minimal generators:  {}\nMultiplicity:        {}\nEmbedding dimension: {}\nFrobenius "
        "number:    {}\nGenus:               {}\n",
        between_blanks(minimal), minimal.front(), minimal.size(), summary.frobenius_number, summary.genus));
    if (modulus_ <= kLongestListInSummary) {
      plain(fmt::format("{:<21}", fmt::format("Apery set of {}:", modulus_)));
      write_apery_set();
    }
    if (summary.genus <= kLongestListInSummary) {
      plain("Gaps:                ");
      write_gaps(summary.genus);
    }
    json_.raw("symmetric", summary.is_symmetric() ? "true" : "false");
    plain(fmt::format("Symmetric:           {}\n", summary.is_symmetric() ? "yes" : "no"));
    plain(fmt::format("Method:              {}\n", sampled_ ? sampled_->summary() : "exact"));
  }

  void finish() {
    constexpr std::string_view kMethods[] = {"exact", "tabu", "anneal"};
    JsonObject counts;
    for (JsonObject* json : {&json_, &counts}) {
      json->text("method", kMethods[static_cast<int>(request_.method)]);
      if (sampled_) sampled_->add_counts(*json);
    }
    progress_.clear();
    if (request_.json) output_.write(json_.indented());
    output_.commit();
    if (!report_) return;
    report_->write(counts.indented());
    report_->commit();
  }

  const Request& request_;
  Semigroup semigroup_;
  SharedProgressLine& progress_;
  BigInt modulus_;
  Output output_;
  std::optional<Output> report_;
  std::optional<SampledRoute> sampled_;
  JsonObject json_;
};

}  // namespace

int answer_question(const Request& request, Semigroup semigroup, SharedProgressLine& progress) {
  Answerer(request, std::move(semigroup), progress).answer();
  return 0;
}

}  // namespace kiln
