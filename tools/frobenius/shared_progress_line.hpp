#pragma once

#include <mutex>

#include "tools/common/program.hpp"

namespace kiln {

// A progress line that any thread may update.
class SharedProgressLine {
 public:
  void show(const std::function<std::string()>& text) {
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) line_.update(text);
  }
  // Call it before anything is printed, while no work is running.
  void clear() { line_.clear(); }

 private:
  std::mutex mutex_;
  ProgressLine line_;
};

}  // namespace kiln
