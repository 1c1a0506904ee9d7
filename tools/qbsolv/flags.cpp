#include "tools/qbsolv/flags.hpp"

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
  bool help = false;
  bool version = false;
  bool format = false;
};

void declare_classic(CommandLine& options, QbsolvFlags& flags, Requests& requests) {
  options.add_switch(",H", "The same.", requests.help);
  options.add_text("infile,i", "FILE", "The problem, perhaps packed with gzip or xz; - is standard input.",
                   flags.input);
  options.add_text("outfile,output,o", "FILE", "Where solutions go. Default: standard output.", flags.output);
  flags.declare_classic(options);
  options.add_text("solutionIn,s", "FILE", "Start from the best solution in an earlier output.", flags.start);
  flags.add_classic_number(
      options, "verbosityLevel,v", "N", SolveFlags::Wanted::whole,
      "0 prints the best solution; 1 each as it is found; 2 adds a trace; below 0 prints none.",
      [&](const Value& v) { flags.verbosity = static_cast<int>(v.integer(INT32_MIN, INT32_MAX)); });
  options.add_switch(",w", "Print the matrix as CSV with the solution.", flags.matrix);
  options.add_switch("quboFormat,q", "Describe the .qubo format.", requests.format);
  options.add_switch("version,V", "Show the version.", requests.version);
}

void declare_additions(CommandLine& options, QbsolvFlags& flags) {
  options.section("Beyond qbsolv 2.5");
  flags.declare_additions(options);
  options.add_text("report", "FILE", "Write the result and the run's statistics as JSON.", flags.report);
  options.add_text("checkpoint", "FILE", "Save the best solution at intervals, in the form that -s reads.",
                   flags.checkpoint);
  options.add("checkpoint-interval", "SECONDS", "Default 10.",
              [&](const Value& v) { flags.checkpoint_interval = v.real(0, 1e9); });
  options.add_text("sampler-command", "CMD",
                   "Give each subproblem to this shell command as a .qubo file, and read bit strings back.",
                   flags.command);
  options.add("sampler-timeout", "SECONDS", "How long that command may take. Default 300.",
              [&](const Value& v) { flags.command_timeout = v.real(0, 1e9); });
  options.add_text("dump", "DIR", "Save each subproblem as a .qubo file.", flags.dump);
}

}  // namespace

QbsolvFlags parse_qbsolv_flags(const Arguments& arguments) {
  QbsolvFlags flags;
  Requests requests;
  CommandLine options(kIntroduction, kExamples);
  declare_classic(options, flags, requests);
  declare_additions(options, flags);
  flags.declare_later_sections(options);
  options.section("Models");
  options.add_text("write-sol", "FILE",
                   "Write a model's best solution by name, in MIPLIB's .sol form. -s reads that too.",
                   flags.sol);
  flags.declare_proofs(options);
  options.section("Watching a run");
  options.add_switch("log",
                     "Write a line on standard error for each better solution or bound, and a table of the "
                     "methods at the end.",
                     flags.log);
  options.add_text("plot", "FILE", "Draw the objective and the bound against time, as SVG.", flags.plot);
  flags.emulator.declare_device_controls(options);
  flags.declare_distance(options);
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
  flags.settle(!flags.command.empty());
  return flags;
}

}  // namespace kiln
