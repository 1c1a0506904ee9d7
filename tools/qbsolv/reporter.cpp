#include "tools/qbsolv/reporter.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "engine/exact/mip/mip_solver.hpp"
#include "formats/files/model_solutions.hpp"
#include "formats/numbers.hpp"
#include "tools/qbsolv/command_sampler.hpp"
#include "tools/reports/run_log.hpp"
#include "tools/reports/subproblems.hpp"

namespace kiln {
namespace {

constexpr double kLastPrintedDecimal = 1e-5;
// If those decimals lose more than this share of an energy, standard error has it in full.
constexpr double kMostLostInPrinting = 1e-4;

}  // namespace

Reporter::Reporter(const QbsolvFlags& flags, GivenFile file, const Sampler& sampler)
    : flags_(flags),
      file_(file),
      // With no flags, the first line is that of 2.5 whichever sampler suits the problem.
      style_{flags.read.shown_scale(file),
             flags.sampler == SamplerKind::built_in ? kDefaultSubproblemSize : sampler.size_limit(),
             flags.solver.decomposition.choice == Choice::impact ? 'o' : 'd',
             flags.target,
             flags.timeout,
             flags.matrix && !streams()},
      output_(flags.output) {
  if (!flags.report.empty()) report_.emplace(flags.report);
  if (!flags.sol.empty()) sol_.emplace(flags.sol);
  if (!flags.plot.empty()) plot_.emplace(flags.plot);
  if (!flags.checkpoint.empty()) const Output trial(flags.checkpoint, Replacement::atomic);
  if (!flags.dump.empty()) prepare_folder(flags.dump);
}

void Reporter::listen(Options::Data& options) {
  Observer& observer = options.observer;
  if (streams()) {
    observer.on_solution = [this](const RunProgress& progress, const Solution& solution) {
      if (solution.is_feasible()) stream_block(solution, progress.subproblems);
    };
  }
  if (flags_.verbosity >= 2) observer.on_pass = [this](const RunProgress& progress) { trace(progress); };
  if (!flags_.dump.empty()) observer.on_subproblem = std::bind_front(&Reporter::dump, this);
  observer.on_tick = [this](const RunProgress& progress) { tick(progress); };
  if (!flags_.log) return;
  log(log_heading());
  options.on_history = [this](const History& history) {
    log(log_line(history.entries().back(), style_.scale, file_.objective()));
  };
}

void Reporter::log(const std::string& text) {
  progress_line_.clear();
  std::fputs(text.c_str(), stderr);
}

void Reporter::print_block(Output& output, const Solution& solution, std::size_t subproblems) {
  progress_line_.clear();
  write_block(file_, style_, solution, {subproblems, ++blocks_, processor_seconds()}, output.sink());
}

// If the file fails, the search goes on, and its result is printed at the end.
void Reporter::stream_block(const Solution& solution, std::size_t subproblems) {
  if (output_failure_) return;
  try {
    print_block(output_, solution, subproblems);
    output_.flush();
    last_streamed_ = solution.score();
  } catch (const InputError&) {
    if (output_.is_standard()) throw;
    output_failure_ = std::current_exception();
  }
}

void Reporter::print_result(Output& output, const RunResult& outcome) {
  const bool is_users_output = &output == &output_;
  if (is_users_output && output_failure_) std::rethrow_exception(output_failure_);
  const Solution& best = outcome.solutions.front();
  const bool prints_blocks = flags_.verbosity >= 0 || !is_users_output;
  if (!is_users_output) blocks_ = 0;
  if (!prints_blocks) {
    write_block_heading(file_, style_, output.sink());
  } else if (!is_users_output || last_streamed_ != best.score()) {
    for (const Solution& solution : outcome.solutions) print_block(output, solution, outcome.subproblems());
  }
  // As in 2.5, the matrix comes once and last, unless it is part of the only block.
  if (flags_.matrix && (!prints_blocks || streams()))
    write_matrices(*file_.problem(), style_, best.bits, output.sink());
}

void Reporter::trace(const RunProgress& progress) {
  progress_line_.clear();
  print(pass_trace(style_.scale, progress.passes, progress.latest, progress.best.energy));
}

// The gap is relative to the problem's own objective. A QUBO's energy lacks the constant of its penalties,
// and beside that any gap would look small, so the difference itself is given too.
std::string Reporter::describe_gap(Energy best, Energy bound) const {
  const double gap = std::abs((shown(best) - shown(bound)).value());
  const double size = std::abs(file_.objective().shown(best).value());
  return fmt::format("bound {}  gap {:.4g}{}", format_energy(shown(bound)), gap,
                     size > 0 ? fmt::format(" ({:.3g}%)", 100 * gap / size) : "");
}

void Reporter::remark_on_proof(const RunResult& outcome) const {
  const auto& [status, bound, proved_by, rests_on_floating_point] = outcome.claim;
  const Solution& best = outcome.solutions.front();
  if (outcome.claim.is_proof()) {
    const std::string basis = rests_on_floating_point ? fmt::format(", with {} in floating point",
                                                                    mip_solver_name().value_or("HiGHS"))
                                                      : "";
    return tell("qbsolv", fmt::format("proved {} by {}{}", name_of(status), proved_by, basis));
  }
  if (outcome.reason == StopReason::gap)
    return tell("qbsolv", "the bound is near enough: " + describe_gap(best.energy, *bound));
  tell("qbsolv", "the optimum is not proved" +
                     (bound && best.is_feasible() ? ": " + describe_gap(best.energy, *bound) : "") +
                     (outcome.obstacle_to_proof.empty() ? "" : "; " + outcome.obstacle_to_proof));
}

void Reporter::tick(const RunProgress& progress) {
  const Solution& best = progress.best;
  progress_line_.update([&] {
    if (!best.is_feasible())
      return fmt::format("least violation {:.6g}  passes {}", best.violation, progress.passes);
    return fmt::format("best energy {}{}{}  passes {}", format_energy(shown(best.energy)),
                       progress.bound ? "  " + describe_gap(best.energy, *progress.bound) : "",
                       progress.nodes > 0 ? fmt::format("  nodes {}", progress.nodes) : "", progress.passes);
  });
  if (watch_.seconds() >= next_checkpoint_) save_checkpoint(progress.best, progress.subproblems);
}

void Reporter::save_checkpoint(const Solution& best, std::size_t subproblems) {
  if (flags_.checkpoint.empty() || last_saved_ == best.score()) return;
  last_saved_ = best.score();
  next_checkpoint_ = watch_.seconds() + flags_.checkpoint_interval;
  BlockStyle plain = style_;
  plain.with_matrix = false;
  side_task([&] {
    Output file(flags_.checkpoint, Replacement::atomic);
    write_block(file_, plain, best, {subproblems, 1, processor_seconds()}, file.sink());
    file.commit();
  });
}

void Reporter::dump(const Qubo& subproblem, const SubproblemMeaning& meaning) {
  side_task([&] {
    write_file(fmt::format("{}/subproblem-{:06}.qubo", flags_.dump, ++dumped_),
               meaning_as_comments(file_, meaning) + qubo_text(subproblem));
  });
}

// A full disk must not cost the user the search; the failure is reported now and in the exit code.
void Reporter::side_task(const std::function<void()>& task) {
  try {
    task();
  } catch (const InputError& error) {
    progress_line_.clear();
    if (!std::exchange(side_task_failed_, true)) tell("qbsolv", error.what());
  }
}

// qbsolv shows the energy, unless it is asked for the file's objective. The last word may be another rank's.
void Reporter::complete_facts(Outcome::Data& outcome, int signal) {
  RunFacts& facts = outcome.facts;
  facts.scale = style_.scale;
  facts.offset = flags_.read.shows_objective || file_.model() != nullptr ? 0 : shown(file_.problem()->offset);
  facts.signal = signal;
  const Score best = outcome.result.solutions.front().score();
  const std::vector<History::Entry>& entries = facts.history.entries();
  if (entries.empty() || best < entries.back().best || outcome.result.claim.bound > entries.back().bound) {
    facts.history.note(best, outcome.result.claim.bound, kAnotherRank);
    if (flags_.log) log(log_line(entries.back(), style_.scale, file_.objective()));
  }
  facts.history.end();
}

void Reporter::remark_on(const RunResult& outcome) const {
  const Solution& best = outcome.solutions.front();
  if (outcome.reason == StopReason::optimal && flags_.target) {
    tell("qbsolv", fmt::format("the target cannot be reached: {} is proved optimal",
                               format_weight(shown(best.energy))));
  }
  if (const std::size_t broken = outcome.penalties ? outcome.penalties->broken_count(best.bits) : 0;
      broken > 0) {
    tell("qbsolv",
         fmt::format("warning: the solution breaks {} of the {} constraints that the weights seem to encode; "
                     "'qubo explain{} --solution' says which",
                     broken, outcome.penalties->constraint_count(), flags_.read.maximise ? " -m" : ""));
  }
  remark_on_sampler(outcome);
  for (const std::string& warning : outcome.ledger.warnings) tell("qbsolv", "warning: " + warning);
  if (flags_.solver.search.proves) remark_on_proof(outcome);
  if (outcome.ended_in_doubt && !outcome.claim.is_proof() && isatty(STDERR_FILENO) != 0)
    tell("qbsolv", "the searches did not agree, so a longer run may do better; try --budget SECONDS");
  if (!best.is_feasible()) remark_on_infeasible(*file_.model(), outcome);
  if (file_.problem() != nullptr) {
    if (const auto remark = flags_.read.remark_on(*file_.problem(), best.energy)) tell("qbsolv", *remark);
  }
  const double value = shown(best.energy).value();
  if (std::abs(std::remainder(value, kLastPrintedDecimal)) > kMostLostInPrinting * std::abs(value))
    tell("qbsolv", "five decimals are too few for this energy, which is " + format_briefly(value));
}

void Reporter::remark_on_sampler(const RunResult& outcome) const {
  if (flags_.sampler != SamplerKind::anneal && flags_.sampler != SamplerKind::outside) return;
  tell("qbsolv", describe_sampling(flags_.sampler == SamplerKind::anneal, outcome));
  for (const std::string& warning : warnings_of_sampling(outcome.ledger.counters))
    tell("qbsolv", "warning: " + warning);
}

void Reporter::remark_on_infeasible(const ModelFile& model, const RunResult& outcome) const {
  const std::vector<std::uint32_t> broken = model.broken_rows(outcome.solutions.front().as_point());
  tell("qbsolv", fmt::format("{}; the least violated solution found breaks {}",
                             outcome.claim.status == Status::infeasible ? "the model is proved infeasible"
                                                                        : "no feasible solution was found",
                             broken.empty() ? "the range of a double" : model.list_of_rows(broken)));
  if (outcome.claim.status == Status::infeasible)
    tell("qbsolv", "'qubo conflict' names the constraints that cannot hold together");
}

void Reporter::write_sol_file(const RunResult& outcome) {
  const Solution& best = outcome.solutions.front();
  if (outcome.claim.status == Status::infeasible) return sol_->write("=infeas=\n");
  if (!best.is_feasible())
    sol_->write("# Not feasible. This is the least violated solution that was found.\n");
  write_sol([&](Variable v) { return file_.model()->model.name(v); }, best.as_point(),
            best.is_feasible() ? std::optional(shown(best.energy)) : std::nullopt, sol_->sink());
}

void Reporter::write_side_file(std::optional<Output>& file, bool has_failed,
                               const std::function<void()>& write) {
  if (!file || (has_failed && file->would_replace())) return;
  side_task([&] {
    write();
    file->commit();
  });
}

bool Reporter::finish(const Outcome& handle, int signal) {
  complete_facts(handle.data(), signal);
  const RunResult& outcome = handle.data().result;
  const Solution& best = outcome.solutions.front();
  const std::size_t subproblems = outcome.subproblems();
  next_checkpoint_ = 0;
  tick({best, best.energy, outcome.passes, subproblems});
  progress_line_.clear();
  if (flags_.log) log(table_of_methods(outcome.ledger));
  const bool failed = !outcome.failure.empty();
  if (failed) tell("qbsolv", outcome.failure);
  remark_on(outcome);
  // A failed run leaves the user's files alone, and shows what it has on standard output instead.
  if (failed && output_.would_replace()) {
    Output standard;
    print_result(standard, outcome);
    standard.commit();
    return false;
  }
  deliver(output_, [&](Output& to) { print_result(to, outcome); });
  write_side_file(report_, failed, [&] { report_->write(handle.report()); });
  write_side_file(plot_, failed, [&] { plot_->write(handle.plot(flags_.input == "-" ? "" : flags_.input)); });
  write_side_file(sol_, failed, [&] { write_sol_file(outcome); });
  return !failed && !side_task_failed_;
}

}  // namespace kiln
