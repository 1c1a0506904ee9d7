#include "engine/exact/mip/mip_solver.hpp"

#include "engine/exact/mip/messages.hpp"

namespace kiln {
namespace {

// This and the name are never destroyed, since a thread of the host may still be solving as its process
// exits.
const std::optional<std::string>& path_of_mip_helper() {
  static const auto* const path = new std::optional(HelperProcess::find(kMipHelper));
  return *path;
}

}  // namespace

const std::optional<std::string>& mip_solver_name() {
  constexpr std::string_view kVersion = KILN_HIGHS_VERSION;
  static const auto* const name = new std::optional(!kVersion.empty() && path_of_mip_helper()
                                                        ? std::optional("HiGHS " + std::string(kVersion))
                                                        : std::nullopt);
  return *name;
}

bool can_mip_solver_prove() { return KILN_HIGHS_PROVES != 0; }

MipSolver::MipSolver() : OutsideSolver(kMipHelper, path_of_mip_helper()) {}

}  // namespace kiln
