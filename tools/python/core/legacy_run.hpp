#pragma once

#include "formats/files/blocks.hpp"
#include "tools/library/solve_call.hpp"

namespace kiln {

// What dwave_qbsolv showed of a run: the executable's text, and the solutions on which passes ended.
class LegacyRun {
 public:
  // Takes over the call's observer. A negative verbosity prints nothing.
  LegacyRun(SolveCall& call, const SolveOptions& options, int verbosity, TextSink sink);
  LegacyRun(const LegacyRun&) = delete;
  LegacyRun& operator=(const LegacyRun&) = delete;

  // Best first: those solutions, and any that tie with the best.
  std::vector<Pool::Member> finish(const RunResult& outcome);

 private:
  void print_block(const Solution& solution, std::size_t subproblems);

  const QuboFile& problem_;
  int verbosity_;
  TextSink sink_;
  BlockStyle style_;
  std::size_t most_rows_;
  Pool rows_{most_rows_};
  std::size_t blocks_ = 0;
  std::optional<Energy> last_printed_;
};

}  // namespace kiln
