#include "tools/qbsolv/run.hpp"

#include <fmt/format.h>

#include <csignal>

#include "formats/files/model_solutions.hpp"
#include "tools/qbsolv/command_sampler.hpp"
#include "tools/qbsolv/reporter.hpp"

namespace kiln {
namespace {

void check_flags_for_model(const QbsolvFlags& flags) {
  if (flags.matrix)
    throw InputError("-w prints the matrix of a QUBO, and this is a model; 'qubo convert' makes one");
}

void check_flags_for_qubo(const QbsolvFlags& flags, const QuboFile& problem) {
  if (!flags.sol.empty())
    throw InputError("--write-sol is for models, and this is a QUBO; see 'qubo decode'");
  if (flags.matrix && problem.size > kLargestPrintedMatrix) {
    throw InputError(fmt::format("-w is limited to {} variables, and this problem has {}",
                                 kLargestPrintedMatrix, problem.size));
  }
}

QuboOrModelFile load_input(const QbsolvFlags& flags, const FileOpener& open, Warnings& warnings) {
  TextInput input = open(flags.input);
  QuboOrModelFile loaded = flags.read.read_either(input, warnings);
  const QuboFile* problem = GivenFile(loaded).problem();
  problem != nullptr ? check_flags_for_qubo(flags, *problem) : check_flags_for_model(flags);
  return loaded;
}

int solve_and_print(QbsolvFlags& flags, Cluster& cluster) {
  const FileOpener open = [&](const std::string& path) { return cluster.open(path); };
  cluster.on_root([&] { static_cast<void>(input_path(flags.input)); });
  if (flags.input.empty()) flags.input = "-";
  Warnings warnings;
  const QuboOrModelFile loaded = load_input(flags, open, warnings);
  const GivenFile file = loaded;
  // An outside sampler is in a process group of its own, which the terminal's signals do not reach.
  std::atomic<int>& signal =
      flags.sampler == SamplerKind::outside ? catch_signals({SIGHUP, SIGQUIT}) : catch_signals();
  const Stop stop(&signal, flags.seconds());

  SolverSettings settings = flags.settings_for(file);
  settings.workers = cluster.threads_for(flags.threads, flags.remarks);
  settings.report_ties = flags.verbosity >= 1;
  if (cluster.rank() > 0) settings.seed = Random::derive(settings.seed, cluster.rank());
  if (settings.distance && cluster.size() > 1) throw InputError("--distance works in one process only");
  std::optional<Point> start_of_model;
  if (!flags.start.empty()) {
    TextInput input = open(flags.start);
    if (file.model() != nullptr) start_of_model = read_start(input, *file.model(), warnings);
    if (file.problem() != nullptr) settings.start = read_best_solution(input, *file.problem());
  }
  const std::unique_ptr<Sampler> sampler =
      flags.sampler == SamplerKind::outside
          ? std::make_unique<CommandSampler>(flags.command, flags.subproblem_size, flags.command_timeout)
          : flags.make_sampler(file, open, warnings);

  std::optional<Reporter> reporter;
  cluster.on_root([&] {
    tell("qbsolv", warnings);
    for (const std::string& remark : flags.remarks) tell("qbsolv", "warning: " + remark);
    reporter.emplace(flags, file, *sampler);
  });
  Options options = options_of(settings, *sampler, {}, stop);
  options.data().start = std::move(start_of_model);
  if (reporter) reporter->listen(options.data());
  cluster.start(file.for_engine(), signal, options.data().observer);
  const Outcome handle = solve_or_throw(problem_of(file), options);
  RunResult& outcome = handle.data().result;
  cluster.finish(outcome, settings.solutions);
  const bool succeeded = !reporter || reporter->finish(handle, signal);
  if (outcome.reason == StopReason::out_of_memory) return kExitBadInput;
  if (!succeeded) return kExitNoAnswer;
  return reporter && !outcome.solutions.front().is_feasible() ? kExitNotFeasible : 0;
}

}  // namespace

int run_qbsolv(const Arguments& arguments, Cluster& cluster) {
  QbsolvFlags flags = parse_qbsolv_flags(arguments);
  if (!flags.reply) return solve_and_print(flags, cluster);
  cluster.on_root([&] { print(*flags.reply); });
  return 0;
}

}  // namespace kiln
