#include "tools/qbsolv/run.hpp"

#include <fmt/format.h>

#include <csignal>

#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "formats/files/model_solutions.hpp"
#include "tools/qbsolv/command_sampler.hpp"
#include "tools/qbsolv/reporter.hpp"

namespace kiln {
namespace {

void check_flags_for_model(const QbsolvFlags& flags) {
  if (flags.matrix)
    throw InputError("-w prints the matrix of a QUBO, and this is a model; 'qubo convert' makes one");
  if (!flags.emulator.embedding_path.empty())
    throw InputError("--embedding is for a whole QUBO, and a model's subproblems differ each time");
}

void check_flags_for_qubo(const QbsolvFlags& flags, const QuboFile& problem) {
  if (!flags.sol.empty())
    throw InputError("--write-sol is for models, and this is a QUBO; see 'qubo decode'");
  if (flags.matrix && problem.size > kLargestPrintedMatrix) {
    throw InputError(fmt::format("-w is limited to {} variables, and this problem has {}",
                                 kLargestPrintedMatrix, problem.size));
  }
  if (flags.target && flags.read.shown_scale(problem).factor == 0)
    throw InputError("the file's scale is 0, so its objective cannot be a target");
}

QuboOrModelFile load_input(const QbsolvFlags& flags, const FileOpener& open, Warnings& warnings) {
  TextInput input = open(flags.input);
  QuboOrModelFile loaded = flags.read.read_either(input, warnings);
  const QuboFile* problem = GivenFile(loaded).problem();
  problem != nullptr ? check_flags_for_qubo(flags, *problem) : check_flags_for_model(flags);
  return loaded;
}

std::unique_ptr<Sampler> make_sampler(const QbsolvFlags& flags, GivenFile file, const FileOpener& open,
                                      Warnings& warnings) {
  // A model's subproblems are not known yet, so its sampler is the one for a dense problem.
  const QuboFile none;
  const QuboFile& problem = file.problem() != nullptr ? *file.problem() : none;
  if (flags.sampler == SamplerKind::built_in)
    return built_in_sampler(problem.qubo, flags.solver.search.tenure);
  if (flags.sampler == SamplerKind::elimination)
    return std::make_unique<EliminationSampler>(flags.subproblem_size);
  if (flags.sampler == SamplerKind::tabu)
    return std::make_unique<TabuSampler>(flags.subproblem_size, flags.solver.search.tenure);
  if (flags.sampler == SamplerKind::command)
    return std::make_unique<CommandSampler>(flags.command, flags.subproblem_size, flags.command_timeout);
  Chip chip = flags.emulator.chip.load(open, warnings);
  EmulatorSettings settings = flags.emulator.load_settings(open, warnings);
  if (!flags.emulator.embedding_path.empty()) {
    Embedding whole = flags.emulator.load_embedding(open, problem, chip);
    return std::make_unique<AnnealSampler>(std::move(chip), std::move(settings), std::move(whole));
  }
  try {
    return std::make_unique<AnnealSampler>(std::move(chip), std::move(settings), problem.qubo,
                                           flags.subproblem_size, flags.embedding_method);
  } catch (const EmbeddingError& error) {
    throw InputError(error.what());
  }
}

int solve(QbsolvFlags& flags, Cluster& cluster) {
  const FileOpener open = [&](const std::string& path) { return cluster.open(path); };
  cluster.on_root([&] { static_cast<void>(input_path(flags.input)); });
  if (flags.input.empty()) flags.input = "-";
  Warnings warnings;
  const QuboOrModelFile loaded = load_input(flags, open, warnings);
  const GivenFile file = loaded;
  // An outside sampler is in a process group of its own, which the terminal's signals do not reach.
  std::atomic<int>& signal =
      flags.sampler == SamplerKind::command ? catch_signals({SIGHUP, SIGQUIT}) : catch_signals();
  // As in 2.5, a time that is over before it begins leaves the first search alone.
  const bool is_past = flags.timeout < 0;
  const Stop stop(&signal, is_past ? Stop::kNoLimit : flags.timeout);

  SolverSettings settings = flags.solver;
  settings.workers = cluster.threads_for(flags.threads, flags.remarks);
  settings.report_ties = flags.verbosity >= 1;
  if (cluster.rank() > 0) settings.seed = Random::derive(settings.seed, cluster.rank());
  if (is_past) settings.repeats = 0;
  if (is_past) settings.search.proves = false;
  if (flags.target && !is_past) settings.target = flags.read.shown_scale(file).energy_for(*flags.target);
  if (!flags.start.empty()) {
    TextInput input = open(flags.start);
    settings.start = std::visit([&](const auto& each) { return read_best_solution(input, each); }, loaded);
  }
  const std::unique_ptr<Sampler> sampler = make_sampler(flags, file, open, warnings);

  std::optional<Reporter> reporter;
  cluster.on_root([&] {
    tell("qbsolv", warnings);
    for (const std::string& remark : flags.remarks) tell("qbsolv", "warning: " + remark);
    reporter.emplace(flags, file, *sampler);
  });
  Observer observer = reporter ? reporter->observer() : Observer();
  observer.immigrants = [&] { return cluster.receive(); };
  observer.on_emigrant = [&](const Solution& solution) { cluster.send(solution); };

  cluster.start(file.for_engine(), signal);
  RunResult outcome;
  with_threads(settings.workers,
               [&] { outcome = minimise(file.for_engine(), *sampler, settings, observer, stop); });
  cluster.finish(outcome, settings.solutions);
  const bool succeeded = !reporter || reporter->finish(outcome, settings.workers, signal);
  if (outcome.reason == StopReason::out_of_memory) return kExitBadInput;
  if (!succeeded) return kExitNoAnswer;
  return reporter && !outcome.solutions.front().is_feasible() ? kExitNotFeasible : 0;
}

}  // namespace

int run_qbsolv(const Arguments& arguments, Cluster& cluster) {
  QbsolvFlags flags = parse_qbsolv_flags(arguments);
  if (!flags.reply) return solve(flags, cluster);
  cluster.on_root([&] { print(*flags.reply); });
  return 0;
}

}  // namespace kiln
