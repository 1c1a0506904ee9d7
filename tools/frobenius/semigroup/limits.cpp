#include "tools/frobenius/semigroup/limits.hpp"

#include <fmt/format.h>

#include "engine/runtime/parallel.hpp"

namespace kiln {

void WorkLimits::require(double bytes, const Description& what) const {
  if (!affords(bytes))
    throw InputError(fmt::format("{} would pass the limit of {} MB on memory", what(), megabytes));
}

void WorkLimits::check(const Description& progress) const {
  stop.check();
  if (on_progress) on_progress(progress);
}

void WorkLimits::for_each(std::size_t count, std::size_t least_shared,
                          const std::function<void(std::size_t)>& task) const {
  if (count >= least_shared) return with_threads(threads, [&] { parallel_for(count, task); });
  for (std::size_t k = 0; k < count; ++k) task(k);
}

}  // namespace kiln
