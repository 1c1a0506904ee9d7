#pragma once

#include "engine/schedule/method.hpp"

namespace kiln {

struct MethodStatistics {
  std::string name;
  Work work = 0;             // On all workers together.
  double seconds = 0;        // Of wall time, with its preparation.
  std::uint64_t finds = 0;   // How often it improved the best solution of the run.
  std::uint64_t bounds = 0;  // How often it improved the bound.
};

// What the methods have done, and what has gone wrong on the way.
struct Ledger {
  std::vector<MethodStatistics> methods;  // In the order in which they were first heard of.
  Counters counters;
  std::vector<std::string> warnings;  // Sentences for the user, each once.
  // Whether the clock, and not counted work alone, has decided who works when. Such a run does not repeat.
  bool has_overrun = false;

  MethodStatistics& of(std::string_view method);
  void warn(const std::string& warning);
  void add(const Ledger& other);
};

// All that a run knows of the given problem: its best solutions, its bounds, who found what, and what may be
// claimed. It only ever improves. Methods deliver to it through the scheduler, and other processes directly.
class SharedState {
 public:
  struct Listener {
    // Each solution that is offered. A better one is new too.
    std::function<void(const Find& find, std::string_view source, bool is_new, bool is_better)> on_offer{};
    // After the bound of the claim has risen.
    std::function<void(std::string_view source)> on_better_bound{};
  };

  // The problem must outlive this. The start is the pool's first member.
  SharedState(GivenProblem problem, const Solution& start, std::size_t solutions,
              std::optional<Energy> target = {});

  // The solution must have been evaluated on the given problem. Returns whether it is better than all before.
  // Throws UnboundedError if the way from the last best one shows that there is no optimum.
  bool offer(const Find& find, std::string_view source);
  void offer(const ProvedBound& bound);
  // Nothing is believed of that source any more, and the user is warned.
  void note_refuted(const std::string& source);

  [[nodiscard]] const Pool& pool() const { return pool_; }
  [[nodiscard]] const Solution& best() const { return pool_.best(); }
  [[nodiscard]] const std::string& found_by() const { return found_by_; }
  [[nodiscard]] const BestBounds& bounds() const { return bounds_; }
  [[nodiscard]] Claim claim() const { return claim_for(best(), bounds_); }
  [[nodiscard]] bool is_target_met() const;
  // Whether no solution could be of more use.
  [[nodiscard]] bool is_settled() const { return is_target_met() || claim().status == Status::optimal; }

  // Empties the pool. The best is evaluated once more on the given problem, and the claim is about that.
  std::pair<std::vector<Pool::Member>, Claim> conclude(std::size_t count);

  Listener listener;
  Ledger ledger;
  std::optional<Energy> energy_in_hand;  // See Delivery.

 private:
  void drop_refuted_bounds(const Solution& solution);

  GivenProblem problem_;
  std::optional<Energy> target_;
  Pool pool_;
  std::string found_by_ = "start";
  BestBounds bounds_;
};

}  // namespace kiln
