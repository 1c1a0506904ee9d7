#include "engine/transform/recover/prepare/snapping.hpp"

#include <numeric>

namespace kiln {
namespace {

// A first search for the step looks at so many couplers, which costs little where there is none.
constexpr std::size_t kCouplersOfFirstLook = 2000;
// The smallest coupler may be up to so many steps.
constexpr int kMostStepsInSmallest = 200;
// A step must be this many times the rounding error, or any weight would be near a multiple. Nor may the
// error of a multiple be more than this share of the step.
constexpr double kLeastStepInErrors = 25;
constexpr double kLargestErrorInSteps = 0.25;
// Couplers that fit this well, relatively, have not been rounded at all. So many different ones are proof of
// that.
constexpr double kExactFit = 1e-12;
constexpr std::size_t kExactFitsOfProof = 3;
// Costs may go by a finer step than the couplers, down to this part of theirs.
constexpr int kMostPartsOfStep = 20'000;

struct Step {
  double size = 0;
  double error = 0;

  // The error of a weight and of the multiple that is nearest to it, in steps.
  [[nodiscard]] double tolerance(double weight, double weight_error) const {
    return (weight_error + std::abs(weight) / size * error) / size;
  }
};

bool is_near_whole(double number, double tolerance) {
  return std::abs(number - std::round(number)) <= tolerance;
}

// Each larger multiple makes the step more precise, just in time for the next.
std::optional<Step> refined_on(const std::vector<double>& rising, Step step, const Rounding& rounding) {
  for (const double magnitude : rising) {
    const double error = rounding.error_of(magnitude);
    const double tolerance = step.tolerance(magnitude, error);
    if (tolerance > kLargestErrorInSteps || !is_near_whole(magnitude / step.size, tolerance))
      return std::nullopt;
    const double steps = std::round(magnitude / step.size);
    if (error < step.error * steps) step = {magnitude / steps, error / steps};
  }
  return step;
}

std::optional<Step> largest_common_step(const std::vector<double>& rising, const Rounding& rounding) {
  for (int steps = 1; steps <= kMostStepsInSmallest && !rising.empty(); ++steps) {
    const Step guess{rising.front() / steps, rounding.error_of(rising.front()) / steps};
    if (guess.size < kLeastStepInErrors * rounding.error_of(rising.front())) break;
    const std::optional<Step> step = refined_on(rising, guess, rounding);
    if (!step) continue;
    const auto fits_exactly = [&](double magnitude) {
      return is_near_whole(magnitude / step->size, kExactFit * magnitude / step->size);
    };
    if (rising.size() >= kExactFitsOfProof && std::ranges::all_of(rising, fits_exactly)) break;
    return step;
  }
  return std::nullopt;
}

// That of all the couplers. Where an objective with real weights lies on some, that of the ones that recur.
std::optional<Step> step_of(std::vector<double> magnitudes, const Rounding& rounding) {
  std::ranges::sort(magnitudes);
  std::vector<double> all;
  std::vector<double> recurring;
  for (auto first = std::ranges::upper_bound(magnitudes, 2 * rounding.absolute); first != magnitudes.end();) {
    const auto last = std::upper_bound(first, magnitudes.end(), *first);
    all.push_back(*first);
    if (last - first > 2) recurring.push_back(*first);
    first = last;
  }
  const std::optional<Step> step = largest_common_step(all, rounding);
  return step || recurring.size() == all.size() ? step : largest_common_step(recurring, rounding);
}

// The linear weights in steps, if it was they that were rounded, or if it was the fields of the spins.
class LinearWeights {
 public:
  LinearWeights(const Qubo& qubo, const Qubo& snapped_couplers, const Step& step, const Rounding& rounding,
                bool over_spins) {
    const auto half_of_couplers = [&](const Qubo& from, Variable v) {
      return over_spins ? std::accumulate(from.weights(v).begin(), from.weights(v).end(), 0.0) / 2 : 0;
    };
    for (Variable v = 0; v < qubo.size(); ++v) {
      const double as_rounded = qubo.linear(v) + half_of_couplers(qubo, v);
      steps_.push_back(as_rounded / step.size - half_of_couplers(snapped_couplers, v));
      tolerances_.push_back(step.tolerance(as_rounded, rounding.error_of(as_rounded)));
    }
    const double worst = *std::ranges::max_element(tolerances_);
    for (int parts = 2; parts <= kMostPartsOfStep && worst * parts <= kLargestErrorInSteps; parts += 2) {
      Variable v = 0;
      while (v < qubo.size() && fits(v, parts)) ++v;
      if (v < qubo.size()) continue;
      parts_ = parts;
      break;
    }
  }

  // Penalties go by half steps. This is more if that makes all the costs whole as well.
  [[nodiscard]] int parts_of_step() const { return parts_; }
  [[nodiscard]] std::size_t snapped_count() const {
    std::size_t count = 0;
    for (Variable v = 0; v < steps_.size(); ++v) count += fits(v, parts_) ? 1 : 0;
    return count;
  }
  [[nodiscard]] double in_parts(Variable v) const {
    return fits(v, parts_) ? std::round(steps_[v] * parts_) : steps_[v] * parts_;
  }

 private:
  [[nodiscard]] bool fits(Variable v, int parts) const {
    return is_near_whole(steps_[v] * parts, tolerances_[v] * parts);
  }

  std::vector<double> steps_;
  std::vector<double> tolerances_;
  int parts_ = 2;
};

}  // namespace

std::optional<SnappedQubo> snapped(const Qubo& qubo, const Rounding& of_couplers) {
  if (of_couplers.is_none() || !step_of(some_couplers(qubo, kCouplersOfFirstLook), of_couplers))
    return std::nullopt;
  const std::optional<Step> step = step_of(some_couplers(qubo, qubo.coupler_count() + 1), of_couplers);
  if (!step) return std::nullopt;

  std::vector<Term> terms = qubo.terms();
  std::erase_if(terms, [](const Term& term) { return term.i == term.j; });
  for (Term& term : terms) {
    const double weight = term.weight.value();
    const bool fits =
        is_near_whole(weight / step->size, step->tolerance(weight, of_couplers.error_of(weight)));
    term.weight = fits ? std::round(weight / step->size) : weight / step->size;
  }
  const Qubo couplers(qubo.size(), terms);
  const LinearWeights over_bits(qubo, couplers, *step, of_couplers, false);
  const LinearWeights over_spins(qubo, couplers, *step, of_couplers, true);
  const auto merit = [](const LinearWeights& weights) {
    return std::pair(weights.snapped_count(), -weights.parts_of_step());
  };
  const LinearWeights& linear = merit(over_spins) > merit(over_bits) ? over_spins : over_bits;

  for (Term& term : terms) term.weight = term.weight.value() * linear.parts_of_step();
  for (Variable v = 0; v < qubo.size(); ++v) terms.push_back({v, v, linear.in_parts(v)});
  return SnappedQubo{{qubo.size(), std::move(terms)}, step->size / linear.parts_of_step()};
}

}  // namespace kiln
