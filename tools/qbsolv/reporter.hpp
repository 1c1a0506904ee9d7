#pragma once

#include <exception>
#include <optional>

#include "formats/files/blocks.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/library/handles.hpp"
#include "tools/qbsolv/flags.hpp"

namespace kiln {

// Everything that a run writes: blocks, the trace, the log, checkpoints, subproblems, the report.
class Reporter {
 public:
  // Fails if a path cannot be written.
  Reporter(const QbsolvFlags& flags, GivenFile file, const Sampler& sampler);

  // Has a run with these options tell it of all that it writes. They must not outlive this.
  void listen(Options::Data& options);
  // Returns whether the run and all its writing succeeded.
  bool finish(const Outcome& handle, int signal);

 private:
  [[nodiscard]] bool streams() const { return flags_.verbosity >= 1 && flags_.solver.solutions == 1; }
  [[nodiscard]] Energy shown(Energy energy) const { return style_.scale.shown(energy); }
  void print_block(Output& output, const Solution& solution, std::size_t subproblems);
  void stream_block(const Solution& solution, std::size_t subproblems);
  void print_result(Output& output, const RunResult& outcome);
  void remark_on(const RunResult& outcome) const;
  [[nodiscard]] std::string describe_gap(Energy best, Energy bound) const;
  void remark_on_proof(const RunResult& outcome) const;
  void remark_on_infeasible(const ModelFile& model, const RunResult& outcome) const;
  void write_sol_file(const RunResult& outcome);
  void write_side_file(std::optional<Output>& file, bool has_failed, const std::function<void()>& write);
  void side_task(const std::function<void()>& task);
  void trace(const RunProgress& progress);
  void tick(const RunProgress& progress);
  void save_checkpoint(const Solution& best, std::size_t subproblems);
  void remark_on_sampler(const RunResult& outcome) const;
  void dump(const Qubo& subproblem, const SubproblemMeaning& meaning);
  void log(const std::string& text);
  void complete_facts(Outcome::Data& outcome, int signal);

  const QbsolvFlags& flags_;
  GivenFile file_;
  BlockStyle style_;
  Output output_;
  std::optional<Output> report_;
  std::optional<Output> sol_;
  std::optional<Output> plot_;
  ProgressLine progress_line_;
  std::size_t blocks_ = 0;
  std::size_t dumped_ = 0;
  bool side_task_failed_ = false;
  std::exception_ptr output_failure_;
  std::optional<Score> last_streamed_;
  std::optional<Score> last_saved_;
  double next_checkpoint_ = 0;
  Stopwatch watch_;
};

}  // namespace kiln
