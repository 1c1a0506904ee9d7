#include "tools/reports/spectrum_report.hpp"

#include <fmt/format.h>

#include <map>

#include "formats/files/plot.hpp"
#include "formats/json.hpp"

namespace kiln {
namespace {

std::string describe_gap(const Spectrum& spectrum) {
  return fmt::format("minimum gap {:.6g} GHz at s = {:.4f}, between levels 0 and {}", spectrum.minimum_gap,
                     spectrum.s_of_minimum_gap, spectrum.gap_level);
}

}  // namespace

// The remarks are comments, so that programs for tables can read it as it is.
std::string spectrum_table(const Spectrum& spectrum, const ProgrammedProblem& problem, bool has_chains) {
  std::string text =
      fmt::format("# {}\n# qubits {}, ground states {}, weights scaled by {:.6g}", describe_gap(spectrum),
                  problem.physical.qubits.size(), spectrum.ground_states, problem.physical.scale);
  if (has_chains) text += fmt::format(", chain strength {:.6g}", problem.chain_strength);
  text += fmt::format("\n#{:>7}", "s");
  for (std::size_t level = 0; level < spectrum.energies.front().size(); ++level)
    text += fmt::format(" {:>12}", fmt::format("level_{}", level));
  for (std::size_t k = 0; k < spectrum.s.size(); ++k)
    text += fmt::format("\n{:8.6g} {:12.6f}", spectrum.s[k], fmt::join(spectrum.energies[k], " "));
  return text + "\n";
}

std::string spectrum_json(const Spectrum& spectrum, const ProgrammedProblem& problem) {
  const auto list = [](const std::vector<double>& numbers) {
    return fmt::format("[{}]", fmt::join(numbers, ", "));
  };
  return JsonObject()
      .number("minimum_gap", spectrum.minimum_gap)
      .number("s_of_minimum_gap", spectrum.s_of_minimum_gap)
      .count("gap_level", spectrum.gap_level)
      .count("ground_states", spectrum.ground_states)
      .count("qubits", problem.physical.qubits.size())
      .number("scale", problem.physical.scale)
      .number("chain_strength", problem.chain_strength)
      .raw("s", list(spectrum.s))
      .raw("energies", json_array(spectrum.energies, list))
      .indented();
}

// The levels themselves sweep over so many GHz that their gaps would not show.
std::string plot_spectrum(const Spectrum& spectrum) {
  std::map<double, std::vector<double>> by_s;
  for (std::size_t k = 0; k < spectrum.s.size(); ++k) by_s[spectrum.s[k]] = spectrum.energies[k];
  std::vector<double> rising_s;
  std::vector<std::vector<double>> heights;
  for (const auto& [s, levels] : by_s) {
    rising_s.push_back(s);
    for (double& height : heights.emplace_back(levels)) height -= levels.front();
  }
  return plot_lines(rising_s, heights,
                    {spectrum.s_of_minimum_gap, 0, spectrum.minimum_gap, describe_gap(spectrum)},
                    {"The lowest levels along the anneal", "s", "GHz above the lowest level"});
}

}  // namespace kiln
