#include "tools/reports/run_report.hpp"

#include <fmt/format.h>

#include "formats/numbers.hpp"

namespace kiln {
namespace {

std::string methods_json(const std::vector<MethodStatistics>& methods) {
  JsonObject all;
  for (std::size_t entry = 0; entry < methods.size(); ++entry) {
    const auto& [work, seconds, finds] = methods[entry];
    if (work == 0) continue;
    all.raw(method_name(entry), JsonObject()
                                    .number("work", std::round(work))
                                    .raw("seconds", fmt::format("{:.6f}", seconds))
                                    .count("finds", finds)
                                    .compact());
  }
  return all.compact();
}

}  // namespace

void History::note(Energy best) {
  if (points_.empty() || best < points_.back().second) points_.emplace_back(watch_.seconds(), best);
}

std::string History::json(const EnergyScale& scale) const {
  return json_array(points_, [&](const auto& point) {
    return fmt::format("[{:.6f}, {}]", point.first, format_weight(scale.shown(point.second)));
  });
}

std::string run_report(const Outcome& outcome, const RunFacts& facts) {
  const Problem& problem = facts.problem;
  const Solution& best = outcome.solutions.front();
  const PartitionStatistics& partition = outcome.partition;
  const auto ratio = [](std::size_t a, std::size_t b) {
    return static_cast<double>(a) / static_cast<double>(std::max<std::size_t>(b, 1));
  };
  JsonObject json;
  json.number("energy", facts.scale.shown(best.energy))
      .text("bits", problem.bit_string(best.bits))
      .text("sense", facts.scale.is_maximum() ? "max" : "min")
      .number("offset", facts.offset)
      .number("objective", problem.objective().shown(best.energy))
      .text("stop_reason", name_of(outcome.reason))
      .raw("proved_optimal", outcome.proved_optimal() ? "true" : "false")
      .text("status", name_of(outcome.claim.status))
      .raw("bound", outcome.claim.bound ? format_weight(facts.scale.shown(*outcome.claim.bound)) : "null")
      .text("found_by", outcome.found_by)
      .text("sampler", facts.sampler.name())
      .count("passes", outcome.passes)
      .count("subproblems", partition.subproblems)
      .count("subproblems_improved", partition.improved)
      .count("subproblem_size_limit", facts.sampler.size_limit())
      .count("max_subproblem_size", partition.largest)
      .number("mean_subproblem_size", ratio(partition.variables, partition.subproblems));
  if (facts.sampler.name() == "anneal") {
    json.count("max_qubits", partition.hardware.qubits)
        .count("max_chain_length", partition.hardware.longest_chain)
        .number("chain_break_fraction",
                ratio(partition.hardware.chains_broken, partition.hardware.chains_read))
        .count("lost_weights", partition.hardware.lost_weights);
  }
  if (outcome.penalties) {
    json.count("constraints", outcome.penalties->constraint_count())
        .count("broken_constraints", outcome.penalties->broken_count(best.bits));
  }
  if (!problem.labels.empty()) json.raw("labels", json_array(problem.labels, std::identity()));
  if (facts.signal > 0) json.count("signal", facts.signal);
  if (!outcome.failure.empty()) json.text("error", outcome.failure);
  return json.count("seed", facts.seed)
      .count("threads", facts.threads)
      .number("seconds", facts.history.seconds())
      .raw("methods", methods_json(outcome.methods))
      .raw("history", facts.history.json(facts.scale))
      .indented();
}

}  // namespace kiln
