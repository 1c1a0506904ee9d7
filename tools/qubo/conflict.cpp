#include "engine/runtime/parallel.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/common/signals.hpp"
#include "tools/library/handles.hpp"
#include "tools/qubo/commands.hpp"
#include "tools/reports/conflict_report.hpp"

namespace kiln {

int run_conflict(const Arguments& arguments) {
  CommandLine options(
      "Usage: qubo conflict [-i FILE] [OPTION]...\n"
      "Names constraints and bounds of an infeasible model that cannot hold together, and would without any "
      "one.\n"
      "Exits with 1 if the model is feasible, or is not proved infeasible.",
      "  qubo conflict -i roster.lp\n  qubo conflict -i roster.lp -t 60 --lp -o conflict.lp");
  CommandFiles files;
  SolverSettings settings;
  double seconds = Stop::kNoLimit;
  std::size_t threads = 0;
  bool json = false;
  bool lp = false;
  files.declare(options);
  options.add("timeout,t", "SECONDS", "End with the smallest set so far, as Ctrl-C does. Default: no limit.",
              [&](const Value& v) { seconds = v.real(0, 1e9); });
  options.add("seed,r", "N", kSeedHelp, [&](const Value& v) { settings.seed = v.seed(); });
  declare_threads(options, threads);
  options.add_switch("json", "Print the conflict as JSON.", json);
  options.add_switch("lp", "Print it as a model in CPLEX LP format.", lp);
  if (!files.parse(options, arguments)) return 0;
  if (lp && json) throw InputError("--lp and --json exclude each other");

  Output output(files.output);
  const QuboOrModelFile loaded = files.load_either();
  const ModelFile* const file = GivenFile(loaded).model();
  if (file == nullptr)
    throw InputError(
        "this is a QUBO, which has no hard constraints; 'qubo explain --solution' shows broken penalties");
  settings.workers = threads != 0 ? threads : available_threads();
  const Stop stop(&catch_signals(), seconds);
  Conflict conflict;
  with_threads(settings.workers, [&] { conflict = find_conflict(file->as_mixed(), settings, stop); });

  const bool is_found = conflict.status == Status::infeasible;
  Warnings warnings;
  if (json) output.write(conflict_json(*file, conflict));
  if (is_found && lp)
    write_converted(conflict_file(*file, conflict), written_format("lp"), {}, output.sink(), warnings);
  if (is_found && !lp && !json) output.write(conflict_text(*file, conflict));
  if (is_found || json) output.commit();
  tell("qubo", warnings);
  if (!conflict.is_minimal()) tell("qubo", remark_on(conflict));
  return is_found ? 0 : kExitNoAnswer;
}

}  // namespace kiln
