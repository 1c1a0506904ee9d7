#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "engine/runtime/stop.hpp"
#include "formats/text_input.hpp"
#include "tools/common/signals.hpp"

// What the programs share in how they start, speak and end.
namespace kiln {

inline constexpr int kExitNoAnswer = 1;
inline constexpr int kExitNotFeasible = 3;
inline constexpr int kExitBadInput = 9;

// Runs the body, and turns what it throws into a message on standard error and an exit code. A caught signal
// outranks any other code.
int run_program(std::string_view name, const std::function<int()>& body);

// Writes "name: message" and a newline on standard error.
void tell(std::string_view name, std::string_view message);
void tell(std::string_view name, const Warnings& warnings);

std::string version_text(std::string_view name);

// A line on standard error that is rewritten in place, if that is a terminal and a second has passed.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  void update(const std::function<std::string()>& text);
  void clear();

 private:
  Stopwatch watch_;
  double next_update_ = 1;
  bool enabled_;
  bool shown_ = false;
};

}  // namespace kiln
