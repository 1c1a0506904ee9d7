#pragma once

#include "engine/solver.hpp"
#include "formats/given_file.hpp"
#include "tools/python/core/call.hpp"

namespace kiln {

// Tells a Python function how a call is getting on, over all its runs. The function gets the best energy,
// whether that solution is feasible, the bound, and the values as one row. If it returns true, the call is
// cancelled.
class ProgressCallback {
 public:
  // The function may be None. It must outlive this, and so must the file and the call.
  ProgressCallback(nb::handle function, GivenFile file, Call& call)
      : function_(function), file_(file), call_(call) {}

  [[nodiscard]] bool is_wanted() const { return !function_.is_none(); }
  // These two are for within the call's work. `note` passes on only a few reports a second.
  void note(const RunProgress& progress, const EnergyScale& scale);
  void finish(const Solution& best, const Bound& bound, const EnergyScale& scale);

 private:
  void keep(const Solution& best, const Bound& bound);
  void report(const EnergyScale& scale);

  nb::handle function_;
  GivenFile file_;
  Call& call_;
  Stopwatch watch_;
  double next_report_ = 0;
  std::optional<Solution> best_;
  Bound bound_;
};

}  // namespace kiln
