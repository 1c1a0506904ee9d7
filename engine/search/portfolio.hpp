#pragma once

#include <string_view>
#include <vector>

#include "engine/model/pool.hpp"
#include "engine/qubo/component_best.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/workload.hpp"
#include "engine/search/methods.hpp"
#include "engine/search/round.hpp"
#include "engine/search/turn_length.hpp"

namespace kiln {

struct MethodStatistics {
  Work work = 0;            // On all workers together.
  double seconds = 0;       // Of wall time, with its preparation.
  std::uint64_t finds = 0;  // How often it improved the best solution of the run.

  void add(const MethodStatistics& more) {
    work += more.work;
    seconds += more.seconds;
    finds += more.finds;
  }
};

// An algorithm portfolio (Gomes and Selman, 2001). No method is best on every problem, and which one is shows
// within a few runs. So the methods take turns on all workers, and the one that has reached the best solution
// by itself gets most of them.
class Portfolio {
 public:
  // Receives solutions of the given problem, with the name of what found them, and whether that was a run
  // which knew no other solution. Returns whether the solution was better than all before.
  using Sink = std::function<bool(const Solution&, std::string_view source, bool is_independent)>;

  // Takes the methods of the views that the space has now. The space and the methods must outlive this.
  Portfolio(const Views& views, std::size_t workers, std::uint64_t seed,
            std::span<const SearchMethod> methods = search_methods());
  // For a view that the space has gained since.
  void add_methods(View view);

  [[nodiscard]] Work turn_work() const { return turn_work_; }
  // Whether each method of the opening has delivered a solution.
  [[nodiscard]] bool has_opened() const;
  // The best that any of the searches has shown, and whether one of them would end with a proof.
  [[nodiscard]] const ProvedBound& bound() const { return bound_; }
  [[nodiscard]] bool can_prove() const;

  // Has every worker of every method begin with this solution. Call it before the first turn.
  void start_from(const Solution& given);
  // Takes a good solution from elsewhere into the elite.
  void adopt(const Solution& given);
  // One round, of at least one turn and up to `most_turns`. Returns how many. See Budget for the first two.
  std::uint64_t take_turns(std::optional<Energy> incumbent, std::optional<double> turns_left,
                           std::uint64_t most_turns, const Sink& sink);
  // After a stop, delivers what the unfinished runs have reached.
  void salvage(const Sink& sink);

  [[nodiscard]] const Workload& workload() const { return workload_; }
  // One entry for each method, and a last one for the recombination of elite solutions.
  // The portfolio can take no more turns afterwards.
  std::vector<MethodStatistics> release_statistics() { return std::move(statistics_); }

 private:
  // A method's own best solution at some time. Of two that tie, the one that took fewer turns is better.
  struct Record {
    Score score;
    double turns;
    bool operator<(const Record& other) const {
      return std::pair(score, turns) < std::pair(other.score, other.turns);
    }
  };
  // A method at work on this problem.
  struct Competitor {
    const SearchMethod* method;
    Role role;
    MethodStatistics* statistics;
    double virtual_time = 0;  // Turns taken, each divided by the share deserved then. The least goes next.
    std::vector<std::unique_ptr<Search>> searches{};  // One for each worker, from its first turn on.
    bool has_delivered = false;
    double turns = 0;
    std::vector<Record> records{};           // The best is the last.
    std::optional<Solution> best_of_qubo{};  // Only if it races.

    [[nodiscard]] bool starts_in_opening() const { return role >= Role::starts_in_opening; }
    [[nodiscard]] bool is_opening() const { return starts_in_opening() && !has_delivered; }
  };
  using Find = Views::Find;
  // The turns that a method takes in a round, on every worker.
  struct Turns {
    Competitor* competitor;
    std::uint64_t count;
  };

  [[nodiscard]] Score standing_of(const Find& find) const;
  [[nodiscard]] bool is_behind(const Competitor& competitor) const;
  [[nodiscard]] double share_of(const Competitor& competitor) const;
  std::vector<Competitor>::iterator next_in_line();
  Competitor* next_competitor();
  bool prepare(Competitor& competitor);
  [[nodiscard]] double turns_of_leader() const;
  std::vector<Turns> plan_round(std::uint64_t most_turns);
  [[nodiscard]] Budget budget_for(const Competitor& competitor, std::optional<Energy> incumbent,
                                  std::optional<double> turns_left) const;
  void play_round(std::span<const Turns> plan, std::span<const Budget> budgets, const Sink& sink);
  void collect(Competitor& competitor, std::span<const Round::Task> tasks, const Sink& sink);
  void credit(Competitor& competitor, const Find& find, bool is_independent);
  void combine_components(Competitor& competitor, const Bits& bits, const Sink& sink);
  bool is_elite_recombination_due();
  std::optional<Solution> recombined_elite(Work& work);

  const Views& views_;
  std::span<const SearchMethod> methods_;
  std::size_t workers_;
  Random random_;
  Work turn_work_ = 0;
  std::vector<MethodStatistics> statistics_;
  std::vector<Competitor> competitors_;
  double turns_ = 0;
  Workload workload_;
  RoundLength round_length_;
  ProvedBound bound_;
  bool has_incumbent_ = false;
  std::optional<Find> start_;
  Pool elite_;  // Of View::qubo.
  bool elite_has_news_ = false;
  std::optional<ComponentBest> component_best_;  // Only where there are specialists.
};

// The name for an entry of a run's statistics. Those of a portfolio of search_methods() come first, and then
// those of the methods in the background.
std::string_view method_name(std::size_t entry);

}  // namespace kiln
