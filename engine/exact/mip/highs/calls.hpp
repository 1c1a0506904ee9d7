#pragma once

#include <HConfig.h>
#include <interfaces/highs_c_api.h>
#include <sys/time.h>

#include <algorithm>
#include <memory>

#include "engine/exact/helper/channel.hpp"
#include "engine/exact/mip/messages.hpp"

// The helper's side of each Request, served by HiGHS (Huangfu and Hall, 2018) through its C interface.
namespace kiln {

static_assert(std::is_same_v<HighsInt, int>, "Kiln needs a HiGHS with indices of 32 bits");

using HighsHandle = std::unique_ptr<void, void (*)(void*)>;

// One that is silent, and works on the calling thread alone.
inline HighsHandle create_highs() {
  HighsHandle highs(Highs_create(), Highs_destroy);
  Highs_setBoolOptionValue(highs.get(), "output_flag", 0);
  Highs_setIntOptionValue(highs.get(), "threads", 1);
  Highs_setStringOptionValue(highs.get(), "parallel", "off");
  return highs;
}

// Returns whether HiGHS has taken the program. `kinds` is null if no column is an integer.
inline bool pass_program(void* highs, const LinearProgram& p, const HighsInt* kinds) {
  return Highs_passMip(highs, p.column_count(), p.row_count(), p.entry_count(), kHighsMatrixFormatRowwise,
                       kHighsObjSenseMinimize, 0, p.costs.data(), p.column_lower.data(),
                       p.column_upper.data(), p.row_lower.data(), p.row_upper.data(), p.row_starts.data(),
                       p.entry_columns.data(), p.entry_values.data(), kinds) != kHighsStatusError;
}

// HiGHS can loop for ever where it calls nothing back, as its presolve does on some rows with coefficients
// far apart. So the process ends, by SIGPROF, once it has used this much processor time and more for a larger
// program, unless this is called again first.
inline void expect_progress_within(double seconds, const LinearProgram& program) {
  // The allowance for each entry and each row or column. It is about a thousand times what a whole linear
  // program takes.
  constexpr double kSecondsPerEntryAndLine = 5e-6;
  constexpr double kLongestSeconds = 1e7;
  seconds += kSecondsPerEntryAndLine * program.entry_count() * (program.row_count() + program.column_count());
  const itimerval timer{{}, {static_cast<time_t>(std::min(seconds, kLongestSeconds)), 0}};
  setitimer(ITIMER_PROF, &timer, nullptr);
}

void serve_mip(Channel& channel);
void serve_simplex(Channel& channel);

}  // namespace kiln
