#include "engine/exact/maxcut/semidefinite/dual_check.hpp"

#include <cassert>
#include <cmath>
#include <limits>

namespace kiln::maxcut {
namespace {

constexpr double kCheckWorkPerEntry = 3;

}  // namespace

std::optional<Weight> DualCheck::bound(double margin, const Stop& stop) const {
  assert(dual_.inequalities.empty() || plan_.sparse_columns == 0);
  SymmetricMatrix slack(plan_);
  double multiplier_sum = 0;
  double magnitudes = 0;  // Of all that is added to any entry of the matrix.
  for (const auto& [a, b, weight] : graph_.edges()) {
    const double scaled = static_cast<double>(weight) / dual_.scale;
    slack.add(a, b, scaled);
    magnitudes += 2 * std::abs(scaled);
  }
  for (const Hypermetric& inequality : dual_.inequalities) {
    const double multiplier = inequality.multiplier;
    if (!(multiplier > 0) || inequality.size % 2 == 0) continue;
    for (const Hypermetric::Member a : inequality.members()) {
      for (const Hypermetric::Member b : inequality.members()) {
        if (Hypermetric::vertex_of(a) > Hypermetric::vertex_of(b)) continue;
        slack.add(Hypermetric::vertex_of(a), Hypermetric::vertex_of(b),
                  -multiplier * Hypermetric::sign_of(a) * Hypermetric::sign_of(b));
      }
    }
    multiplier_sum += multiplier;
    magnitudes += multiplier * inequality.size * inequality.size;
  }
  for (Vertex v = 0; v < graph_.size(); ++v) {
    const double lowered = dual_.diagonal[v] - 4 * margin / dual_.scale * dual_.margin_shares[v];
    slack.add(v, v, -lowered);
    multiplier_sum += lowered;
    magnitudes += std::abs(lowered);
  }
  const std::optional<double> eigenvalue_error = std::move(slack).verify_semidefinite(stop);
  if (!eigenvalue_error) return std::nullopt;

  // No sum above has more terms than this, and the few operations below round too.
  constexpr double kMostTermsPerInequality = Hypermetric::kMostMembers * Hypermetric::kMostMembers;
  const double terms =
      graph_.size() + kMostTermsPerInequality * static_cast<double>(dual_.inequalities.size()) + 16;
  const double error =
      graph_.size() * *eigenvalue_error + 2 * terms * std::numeric_limits<double>::epsilon() * magnitudes;
  const double twice_excess = std::floor((error - multiplier_sum) * dual_.scale / 2);
  if (!(std::abs(twice_excess) <= static_cast<double>(graph_.total_magnitude()) * 2)) return std::nullopt;
  return rounded_down((graph_.total_weight() + static_cast<Weight>(twice_excess)) >> 1, graph_.cut_step());
}

Work DualCheck::work() const {
  double entries = graph_.edge_count();
  for (const Hypermetric& inequality : dual_.inequalities) entries += inequality.size * inequality.size;
  return plan_.work + kCheckWorkPerEntry * entries;
}

}  // namespace kiln::maxcut
