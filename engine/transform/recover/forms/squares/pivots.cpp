#include <algorithm>

#include "engine/transform/recover/forms/squares/square.hpp"

// A pivot s has Q[s,i] = 2P a_s a_i, which gives the coefficients of its neighbours up to a factor. One more
// coupler that holds nothing else, Q[i,j] = 2P a_i a_j, then gives P and a_s. Another bit of the same slack
// is sure to have one: it is a twin, with couplers in proportion to the pivot's. Without a twin, pairs vote.
namespace kiln {
namespace {

constexpr double kEffortPerNeighbour = 3;
// Larger coefficients would not survive being squared in doubles.
constexpr double kLargestCoefficientOfSquare = 0x1p26;
// Rounded weights cannot tell fractions apart whose denominators are larger.
constexpr double kLargestDenominatorOfRatio = 1e6;
constexpr double kRatioNoise = 1e-10;
// Any three couplers fit some square. So one of three variables must have coefficients no larger than this,
// unless another square has had the same penalty.
constexpr std::int64_t kLargestCoefficientOfThree = 4;
// A slack bit may carry a cost, such as interest on cash, of up to this share of the penalty.
constexpr double kLargestSlackCost = 0.02;

// A square of up to this many variables fits by chance too easily.
constexpr std::size_t kLargestClause = 4;
// It is believed once this many other squares have had the same penalty.
constexpr int kSquaresOfUsualPenalty = 10;

// Other rows and the objective may add to a square's couplers, but rarely cancel them. So in a row with
// slack, this share of all pairs of its variables must have just the square's coupler.
constexpr double kLeastExactForSlack = 0.3;
// The share of the pairs that may lack it in such a row.
constexpr double kMostLackingForSlack = 0.34;
// The share that may lack it in any other row.
constexpr double kMostLacking = 0.02;
// The share that may lack it in a first sample, where there is no slack.
constexpr double kMostLackingInSample = 0.1;
// The same, for the pairs that one variable is in.
constexpr double kLeastExactOfMember = 0.25;
constexpr double kMostLackingOfMember = 0.5;

// The least denominator that makes the value whole, within its error, by continued fractions; or 0.
double denominator_of(double value, double error) {
  double previous = 0;
  double denominator = 1;
  for (double rest = value; denominator <= kLargestDenominatorOfRatio;) {
    if (std::abs(value * denominator - std::round(value * denominator)) <= error * denominator)
      return denominator;
    rest = 1 / (rest - std::floor(rest));
    previous = std::exchange(denominator, std::floor(rest) * denominator + previous);
  }
  return 0;
}

// The largest number of which all of the pivot's couplers are multiples; 0 if the multiples are too large.
double common_step(const Residual& residual, Variable pivot, const Residual::Links& links) {
  const double largest = std::abs(links.weights[links.heaviest()]);
  const double noise = residual.coupler_noise(pivot);
  double step = largest;
  for (const double weight : links.weights) {
    if (std::abs(weight) <= 4 * noise) return 0;
    if (std::abs(weight - step * std::round(weight / step)) <= 2 * noise) continue;
    if (residual.unit() != 0) {
      for (double other = std::abs(weight); other != 0;) step = std::exchange(other, std::fmod(step, other));
    } else if (const double parts = denominator_of(std::abs(weight) / step, 2 * noise / step); parts != 0) {
      step /= parts;
    } else {
      return 0;
    }
    if (largest > kLargestCoefficientOfSquare * step || step <= 4 * noise) return 0;
  }
  return step;
}

class PivotRow {
 public:
  // `links` are the pivot's couplers, and must outlive this.
  PivotRow(Examiner& examiner, Variable pivot, const Residual::Links& links)
      : examiner_(examiner), residual_(examiner.residual), pivot_(pivot), links_(links) {
    examiner.effort += kEffortPerNeighbour * static_cast<double>(links_.size());
    if (links_.size() < 2 || (step_ = common_step(residual_, pivot, links)) == 0) return;
    for (std::size_t at = 0; at < links_.size(); ++at)
      neighbours_.push_back({links_.to[at], std::llround(links_.weights[at] / step_)});
  }

  [[nodiscard]] bool is_whole() const { return step_ != 0; }

  // A strength is Q[i,j] over the product of the neighbours' coefficients. These give it, or 0.
  [[nodiscard]] double strength_if_unit() const { return step_; }
  [[nodiscard]] double strength_by_vote() const {
    std::size_t votes = 0;
    return examiner_.mode(examiner_.sample_strengths(neighbours_), votes);
  }
  [[nodiscard]] double strength_by_twin() const {
    for (std::size_t at = 0; at < links_.size() && links_.size() > 2; ++at) {
      if (const double strength = strength_as_twin(at); strength > 0) return strength;
    }
    return 0;
  }

  // With a_s / h = step / strength in lowest terms, where h is the common divisor of the other coefficients.
  [[nodiscard]] std::optional<Square> square_with(double strength) const {
    if (strength <= 0) return std::nullopt;
    const double ratio = step_ / strength;
    const double divisor = denominator_of(ratio, kRatioNoise * ratio);
    const double own = std::round(ratio * divisor);
    if (own < 1 || own > kLargestCoefficientOfSquare) return std::nullopt;
    Square square{neighbours_, step_ / (own * divisor) / 2, Square::Evidence::pivot};
    if (residual_.unit() != 0 && std::fmod(2 * square.penalty, residual_.unit()) != 0) return std::nullopt;
    for (Summand& summand : square.terms) summand.coefficient *= static_cast<std::int64_t>(divisor);
    insert_sorted(square.terms, {pivot_, static_cast<std::int64_t>(own)});
    const bool fits_by_chance = links_.size() == 2 && examiner_.squares_with_penalty(square.penalty) == 0;
    const auto largest =
        fits_by_chance ? kLargestCoefficientOfThree : static_cast<std::int64_t>(kLargestCoefficientOfSquare);
    const auto is_large = [&](Summand summand) { return std::abs(summand.coefficient) > largest; };
    if (std::ranges::any_of(square.terms, is_large)) return std::nullopt;
    return square;
  }

  // Whether the pivot has coefficient 1, and a linear weight P (1 - 2b) with a target b that can be met.
  [[nodiscard]] bool is_lowest_slack_bit(const Square& square) const {
    const auto own = std::find_if(square.terms.begin(), square.terms.end(),
                                  [&](Summand s) { return s.variable == pivot_; });
    const double twice_target = 1 - residual_.linear(pivot_) / square.penalty;
    return own->coefficient == 1 && std::abs(twice_target - std::round(twice_target)) <= kLargestSlackCost &&
           twice_target > 2.0 * static_cast<double>(lowest_value(square.terms)) &&
           twice_target < 2.0 * static_cast<double>(highest_value(square.terms));
  }

 private:
  [[nodiscard]] double strength_as_twin(std::size_t position) const {
    const Summand twin = neighbours_[position];
    const Residual::Links theirs = residual_.links(twin.variable);
    if (theirs.size() != links_.size()) return 0;
    const double noise = 2 * residual_.coupler_noise(twin.variable);
    const std::size_t heaviest = heaviest_other_than(position);
    const double factor = residual_.coupler(twin.variable, links_.to[heaviest]) /
                          static_cast<double>(neighbours_[heaviest].coefficient);
    std::size_t at = 0;
    for (const auto [v, coefficient] : neighbours_) {
      if (v == twin.variable) continue;
      ++examiner_.effort;
      if (theirs.to[at] == pivot_) ++at;
      if (theirs.to[at] != v ||
          std::abs(theirs.weights[at++] - factor * static_cast<double>(coefficient)) > noise)
        return 0;
    }
    return factor / static_cast<double>(twin.coefficient);
  }

  [[nodiscard]] std::size_t heaviest_other_than(std::size_t position) const {
    return position != heaviest_ ? heaviest_ : (position + 1) % links_.size();
  }

  Examiner& examiner_;
  const Residual& residual_;
  Variable pivot_;
  Residual::Links links_;
  std::size_t heaviest_ = links_.heaviest();
  double step_ = 0;
  Sum neighbours_;
};

// The pivot's own couplers fit by construction, so it is left out.
Square without_pivot(Square square, Variable pivot) {
  std::erase_if(square.terms, [&](Summand summand) { return summand.variable == pivot; });
  return square;
}

// An objective on one of the pivot's couplers gives that neighbour a wrong coefficient, which then fits none
// of its pairs. Coefficients of 1 cannot be wrong in that way, and nor can those that a twin confirms.
bool fits_well(Examiner& examiner, const Square& others, bool coefficients_are_sure) {
  const Fit::Tally sample = examiner.sample_fit(others);
  if (sample.share(sample.lacking) > kMostLackingInSample) return false;
  const Fit fit = examiner.fit(others);
  const auto is_foreign = [&](const Fit::Tally& member) {
    return member.share(member.lacking) > kMostLackingOfMember ||
           (!coefficients_are_sure && member.share(member.exact) < kLeastExactOfMember);
  };
  return fit.total.share(fit.total.lacking) <= kMostLacking &&
         std::none_of(fit.members.begin(), fit.members.end(), is_foreign);
}

bool fits_as_slack(Examiner& examiner, const Square& others) {
  const Fit::Tally sample = examiner.sample_fit(others);
  if (sample.share(sample.lacking) > kMostLackingForSlack) return false;
  const Fit fit = examiner.fit(others);
  const auto is_foreign = [](const Fit::Tally& member) {
    return member.share(member.lacking) > kMostLackingOfMember;
  };
  // Where hundreds of rows overlap, hardly a coupler belongs to only one. But they all have one penalty.
  const bool is_usual = examiner.squares_with_penalty(others.penalty) >= kSquaresOfUsualPenalty &&
                        fit.total.share(fit.total.lacking) <= kMostLackingInSample;
  return (is_usual || fit.total.share(fit.total.exact) >= kLeastExactForSlack) &&
         std::none_of(fit.members.begin(), fit.members.end(), is_foreign);
}

}  // namespace

std::optional<Square> square_of_slack_bit(Examiner& examiner, Variable pivot) {
  const PivotRow row(examiner, pivot, examiner.residual.links(pivot));
  if (!row.is_whole()) return std::nullopt;
  // A twin's word is enough, even where another row cancels half of the couplers.
  std::optional<Square> square = row.square_with(row.strength_by_twin());
  if (square && row.is_lowest_slack_bit(*square)) return square;

  square = row.square_with(row.strength_if_unit());
  if (!square || !row.is_lowest_slack_bit(*square)) return std::nullopt;
  // Clauses share so many pairs that few fit on their own, but they all have one penalty.
  if (square->terms.size() <= kLargestClause &&
      examiner.squares_with_penalty(square->penalty) >= kSquaresOfUsualPenalty)
    return square;
  return fits_as_slack(examiner, without_pivot(*square, pivot)) ? square : std::nullopt;
}

std::optional<Square> square_of_ordered_slack(Examiner& examiner, Variable pivot) {
  const Residual& residual = examiner.residual;
  const Residual::Links links = residual.links(pivot);
  std::vector<std::size_t> siblings;
  for (std::size_t at = 0; at < links.size(); ++at) {
    if (residual.links(links.to[at]).size() == links.size()) siblings.push_back(at);
  }
  if (siblings.size() < 2) return std::nullopt;
  // The siblings before and after the pivot in the chain have an implication on top. The others are all
  // alike.
  double usual = 0;
  for (const std::size_t at : siblings) usual = std::max(usual, links.weights[at]);
  std::vector<double> weights(links.weights.begin(), links.weights.end());
  std::size_t implications = 0;
  for (const std::size_t at : siblings) {
    if (usual - weights[at] <= residual.coupler_noise(pivot)) continue;
    if (weights[at] > usual / 2 || ++implications > 2) return std::nullopt;
    weights[at] = usual;
  }
  if (implications == 0 || usual == 0) return std::nullopt;
  const PivotRow row(examiner, pivot, {links.to, weights});
  if (!row.is_whole() || links.size() + 1 < kSmallestSureSquare) return std::nullopt;
  const std::optional<Square> square = row.square_with(row.strength_if_unit());
  if (!square || std::abs(2 * square->penalty - usual) > residual.coupler_noise(pivot)) return std::nullopt;
  return fits_as_slack(examiner, without_pivot(*square, pivot)) ? square : std::nullopt;
}

std::optional<Square> square_of_pivot(Examiner& examiner, Variable pivot) {
  const PivotRow row(examiner, pivot, examiner.residual.links(pivot));
  if (!row.is_whole()) return std::nullopt;
  std::optional<Square> square = row.square_with(row.strength_if_unit());
  if (square && has_unit_coefficients(square->terms) &&
      fits_well(examiner, without_pivot(*square, pivot), true))
    return square;
  square = row.square_with(row.strength_by_twin());
  if (square && fits_well(examiner, without_pivot(*square, pivot), true)) return square;
  square = row.square_with(row.strength_by_vote());
  if (square && fits_well(examiner, without_pivot(*square, pivot), false)) return square;
  return std::nullopt;
}

}  // namespace kiln
