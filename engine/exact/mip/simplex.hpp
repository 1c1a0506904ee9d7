#pragma once

#include <memory>

#include "engine/runtime/stop.hpp"
#include "engine/runtime/work.hpp"
#include "engine/transform/linearize/linear_program.hpp"

namespace kiln {

// A linear program in the outside solver, which changes a little at a time and is solved again from its last
// basis by the dual simplex method. There must be a solver; see mip_solver_name. One thread at a time may use
// it.
class Simplex {
 public:
  // The status of each column and of each row, in the solver's own code. It is empty if there is none.
  struct Basis {
    std::vector<std::int8_t> columns;
    std::vector<std::int8_t> rows;
  };

  // The values have the solver's tolerances, so nothing may be proved on them without a check.
  struct Result {
    enum class Ending { optimal, unfinished, failed };

    Ending ending = Ending::failed;
    Work work = 0;
    std::vector<double> values{};  // For each column. Empty after a failure, as the duals are.
    std::vector<double> duals{};   // For each row. That of a row at its upper bound is negative.
  };

  Simplex(const LinearProgram& program, const Basis& basis);

  // Takes only the rows of this program.
  void add_rows(const LinearProgram& rows);
  // The basis survives if none of these rows is at a bound.
  void remove_rows(const Bits& is_removed);
  void fix_column(int column, double value);

  // Goes on for about this much work at most. Throws Interrupted after a stop.
  Result solve(Work most_work, const Stop& stop);
  [[nodiscard]] Basis basis() const;

 private:
  std::shared_ptr<void> solver_;
  int column_count_;
  int row_count_;
};

}  // namespace kiln
