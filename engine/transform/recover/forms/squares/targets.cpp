#include <map>
#include <optional>

#include "engine/transform/recover/forms/forms.hpp"
#include "engine/transform/recover/forms/squares/target_fit.hpp"

// Gives the squares their targets, which makes them rows, and takes their linear parts away from the
// residual. A slack bit has no cost, so its linear weight gives the target exactly. The other targets are
// fitted.
namespace kiln {
namespace {

// How far from whole a centre may be for rounding to be the cause.
constexpr double kWholeCentre = 1e-6;

// The centre on which most of the square's variables would cost nothing, among those in no other square.
std::optional<std::int64_t> centre_by_slack(const Square& square, const Residual& residual,
                                            const std::vector<Variable>& memberships) {
  struct Votes {
    int count = 0;
    bool has_unit_bit = false;
  };
  std::map<std::int64_t, Votes> votes;
  for (const auto [v, coefficient] : square.terms) {
    if (memberships[v] > 1 || residual.links(v).size() > 0) continue;
    const double step = square.penalty * static_cast<double>(coefficient);
    const double centre = -residual.linear(v) / step;
    const double error =
        residual.unit() != 0 ? 0 : std::max(kWholeCentre, residual.linear_noise(v) / std::abs(step));
    const bool can_be_met = centre > 2.0 * static_cast<double>(lowest_value(square.terms)) + error &&
                            centre < 2.0 * static_cast<double>(highest_value(square.terms)) - error;
    if (!can_be_met || std::abs(centre - std::round(centre)) > error) continue;
    Votes& tally = votes[std::llround(centre)];
    ++tally.count;
    tally.has_unit_bit |= std::abs(coefficient) == 1;
  }
  const auto standing = [](const auto& entry) {
    return std::tuple(entry.second.has_unit_bit, entry.second.count, entry.first % 2 == 0);
  };
  const auto best = std::max_element(votes.begin(), votes.end(),
                                     [&](const auto& a, const auto& b) { return standing(a) < standing(b); });
  if (best == votes.end() || (!best->second.has_unit_bit && best->second.count < 2)) return std::nullopt;
  return best->first;
}

void take_row(Findings& findings, Square square, std::int64_t centre) {
  findings.residual.add_linear(square.terms, square.penalty * static_cast<double>(centre));
  const std::int64_t width = centre & 1;
  findings.penalties.rows.push_back(
      {std::move(square.terms), {}, (centre - width) / 2, width, square.penalty});
}

void take_rows(Findings& findings, const TargetFit& fit) {
  std::vector<Square> squares = std::exchange(findings.squares, {});
  for (std::size_t k = 0; k < squares.size(); ++k) take_row(findings, std::move(squares[k]), fit.centres[k]);
}

}  // namespace

void take_targets_from_slack(Findings& findings) {
  if (findings.squares.empty()) return;
  const std::vector<Variable> memberships = memberships_in(findings.squares, findings.residual.size());
  for (Square& square : std::exchange(findings.squares, {})) {
    if (const auto centre = centre_by_slack(square, findings.residual, memberships)) {
      take_row(findings, std::move(square), *centre);
    } else {
      findings.squares.push_back(std::move(square));
    }
  }
}

void take_targets_from_costs(Findings& findings) {
  if (!findings.squares.empty()) take_rows(findings, fit_targets(findings.squares, findings.residual));
}

void take_targets_of_gates(Findings& findings) {
  take_rows(findings, fit_targets_without_costs(findings.squares, findings.residual));
}

}  // namespace kiln
