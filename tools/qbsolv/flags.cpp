#include "tools/qbsolv/flags.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "formats/table.hpp"
#include "tools/common/program.hpp"

namespace kiln {
namespace {

constexpr const char* kIntroduction = R"(Usage: qbsolv [-i FILE] [OPTION]...
Finds low-energy solutions of a QUBO problem, or good ones of a model with constraints, read from FILE or
from a pipe.)";

constexpr const char* kExamples =
    R"(  qbsolv -i problem.qubo                      minimise, and stop when it stops improving
  qbsolv -i problem.qubo -m --budget 10       maximise for ten seconds
  qbsolv -i problem.qubo.xz -S 0              send subproblems to the annealing emulator
  qbsolv -i G22 --format gset                 a maximum cut; the energy is minus the cut
  qbsolv -i workshop.lp --prove -t 60         prove the optimum, or bound it within a minute
  qbsolv -i workshop.lp --write-sol best.sol  solve a model, and save its values by name)";

constexpr const char* kFormatDescription =
    R"(A .qubo file describes the energy  sum of weight * x_i * x_j  over bits x.

  c A line that starts with c is a comment.
  p qubo 0 3 3 2
  0 0  2.6
  1 1  4.5
  2 2 -1.8
  0 1  3.5
  1 2  2.0

The header is  p qubo TOPOLOGY maxNodes nNodes nCouplers:
  TOPOLOGY   0 or unconstrained
  maxNodes   the number of variables; they are numbered from 0
  nNodes     how many entries have i = j, and so weigh one variable
  nCouplers  how many entries have i < j, and so weigh a pair
Each later line is an entry  i j weight. Entries may come in any order.
A variable that is in no entry is 0 in every solution.
)";

// What the flags leave open until all are read.
struct Requests {
  std::optional<std::size_t> size;
  std::optional<SamplerKind> sampler;
  bool help = false;
  bool version = false;
  bool format = false;
};

// 2.5 takes an empty value for 0, and cuts the fraction off where it wants a whole number.
enum class Wanted { real, whole };
Value as_in_classic(const Value& value, Wanted wanted, QbsolvFlags& flags) {
  const bool is_empty = trim(value.text()).empty();
  if (!is_empty && (wanted == Wanted::real || value.number().is_integer())) return value;
  const std::string read = is_empty ? "0" : format_weight(std::trunc(value.number().value()));
  flags.remarks.push_back(fmt::format("{} {} is read as {}", value.flag(), quote(value.text()), read));
  return {value.flag(), read};
}

double timeout_of(const Value& value) {
  const std::string word = lower_case(trim(value.text(), " +"));
  return word == "inf" || word == "infinity" ? Stop::kNoLimit : value.number().value();
}

void declare_classic(CommandLine& options, QbsolvFlags& flags, Requests& requests) {
  SolverSettings& solver = flags.solver;
  const auto add_number = [&](const std::string& names, const std::string& placeholder, Wanted wanted,
                              const std::string& help, const CommandLine::Setter& setter) {
    options.add(names, placeholder, help,
                [&flags, wanted, setter](const Value& v) { setter(as_in_classic(v, wanted, flags)); });
  };
  options.add_switch(",H", "The same.", requests.help);
  options.add("infile,i", "FILE", "The problem, perhaps packed with gzip or xz; - is standard input.",
              flags.input);
  options.add("outfile,output,o", "FILE", "Where solutions go. Default: standard output.", flags.output);
  options.add_switch("max,m", "Maximise.", flags.read.maximise);
  add_number("target,T", "X", Wanted::real,
             "Stop at an energy of X or better. -n then does not stop the run.",
             [&](const Value& v) { flags.target = v.number(); });
  add_number("timeout,t", "SECONDS", Wanted::real, "Wall time for the search, or inf. Default 2592000.",
             [&](const Value& v) { flags.timeout = timeout_of(v); });
  add_number(
      "repeats,n", "N", Wanted::whole,
      "Stop after N passes without a better energy; 0 is the first search alone. Default: about 50, and more "
      "while the answer is in doubt.",
      [&](const Value& v) { solver.repeats = std::max<std::int64_t>(v.integer(INT64_MIN, INT64_MAX), 0); });
  add_number("subproblemSize,S", "N", Wanted::whole,
             "Variables in a subproblem. Default 47. 0 sends subproblems to the emulator, at a size that "
             "suits the chip.",
             [&](const Value& v) { requests.size = v.count(0, INT32_MAX); });
  options.add("Algo,a", "o|d",
              "Choose variables by energy impact (o, default), or by where good solutions differ (d or p).",
              [&](const Value& v) {
                // 2.5 looks at the first letter alone.
                const std::string_view letter = trim(v.text()).substr(0, 1);
                if (letter != "o" && letter != "d" && letter != "p") v.reject("o, d or p");
                solver.decomposition.choice = letter == "o" ? Choice::impact : Choice::disagreement;
              });
  add_number(
      "tlist,l", "N", Wanted::whole, "The tabu tenure. Default: chosen from the problem.",
      [&](const Value& v) { solver.search.tenure = std::max<std::int64_t>(v.integer(-1, INT32_MAX), 0); });
  add_number("seed,r", "N", Wanted::whole, kSeedHelp, [&](const Value& v) { solver.seed = v.seed(); });
  options.add("solutionIn,s", "FILE", "Start from the best solution in an earlier output.", flags.start);
  add_number("verbosityLevel,v", "N", Wanted::whole,
             "0 prints the best solution; 1 each as it is found; 2 adds a trace; below 0 prints none.",
             [&](const Value& v) { flags.verbosity = static_cast<int>(v.integer(INT32_MIN, INT32_MAX)); });
  options.add_switch(",w", "Print the matrix as CSV with the solution.", flags.matrix);
  options.add_switch("quboFormat,q", "Describe the .qubo format.", requests.format);
  options.add_switch("version,V", "Show the version.", requests.version);
}

void declare_additions(CommandLine& options, QbsolvFlags& flags, Requests& requests) {
  SolverSettings& solver = flags.solver;
  options.section("Beyond qbsolv 2.5");
  flags.read.declare(options);
  declare_threads(options, flags.threads);
  options.add("solutions", "K", "Print the K best distinct solutions found, best first.",
              [&](const Value& v) { solver.solutions = v.count(1, 100'000); });
  options.add("report", "FILE", "Write the result and the run's statistics as JSON.", flags.report);
  options.add("checkpoint", "FILE", "Save the best solution at intervals, in the form that -s reads.",
              flags.checkpoint);
  options.add("checkpoint-interval", "SECONDS", "Default 10.",
              [&](const Value& v) { flags.checkpoint_interval = v.real(0, 1e9); });
  options.add("sampler", "NAME",
              "What solves the subproblems: tabu, anneal or elimination. Default: elimination on sparse "
              "problems without -S, else tabu.",
              [&](const Value& v) {
                requests.sampler = static_cast<SamplerKind>(v.choice({"tabu", "anneal", "elimination"}));
              });
  options.add("sampler-command", "CMD",
              "Give each subproblem to this shell command as a .qubo file, and read bit strings back.",
              flags.command);
  options.add("sampler-timeout", "SECONDS", "How long that command may take. Default 300.",
              [&](const Value& v) { flags.command_timeout = v.real(0, 1e9); });
  options.add("dump", "DIR", "Save each subproblem as a .qubo file.", flags.dump);
  options.add_switch(
      "partition-only",
      "No presolve and no global search: from a random start, only the sampler improves the answer.",
      solver.decomposition.partition_only);
  options.add("max-subproblems", "N", "Stop after this many subproblems.",
              [&](const Value& v) { solver.decomposition.most_subproblems = v.count(1, INT64_MAX); });
  options.add("embedding-method", "NAME",
              "How the emulator's subproblems are embedded: auto (default), clique or grow.",
              [&](const Value& v) {
                flags.embedding_method = static_cast<EmbeddingMethod>(v.choice({"auto", "clique", "grow"}));
              });
  options.add("disable", "PARTS",
              fmt::format("Leave out parts of the global search, separated by commas: {}.",
                          fmt::join(search_parts(), ", ")),
              [&](const Value& v) {
                const std::vector<std::string_view> parts = search_parts();
                for (const Value& part : v.split(','))
                  solver.search.disabled.push_back(parts[part.choice(parts)]);
                if (!solver.search.uses(kTabu) && !solver.search.uses(kAnnealing))
                  v.reject("parts that leave tabu or annealing");
              });
}

// Its own section, after the emulator's, so that --b still means --broken-chains.
void declare_budget(CommandLine& options, QbsolvFlags& flags) {
  options.section("Using all of a time");
  options.add("budget", "SECONDS", "Search for all of this time, unless a target or a proof ends the run.",
              [&](const Value& v) {
                flags.timeout = v.real(0, 1e300);
                flags.solver.repeats = std::numeric_limits<std::uint64_t>::max();
              });
}

void choose_sampler(QbsolvFlags& flags, const Requests& requests) {
  if (!flags.command.empty() && requests.sampler)
    throw InputError("--sampler and --sampler-command exclude each other");
  if (requests.size == 0 && requests.sampler.value_or(SamplerKind::anneal) != SamplerKind::anneal)
    throw InputError("-S 0 means the emulator, so it excludes any other --sampler");
  const SamplerKind implied = !flags.command.empty()                         ? SamplerKind::command
                              : requests.size == 0 || flags.emulator.given() ? SamplerKind::anneal
                              : requests.size                                ? SamplerKind::tabu
                                                                             : SamplerKind::built_in;
  flags.sampler = requests.sampler.value_or(implied);
  flags.subproblem_size = requests.size.value_or(0);
  if (flags.sampler == SamplerKind::anneal) return;
  if (flags.subproblem_size == 0) {
    flags.subproblem_size =
        flags.sampler == SamplerKind::elimination ? EliminationSampler::kDefaultSize : kDefaultSubproblemSize;
  }
  if (flags.emulator.given())
    flags.remarks.emplace_back("the emulator's flags have no effect with this sampler");
}

}  // namespace

QbsolvFlags parse_qbsolv_flags(const Arguments& arguments) {
  QbsolvFlags flags;
  Requests requests;
  flags.emulator.settings = subproblem_emulation();
  CommandLine options(kIntroduction, kExamples);
  declare_classic(options, flags, requests);
  declare_additions(options, flags, requests);
  flags.emulator.declare(options);
  declare_budget(options, flags);
  flags.read.declare_sense_and_objective(
      options,
      "Print it, with its offset, scale and sense, in place of the energy. -T is then in its terms too.");
  options.section("Models");
  options.add("write-sol", "FILE",
              "Write a model's best solution by name, in MIPLIB's .sol form. -s reads that too.", flags.sol);
  options.section("Proofs");
  options.add_switch(
      "prove",
      "Go on until the optimum is proved or the time is up, and spend most of the effort on that. "
      "-n then does not stop the run.",
      flags.solver.search.proves);
  const Arguments stray = options.parse(arguments);

  if (requests.format) flags.reply = kFormatDescription;
  if (requests.version) flags.reply = version_text("qbsolv");
  if (requests.help || options.wants_help()) flags.reply = options.help();
  if (flags.reply) return flags;
  for (const std::string& word : stray) {
    if (flags.input.empty())
      throw InputError("unexpected argument " + quote(word) + "; name the input with -i");
    flags.remarks.push_back("the argument " + quote(word) + " belongs to no flag, and is ignored");
  }
  if (flags.solver.decomposition.partition_only && !flags.solver.search.uses(kDecomposition))
    throw InputError("--partition-only and --disable decomposition exclude each other");
  if (flags.solver.decomposition.partition_only && flags.solver.search.proves)
    throw InputError("--partition-only and --prove exclude each other, since subproblems prove nothing");
  choose_sampler(flags, requests);
  return flags;
}

}  // namespace kiln
