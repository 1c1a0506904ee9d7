#include "engine/exact/sat/sat_solver.hpp"

#include "engine/exact/sat/sat_messages.hpp"

namespace kiln {
namespace {

// It is never destroyed, since a thread of the host may still be solving as its process exits.
const std::optional<std::string>& path_of_sat_helper() {
  static const auto* const path = new std::optional(HelperProcess::find(kSatHelper));
  return *path;
}

}  // namespace

bool has_sat_solver() { return KILN_HAS_CADICAL != 0 && path_of_sat_helper(); }

SatSolver::SatSolver() : OutsideSolver(kSatHelper, path_of_sat_helper()) {}

}  // namespace kiln
