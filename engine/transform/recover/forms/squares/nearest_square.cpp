#include <algorithm>

#include "engine/transform/recover/forms/squares/square.hpp"

// A penalty is meant to drown the objective, so even under an objective its couplers are nearly of rank one:
// those of any two of its variables are nearly in proportion, and nearly whole multiples of one step.
namespace kiln {
namespace {

// With fewer variables, chance finds near fits too easily.
constexpr std::size_t kFewestUnderObjective = 5;
// A neighbour is in the square if its two couplers are in the usual proportion within this factor.
constexpr double kProportionTolerance = 1.7;
// The median coefficient is sought up to this.
constexpr int kLargestMedianCoefficient = 200;
// In steps: how far one coupler may be from a multiple, and how far they may be on average.
constexpr double kLargestStepError = 0.4;
constexpr double kLargestMeanStepError = 0.15;
// A finer step always fits a little better, so it must fit this many times better to be chosen.
constexpr double kFinerStepAdvantage = 3;
// No finer step is sought once the mean error is below this.
constexpr double kGoodStepError = 0.005;
// Nor is one sought if this share of the couplers fit that well. The others then have another penalty on top,
// such as an implication.
constexpr double kLeastShareOfGoodFits = 0.7;
// Those others must be off by less than this.
constexpr double kLargestErrorOfOthers = 0.09;
// The couplers that remain may weigh this share of those that the square explains: in all, and at any one
// variable.
constexpr double kMostLeft = 0.2;
constexpr double kMostLeftAtMember = 0.4;

constexpr double kEffortPerProportion = 4;
constexpr double kEffortPerStep = 10;

struct Neighbour {
  Variable variable;
  double weight;
  double proportion;
};

// The neighbours of v to which its heaviest neighbour is coupled in the same proportion as to most others.
std::vector<Neighbour> proportional_neighbours(const Residual& residual, Variable v) {
  const Residual::Links links = residual.links(v);
  const std::size_t reference = links.heaviest();
  const Residual::Links theirs = residual.links(links.to[reference]);
  std::vector<Neighbour> common;
  double total = 0;
  for (std::size_t at = 0, other = 0; at < links.size(); ++at) {
    while (other < theirs.size() && theirs.to[other] < links.to[at]) ++other;
    if (other == theirs.size() || theirs.to[other] != links.to[at]) continue;
    const double proportion = theirs.weights[other] / links.weights[at] / links.weights[reference];
    if (proportion <= 0) continue;
    common.push_back({links.to[at], links.weights[at], proportion});
    total += std::abs(links.weights[at]);
  }
  if (common.size() + 2 < kFewestUnderObjective) return {};

  std::stable_sort(common.begin(), common.end(),
                   [](const auto& a, const auto& b) { return a.proportion < b.proportion; });
  auto median = common.begin();
  for (double below = 0; (below += std::abs(median->weight)) < total / 2;) ++median;
  const double usual = median->proportion;
  std::erase_if(common, [&](const Neighbour& neighbour) {
    return neighbour.proportion > usual * kProportionTolerance ||
           neighbour.proportion < usual / kProportionTolerance;
  });
  common.push_back({links.to[reference], links.weights[reference], usual});
  return common;
}

// The mean distance of the magnitudes from multiples of the step, which is refined as they rise; or 1.
double step_error(const std::vector<double>& magnitudes, double& step) {
  const double first_step = step;
  double total_error = 0;
  double largest_error = 0;
  double good_fits = 0;
  double total = magnitudes[magnitudes.size() / 2];
  double total_steps = total / step;
  for (const double magnitude : magnitudes) {
    const double steps = std::round(magnitude / step);
    const double error = std::abs(magnitude / step - steps);
    if (error > kLargestStepError) return 1;
    total_error += error;
    largest_error = std::max(largest_error, error);
    good_fits += std::abs(magnitude / first_step - steps) <= kGoodStepError ? 1 : 0;
    if (steps == 0) continue;
    step = (total += magnitude) / (total_steps += steps);
  }
  const auto count = static_cast<double>(magnitudes.size());
  if (good_fits < kLeastShareOfGoodFits * count || largest_error > kLargestErrorOfOthers)
    return total_error / count;
  step = first_step;
  return 0;
}

double nearest_step(const std::vector<Neighbour>& neighbours, double& effort) {
  std::vector<double> magnitudes;
  magnitudes.reserve(neighbours.size());
  for (const Neighbour& neighbour : neighbours) magnitudes.push_back(std::abs(neighbour.weight));
  std::sort(magnitudes.begin(), magnitudes.end());
  double best = 0;
  double to_beat = kLargestMeanStepError;
  for (int median = 1; median <= kLargestMedianCoefficient && to_beat > kGoodStepError; ++median) {
    double step = magnitudes[magnitudes.size() / 2] / median;
    const double error = step_error(magnitudes, step);
    effort += kEffortPerStep;
    if (error >= to_beat) continue;
    best = step;
    to_beat = error / kFinerStepAdvantage;
  }
  return best;
}

}  // namespace

std::optional<Square> square_under_objective(Examiner& examiner, Variable v) {
  examiner.effort += kEffortPerProportion * static_cast<double>(examiner.residual.links(v).size());
  std::vector<Neighbour> neighbours = proportional_neighbours(examiner.residual, v);
  if (neighbours.size() + 1 < kFewestUnderObjective) return std::nullopt;
  const double step = nearest_step(neighbours, examiner.effort);
  if (step == 0) return std::nullopt;

  Square square;
  std::sort(neighbours.begin(), neighbours.end(),
            [](const auto& a, const auto& b) { return a.variable < b.variable; });
  for (const Neighbour& neighbour : neighbours) {
    if (const std::int64_t steps = std::llround(neighbour.weight / step); steps != 0)
      square.terms.push_back({neighbour.variable, steps});
  }
  if (square.terms.size() + 1 < kFewestUnderObjective) return std::nullopt;
  const double strength = examiner.typical(examiner.sample_strengths(square.terms));
  if (strength <= 0 || step < strength / 2 || step > strength * 0x1p26) return std::nullopt;
  square.penalty = strength / 2;
  insert_sorted(square.terms, {v, std::llround(step / strength)});

  if (const Fit::Tally sample = examiner.sample_fit(square); sample.left > kMostLeft * sample.needed)
    return std::nullopt;
  const Fit fit = examiner.fit(square);
  const auto is_foreign = [](const Fit::Tally& member) {
    return member.left > kMostLeftAtMember * member.needed;
  };
  if (fit.total.left > kMostLeft * fit.total.needed ||
      std::any_of(fit.members.begin(), fit.members.end(), is_foreign))
    return std::nullopt;
  return square;
}

}  // namespace kiln
