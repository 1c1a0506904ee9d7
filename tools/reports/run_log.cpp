#include "tools/reports/run_log.hpp"

#include <fmt/format.h>

#include "formats/numbers.hpp"

namespace kiln {
namespace {

constexpr std::string_view kLogColumns = "{:>9} {:>20} {:>20} {:>8}  {}\n";

std::string gap_of(const History::Entry& entry, const EnergyScale& objective) {
  if (entry.best.violation > 0 || !entry.bound) return "-";
  const double best = objective.shown(entry.best.energy).value();
  const double bound = objective.shown(*entry.bound).value();
  if (best == bound) return "0%";
  return fmt::format("{:.3g}%", 100 * std::abs(best - bound) / std::max(std::abs(best), std::abs(bound)));
}

}  // namespace

std::string log_heading() { return fmt::format(kLogColumns, "seconds", "best", "bound", "gap", "method"); }

std::string log_line(const History::Entry& entry, const EnergyScale& scale, const EnergyScale& objective) {
  const std::string best = entry.best.violation > 0 ? fmt::format("violation {:.6g}", entry.best.violation)
                                                    : format_briefly(scale.shown(entry.best.energy));
  return fmt::format(kLogColumns, fmt::format("{:.3f}", entry.seconds), best,
                     entry.bound ? format_briefly(scale.shown(*entry.bound)) : "-", gap_of(entry, objective),
                     entry.method);
}

std::string table_of_methods(const Ledger& ledger) {
  constexpr std::string_view kColumns = "{:<26} {:>9} {:>10} {:>10} {:>7}\n";
  std::vector<MethodStatistics> methods = ledger.methods;
  std::ranges::stable_sort(methods, std::greater<>(), &MethodStatistics::seconds);
  std::string text = "\n" + fmt::format(kColumns, "method", "seconds", "work", "solutions", "bounds");
  for (const auto& [name, work, seconds, finds, bounds] : methods) {
    if (work == 0 && finds == 0 && bounds == 0) continue;
    text += fmt::format(kColumns, name, fmt::format("{:.3f}", seconds),
                        work > 0 ? fmt::format("{:.2e}", work) : "-", finds, bounds);
  }
  if (ledger.has_overrun) text += "A method overran its share of the time, so this run may not repeat.\n";
  return text;
}

}  // namespace kiln
