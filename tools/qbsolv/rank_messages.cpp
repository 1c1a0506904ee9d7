#include "tools/qbsolv/rank_messages.hpp"

#include <cstring>
#include <nlohmann/json.hpp>

// The messages are CBOR, which keeps every bit of a double, and takes bytes as they are.
namespace kiln {

using Json = nlohmann::json;

// The JSON library finds these by their names.
// NOLINTBEGIN(misc-use-internal-linkage)
void to_json(Json& json, const ProvedBound& bound) {
  json = Json::array({bound.value->value(), bound.value->remainder(), bound.source, bound.tolerance,
                      bound.rests_on_floating_point});
}

void from_json(const Json& json, ProvedBound& bound) {
  const Energy value = json[0].get<double>();
  bound = {std::isfinite(value.value()) ? value + json[1].get<double>() : value, json[2], json[3], json[4]};
}

// A solution travels as its bits, its values or its point alone.
void to_json(Json& json, const Solution& solution) {
  json = Json::array({Json::binary(solution.bits), solution.values, solution.point});
}

void from_json(const Json& json, Solution& solution) {
  solution = {.bits = json[0].get_binary(), .values = json[1].get<Values>(), .point = json[2].get<Point>()};
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(News, solutions, bounds)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(MethodStatistics, name, work, seconds, finds, bounds)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Counters, sums, maxima)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Ledger, methods, counters, warnings, has_overrun)
// NOLINTEND(misc-use-internal-linkage)

namespace {

std::string packed(const Json& json) {
  std::string bytes;
  Json::to_cbor(json, bytes);
  return bytes;
}

}  // namespace

std::string bytes_of(const News& news) { return packed(news); }

News news_in(const std::string& bytes) { return Json::from_cbor(bytes).get<News>(); }

std::string bytes_of(const RunResult& result, bool with_solutions) {
  News news{{}, result.bounds.all()};
  if (with_solutions) news.solutions.assign(result.solutions.begin(), result.solutions.end());
  return packed({{"news", news},
                 {"refuted", result.bounds.refuted_sources()},
                 {"reason", result.reason},
                 {"failure", result.failure},
                 {"is_confirmed", result.is_confirmed.value_or(false)},
                 {"ledger", result.ledger}});
}

RunResult result_in(const std::string& bytes) {
  const Json json = Json::from_cbor(bytes);
  RunResult result;
  auto [solutions, bounds] = json["news"].get<News>();
  for (Solution& solution : solutions) result.solutions.push_back({std::move(solution)});
  for (const ProvedBound& bound : bounds) result.bounds.offer(bound);
  for (const Json& source : json["refuted"]) result.bounds.distrust(source.get<std::string>());
  json["reason"].get_to(result.reason);
  json["failure"].get_to(result.failure);
  result.is_confirmed = json["is_confirmed"].get<bool>();
  json["ledger"].get_to(result.ledger);
  return result;
}

void merge_results(GivenProblem problem, std::size_t solutions, const std::vector<RunResult>& others,
                   RunResult& own) {
  SharedState state(problem, own.solutions.front(), solutions);
  const auto take = [&](const RunResult& result) {
    for (const std::string& source : result.bounds.refuted_sources()) state.note_refuted(source);
    for (const Solution& solution : result.solutions) state.offer({problem.checked(solution)}, kAnotherRank);
    for (const ProvedBound& bound : result.bounds.all()) state.offer(bound);
  };
  take(own);
  for (const RunResult& other : others) {
    take(other);
    own.ledger.add(other.ledger);
    own.is_confirmed = own.is_confirmed.value_or(false) || other.is_confirmed.value_or(false);
    // The first failure outranks every other reason, and a target all the rest.
    const bool outranks = other.reason == StopReason::target || !other.failure.empty();
    if (own.failure.empty() && (outranks || !ends_every_rank(own.reason))) {
      own.reason = other.reason;
      own.failure = other.failure;
    }
  }
  // Each find and each bound is in the ledger of its own rank already.
  for (const std::string& warning : state.ledger.warnings) own.ledger.warn(warning);
  state.ledger = std::move(own.ledger);
  const std::string found_by = state.found_by() == kAnotherRank ? state.found_by() : own.found_by;
  own.conclude(state, solutions);
  own.found_by = found_by;
}

}  // namespace kiln
