#pragma once

#include <deque>

#include "engine/qubo/component_best.hpp"
#include "engine/runtime/workload.hpp"
#include "engine/schedule/policy.hpp"
#include "engine/schedule/round.hpp"

namespace kiln {

// Runs the rows of a table of methods on the current thread pool, as the Policy says, and takes what they
// deliver to the shared state. It knows no method.
//
// The workers take turns in rounds. The work of a slice can only be estimated, so it runs beside the rounds,
// and is handed out and taken in at set times. Without a time limit, the workers wait for a slice that is
// overdue, and so the run repeats. With one, they wait only briefly. From then on slices are taken in as they
// end, and are charged for the seconds that they took.
class Scheduler {
 public:
  struct Passes {
    std::uint64_t count = 1;
    Work work = 0;  // Of one worker in one of them.
  };

  // All three must outlive this.
  Scheduler(Views& views, std::span<const MethodRow> rows, SharedState& state);
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  ~Scheduler() { dismiss(); }

  // Runs the methods that give a first answer, and calls the function after each delivery.
  void find_first_answers(const std::function<void()>& after_delivery = {});
  // Admits the other methods. With `from_best`, every search begins at the best solution so far.
  void start_searches(bool from_best);
  [[nodiscard]] bool is_in_opening() const { return !policy_.has_opened() || !has_ended_opening_; }
  // A round of at least one turn, and the slices that fall due. A turn of every worker is a pass.
  // `passes_left` is given when the clock will end the run.
  Passes advance(std::uint64_t most_passes, std::optional<double> passes_left = {});
  // Takes in a solution of the given problem from elsewhere.
  void adopt(const Solution& solution, std::string_view source);
  // Runs the methods that have this role, each until it has ended.
  void run_once(Role role, const std::function<void()>& after_delivery = {});
  // Delivers what the methods still hold, after a stop, an exception, or the end of the run.
  void salvage();
  // Ends the slices in hand, and frees the methods. Nothing can advance afterwards.
  void dismiss();

  // Whether a method may yet end with a proof, and why not.
  [[nodiscard]] bool can_prove() const;
  [[nodiscard]] std::string obstacle_to_proof() const;
  // See Outlook::is_awaited.
  [[nodiscard]] bool is_proof_awaited() const;
  // Whether a second attempt has shown the same, once a claim has needed one.
  [[nodiscard]] std::optional<bool> is_confirmed() const { return is_confirmed_; }
  [[nodiscard]] const Policy& policy() const { return policy_; }
  [[nodiscard]] const Workload& workload() const { return workload_; }

 private:
  struct Copy {
    std::unique_ptr<Method> method{};
    // For turns.
    Score own_best{kInfinity, 0};
    double latest_restart = 0;  // In the turns of its method. 0 if it has never restarted from the pool.
    // For slices: when the latest began, and when it is to end or the next is to begin.
    Work began = 0;
    Work due = 0;
    Delivery delivery{};
    double seconds = 0;
    std::unique_ptr<BackgroundTask> task{};  // Last, so that it is waited for before the rest is destroyed.
  };
  // A method at work on this problem.
  struct Entry {
    Entry(Standing& its_standing, std::size_t workers) : standing(its_standing), news(workers) {}

    Standing& standing;
    std::deque<Copy> copies;
    std::optional<Solution> best_of_qubo;  // Only if it races.
    Pool news;                             // Only for a sampler.
    bool has_floating_point_bound = false;
  };

  [[nodiscard]] std::size_t workers() const { return views_.run_settings().workers; }
  [[nodiscard]] std::uint64_t seed_of(const MethodRow& row, std::size_t copy) const;
  Entry& entry_of(const Standing& standing);
  void admit_rows(bool only_samplers = false);
  void prepare(Entry& entry);
  void book(const MethodRow& row, Delivery& delivery, double seconds);
  bool offer(const Delivery& delivery);
  void offer_held_answers();
  void confirm_proof();

  // In turns.cpp.
  std::uint64_t take_round(std::uint64_t most_turns, std::optional<double> turns_left);
  Round::Task task_of(Entry& entry, std::size_t worker, std::uint64_t turns, Budget first);
  void collect_turns(Entry& entry, std::span<Round::Task> tasks);
  void credit(Entry& entry, const Find& find, bool is_own);
  void combine_components(Entry& entry, const Bits& bits);
  void salvage_turns(Entry& entry);

  // In slices.cpp.
  [[nodiscard]] Work time_of_next_slice() const;
  Work take_samplers_slices(std::optional<double> passes_left);
  void keep_pace_with_slices(bool has_turns);
  void begin_slice(Entry& entry, std::size_t number, std::optional<double> passes_left = {});
  bool await(Copy& copy, bool has_turns);
  void end_slice(Entry& entry, Copy& copy);

  Views& views_;
  std::span<const MethodRow> rows_;
  SharedState& state_;
  Policy policy_;
  Cores cores_;
  Workload workload_;
  std::atomic<int> is_dismissed_ = 0;
  Bits is_considered_;  // For each row.
  bool has_ended_opening_ = true;
  std::optional<Find> start_;
  std::vector<Delivery> held_answers_;
  bool holds_answers_ = false;
  std::optional<Solution> best_of_qubo_;
  std::optional<ComponentBest> component_best_;  // Only where there are specialists.
  std::optional<bool> is_confirmed_;
  Stopwatch watch_;
  double seconds_of_turns_ = 0;  // On all threads together.
  double seconds_idle_ = 0;      // For which a core has waited for overdue slices.
  std::deque<Entry> entries_;
};

}  // namespace kiln
