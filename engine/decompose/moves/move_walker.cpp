#include "engine/decompose/moves/move_walker.hpp"

#include "engine/decompose/transcription.hpp"
#include "engine/qubo/temperature.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"

namespace kiln::moves {
namespace {

// However many variables a sampler takes, a subproblem has at most this many moves.
constexpr std::size_t kMostMoves = 1000;
// The subproblems of the first run.
constexpr std::size_t kFirstRunLength = 20;
// Each later run is this many times as long.
constexpr double kRunGrowth = 1.25;
// Heat is the number of uphill moves that noise makes look like gains, for each move of a subproblem. An
// assignment must be melted to leave its valley, so each run begins with a heat from this range.
constexpr TemperatureRange kFirstHeat{100, 20};
// The heat at the end of a run.
constexpr double kLastHeat = 0.015;
// A walk drifts by itself while prices change, or where at least this share of the moves are ties, as in a
// colouring.
constexpr double kShareOfTiesOnPlateau = 0.05;
// Melting would then only undo what many subproblems have gained, so its runs are as long as they can be, and
// have this heat.
constexpr TemperatureRange kHeatWhileDrifting{0.3, 0.005};
// The work of building a subproblem and repairing one reply, each in passes over it.
constexpr double kBuildingPasses = 10;
constexpr double kRepairingPasses = 0.3;
// The work that even an empty subproblem takes.
constexpr Work kWorkOfAnySubproblem = 2e4;
// The work of looking at one row or variable of the model for each subproblem.
constexpr Work kScanningWork = 8;

}  // namespace

MoveWalker::MoveWalker(const Columns& columns, const Routes& routes, const Sampler& sampler,
                       const Watcher& watcher, std::uint64_t seed)
    : columns_(columns),
      routes_(routes),
      sampler_(sampler),
      watcher_(watcher),
      random_(seed),
      prices_(columns),
      shares_(!routes.empty()),
      run_length_(kFirstRunLength),
      first_heat_(kFirstHeat.cold),
      drifts_(!columns.priced_rows.empty()) {}

// A new state also sheds the weights of the rows, and the rounding of the running sums.
void MoveWalker::start_from(const Values& values) {
  best_ = values;
  latest_score_ = best_score_ = state_.emplace(columns_, best_).score();
  run_position_ = 0;
  if (typical_change_ > 0) return;
  for (Variable v = 0; v < values.size(); ++v)
    typical_change_ += std::abs(state_->field(v)) / static_cast<double>(values.size());
}

std::optional<Values> MoveWalker::take_improvement() {
  return std::exchange(has_improved_, false) ? std::optional(best_) : std::nullopt;
}

// Returns the heat of the next subproblem.
double MoveWalker::advance_run(std::optional<std::size_t> subproblems_left) {
  if (run_position_ == run_length_) {
    run_length_ = static_cast<std::size_t>(kRunGrowth * static_cast<double>(run_length_));
    first_heat_ = kFirstHeat.at(random_.uniform());
    start_from(best_);
  }
  if (subproblems_left && run_position_ == 0) {
    const bool has_room_for_two =
        static_cast<double>(*subproblems_left) >= (1 + kRunGrowth) * static_cast<double>(run_length_);
    if (drifts_ || !has_room_for_two) run_length_ = *subproblems_left;
  }
  const double progress = static_cast<double>(++run_position_) / static_cast<double>(run_length_);
  return (drifts_ ? kHeatWhileDrifting : TemperatureRange{first_heat_, kLastHeat}).at(progress);
}

// Where no move mends a costly row, it weighs more from now on, as in the breakout method (Morris, 1993).
void MoveWalker::weigh_stuck_rows(const Candidates& candidates) {
  for (std::uint32_t k = 0; k < columns_.rows.size(); ++k) {
    const Columns::RowFacts& row = columns_.rows[k];
    if (!row.is_priced && row.cost_at(state_->activity(k)) > candidates.largest_weight)
      state_->raise_weight(k);
  }
}

void MoveWalker::solve_next(std::optional<std::size_t> subproblems_left, const Stop& stop) {
  stop.check();
  work_ += kWorkOfAnySubproblem;
  if (columns_.model.size() == 0) return;
  const double heat = advance_run(subproblems_left);
  const std::size_t most_moves = std::min(sampler_.size_limit(), kMostMoves);
  prices_.set_prices(*state_, typical_change_);
  Candidates candidates(*state_, routes_, shares_, most_moves, random_, stop);
  work_ +=
      candidates.work + kScanningWork * static_cast<double>(columns_.rows.size() + columns_.model.size());
  if (candidates.all.empty()) return;
  typical_change_ = candidates.typical_change;
  if (run_position_ == run_length_) drifts_ |= candidates.share_of_ties() >= kShareOfTiesOnPlateau;
  candidates.rank(latest_size_ * heat, random_);

  MoveSubproblem subproblem(*state_, candidates.largest_weight);
  std::vector<double> noise;
  std::vector<MoveKind> kinds;
  for (const Candidates::Candidate& each : candidates.all) {
    if (noise.size() == most_moves) break;
    if (!subproblem.try_add(each.move)) continue;
    noise.push_back(each.noise);
    kinds.push_back(each.kind);
  }
  subproblem.finish();
  latest_size_ = static_cast<double>(noise.size());
  const Qubo qubo = subproblem.qubo(noise);
  Samples samples =
      sampler_.sample_most_of(qubo, Bits(qubo.size()), random_, stop, [&](const Qubo& part, auto chosen) {
        if (watcher_) watcher_(part, subproblem, chosen, state_->values());
      });
  counters_.add(samples.counters);
  follow_replies(subproblem, qubo, samples.solutions, kinds);
  weigh_stuck_rows(candidates);
  work_ +=
      samples.work + state_->take_work() +
      pass_work(qubo) * (kBuildingPasses + kRepairingPasses * static_cast<double>(samples.solutions.size()));
}

// A tie takes over too, so that the next run begins where this one has drifted to.
void MoveWalker::note_move_in_hand() {
  const Score score = state_->score();
  if (score > best_score_) return;
  best_ = state_->values();
  for (const auto [v, change] : state_->move()) best_[v] += change;
  has_improved_ |= score < std::exchange(best_score_, score);
}

void MoveWalker::follow_replies(const MoveSubproblem& subproblem, const Qubo& qubo,
                                std::span<const Solution> replies, std::span<const MoveKind> kinds) {
  const Bits taken = transcribe(qubo, Bits(qubo.size()), replies);
  Bits best = taken;
  double least = subproblem.repair(best);
  for (const Solution& reply : replies) {
    Bits bits = reply.bits;
    if (const double cost = subproblem.repair(bits); cost < least)
      std::tie(best, least) = std::pair(std::move(bits), cost);
  }
  subproblem.apply(best);
  counters_.sums["subproblems_improved"] +=
      state_->score() < std::exchange(latest_score_, state_->score()) ? 1 : 0;
  note_move_in_hand();
  prices_.note_reply(*state_);
  state_->undo();

  subproblem.apply(taken);
  note_move_in_hand();
  state_->keep();
  shares_.age();
  for (Variable bit = 0; bit < taken.size(); ++bit) {
    if (taken[bit] != 0 && subproblem.cost_of(bit) < 0) shares_.note_gain(kinds[bit]);
  }
}

}  // namespace kiln::moves
