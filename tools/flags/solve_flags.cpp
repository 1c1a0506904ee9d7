#include "tools/flags/solve_flags.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "engine/methods.hpp"
#include "engine/runtime/parallel.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

double timeout_of(const Value& value) {
  const std::string word = lower_case(trim(value.text(), " +"));
  return word == "inf" || word == "infinity" ? Stop::kNoLimit : value.number().value();
}

}  // namespace

void SolveFlags::add_classic_number(Flags& options, const std::string& names, const std::string& placeholder,
                                    Wanted wanted, const std::string& help, const Flags::Setter& setter) {
  options.add(names, placeholder, help, [this, wanted, setter](const Value& value) {
    const bool is_empty = trim(value.text()).empty();
    if (!is_empty && (wanted == Wanted::real || value.number().is_integer())) return setter(value);
    const std::string taken = is_empty ? "0" : format_weight(std::trunc(value.number().value()));
    remarks.push_back(fmt::format("{} {} is read as {}", value.flag(), quote(value.text()), taken));
    setter({value.flag(), taken});
  });
}

void SolveFlags::declare_classic(Flags& options) {
  options.add_switch("max,m", "Maximise.", read.maximise);
  add_classic_number(options, "target,T", "X", Wanted::real,
                     "Stop at an energy of X or better. -n then does not stop the run.",
                     [this](const Value& v) { target = v.number(); });
  add_classic_number(options, "timeout,t", "SECONDS", Wanted::real,
                     "Wall time for the search, or inf. Default 2592000.",
                     [this](const Value& v) { timeout = timeout_of(v); });
  add_classic_number(
      options, "repeats,n", "N", Wanted::whole,
      "Stop after N passes without a better energy; 0 is the first search alone. Default: about 50, and more "
      "while the answer is in doubt.",
      [this](const Value& v) {
        solver.repeats = std::max<std::int64_t>(v.integer(INT64_MIN, INT64_MAX), 0);
      });
  add_classic_number(
      options, "subproblemSize,S", "N", Wanted::whole,
      "Variables in a subproblem. Default 47. 0 sends subproblems to the emulator, at a size that "
      "suits the chip.",
      [this](const Value& v) { asked_size = v.count(0, INT32_MAX); });
  options.add("Algo,a", "o|d",
              "Choose variables by energy impact (o, default), or by where good solutions differ (d or p).",
              [this](const Value& v) {
                // 2.5 looks at the first letter alone.
                const std::string_view letter = trim(v.text()).substr(0, 1);
                if (letter != "o" && letter != "d" && letter != "p") v.reject("o, d or p");
                solver.decomposition.choice = letter == "o" ? Choice::impact : Choice::disagreement;
              });
  add_classic_number(
      options, "tlist,l", "N", Wanted::whole, "The tabu tenure. Default: chosen from the problem.",
      [this](const Value& v) { solver.search.tenure = std::max<std::int64_t>(v.integer(-1, INT32_MAX), 0); });
  add_classic_number(options, "seed,r", "N", Wanted::whole, kSeedHelp,
                     [this](const Value& v) { solver.seed = v.seed(); });
}

void SolveFlags::declare_additions(Flags& options) {
  read.declare(options);
  declare_threads(options, threads);
  options.add("solutions", "K", "Print the K best distinct solutions found, best first.",
              [this](const Value& v) { solver.solutions = v.count(1, 100'000); });
  options.add("sampler", "NAME",
              "What solves the subproblems: tabu, anneal or elimination. Default: elimination on sparse "
              "problems without -S, else tabu.",
              [this](const Value& v) {
                asked_sampler = static_cast<SamplerKind>(v.choice({"tabu", "anneal", "elimination"}));
              });
  options.add_switch("partition-only",
                     "No presolve and no search: from a random start, only the sampler improves the answer.",
                     solver.decomposition.partition_only);
  options.add("max-subproblems", "N", "Stop after this many subproblems.",
              [this](const Value& v) { solver.decomposition.most_subproblems = v.count(1, INT64_MAX); });
  options.add("embedding-method", "NAME",
              "How the emulator's subproblems are embedded: auto (default), clique or grow.",
              [this](const Value& v) {
                embedding_method = static_cast<EmbeddingMethod>(v.choice({"auto", "clique", "grow"}));
              });
  options.add(
      "disable", "PARTS",
      fmt::format("Leave out parts of the search, separated by commas: {}.", fmt::join(search_parts(), ", ")),
      [this](const Value& v) {
        const std::vector<std::string_view> parts = search_parts();
        for (const Value& part : v.split(',')) solver.search.disabled.push_back(parts[part.choice(parts)]);
        if (!solver.search.uses(kTabu) && !solver.search.uses(kAnnealing))
          v.reject("parts that leave tabu or annealing");
      });
}

void SolveFlags::declare_later_sections(Flags& options) {
  emulator.declare(options);
  // It has its own section, after the emulator's, so that --b still means --broken-chains.
  options.section("Using all of a time");
  options.add("budget", "SECONDS", "Search for all of this time, unless a target or a proof ends the run.",
              [this](const Value& v) {
                timeout = v.real(0, 1e300);
                solver.repeats = std::numeric_limits<std::uint64_t>::max();
              });
  read.declare_sense_and_objective(
      options,
      "Print it, with its offset, scale and sense, in place of the energy. -T is then in its terms too.");
}

void SolveFlags::declare_proofs(Flags& options) {
  options.section("Proofs");
  options.add_switch(
      "prove",
      "Go on until the optimum is proved or the time is up, and spend most of the effort on that. "
      "-n then does not stop the run.",
      solver.search.proves);
  options.add("gap", "SHARE",
              "As --prove, but stop once the bound is within this share of the objective, such as 0.01.",
              [this](const Value& v) {
                solver.gap = v.real(0, 1e300);
                solver.search.proves = true;
              });
}

void SolveFlags::declare_distance(Flags& options) {
  options.section("Solutions that differ");
  options.add(
      "distance", "D",
      "With --solutions: any two differ in at least D variables. Reals, slack and ancillas do not count.",
      [this](const Value& v) { solver.distance = v.count(1, INT32_MAX); });
}

void SolveFlags::settle(bool has_outside_sampler) {
  if (solver.distance && solver.solutions == 1)
    remarks.emplace_back("--distance has no effect without --solutions");
  if (solver.decomposition.partition_only && !solver.search.uses(kDecomposition))
    throw InputError("--partition-only and --disable decomposition exclude each other");
  if (solver.decomposition.partition_only && solver.search.proves)
    throw InputError(
        fmt::format("--partition-only and {} exclude each other, since subproblems prove nothing",
                    solver.gap ? "--gap" : "--prove"));
  if (emulator.settings.fast_anneal && emulator.settings.mode != EmulatorMode::coherent)
    throw InputError("--fast-anneal needs --mode coherent here, since subproblems have biases");
  if (has_outside_sampler && asked_sampler)
    throw InputError("--sampler and --sampler-command exclude each other");
  if (asked_size == 0 && asked_sampler.value_or(SamplerKind::anneal) != SamplerKind::anneal)
    throw InputError("-S 0 means the emulator, so it excludes any other --sampler");
  const SamplerKind implied = has_outside_sampler                   ? SamplerKind::outside
                              : asked_size == 0 || emulator.given() ? SamplerKind::anneal
                              : asked_size                          ? SamplerKind::tabu
                                                                    : SamplerKind::built_in;
  sampler = asked_sampler.value_or(implied);
  subproblem_size = asked_size.value_or(0);
  if (sampler == SamplerKind::anneal) return;
  if (subproblem_size == 0) {
    subproblem_size =
        sampler == SamplerKind::elimination ? EliminationSampler::kDefaultSize : kDefaultSubproblemSize;
  }
  if (emulator.given()) remarks.emplace_back("the emulator's flags have no effect with this sampler");
}

std::unique_ptr<Sampler> SolveFlags::make_sampler(GivenFile file, const FileOpener& open,
                                                  Warnings& warnings) const {
  if (file.model() != nullptr && !emulator.embedding_path.empty())
    throw InputError("--embedding is for a whole QUBO, and a model's subproblems differ each time");
  // A model's subproblems are not known yet, so its sampler is the one for a dense problem.
  const QuboFile none;
  const QuboFile& problem = file.problem() != nullptr ? *file.problem() : none;
  if (sampler == SamplerKind::built_in) return built_in_sampler(problem.qubo, solver.search.tenure);
  if (sampler == SamplerKind::elimination) return std::make_unique<EliminationSampler>(subproblem_size);
  if (sampler == SamplerKind::tabu)
    return std::make_unique<TabuSampler>(subproblem_size, solver.search.tenure);
  Chip chip = emulator.chip.load(open, warnings);
  EmulatorSettings settings = emulator.load_settings(&chip, open, warnings);
  if (!emulator.embedding_path.empty()) {
    Embedding whole = emulator.load_embedding(open, problem, chip);
    return std::make_unique<AnnealSampler>(std::move(chip), std::move(settings), std::move(whole));
  }
  try {
    return std::make_unique<AnnealSampler>(std::move(chip), std::move(settings), problem.qubo,
                                           subproblem_size, embedding_method);
  } catch (const EmbeddingError& error) {
    throw InputError(error.what());
  }
}

SolverSettings SolveFlags::settings_for(GivenFile file) const {
  SolverSettings settings = solver;
  settings.workers = threads != 0 ? threads : available_threads();
  settings.objective_offset = file.objective().offset;
  if (target && read.shown_scale(file).factor == 0)
    throw InputError("the file's scale is 0, so its objective cannot be a target");
  // As in 2.5, a time that is over before it begins leaves the first search alone.
  if (timeout < 0) {
    settings.repeats = 0;
    settings.search.proves = false;
  } else if (target) {
    settings.target = read.shown_scale(file).energy_for(*target);
  }
  return settings;
}

}  // namespace kiln
