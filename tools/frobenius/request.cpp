#include "tools/frobenius/request.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "engine/solver.hpp"
#include "tools/common/program.hpp"
#include "tools/frobenius/semigroup/classical.hpp"
#include "tools/frobenius/semigroup/generator_text.hpp"

namespace kiln {
namespace {

constexpr const char* kIntroduction = R"(Usage: frobenius [COMMAND] GENERATORS... [OPTION]...
Answers questions about a numerical semigroup, classically or by way of QUBOs.
Without a command it prints a summary.

Commands:
  number  The Frobenius number: the largest number that the generators do not make.
  genus   How many such numbers there are.
  gaps    All of them.
  apery   The Apery set, in order of residue.
  member  'yes' and the coefficients, or 'no', for --value.
  qubo    The .qubo file for --residue or --value.
  decode  Read qbsolv's answer to that file; give the same arguments as to qubo.)";

constexpr const char* kExamples = R"(  frobenius 11 19 23
  frobenius apery 11,19,23 --modulus 30 --method anneal
  frobenius member 6 9 20 --value 44
  frobenius qubo 11 19 23 --residue 5 | qbsolv | frobenius decode 11 19 23 --residue 5)";

void declare(CommandLine& options, Request& request) {
  SamplingSettings& sampling = request.sampling;
  options.add_text("outfile,output,o", "FILE", "Default: standard output.", request.output);
  options.add("modulus", "S", "An element of the semigroup. Default: the least generator.",
              [&](const Value& v) { request.modulus = v.integer(1, kLargestInteger); });
  options.add("residue", "I", "The residue for qubo and decode.",
              [&](const Value& v) { request.residue = v.integer(0, kLargestInteger); });
  options.add("value", "T", "The number whose membership is asked.",
              [&](const Value& v) { request.value = v.integer(-kLargestInteger, kLargestInteger); });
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
              [&](const Value& v) { sampling.penalty = v.integer(0, kLargestInteger); });
  options.add("alpha", "X",
              "Raise the penalty by X times the violation until there is none, as the paper does.",
              [&](const Value& v) { sampling.alpha = v.real(1e-9, 1e9); });
  options.add_text("all", "DIR", "With qubo: write a file for every residue into this folder.",
                   request.folder);
  options.add_switch("lp", "With qubo: write the integer program, as a CPLEX LP file.",
                     request.linear_program);
  options.add("timeout,t", "SECONDS", "The samplers' budget. Default 300.",
              [&](const Value& v) { request.timeout = v.real(0, 1e9); });
  options.add_text("report", "FILE", "Write the samplers' counts as JSON.", request.report);
  declare_seed(options, sampling.seed);
  declare_threads(options, request.threads);
  request.emulator.declare(options, false);
  request.emulator.declare_device_controls(options);
}

void check_combination(const Request& request) {
  const bool for_files = request.command == Command::qubo || request.command == Command::decode;
  const int questions =
      (request.residue ? 1 : 0) + (request.value ? 1 : 0) + (request.folder.empty() ? 0 : 1);
  if (request.command != Command::qubo && (request.linear_program || !request.folder.empty()))
    throw InputError("--all and --lp go with the qubo command");
  if (for_files && questions != 1)
    throw InputError("give one of --residue I, --value T or, to write every residue, --all DIR");
  if (for_files && request.value < 0 && request.value)
    throw InputError("--value must not be negative in a QUBO");
  if (for_files && request.sampling.encoding == Encoding::lattice)
    throw InputError("--encoding lattice goes with --method tabu or anneal; files are in carry or paper");
  if (request.command == Command::member && !request.value) throw InputError("member needs --value T");
  if (!for_files && request.residue) throw InputError("--residue goes with the qubo and decode commands");
  if (!for_files && request.command != Command::member && request.value)
    throw InputError("--value goes with the member, qubo and decode commands");
  if (request.emulator.given() && request.method != SemigroupMethod::anneal)
    tell("frobenius", "warning: the emulator's flags have no effect without --method anneal");
}

std::vector<Integer> generators_in_file(const std::string& input, Command command, Warnings& warnings) {
  if (input.empty() && isatty(STDIN_FILENO) != 0) throw InputError("no generators are given; see --help");
  if (command == Command::decode && input_path(input) == "-")
    throw InputError("decode reads the sample on standard input, so give the generators another way");
  TextInput text = TextInput::from_path(input_path(input));
  return read_generators(text, warnings);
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

  constexpr std::array<std::string_view, 8> kCommands{"summary", "number", "genus", "gaps",
                                                      "apery",   "member", "qubo",  "decode"};
  if (const auto* named = std::find(kCommands.begin(), kCommands.end(), words.empty() ? "" : words.front());
      named != kCommands.end()) {
    request.command = static_cast<Command>(named - kCommands.begin());
    words.erase(words.begin());
  }
  check_combination(request);
  if (words == Arguments{"-"}) input = std::exchange(words, {}).front();
  if (!words.empty() && !input.empty())
    throw InputError("give the generators as arguments or with -i, not both");
  Warnings warnings;
  request.generators = words.empty() ? generators_in_file(input, request.command, warnings)
                                     : parse_generators(words, warnings);
  tell("frobenius", warnings);
  if (request.sampling.encoding == Encoding::lattice && request.generators.size() > kMostLatticeGenerators)
    throw InputError(fmt::format("--encoding lattice takes at most {} generators", kMostLatticeGenerators));
  return request;
}

Integer checked_modulus(const Request& request, const Generators& generators) {
  const Integer modulus = checked_modulus(generators, request.modulus);
  if (request.residue >= modulus)
    throw InputError(fmt::format("the residue {} is not below the modulus {}", *request.residue, modulus));
  return modulus;
}

}  // namespace kiln
