#pragma once

#include "engine/exact/sat/sat_messages.hpp"
#include "engine/exact/sat/sat_solver.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/transform/clauses/formula.hpp"

namespace kiln {

// A growing formula in the outside SAT solver, which keeps what it learns from one question to the next. Its
// process works only while the caller waits for it.
class SatRun {
 public:
  // There must be a solver; see has_sat_solver. The formula must outlive this.
  SatRun(SatSolver solver, Formula& formula, SatSettings settings, const Stop& stop);
  SatRun(const SatRun&) = delete;
  SatRun& operator=(const SatRun&) = delete;
  ~SatRun();

  // Hands over the formula's new clauses, and seeks an assignment in which the assumptions hold too. If the
  // last answer was unfinished and nothing has changed, the search goes on where it was.
  //
  // A stop kills the process and throws Interrupted. A failure of the process throws HelperError. After
  // either, the run is of no further use.
  SatAnswer solve(const std::vector<Literal>& assumptions, Work work);
  // These two take effect with the next question; see SatQuery.
  void freeze(Literal literal) { next_.frozen.push_back(literal); }
  void set_phases(std::vector<Literal> phases);

  [[nodiscard]] Formula& formula() const { return formula_; }
  // Of all its answers.
  [[nodiscard]] Work work() const { return work_; }

 private:
  SatSolver solver_;
  Formula& formula_;
  Stop stop_;
  std::unique_ptr<HelperProcess> process_;
  SatQuery next_;
  std::vector<Literal> phases_;
  std::optional<std::vector<Literal>> unfinished_assumptions_;
  Work work_ = 0;
};

}  // namespace kiln
