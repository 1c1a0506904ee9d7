#include "tools/frobenius/semigroup/limits.hpp"

#include <fmt/format.h>

namespace kiln {

void WorkLimits::require(double bytes, const Description& what) const {
  if (!affords(bytes))
    throw InputError(fmt::format("{} would pass the limit of {} MB on memory", what(), megabytes));
}

void WorkLimits::check(const Description& progress) const {
  stop.check();
  if (on_progress) on_progress(progress);
}

}  // namespace kiln
