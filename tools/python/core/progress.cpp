#include "tools/python/core/progress.hpp"

#include "tools/library/handles.hpp"
#include "tools/python/core/bindings.hpp"

namespace kiln {
namespace {

constexpr double kSecondsBetweenReports = 0.1;

}  // namespace

void ProgressCallback::note(const RunProgress& progress, const EnergyScale& scale) {
  if (!is_wanted()) return;
  keep(progress.best, progress.bound);
  if (watch_.seconds() >= next_report_) report(scale);
}

void ProgressCallback::finish(const Solution& best, const Bound& bound, const EnergyScale& scale) {
  if (!is_wanted()) return;
  keep(best, bound);
  report(scale);
}

void ProgressCallback::keep(const Solution& best, const Bound& bound) {
  keep_better(best_, best);
  // An earlier bound is not kept, since a run drops one that a later solution disproves.
  bound_ = bound && (best_->violation > 0 || *bound <= best_->energy) ? bound : std::nullopt;
}

void ProgressCallback::report(const EnergyScale& scale) {
  if (call_.cancellation().cancelled()) return;
  const bool is_feasible = best_->violation == 0;
  const std::optional<double> bound = scale.shown_bound(claim_of(best_->score(), bound_));
  bool stops = false;
  call_.in_python([&] {
    const Rows<double> values = numpy_rows<double>({point_of(file_, *best_)}, file_.size());
    stops = nb::cast<bool>(function_(scale.shown(best_->energy).value(), is_feasible, bound, values));
  });
  if (stops) call_.cancellation().cancel();
  next_report_ = watch_.seconds() + kSecondsBetweenReports;
}

}  // namespace kiln
