#include "tools/frobenius/request.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>

#include "engine/solver.hpp"
#include "formats/table.hpp"
#include "tools/common/program.hpp"
#include "tools/frobenius/semigroup/generator_text.hpp"

namespace kiln {
namespace {

constexpr const char* kIntroduction = R"(Usage: frobenius [COMMAND] GENERATORS... [OPTION]...
Answers questions about a numerical semigroup, classically or by way of QUBOs.
Without a command it prints a summary.

Commands:
  number          The Frobenius number: the largest number that the generators do not make.
  genus           How many such numbers there are.
  gaps            All of them.
  pseudo          The pseudo-Frobenius numbers: the gaps that any generator turns into elements.
  type            How many of those there are.
  apery           The Apery set, in order of residue, or with --residue one element.
  member          'yes' and the coefficients, or 'no', for --value.
  factorizations  All the coefficients that make --value, one set to a line.
  denumerant      How many of those there are.
  presentation    A least set of relations among the generators, one to a line.
  betti           The Betti elements: the numbers that those relations make.
  qubo            The .qubo file for --residue or --value.
  decode          Read qbsolv's answer to that file; give the same arguments as to qubo.)";

constexpr const char* kExamples = R"(  frobenius 11 19 23
  frobenius apery 11,19,23 --modulus 30 --method anneal
  frobenius member 6 9 20 --value 44
  frobenius pseudo 1000000007 1200000009 1700000003 2300000011
  frobenius qubo 11 19 23 --residue 5 | qbsolv | frobenius decode 11 19 23 --residue 5)";

// In the order of Command.
constexpr std::array<std::string_view, 14> kCommands{
    "summary", "number", "genus", "gaps",  "apery",        "member",         "qubo",
    "decode",  "pseudo", "type",  "betti", "presentation", "factorizations", "denumerant"};

constexpr Integer kLargestPenalty = 1'000'000'000'000'000'000;
constexpr std::size_t kMostMegabytes = 1'000'000'000;

BigInt whole_number(const Value& value, std::optional<Integer> least) {
  const std::optional<BigInt> number = parse_whole_number(trim(value.text()));
  if (!number || (least && *number < *least)) {
    value.reject(fmt::format("a whole number{}, in all its digits if it is above 10^18",
                             least ? fmt::format(" of at least {}", *least) : ""));
  }
  return *number;
}

void declare(CommandLine& options, Request& request) {
  SamplingSettings& sampling = request.sampling;
  options.add_text("outfile,output,o", "FILE", "Default: standard output.", request.output);
  options.add("modulus", "S", "An element of the semigroup. Default: the least generator.",
              [&](const Value& v) { request.modulus = whole_number(v, 1); });
  options.add("residue", "I", "The residue for apery, qubo and decode.",
              [&](const Value& v) { request.residue = whole_number(v, 0); });
  options.add("value", "T", "The number that is to be made from the generators.",
              [&](const Value& v) { request.value = whole_number(v, std::nullopt); });
  options.add("method", "NAME",
              "exact (default, and the fastest), or tabu or anneal, which solve QUBOs and prove the result.",
              [&](const Value& v) {
                request.method = static_cast<SemigroupMethod>(v.choice({"exact", "tabu", "anneal"}));
              });
  options.add_switch("json", "Print JSON.", request.json);
  options.section("QUBOs");
  options.add(
      "encoding", "NAME",
      "carry (default): a small equation for each digit. paper: one large equation. lattice: one for each "
      "generator; only for tabu and anneal, and their default where it suits, with 4 reads.",
      [&](const Value& v) {
        sampling.encoding = static_cast<Encoding>(v.choice({kEncodingNames.begin(), kEncodingNames.end()}));
        request.encoding_given = true;
      });
  options.add("penalty", "L",
              "The weight of the constraint. Default: one that suits the encoding, or 0 with --alpha.",
              [&](const Value& v) { sampling.penalty = v.integer(0, kLargestPenalty); });
  options.add("alpha", "X",
              "Raise the penalty by X times the violation until there is none, as the paper does.",
              [&](const Value& v) { sampling.alpha = v.real(1e-9, 1e9); });
  options.add_text("all", "DIR", "With qubo: write a file for every residue into this folder.",
                   request.folder);
  options.add_switch("lp", "With qubo: write the integer program, as a CPLEX LP file.",
                     request.linear_program);
  options.add("timeout,t", "SECONDS",
              "Give up after this long. Default: 300 for tabu and anneal, and no limit for exact.",
              [&](const Value& v) { request.timeout = v.real(0, 1e9); });
  options.add_text("report", "FILE", "Write the samplers' counts as JSON.", request.report);
  declare_seed(options, sampling.seed);
  declare_threads(options, request.threads);
  request.emulator.declare(options, false);
  request.emulator.declare_device_controls(options);
  options.section("Exact methods");
  options.add(
      "memory", "MB",
      fmt::format("The most that a table, a basis or a list may take. Default {}.", kDefaultMegabytes),
      [&](const Value& v) { request.megabytes = v.count(1, kMostMegabytes); });
}

bool is_about_files(Command command) { return command == Command::qubo || command == Command::decode; }

void check_combination(const Request& request) {
  const bool for_files = is_about_files(request.command);
  const int questions =
      (request.residue ? 1 : 0) + (request.value ? 1 : 0) + (request.folder.empty() ? 0 : 1);
  if (request.command != Command::qubo && (request.linear_program || !request.folder.empty()))
    throw InputError("--all and --lp go with the qubo command");
  if (for_files && questions != 1)
    throw InputError("give one of --residue I, --value T or, to write every residue, --all DIR");
  if (for_files && request.value && *request.value < 0)
    throw InputError("--value must not be negative in a QUBO");
  if (for_files && request.sampling.encoding == Encoding::lattice)
    throw InputError("--encoding lattice goes with --method tabu or anneal; files are in carry or paper");
  if (asks_about_value(request.command) && !request.value)
    throw InputError(fmt::format("{} needs --value T", kCommands[static_cast<int>(request.command)]));
  if (!for_files && request.command != Command::apery && request.residue)
    throw InputError("--residue goes with the apery, qubo and decode commands");
  if (!for_files && !asks_about_value(request.command) && request.value)
    throw InputError("--value goes with the member, factorizations, denumerant, qubo and decode commands");
  if ((request.command == Command::factorizations || request.command == Command::denumerant) &&
      request.method != SemigroupMethod::exact)
    throw InputError("a sampler cannot show that it has found every factorization; use --method exact");
}

// decode takes all that qubo does, since the two are given the same arguments.
void warn_of_ignored_flags(const Request& request) {
  const auto warn_if = [](bool is_ignored, std::string_view flag, std::string_view when) {
    if (is_ignored) tell("frobenius", fmt::format("warning: {} has no effect {}", flag, when));
  };
  const SamplingSettings& sampling = request.sampling;
  const bool for_files = is_about_files(request.command);
  const bool samples = !for_files && request.method != SemigroupMethod::exact;
  const std::string_view unless_sampling =
      for_files ? "on a file for another solver" : "without --method tabu or anneal";
  warn_if(for_files && request.method != SemigroupMethod::exact, "--method", unless_sampling);
  warn_if(!samples && sampling.alpha > 0, "--alpha", unless_sampling);
  warn_if(!samples && sampling.seed != kDefaultSeed, "--seed", unless_sampling);
  warn_if(for_files && !request.report.empty(), "--report", unless_sampling);
  warn_if(request.command == Command::qubo && request.json, "--json", unless_sampling);
  const bool makes_qubos = samples || (for_files && !request.linear_program);
  const std::string_view unless_qubos = for_files ? "with --lp" : unless_sampling;
  warn_if(!makes_qubos && request.encoding_given, "--encoding", unless_qubos);
  warn_if(!makes_qubos && sampling.penalty, "--penalty", unless_qubos);
  if (request.emulator.given() && request.method != SemigroupMethod::anneal)
    tell("frobenius", "warning: the emulator's flags have no effect without --method anneal");
}

// Flags outrank the modulus and the residue of a file.
void read_generator_file(const std::string& input, Request& request, Warnings& warnings) {
  if (input.empty() && isatty(STDIN_FILENO) != 0) throw InputError("no generators are given; see --help");
  if (request.command == Command::decode && input_path(input) == "-")
    throw InputError("decode reads the sample on standard input, so give the generators another way");
  TextInput text = TextInput::from_path(input_path(input));
  GeneratorFile file = read_generators(text, warnings);
  request.generators = std::move(file.generators);
  if (file.modulus == 0) text.fail_file("the modulus s is 0");
  if (!request.modulus) request.modulus = file.modulus;
  const bool takes_residue = request.command == Command::apery || is_about_files(request.command);
  if (takes_residue && !request.residue && !request.value && request.folder.empty())
    request.residue = file.residue;
}

}  // namespace

Request parse_request(const Arguments& arguments) {
  Request request;
  request.sampling.seed = kDefaultSeed;
  request.emulator.settings.polish = true;
  std::string input;
  bool version = false;
  CommandLine options(kIntroduction, kExamples);
  options.add_switch("version,V", "Show the version.", version);
  options.add_text("infile,i", "FILE", "Read the generators from a file; - or a pipe works too.", input);
  declare(options, request);
  Arguments words = options.parse(arguments);
  if (version) request.reply = version_text("frobenius");
  if (options.wants_help()) request.reply = options.help();
  if (request.reply) return request;

  if (const auto* named = std::find(kCommands.begin(), kCommands.end(), words.empty() ? "" : words.front());
      named != kCommands.end()) {
    request.command = static_cast<Command>(named - kCommands.begin());
    words.erase(words.begin());
  }
  if (words == Arguments{"-"}) input = std::exchange(words, {}).front();
  if (!words.empty() && !input.empty())
    throw InputError("give the generators as arguments or with -i, not both");
  // A file may give the residue. All else is checked before waiting for one.
  const bool waits_for_residue = words.empty() && is_about_files(request.command);
  if (!waits_for_residue) check_combination(request);
  Warnings warnings;
  if (words.empty()) {
    read_generator_file(input, request, warnings);
  } else {
    request.generators = parse_generators(words, warnings);
  }
  if (waits_for_residue) check_combination(request);
  tell("frobenius", warnings);
  warn_of_ignored_flags(request);
  return request;
}

bool asks_about_value(Command command) {
  return command == Command::member || command == Command::factorizations || command == Command::denumerant;
}

std::string json_numbers(const BigVector& numbers) { return fmt::format("[{}]", fmt::join(numbers, ", ")); }

BigInt checked_modulus(const Request& request, const Semigroup& semigroup) {
  BigInt modulus = semigroup.checked_modulus(request.modulus);
  if (request.residue && *request.residue >= modulus)
    throw InputError(fmt::format("the residue {} is not below the modulus {}", *request.residue, modulus));
  return modulus;
}

}  // namespace kiln
