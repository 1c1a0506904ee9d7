#include "engine/schedule/turn_length.hpp"

#include <algorithm>
#include <cmath>

namespace kiln {
namespace {

// A turn is about a millisecond.
constexpr Work kTurnWork = 1e6;
// On a tiny problem it is only this much for each variable.
constexpr Work kTurnWorkPerVariable = 4e3;
// On a large one it is this much for each term, since it must dwarf the cost of evaluating a solution.
constexpr Work kTurnWorkPerTerm = 16;

// The general search over constraints tries a move in the time that others take for a hundred flips. Its
// turns are this many times longer, so that a run which counts passes does not give up before it has begun.
constexpr double kGeneralModelTurns = 8;
// A few wide integers can be as hard as many bits, so a model counts as having this many variables more.
constexpr double kLeastModelSize = 8;

// Cores differ in speed from moment to moment, and barriers take time. That counts as a wait of this many
// turns.
constexpr double kUncountedWait = 0.1;
// The counted wait is a moving average, which keeps this share of itself in each round.
constexpr double kWaitMemory = 0.9;
// Progress is shown and other ranks are heard only between rounds.
constexpr Work kMostWorkInRound = 3e8;
// The last run before the clock ends must be planned on a fresh forecast.
constexpr double kShareOfTurnsLeft = 0.25;

}  // namespace

Work usual_turn_work(const Qubo& qubo) {
  const auto terms = static_cast<double>(qubo.size() + qubo.coupler_count());
  return std::max(std::min(kTurnWorkPerVariable * qubo.size(), kTurnWork), kTurnWorkPerTerm * terms);
}

Work turn_work_for(const Views& views) {
  const auto for_variables = [&](double variables) {
    return (views.needs_general_search() ? kGeneralModelTurns : 1) *
           std::min(kTurnWorkPerVariable * variables, kTurnWork);
  };
  // These turns are short, since each keeps a core from the outside solver.
  if (views.has(View::mixed))
    return std::max(kTurnWork, kTurnWorkPerTerm * static_cast<double>(views.mixed().term_count()));
  Work work = views.has(View::qubo)
                  ? std::max(for_variables(views.presolved().size()), usual_turn_work(views.presolved()))
                  : 0;
  if (!views.is_qubo() && views.has(View::model)) {
    work = std::max({work, for_variables(views.model().size() + kLeastModelSize),
                     kTurnWorkPerTerm * static_cast<double>(views.model().term_count())});
  }
  return views.has(View::qubo) || views.has(View::model) ? std::max<Work>(work, 1) : 0;
}

void RoundLength::note_wait(double turns) { usual_wait_ = std::lerp(turns, usual_wait_, kWaitMemory); }

double RoundLength::turns_after(double turns_so_far, Work turn_work) const {
  return std::min(std::sqrt(2 * turns_so_far * (usual_wait_ + kUncountedWait)), kMostWorkInRound / turn_work);
}

std::uint64_t RoundLength::most_turns(double turns_left) {
  return 1 + static_cast<std::uint64_t>(kShareOfTurnsLeft * std::max(turns_left, 0.0));
}

}  // namespace kiln
