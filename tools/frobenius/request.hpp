#pragma once

#include <optional>

#include "tools/common/command_line.hpp"
#include "tools/flags/emulator_options.hpp"
#include "tools/frobenius/semigroup/sampled/sampling.hpp"
#include "tools/frobenius/semigroup/semigroup.hpp"
#include "tools/frobenius/shared_progress_line.hpp"

namespace kiln {

enum class Command {
  summary,
  number,
  genus,
  gaps,
  apery,
  member,
  qubo,
  decode,
  pseudo,
  type,
  betti,
  presentation,
  factorizations,
  denumerant
};
enum class SemigroupMethod { exact, tabu, anneal };

// The command line of `frobenius`.
struct Request {
  // Set when the flags ask only for this text.
  std::optional<std::string> reply;

  Command command = Command::summary;
  BigVector generators;
  std::optional<BigInt> modulus;
  std::optional<BigInt> residue;
  std::optional<BigInt> value;
  SemigroupMethod method = SemigroupMethod::exact;
  SamplingSettings sampling;
  bool encoding_given = false;
  EmulatorOptions emulator;
  std::optional<double> timeout;
  std::size_t megabytes = kDefaultMegabytes;
  std::size_t threads = 0;
  bool json = false;
  bool linear_program = false;
  std::string output;
  std::string folder;
  std::string report;
};

Request parse_request(const Arguments& arguments);

// The request's modulus, which must also be above its residue.
BigInt checked_modulus(const Request& request, const Semigroup& semigroup);

// Whether the command is about --value, and so has an answer whatever the generators' gcd.
bool asks_about_value(Command command);

std::string json_numbers(const BigVector& numbers);

// Each returns the exit code.
int answer_question(const Request& request, Semigroup semigroup, SharedProgressLine& progress);
int write_qubos(const Request& request, const Semigroup& semigroup, SharedProgressLine& progress);
int decode_sample(const Request& request, const Semigroup& semigroup, SharedProgressLine& progress);

}  // namespace kiln
