#include "engine/exact/mip/simplex.hpp"

namespace kiln {
namespace {

// A call that fails counts as this much, so that a caller who tries again still uses up its turn.
constexpr Work kWorkOfFailedSimplex = 2e6;

}  // namespace

SimplexResult solve_by_simplex(const MipSolver& solver, const LinearProgram& program, Basis& basis,
                               Work most_work, const Stop& stop) {
  const auto check_stop = [&] { stop.check(); };
  try {
    std::unique_ptr<HelperProcess> process = solver.take_process();
    process->send(check_stop, Request::simplex, program, basis, most_work);
    auto result = process->receive<SimplexResult>(check_stop);
    basis = process->receive<Basis>(check_stop);
    solver.hand_back(std::move(process));
    return result;
  } catch (const HelperError& error) {
    solver.note_error(error.what());
    return {.work = kWorkOfFailedSimplex};
  }
}

}  // namespace kiln
