#pragma once

#include <string_view>
#include <vector>

#include "engine/model/pool.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/methods.hpp"
#include "engine/search/qubo/recombination/component_best.hpp"

namespace kiln {

struct MethodStatistics {
  Work work = 0;            // On all workers together.
  double seconds = 0;       // Of wall time, with its preparation.
  std::uint64_t finds = 0;  // How often it lowered the best energy of the run.

  void add(const MethodStatistics& more) {
    work += more.work;
    seconds += more.seconds;
    finds += more.finds;
  }
};

// The global search, as an algorithm portfolio (Gomes and Selman, 2001). No method is best on every problem,
// and which one is shows within a few runs. So the methods take turns on all workers, and the one that has
// reached the best energy by itself gets most of them.
class Portfolio {
 public:
  // Receives solutions of the problem as read, with the name of what found them, and whether that was a run
  // which knew no other. Returns whether the solution was better than all before.
  using Sink = std::function<bool(const Solution&, std::string_view source, bool is_independent)>;

  // The space and the methods must outlive this.
  Portfolio(const SearchSpace& space, std::size_t workers, std::uint64_t seed,
            std::span<const SearchMethod> methods = search_methods());

  [[nodiscard]] Work turn_work() const { return turn_work_; }
  // Whether each method of the opening has delivered a solution.
  [[nodiscard]] bool warmed_up() const;
  // Has every worker of every method begin with this solution. Call it before the first turn.
  void start_from(const Bits& bits);
  // Takes a good solution from elsewhere into the elite.
  void adopt(const Bits& bits);
  // One turn of one method on all workers. `turns_left` is given when the clock will end the run.
  void take_turn(std::optional<double> turns_left, const Sink& sink);
  // After a stop, delivers what the unfinished runs have reached.
  void salvage(const Sink& sink);

  // One entry for each method, and a last one for the recombination of elite solutions.
  // The portfolio can take no more turns afterwards.
  std::vector<MethodStatistics> release_statistics() { return std::move(statistics_); }

 private:
  // A method at work on this problem.
  struct Competitor {
    const SearchMethod* method;
    Role role;
    MethodStatistics* statistics;
    std::vector<std::unique_ptr<Search>> searches{};  // One for each worker, from its first turn on.
    bool has_delivered = false;
    std::optional<Energy> best{};
    double turns = 0;
    double turns_to_best = 0;
    double virtual_time = 0;  // Turns taken, each over the share deserved then. The least goes next.

    [[nodiscard]] bool is_opening() const { return role >= Role::starts_in_opening && !has_delivered; }
  };
  struct Find {
    Solution of_presolved;
    Solution as_read;
    bool is_independent = false;
  };
  using Step = std::function<std::optional<Solution>(Search&, std::size_t worker)>;

  [[nodiscard]] double share_of(const Competitor& competitor) const;
  Competitor& next_competitor();
  bool prepare(Competitor& competitor);
  void run_workers(Competitor& competitor, const Step& step, const Sink& sink);
  void credit(Competitor& competitor, const Find& find);
  void combine_components(Competitor& competitor, const Bits& bits, const Sink& sink);
  void recombine_elite_if_due(const Sink& sink);

  const SearchSpace& space_;
  std::size_t workers_;
  Random random_;
  Work turn_work_;
  std::vector<MethodStatistics> statistics_;
  std::vector<Competitor> competitors_;
  double turns_ = 0;
  std::optional<Find> start_;
  Pool elite_;  // Of the presolved problem.
  bool elite_has_news_ = false;
  std::optional<ComponentBest> component_best_;  // Only where there are specialists.
};

// The work of one worker in a pass.
Work usual_turn_work(const Qubo& qubo);

// The name for an entry of the statistics of a portfolio of search_methods().
std::string_view method_name(std::size_t entry);

}  // namespace kiln
