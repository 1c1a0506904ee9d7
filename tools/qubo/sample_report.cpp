#include "tools/qubo/sample_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "formats/numbers.hpp"

namespace kiln {
namespace {

constexpr std::size_t kBarsOnTerminal = 12;
constexpr std::size_t kLongestBar = 40;
// A decimal target and a sum of decimal weights are rounded differently, by up to this share.
constexpr double kSuccessTolerance = 1e-12;

}  // namespace

std::vector<SampleCount> tally(std::vector<Read> reads, std::size_t chains) {
  std::sort(reads.begin(), reads.end(), [](const Read& a, const Read& b) {
    return std::tie(a.solution.energy, a.solution.bits) < std::tie(b.solution.energy, b.solution.bits);
  });
  std::vector<SampleCount> samples;
  for (Read& read : reads) {
    if (samples.empty() || samples.back().solution.bits != read.solution.bits)
      samples.push_back({std::move(read.solution)});
    ++samples.back().count;
    samples.back().chain_break_fraction += static_cast<double>(read.broken_chains);
  }
  for (SampleCount& sample : samples)
    sample.chain_break_fraction /= static_cast<double>(sample.count * std::max<std::size_t>(chains, 1));
  return samples;
}

Histogram energy_histogram(const std::vector<SampleCount>& samples, std::size_t most_bars) {
  std::map<double, std::size_t> counts;
  for (const SampleCount& sample : samples) counts[sample.solution.energy.value()] += sample.count;
  if (counts.size() <= most_bars) return {{counts.begin(), counts.end()}};
  const double lowest = counts.begin()->first;
  Histogram histogram{{}, (counts.rbegin()->first - lowest) / static_cast<double>(most_bars)};
  for (std::size_t k = 0; k < most_bars; ++k)
    histogram.bars.emplace_back(lowest + histogram.width * static_cast<double>(k), 0);
  for (const auto& [energy, count] : counts)
    histogram.bars[std::min(most_bars - 1, static_cast<std::size_t>((energy - lowest) / histogram.width))]
        .second += count;
  return histogram;
}

std::string histogram_text(const std::vector<SampleCount>& samples) {
  const auto [bars, width] = energy_histogram(samples, kBarsOnTerminal);
  std::size_t tallest = 1;
  for (const auto& bar : bars) tallest = std::max(tallest, bar.second);
  std::string text = fmt::format("\n{:>16} {:>8}", width > 0 ? "energy from" : "energy", "reads");
  for (const auto& [energy, count] : bars)
    text += fmt::format("\n{:16.8g} {:8} {}", energy, count,
                        std::string((kLongestBar * count + tallest - 1) / tallest, '#'));
  return text;
}

void StrengthSweep::add(const Reads& reads) {
  Step step{reads.chain_strength, reads.taken, reads.broken_share(chains_), reads.lost_weights, {}};
  for (const Read& read : reads.kept) step.energies.push_back(read.solution.energy);
  std::sort(step.energies.begin(), step.energies.end());
  rows_.push_back(std::move(step));
}

std::optional<Energy> StrengthSweep::target() const {
  if (target_) return target_;
  std::optional<Energy> least;
  for (const Step& step : rows_) {
    if (!step.energies.empty() && (!least || step.energies.front() < *least)) least = step.energies.front();
  }
  return least;
}

double StrengthSweep::success(const Step& step) const {
  const Energy goal = target().value_or(0);
  const Energy limit = goal + (goal.is_integer() ? 0 : kSuccessTolerance * std::abs(goal.value()));
  const auto hits =
      std::upper_bound(step.energies.begin(), step.energies.end(), limit) - step.energies.begin();
  return static_cast<double>(hits) / static_cast<double>(step.reads);
}

std::string StrengthSweep::best(const Step& step, const std::string& if_none) const {
  return step.energies.empty() ? if_none : format_weight(shown_(step.energies.front()));
}

std::string StrengthSweep::mean(const Step& step, const std::string& if_none) const {
  double mean = 0;
  for (const Energy energy : step.energies)
    mean += shown_(energy).value() / static_cast<double>(step.energies.size());
  return step.energies.empty() ? if_none : fmt::format("{:.8g}", mean);
}

std::string StrengthSweep::table() const {
  constexpr std::string_view kLine = "{:>14} {:>8} {:>13} {:>14} {:>14} {:>12}\n";
  std::string text = fmt::format(kLine, "chain_strength", "success", "broken_chains", "best_energy",
                                 "mean_energy", "lost_weights");
  for (const Step& step : rows_) {
    text += fmt::format(kLine, fmt::format("{:.6g}", step.strength), fmt::format("{:.4f}", success(step)),
                        fmt::format("{:.4f}", step.broken_share), best(step, "nan"), mean(step, "nan"),
                        step.lost_weights);
  }
  return text;
}

std::string StrengthSweep::json() const {
  const auto row = [&](const Step& step) {
    return JsonObject()
        .number("chain_strength", step.strength)
        .number("success", success(step))
        .number("broken_chains", step.broken_share)
        .raw("best_energy", best(step, "null"))
        .raw("mean_energy", mean(step, "null"))
        .count("lost_weights", step.lost_weights)
        .count("reads", step.reads)
        .compact();
  };
  const std::optional<Energy> goal = target();
  return JsonObject()
      .raw("target", goal ? format_weight(shown_(*goal)) : "null")
      .raw("sweep", json_array(rows_, row))
      .indented();
}

std::string StrengthSweep::plot() const {
  const std::optional<Energy> goal = target();
  std::vector<double> strengths;
  std::vector<ShareCurve> curves{
      {fmt::format("reads that reach {:.10g}", goal ? shown_(*goal).value() : NAN), {}},
      {"chains that are broken", {}}};
  for (const Step& step : rows_) {
    strengths.push_back(step.strength);
    curves[0].shares.push_back(success(step));
    curves[1].shares.push_back(step.broken_share);
  }
  // Rare successes would lie flat on the axis.
  const double peak = std::ranges::max(curves[0].shares);
  double factor = 1;
  while (peak > 0 && 10 * factor * peak <= 1) factor *= 10;
  for (double& share : curves[0].shares) share *= factor;
  if (factor > 1) curves[0].name += fmt::format(", times {}", factor);
  return plot_shares(strengths, curves,
                     {"Success and broken chains in the emulator", "chain strength", "share"});
}

}  // namespace kiln
