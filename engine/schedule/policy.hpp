#pragma once

#include <list>

#include "engine/schedule/shared_state.hpp"
#include "engine/schedule/turn_length.hpp"

namespace kiln {

// How a method has fared on this problem.
struct Standing {
  // A method's own best solution at some time. Of two that tie, the one that took fewer turns is better.
  struct Record {
    Score score;
    double turns;
    auto operator<=>(const Record&) const = default;  // NOLINT(modernize-use-nullptr): raised falsely
  };

  const MethodRow* row;
  Role role;
  Outlook outlook{};  // Of its first copy, when that last rested.
  bool has_ended = false;

  // For turns.
  bool is_prepared = false;
  bool has_delivered = false;
  double turns = 0;
  double virtual_time = 0;        // Its turns, each divided by the share deserved then. The least goes next.
  std::vector<Record> records{};  // The best is the last.

  // For slices.
  double earned_share = 0;
  std::uint64_t rest = 1;              // The turns for which a chosen sampler rests.
  std::optional<Score> latest_find{};  // That was better than all before.
  Bound bound{};                       // Its highest, apart from what any presolve shows.

  [[nodiscard]] bool is_sampler() const { return role >= Role::built_in_sampler; }
  [[nodiscard]] bool starts_in_opening() const {
    return role >= Role::starts_in_opening && role <= Role::races;
  }
  [[nodiscard]] bool is_opening() const { return starts_in_opening() && !has_delivered && !has_ended; }
};

// Decides which method gets how much work, and when. It runs nothing itself.
//
// No method is best on every problem, and which one is shows within a few runs (Gomes and Selman, 2001). So a
// method's share follows what it has gained, and each piece of its work puts its next one off by that work
// divided by its share. That is stride scheduling (Waldspurger and Weihl, 1995).
//
// Time is the work of all the turns so far, so a run repeats however long each step really takes.
class Policy {
 public:
  // The turns that a method takes in a round, on every worker.
  struct Turns {
    Standing* standing;
    std::uint64_t count;
  };

  // Both must outlive this.
  Policy(const Views& views, const SharedState& state) : views_(views), state_(state) {}

  // The result stays where it is.
  Standing& admit(const MethodRow& row, Role role);
  [[nodiscard]] const std::list<Standing>& standings() const { return standings_; }
  [[nodiscard]] Work time() const { return time_; }
  // In turns and in slices, apart from those of samplers.
  [[nodiscard]] Work work_of_each_worker() const { return (time_ + work_of_slices_) / workers(); }
  // Whether each method of the opening has delivered a solution.
  [[nodiscard]] bool has_opened() const { return std::ranges::none_of(standings_, &Standing::is_opening); }
  // Whether a method in slices for a given model still has a good part of the work.
  [[nodiscard]] bool is_exact_method_promising() const;

  // Turns.
  [[nodiscard]] Work turn_work() const { return turn_work_; }
  // Null if no method takes turns.
  Standing* next_in_line();
  // The next in line must have been prepared. The round ends near `next_slice`, if a slice falls due then.
  std::vector<Turns> plan_round(std::uint64_t most_turns, Work next_slice);
  [[nodiscard]] Budget budget_of_turn(const Standing& standing, std::optional<double> turns_left) const;
  // `wait` is the work for which the workers have waited at its end, on average.
  void note_round(std::span<const Turns> plan, Work wait);
  // A solution that the method has found by itself. Returns whether it is a record.
  bool note_own_find(Standing& standing, Score score);
  // A solution from any turn, and whether it is better than all before.
  void note_find_of_turn(Score score, bool is_better) {
    best_of_turns_ = std::min(best_of_turns_, score);
    if (is_better) latest_gain_ = time_;
  }
  // Whether a copy of a method whose own best is that, and which last did so then, is to restart from the
  // pool.
  [[nodiscard]] bool restarts(const Standing& standing, std::size_t worker, Score own_best,
                              double last_turn) const;

  // Slices. The first function gives the time of the first one, and the second the work of each thread.
  [[nodiscard]] Work start_of(const Standing& standing) const;
  [[nodiscard]] Work slice_work(const Standing& standing) const;
  // From the beginning of a slice of this work until its results are due. With 0, it takes all threads.
  [[nodiscard]] Work time_for_slice(const Standing& standing, Work work) const;
  // From the beginning of a slice that has taken this work until the next of that copy.
  [[nodiscard]] Work time_until_next_slice(const Standing& standing, Work work) const;
  // Call this when the slice has delivered. `before` is the claim before it did.
  void note_slice(Standing& standing, const Delivery& delivery, bool has_found, const Claim& before);

 private:
  [[nodiscard]] double workers() const { return static_cast<double>(views_.run_settings().workers); }
  [[nodiscard]] bool is_behind(const Standing& standing) const;
  [[nodiscard]] double share_of_turns(const Standing& standing) const;
  [[nodiscard]] bool are_turns_ahead() const;
  [[nodiscard]] bool leads_proof(const Standing& standing) const;
  [[nodiscard]] double least_share(const Standing& standing) const;
  [[nodiscard]] double share_of_slices(const Standing& standing) const;
  [[nodiscard]] double share_of_copy(const Standing& standing) const;
  [[nodiscard]] Work usual_slice_work() const;

  const Views& views_;
  const SharedState& state_;
  std::list<Standing> standings_;
  Work turn_work_ = 0;
  double turns_ = 0;
  Work time_ = 0;
  Work length_of_round_ = 0;  // Of the latest, in time.
  Work work_of_slices_ = 0;
  Work latest_gain_ = 0;
  Score best_of_turns_{kInfinity, 0};
  RoundLength round_length_;
};

}  // namespace kiln
