#include "engine/transform/recover/prepare/snapping.hpp"

#include <numeric>

namespace kiln {
namespace {

// A first search for the step looks at this many couplers, which costs little where there is none.
constexpr std::size_t kCouplersOfFirstLook = 2000;
// The smallest coupler may be up to this many steps.
constexpr int kMostStepsInSmallest = 200;
// A step must be this many times the rounding error, or any weight would be near a multiple. Nor may the
// error of a multiple be more than this share of the step.
constexpr double kLeastStepInErrors = 25;
constexpr double kLargestErrorInSteps = 0.25;
// A single variable's couplers fit by chance more easily, so it needs this many weights and a larger step.
constexpr Variable kVariablesTriedAsSlack = 200;
constexpr std::size_t kCouplersTriedAsSlack = 30;
constexpr std::size_t kFewestWeightsOfSlack = 5;
constexpr double kLeastStepOfSlackInErrors = 2000;
constexpr std::ptrdiff_t kLeastCountOfRecurring = 3;
// Couplers that fit this well, relatively, have not been rounded at all.
constexpr double kExactFit = 1e-12;
// Small multiples can fit by chance, so the largest coupler must be this many steps.
constexpr double kStepsOfExactFit = 100;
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

// Each larger multiple makes the step more precise, just in time for the next. Returns how many are no
// multiples.
std::size_t refine(Step& step, const std::vector<double>& rising, const Rounding& rounding,
                   std::size_t most_misfits) {
  std::size_t misfits = 0;
  for (const double magnitude : rising) {
    const double error = rounding.error_of(magnitude);
    const double tolerance = step.tolerance(magnitude, error);
    const double steps = std::round(magnitude / step.size);
    if (tolerance > kLargestErrorInSteps || !is_near_whole(magnitude / step.size, tolerance)) {
      if (++misfits > most_misfits) break;
    } else if (error < step.error * steps) {
      step = {magnitude / steps, error / steps};
    }
  }
  return misfits;
}

// The different magnitudes that occur at least so often, and are more than noise; sorted.
std::vector<double> distinct(std::vector<double> magnitudes, std::ptrdiff_t least_count,
                             const Rounding& rounding) {
  std::ranges::sort(magnitudes);
  std::vector<double> rising;
  for (auto first = std::ranges::upper_bound(magnitudes, 2 * rounding.absolute); first != magnitudes.end();) {
    const auto last = std::upper_bound(first, magnitudes.end(), *first);
    if (last - first >= least_count) rising.push_back(*first);
    first = last;
  }
  return rising;
}

std::optional<Step> largest_common_step(const std::vector<double>& rising, const Rounding& rounding,
                                        double least_in_errors) {
  for (int steps = 1; steps <= kMostStepsInSmallest && !rising.empty(); ++steps) {
    Step step{rising.front() / steps, rounding.error_of(rising.front()) / steps};
    if (step.size < least_in_errors * rounding.error_of(rising.front())) break;
    if (refine(step, rising, rounding, 0) == 0) return step;
  }
  return std::nullopt;
}

// A slack bit has no objective on its couplers. The lowest one has the smallest step.
std::optional<Step> step_of_slack(const Qubo& qubo, const Rounding& rounding) {
  std::optional<Step> smallest;
  for (Variable v = 0; v < qubo.size(); v += qubo.size() / kVariablesTriedAsSlack + 1) {
    std::vector<double> magnitudes;
    for (const double weight : qubo.weights(v).first(std::min(qubo.degree(v), kCouplersTriedAsSlack)))
      magnitudes.push_back(std::abs(weight));
    const std::vector<double> rising = distinct(std::move(magnitudes), 1, rounding);
    if (rising.size() < kFewestWeightsOfSlack) continue;
    const std::optional<Step> step = largest_common_step(rising, rounding, kLeastStepOfSlackInErrors);
    if (step && (!smallest || step->size < smallest->size)) smallest = step;
  }
  return smallest;
}

// That of all the couplers. Where an objective with real weights lies on some, that of the slack bits, or
// else of the couplers that recur.
std::optional<Step> step_of(const Qubo& qubo, const Rounding& rounding) {
  const std::vector<double> sample = some_couplers(qubo, kCouplersOfFirstLook);
  std::optional<Step> step = largest_common_step(distinct(sample, 1, rounding), rounding, kLeastStepInErrors);
  if (!step) step = step_of_slack(qubo, rounding);
  if (!step)
    step =
        largest_common_step(distinct(sample, kLeastCountOfRecurring, rounding), rounding, kLeastStepInErrors);
  if (!step) return std::nullopt;
  const std::vector<double> all = distinct(some_couplers(qubo, qubo.coupler_count() + 1), 1, rounding);
  refine(*step, all, rounding, all.size());
  const auto is_exact = [&](double magnitude) {
    return is_near_whole(magnitude / step->size, kExactFit * magnitude / step->size);
  };
  return all.back() >= kStepsOfExactFit * step->size && std::ranges::all_of(all, is_exact) ? std::nullopt
                                                                                           : step;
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
      tolerances_.push_back(step.tolerance(as_rounded, rounding.error_of(as_rounded)) +
                            kExactFit * qubo.field_bound(v) / step.size);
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
  const std::optional<Step> step = of_couplers.is_none() ? std::nullopt : step_of(qubo, of_couplers);
  if (!step) return std::nullopt;

  bool has_snapped_all = true;
  std::vector<Term> terms = qubo.terms();
  std::erase_if(terms, [](const Term& term) { return term.i == term.j; });
  for (Term& term : terms) {
    const double weight = term.weight.value();
    const bool fits =
        is_near_whole(weight / step->size, step->tolerance(weight, of_couplers.error_of(weight)));
    has_snapped_all &= fits;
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
  const double unit = step->size / linear.parts_of_step();
  // A coupler that has been snapped by chance has moved by its error once more.
  const Rounding left{2 * of_couplers.absolute / unit, 2 * of_couplers.relative};
  return SnappedQubo{{qubo.size(), std::move(terms)}, unit, has_snapped_all ? Rounding() : left};
}

}  // namespace kiln
