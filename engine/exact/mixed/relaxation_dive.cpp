#include "engine/exact/mixed/relaxation_dive.hpp"

namespace kiln {
namespace {

// A dive goes back on a round whose relaxation is infeasible at most this many times, and once more for each
// of its rounds.
constexpr int kMostBacktracksOfDive = 4;
// A bit that is used at all is mostly needed, as for a fixed charge. So each dive rounds up from a fraction
// that is drawn between these two.
constexpr Interval kFractionsRoundedUp{0.1, 0.5};
// Narrowing the box takes this share of the work of making a program.
constexpr double kShareOfPassForNarrowing = 0.2;

// An integer that is to be rounded. The least doubtful go first.
struct Fixing {
  double doubt;
  int column;
  Interval chosen;
  Interval other;
};

class DivingRun {
 public:
  DivingRun(const RelaxationDive& settings, Work& work)
      : settings_(settings),
        program_(settings.completion.program()),
        work_(work),
        box_(box_of(program_.linear)),
        threshold_(
            std::lerp(kFractionsRoundedUp.lower, kFractionsRoundedUp.upper, settings.random.uniform())) {}

  std::optional<Solution> run(Point relaxed, int rounds) {
    for (int backtracks = kMostBacktracksOfDive + rounds; !settings_.stop.requested();
         rounds = std::max(rounds - 1, 1)) {
      std::vector<Fixing> roundings = roundings_of(relaxed);
      if (roundings.empty()) return settings_.completion.scored(std::move(relaxed));
      roundings.resize((roundings.size() + rounds - 1) / rounds);
      const Box before = box_;
      std::optional<Point> next;
      bool has_turned = false;
      while (!(next = apply(roundings) ? solve_relaxation() : std::nullopt)) {
        if (--backtracks < 0 || has_turned || settings_.stop.requested()) return std::nullopt;
        box_ = before;
        has_turned = roundings.size() == 1;
        if (has_turned) std::swap(roundings[0].chosen, roundings[0].other);
        roundings.resize((roundings.size() + 1) / 2);
        ++rounds;
      }
      relaxed = std::move(*next);
    }
    return std::nullopt;
  }

 private:
  // A bit whose indicator has no big M is settled too, once the relaxation breaks its row.
  [[nodiscard]] std::vector<Fixing> roundings_of(const Point& relaxed) const {
    Bits breaks_row(program_.size());
    for (int row = 0; row < program_.linear.row_count(); ++row) {
      const Indicator indicator = program_.indicators[row];
      if (indicator.exists() && indicator.enforces_row_at(relaxed))
        breaks_row[indicator.bit] |=
            program_.excess_of(row, program_.activity_at(row, relaxed)) > kFeasibilityTolerance ? 1 : 0;
    }
    std::vector<Fixing> roundings;
    for (int column = 0; column < program_.size(); ++column) {
      const Interval range = box_[column];
      const double value = relaxed[column];
      const bool is_whole = std::abs(value - std::round(value)) <= kFeasibilityTolerance;
      if (!program_.is_integer(column) || range.lower == range.upper || (is_whole && breaks_row[column] == 0))
        continue;
      const double below = std::clamp(std::floor(value), range.lower, range.upper - 1);
      const double fraction = value - below;
      const Interval down{range.lower, below};
      const Interval up{below + 1, range.upper};
      roundings.push_back(fraction > threshold_ ? Fixing{(1 - fraction) / (1 - threshold_), column, up, down}
                                                : Fixing{fraction / threshold_, column, down, up});
    }
    std::ranges::stable_sort(roundings, {}, &Fixing::doubt);
    return roundings;
  }

  // All at once if the rows allow that, and otherwise half by half. One that they forbid goes the other way.
  bool apply(std::span<const Fixing> roundings) {
    if (try_to_apply(roundings, &Fixing::chosen)) return true;
    if (roundings.size() == 1) return try_to_apply(roundings, &Fixing::other);
    return !settings_.stop.requested() && apply(roundings.first(roundings.size() / 2)) &&
           apply(roundings.subspan(roundings.size() / 2));
  }

  bool try_to_apply(std::span<const Fixing> roundings, Interval Fixing::*side) {
    work_ += kShareOfPassForNarrowing * settings_.completion.work_of_pass();
    Box box = box_;
    for (const Fixing& rounding : roundings) {
      Interval& range = box[rounding.column];
      const Interval both{std::max(range.lower, (rounding.*side).lower),
                          std::min(range.upper, (rounding.*side).upper)};
      if (both.lower <= both.upper) range = both;
    }
    if (!narrow_by_rows(program_.linear, program_.indicators, box)) return false;
    for (int column = 0; column < program_.size(); ++column) {
      if (program_.is_integer(column)) box_[column] = box[column];
    }
    return true;
  }

  std::optional<Point> solve_relaxation() {
    work_ += settings_.completion.work_of_pass();
    std::optional<ClampedProgram> clamped =
        ClampedProgram::of(program_, box_, {kInfinity, settings_.largest_big_m});
    if (!clamped) return std::nullopt;
    const MipOfProgram mip(std::move(*clamped), {&settings_.tangents});
    const MipState state =
        settings_.completion.solve(mip.program(), MipSettings::Aim::large_relaxation, work_, settings_.stop);
    return state.has_solution() ? std::optional(mip.back(state.solution)) : std::nullopt;
  }

  const RelaxationDive& settings_;
  const MixedProgram& program_;
  Work& work_;
  Box box_;
  double threshold_;
};

}  // namespace

std::optional<Solution> RelaxationDive::run(Point relaxed, int rounds, Work& work) const {
  return DivingRun(*this, work).run(std::move(relaxed), rounds);
}

}  // namespace kiln
