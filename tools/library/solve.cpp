#include "engine/analysis/distant_solutions.hpp"
#include "engine/analysis/partial_start.hpp"
#include "engine/runtime/parallel.hpp"
#include "tools/library/handles.hpp"
#include "tools/library/support.hpp"
#include "tools/reports/run_log.hpp"
#include "tools/reports/run_plot.hpp"

// The one way into the engine.
namespace kiln {

struct Progress::Data {
  const RunProgress& run;
  GivenFile file;
  double seconds;
  std::string_view method;
};

namespace {

// The caller's observer, which also keeps the history and reports the progress.
Observer observer_for(const Options::Data& options, GivenFile file, History& history) {
  const auto report = [&options, file, &history](const RunProgress& progress, std::string_view method) {
    const Progress::Data data{progress, file, history.seconds(), method};
    if (options.on_progress) calling_back([&] { options.on_progress(Progress(data)); });
  };
  Observer observer = options.observer;
  observer.on_improvement = [&options, &history, report](const RunProgress& progress,
                                                         std::string_view method) {
    history.note(progress.best.score(), progress.bound, method);
    if (options.on_history) options.on_history(history);
    report(progress, method);
  };
  if (!options.on_progress) return observer;
  observer.on_tick = [&options, report](const RunProgress& progress) {
    if (options.observer.on_tick) options.observer.on_tick(progress);
    report(progress, "");
  };
  return observer;
}

std::unique_ptr<Sampler> sampler_of(const Options::Data& options, SolveFlags& flags, GivenFile file,
                                    Warnings& warnings) {
  flags.settle(options.outside_sampler != nullptr);
  return options.outside_sampler ? callback_sampler(options.outside_sampler, flags.subproblem_size)
                                 : flags.make_sampler(file, TextInput::from_path, warnings);
}

const Solution& ranked(const RunResult& result, std::size_t rank) {
  if (rank >= result.solutions.size()) throw Error("there is no solution of rank " + std::to_string(rank));
  return result.solutions[rank];
}

}  // namespace

Outcome solve_or_throw(const Problem& problem, const Options& options) {
  const Options::Data& given = options.data();
  const GivenFile file = problem.data().file;
  SolveFlags flags = given.flags;
  if (const std::optional<bool> maximises = flags.read.chosen_sense();
      maximises && *maximises != problem.is_maximised())
    throw InputError(
        "the options ask for the other sense than the problem's; give them when it is read or made");
  const Stop stop = given.stop ? *given.stop : stop_for(given.cancellation, flags.seconds());
  Warnings warnings;
  const std::unique_ptr<Sampler> own_sampler =
      given.sampler != nullptr ? nullptr : sampler_of(given, flags, file, warnings);
  const Sampler& sampler = own_sampler ? *own_sampler : *given.sampler;
  SolverSettings settings = given.settings ? *given.settings : flags.settings_for(file);

  RunFacts facts{file,          file.objective(), 0, sampler.name(), sampler.size_limit(),
                 settings.seed, settings.workers};
  const Observer observer = observer_for(given, file, facts.history);
  RunResult result;
  const auto run = [&] {
    const GivenProblem view = file.for_engine();
    Ledger of_start;
    if (given.start)
      settings.start = completed_start(view, engines_values(file, *given.start), settings, stop, of_start);
    result = settings.distance && settings.solutions > 1
                 ? minimise_at_distance(view, sampler, settings, observer, stop)
                 : minimise(view, sampler, settings, observer, stop);
    result.ledger.add(of_start);
  };
  given.keeps_thread_pool ? run() : with_threads(settings.workers, run);
  facts.history.end();
  for (const std::string& warning : warnings.messages()) result.ledger.warn(warning);
  for (const std::string& remark : flags.remarks) result.ledger.warn(remark);
  return Outcome(
      std::make_shared<Outcome::Data>(Outcome::Data{problem, std::move(result), std::move(facts)}));
}

inline namespace v3 {

Outcome solve(const Problem& problem, const Options& options) {
  return with_public_errors([&] { return solve_or_throw(problem, options); });
}

double Progress::seconds() const { return data_->seconds; }

double Progress::objective() const { return data_->file.objective().shown(data_->run.best.energy).value(); }

bool Progress::is_feasible() const { return data_->run.best.is_feasible(); }

ValueList Progress::values() const { return values_of(data_->file, data_->run.best); }

std::vector<double> Progress::real_values() const { return point_of(data_->file, data_->run.best); }

std::optional<double> Progress::bound() const {
  return data_->file.objective().shown_bound(claim_of(data_->run.best.score(), data_->run.bound));
}

std::string Progress::method() const { return std::string(data_->method); }

std::size_t Outcome::solution_count() const { return data_->result.solutions.size(); }

ValueList Outcome::values(std::size_t rank) const {
  return values_of(data_->facts.file, ranked(data_->result, rank));
}

std::vector<double> Outcome::real_values(std::size_t rank) const {
  return point_of(data_->facts.file, ranked(data_->result, rank));
}

double Outcome::objective(std::size_t rank) const {
  return data_->facts.scale.shown(ranked(data_->result, rank).energy).value();
}

std::string Outcome::status() const { return std::string(name_of(data_->result.claim.status)); }

std::optional<double> Outcome::bound() const { return data_->facts.scale.shown_bound(data_->result.claim); }

std::string Outcome::proved_by() const { return data_->result.claim.proved_by; }

bool Outcome::rests_on_floating_point() const { return data_->result.claim.rests_on_floating_point; }

std::string Outcome::found_by() const { return data_->result.found_by; }

std::string Outcome::stop_reason() const { return std::string(public_name_of(data_->result.reason)); }

std::vector<std::string> Outcome::warnings() const { return data_->result.ledger.warnings; }

std::string Outcome::report() const { return run_report(data_->result, data_->facts); }

std::string Outcome::log() const {
  const RunFacts& facts = data_->facts;
  std::string text = log_heading();
  for (const History::Entry& entry : facts.history.entries())
    text += log_line(entry, facts.scale, facts.file.objective());
  return text + table_of_methods(data_->result.ledger);
}

std::string Outcome::plot(const std::string& title) const {
  return run_plot(data_->facts.history, data_->facts.scale, title);
}

}  // namespace v3
}  // namespace kiln
