#include "tools/qubo/commands.hpp"

#include <fmt/format.h>

#include "tools/common/output.hpp"
#include "tools/common/program.hpp"

namespace kiln {

void CommandFiles::declare_paths(CommandLine& options) {
  options.add_text("infile,i", "FILE", "The input; - or no file reads standard input.", input);
  options.add_text("outfile,output,o", "FILE", "Default: standard output.", output);
}

void CommandFiles::declare(CommandLine& options) {
  declare_paths(options);
  read.declare(options);
}

bool CommandFiles::parse(CommandLine& options, const Arguments& arguments) {
  for (const std::string& word : options.parse(arguments)) {
    if (!input.empty()) throw InputError("unexpected argument " + quote(word) + "; see --help");
    input = word;
  }
  if (options.wants_help()) print(options.help());
  return !options.wants_help();
}

void CommandFiles::check_beside(const std::string& solution_path) const {
  if (solution_path == "-" && input_path(input) == "-")
    throw InputError("the problem and the solution cannot both be standard input");
}

QuboFile CommandFiles::load_problem() const {
  TextInput text = TextInput::from_path(input_path(input));
  Warnings warnings;
  QuboFile problem = read.read(text, warnings);
  tell("qubo", warnings);
  return problem;
}

QuboOrModelFile CommandFiles::load_either() const {
  TextInput text = TextInput::from_path(input_path(input));
  Warnings warnings;
  QuboOrModelFile loaded = read.read_either(text, warnings);
  tell("qubo", warnings);
  return loaded;
}

void EmbeddingFlags::declare(CommandLine& options, const std::string& time_flag) {
  options.add(time_flag, "SECONDS", "Give up embedding after this long. Default 30.",
              [this](const Value& v) { seconds = v.real(0, 1e9); });
  options.add("effort", "X", "Scales the work spent on shortening chains. Default 1.",
              [this](const Value& v) { effort = v.real(0.001, 1e6); });
}

EmbeddingSettings EmbeddingFlags::settings(std::uint64_t seed, const std::atomic<int>& signal) const {
  return embedding_settings(seed, effort, Stop(&signal, seconds));
}

std::string describe_chains(const Embedding& embedding, const Chip& chip) {
  const ChainStatistics statistics = chain_statistics(embedding);
  const double mean = static_cast<double>(statistics.qubits) /
                      static_cast<double>(std::max<std::size_t>(embedding.size(), 1));
  return fmt::format("{} variables on {} of the {} qubits of {}; longest chain {}, mean {:.2f}",
                     embedding.size(), statistics.qubits, chip.qubits().size(), chip.name, statistics.longest,
                     mean);
}

}  // namespace kiln
