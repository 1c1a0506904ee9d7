#pragma once

#include <optional>

#include "tools/common/command_line.hpp"
#include "tools/flags/emulator_options.hpp"
#include "tools/frobenius/semigroup/sampling.hpp"

namespace kiln {

enum class Command { summary, number, genus, gaps, apery, member, qubo, decode };
enum class SemigroupMethod { exact, tabu, anneal };

// The command line of `frobenius`.
struct Request {
  // Set when the flags ask only for this text.
  std::optional<std::string> reply;

  Command command = Command::summary;
  std::vector<Integer> generators;
  std::optional<Integer> modulus;
  std::optional<Integer> residue;
  std::optional<Integer> value;
  SemigroupMethod method = SemigroupMethod::exact;
  SamplingSettings sampling;
  bool encoding_given = false;
  EmulatorOptions emulator;
  double timeout = 300;
  std::size_t threads = 0;
  bool json = false;
  bool linear_program = false;
  std::string output;
  std::string folder;
  std::string report;
};

Request parse_request(const Arguments& arguments);

// The request's modulus, which must also be above its residue.
Integer checked_modulus(const Request& request, const Generators& generators);

// Each returns the exit code.
int answer_question(const Request& request, const Generators& generators);
int write_qubos(const Request& request, const Generators& generators);
int decode_sample(const Request& request, const Generators& generators);

}  // namespace kiln
