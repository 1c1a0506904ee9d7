#pragma once

#include "kiln/solver.hpp"
#include "tools/flags/solve_flags.hpp"
#include "tools/library/converted_model.hpp"
#include "tools/reports/run_report.hpp"

// What is behind the handles of kiln/solver.hpp. The programs and the Python package call solve() as any user
// does. They come here for what only they need: qbsolv's own output, exact energies, and other processes.
namespace kiln {

struct Problem::Data {
  GivenFile file;
  std::shared_ptr<const void> owner{};  // Of the file. Null if the caller keeps that alive.
  std::vector<std::string> warnings{};
};

struct Options::Data {
  SolveFlags flags;
  std::optional<Point> start;  // See completed_start.
  std::function<void(const Progress&)> on_progress;
  WarmSampler outside_sampler;
  std::optional<Cancellation> cancellation;

  // The rest is for Kiln's own callers. The first three take the place of what the flags would give.
  std::optional<SolverSettings> settings;
  const Sampler* sampler = nullptr;
  std::optional<Stop> stop;
  Observer observer;
  std::function<void(const History& history)> on_history;  // After each new entry.
  bool keeps_thread_pool = false;  // Whether the caller's pool serves, whatever its size.
};

struct Outcome::Data {
  Problem problem;
  RunResult result;
  RunFacts facts;
};

// The file must outlive the result, and any outcome of it.
inline Problem problem_of(GivenFile file) {
  return Problem(std::make_shared<Problem::Data>(Problem::Data{file}));
}

// Options for a caller that has settled everything itself. The sampler must outlive them.
Options options_of(SolverSettings settings, const Sampler& sampler, Observer observer = {},
                   const Stop& stop = {});

// As the released `solve`, `explain` and `convert`, but they throw the engine's own errors.
Outcome solve_or_throw(const Problem& problem, const Options& options);
void write_explanation(GivenFile file, std::string_view form, const std::optional<Solution>& solution,
                       const TextSink& sink);
// The target of a conversion, by its name.
ReadSettings written_format(std::string_view name);
// Returns a line about the QUBO that a model has become, or else nothing.
std::string write_converted(GivenFile file, const ReadSettings& target, const Conversion& conversion,
                            const TextSink& sink, Warnings& warnings);

// What the bound of a run in progress shows of its best solution.
inline Claim claim_of(Score best, const Bound& bound) {
  return {best.violation == 0 && bound == best.energy ? Status::optimal : Status::unknown, bound};
}

// Between a user's values and the engine's. The first checks them.
Solution solution_of(GivenFile file, const Point& point);
// This one is for a start, in which NaN stands for a missing value. It checks only the count, and the bits of
// a QUBO.
Point engines_values(GivenFile file, const Point& point);
Point point_of(GivenFile file, const Solution& solution);
// This one refuses a problem with reals.
ValueList values_of(GivenFile file, const Solution& solution);

}  // namespace kiln
