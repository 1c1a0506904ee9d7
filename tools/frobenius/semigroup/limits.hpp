#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "engine/runtime/stop.hpp"

namespace kiln {

inline constexpr std::size_t kDefaultMegabytes = 4000;

// The time, the memory and the threads that a question about a semigroup may take, and who hears how it goes.
struct WorkLimits {
  using Description = std::function<std::string()>;

  Stop stop;
  std::size_t megabytes = kDefaultMegabytes;
  std::size_t threads = 0;  // 0 stands for every available core.
  // May be called from several threads at once.
  std::function<void(const Description&)> on_progress{};

  [[nodiscard]] bool affords(double bytes) const { return bytes <= 1e6 * static_cast<double>(megabytes); }
  // Throws InputError unless the memory is affordable. `what` is the subject of the message's sentence.
  void require(double bytes, const Description& what) const;
  // Reports progress, and throws Interrupted after a stop.
  void check(const Description& progress) const;
  // Calls task(0) ... task(count - 1), in parallel if there are at least `least_shared`. Starting the threads
  // takes longer than most questions do.
  void for_each(std::size_t count, std::size_t least_shared,
                const std::function<void(std::size_t)>& task) const;
};

}  // namespace kiln
