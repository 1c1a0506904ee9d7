#pragma once

#include "engine/search/portfolio.hpp"

namespace kiln {

struct GlobalSearchSettings {
  SearchSettings search;
  std::size_t workers = 1;
  std::size_t solutions = 1;  // How many the user wants.
  std::size_t pool_size = 1;
  bool wants_ties = false;  // Whether all the optima of a small problem are of interest.
};

// All the work on the problem as a whole, as opposed to its subproblems: quick first answers, the
// transformations, the portfolio's turns, and the methods that close a run. The driver reaches every method
// through this, and so knows none.
class GlobalSearch {
 public:
  // Takes solutions that one method has found at once, best first. Returns whether to go on.
  using FirstAnswerSink = std::function<bool(std::vector<Solution>, std::string_view source)>;
  using Sink = Portfolio::Sink;

  // What its methods and transformations prove is offered to `bounds`. All but the settings must outlive
  // this.
  GlobalSearch(GivenProblem problem, GlobalSearchSettings settings, BestBounds& bounds, Random& random,
               const Stop& stop)
      : problem_(problem), settings_(std::move(settings)), bounds_(bounds), random_(random), stop_(stop) {}

  // Runs the exact methods and the quick heuristics, and prepares the problem for the portfolio.
  void find_first_answers(const Solution& start, const FirstAnswerSink& sink);
  // The energy of a plain descent or a greedy solution, against which gains can be measured.
  [[nodiscard]] std::optional<Energy> baseline() const { return baseline_; }

  // After the first answers, unless they were cut short. With a start, every search begins there.
  void start_portfolio(const Solution* start);
  [[nodiscard]] bool has_portfolio() const { return portfolio_.has_value(); }
  [[nodiscard]] bool is_in_opening() const { return !portfolio_->has_opened() || is_qubo_pending_; }
  [[nodiscard]] Work turn_work() const { return portfolio_->turn_work(); }
  // Takes from one turn to `most_turns`, and returns how many. `turns_left` is given when the clock will end
  // the run.
  std::uint64_t take_turns(Score incumbent, std::optional<double> turns_left, std::uint64_t most_turns,
                           const Sink& sink);
  // Takes in a good solution from elsewhere.
  void adopt(const Solution& solution);

  [[nodiscard]] bool can_prove() const { return portfolio_ && portfolio_->can_prove(); }
  // From the start of the portfolio until it is dismissed.
  [[nodiscard]] const Views& views() const { return *views_; }

  // For a run that has given up by itself: methods that are too slow for every pass.
  void try_last_resorts(const Solution& incumbent, const Sink& sink) const;
  // After a stop, delivers what the unfinished runs have reached.
  void salvage(const Sink& sink);
  // Frees the memory of the searches. No turn can follow.
  void dismiss();
  // Brings the pool up to the number of solutions wanted, as far as it can. The sink must add to the pool.
  void offer_runners_up(const Pool& pool, const Sink& sink) const;

  // After `dismiss`. See method_name.
  std::vector<MethodStatistics> release_statistics() { return std::move(statistics_); }
  [[nodiscard]] const Workload& workload() const { return workload_; }
  // The penalties in a given QUBO. They are sought now if that has not been done. Null if they are not
  // wanted.
  std::shared_ptr<const Penalties> recovered_penalties();
  [[nodiscard]] const std::shared_ptr<const Penalties>& known_penalties() const { return penalties_; }

 private:
  void first_answers_of_qubo(const Qubo& qubo, Bits start, const FirstAnswerSink& sink);
  void first_answers_of_model(const IntegerModel& model, const FirstAnswerSink& sink);
  bool enumerate(const Qubo& qubo, bool wants_all, Bits& start, const FirstAnswerSink& sink);
  void add_qubo_view(const Sink& sink);
  void offer_bound_of_presolve() { bounds_.offer({views_->bound(), std::string(kPresolve)}); }

  GivenProblem problem_;
  GlobalSearchSettings settings_;
  BestBounds& bounds_;
  Random& random_;
  const Stop& stop_;
  std::shared_ptr<const Penalties> penalties_;
  std::optional<Views> views_;
  std::optional<Portfolio> portfolio_;
  // A given model is penalized only once its own searches have opened, since they often prove it first.
  bool is_qubo_pending_ = false;
  std::optional<Energy> baseline_;
  std::vector<MethodStatistics> statistics_;
  Workload workload_;
};

}  // namespace kiln
