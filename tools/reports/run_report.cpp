#include "tools/reports/run_report.hpp"

#include <fmt/format.h>

#include "formats/files/model_solutions.hpp"
#include "formats/numbers.hpp"

namespace kiln {
namespace {

std::string methods_json(const std::vector<MethodStatistics>& methods) {
  JsonObject all;
  for (const auto& [name, work, seconds, finds, bounds] : methods) {
    if (work == 0) continue;
    all.raw(name, JsonObject()
                      .number("work", std::round(work))
                      .raw("seconds", fmt::format("{:.6f}", seconds))
                      .count("finds", finds)
                      .count("bounds", bounds)
                      .compact());
  }
  return all.compact();
}

// A bound with more digits than are printed is rounded to its safe side.
std::string bound_json(const Claim& claim, const EnergyScale& scale) {
  if (!claim.bound) return "null";
  const bool is_printed_in_full = claim.status == Status::optimal || is_exact_integer(*claim.bound);
  return format_weight(scale.shown(is_printed_in_full ? *claim.bound : *claim.bound_as_double()));
}

void add_model_solution(const ModelFile& file, const Solution& best, JsonObject& json) {
  JsonObject values;
  const Point point = best.as_point();
  for (Variable v = 0; v < point.size(); ++v) values.raw(file.model.name(v), text_of_value(point[v]));
  json.raw("values", values.compact())
      .number("violation", best.violation)
      .raw("broken_rows", json_array(file.broken_rows(point),
                                     [&](std::uint32_t row) { return json_string(file.row_name(row)); }));
}

std::string counters_json(const Counters& counters) {
  JsonObject all;
  for (const Counters::ByName* each : {&counters.sums, &counters.maxima}) {
    for (const auto& [name, count] : *each) all.count(name, count);
  }
  return all.compact();
}

// The best energy of a feasible solution as it fell.
std::string history_json(const History& history, const EnergyScale& scale) {
  std::vector<std::string> points;
  std::optional<Energy> latest;
  for (const History::Entry& entry : history.entries()) {
    if (entry.best.violation == 0 && std::exchange(latest, entry.best.energy) != entry.best.energy)
      points.push_back(fmt::format("[{:.6f}, {}]", entry.seconds, format_weight(scale.shown(*latest))));
  }
  return json_array(points, std::identity());
}

}  // namespace

std::string run_report(const RunResult& outcome, const RunFacts& facts) {
  const QuboFile* problem = facts.file.problem();
  const ModelFile* model = facts.file.model();
  const Solution& best = outcome.solutions.front();
  const Counters& counters = outcome.ledger.counters;
  const auto ratio = [](std::size_t a, std::size_t b) {
    return static_cast<double>(a) / static_cast<double>(std::max<std::size_t>(b, 1));
  };
  JsonObject json;
  json.number("energy", facts.scale.shown(best.energy));
  if (problem != nullptr) json.text("bits", problem->bit_string(best.bits));
  if (model != nullptr && model->has_only_bits()) json.text("bits", line_of_values(*model, best.as_point()));
  json.text("sense", facts.scale.is_maximum() ? "max" : "min")
      .number("offset", facts.offset)
      .number("objective", facts.file.objective().shown(best.energy))
      .text("stop_reason", name_of(outcome.reason))
      .raw("proved_optimal", outcome.proved_optimal() ? "true" : "false")
      .text("status", name_of(outcome.claim.status))
      .raw("bound", bound_json(outcome.claim, facts.scale))
      .raw("proved_by", outcome.claim.proved_by.empty() ? "null" : json_string(outcome.claim.proved_by))
      .raw("proof_uses_lp", outcome.claim.rests_on_floating_point ? "true" : "false")
      .raw("proof_confirmed", !outcome.is_confirmed   ? "null"
                              : *outcome.is_confirmed ? "true"
                                                      : "false")
      .raw("refuted_provers", json_array(outcome.bounds.refuted_sources(), json_string))
      .raw("warnings", json_array(outcome.ledger.warnings, json_string))
      .text("found_by", outcome.found_by)
      .text("sampler", facts.sampler)
      .count("passes", outcome.passes)
      .count("nodes", counters["nodes"])
      .count("subproblems", counters["subproblems"])
      .count("subproblems_improved", counters["subproblems_improved"])
      .count("subproblem_size_limit", facts.subproblem_size_limit)
      .count("max_subproblem_size", counters["max_subproblem_size"])
      .number("mean_subproblem_size", ratio(counters["subproblem_variables"], counters["subproblems"]));
  if (facts.sampler == "anneal") {
    json.count("max_qubits", counters["max_qubits"])
        .count("max_chain_length", counters["max_chain_length"])
        .number("chain_break_fraction", ratio(counters["chains_broken"], counters["chains_read"]))
        .count("lost_weights", counters["lost_weights"]);
  }
  if (outcome.penalties) {
    json.count("constraints", outcome.penalties->constraint_count())
        .count("broken_constraints", outcome.penalties->broken_count(best.bits));
  }
  if (model != nullptr) add_model_solution(*model, best, json);
  if (problem != nullptr && !problem->labels.empty())
    json.raw("labels", json_array(problem->labels, std::identity()));
  if (facts.signal > 0) json.count("signal", facts.signal);
  if (!outcome.failure.empty()) json.text("error", outcome.failure);
  return json.count("seed", facts.seed)
      .count("threads", facts.threads)
      .number("seconds", facts.history.seconds())
      .number("longest_wait", outcome.longest_wait)
      .raw("overrun", outcome.ledger.has_overrun ? "true" : "false")
      .raw("methods", methods_json(outcome.ledger.methods))
      .raw("counters", counters_json(counters))
      .raw("history", history_json(facts.history, facts.scale))
      .indented();
}

}  // namespace kiln
