#pragma once

#include <limits>
#include <string>

#include "engine/exact/helper/helper_program.hpp"
#include "engine/runtime/work.hpp"
#include "engine/transform/linearize/linear_program.hpp"

// All that Kiln asks of an outside solver for linear and mixed-integer programs, and all that it is told. The
// solver runs in a helper process, and only the folder highs/ knows which solver that is.
//
// The helper reads a Request, serves it, and reads the next:
//
//   mip       It reads a LinearProgram, MipSettings and a MipOrder, and sends MipReports until one says that
//             the run has ended. After a report of a pause it reads another order.
//   simplex   It reads a LinearProgram, a Basis and the most work, and sends a SimplexResult and a Basis.
namespace kiln {

inline constexpr HelperProgram kMipHelper{"HiGHS", "kiln-highs", "KILN_HIGHS_HELPER", "3"};

enum class Request { mip, simplex };

struct MipSettings {
  enum class Aim {
    proof,
    confirmation,      // A second proof, which shares as little as it can with the first.
    improvement,       // A better solution of a subproblem, soon.
    relaxation,        // The optimum of the linear program alone, with its reduced costs.
    large_relaxation,  // The same by an interior-point method, which pays where the simplex method is slow.
    completion,  // The optimum of a program without integers, whose rows are to hold to about nine decimals.
  };

  Aim aim = Aim::proof;
  std::uint64_t seed = 0;
  std::vector<double> start{};  // A feasible solution, or empty.

  static auto fields(auto& self) { return std::tie(self.aim, self.seed, self.start); }
};

struct MipOrder {
  Work allowed = 0;                  // The run pauses when its work in all has reached this.
  std::vector<double> suggestion{};  // A good solution from elsewhere, or empty.
  bool is_cancelled = false;

  static auto fields(auto& self) { return std::tie(self.allowed, self.suggestion, self.is_cancelled); }
};

struct MipState {
  Work work = 0;
  // As the solver has it, with no allowance for its tolerances. It is infinite if nothing is feasible.
  double bound = -std::numeric_limits<double>::infinity();
  bool is_solved = false;               // Whether it has shown an optimum, or that there is none.
  std::vector<double> solution{};       // The best so far, or empty.
  std::vector<double> reduced_costs{};  // Only of a linear program that is solved.
  std::vector<double> duals{};          // The same. That of a row at its upper bound is negative.
  bool is_unbounded = false;            // Or else infeasible, which the solver cannot always tell apart.
  std::string error{};                  // What has ended the run, if the solver has failed.

  // That of a program without columns is empty.
  [[nodiscard]] bool has_solution() const { return !solution.empty() || (is_solved && bound == 0); }

  static auto fields(auto& self) {
    return std::tie(self.work, self.bound, self.is_solved, self.solution, self.reduced_costs, self.duals,
                    self.is_unbounded, self.error);
  }
};

struct MipReport {
  enum class Phase { running, paused, ended };

  Phase phase = Phase::running;
  MipState state{};  // It has a solution only if that is new.

  static auto fields(auto& self) { return std::tie(self.phase, self.state); }
};

// The status of each column and of each row, in the solver's own code. It is empty if there is none.
struct Basis {
  static constexpr std::int8_t kBasic = 1;

  std::vector<std::int8_t> columns{};
  std::vector<std::int8_t> rows{};

  static auto fields(auto& self) { return std::tie(self.columns, self.rows); }

  // The basis survives if none of these rows is at a bound.
  void remove_rows(const Bits& is_removed) {
    std::size_t kept = 0;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (is_removed[row] == 0) {
        rows[kept++] = rows[row];
      } else if (rows[row] != kBasic) {
        *this = {};
        return;
      }
    }
    rows.resize(kept);
  }
};

// The values have the solver's tolerances, so nothing may be proved on them without a check.
struct SimplexResult {
  enum class Ending { optimal, unfinished, infeasible, failed };

  Ending ending = Ending::failed;
  Work work = 0;
  std::vector<double> values{};  // For each column. Empty unless it is optimal or unfinished.
  // For each row. That of a row at its upper bound is negative. For an infeasible program they are the
  // multipliers of a sum of rows that cannot hold. Empty after a failure.
  std::vector<double> duals{};

  static auto fields(auto& self) { return std::tie(self.ending, self.work, self.values, self.duals); }
};

}  // namespace kiln
