#include "tools/qubo/emulator_input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tools/common/program.hpp"

namespace kiln {
namespace {

// Without a chip, each variable is a qubit, and goes by its number in the file.
std::vector<double> by_variable(std::vector<double> by_number, const QuboFile& problem,
                                std::string_view flag) {
  std::vector<double> values;
  for (const Variable number : problem.numbers) {
    if (number < by_number.size()) values.push_back(std::exchange(by_number[number], 0));
  }
  const auto unused = std::ranges::find_if(by_number, [](double value) { return value != 0; });
  if (unused != by_number.end())
    throw InputError(fmt::format("{} names qubit {}, but the problem has no weight on that variable", flag,
                                 unused - by_number.begin()));
  return values;
}

}  // namespace

EmulatorInput::EmulatorInput(const CommandFiles& files, const EmulatorOptions& options)
    : problem(files.load_problem()) {
  Warnings warnings;
  if (options.chip.given() || !options.embedding_path.empty())
    chip = options.chip.load(TextInput::from_path, warnings);
  settings = options.load_settings(chip ? &*chip : nullptr, TextInput::from_path, warnings);
  if (!chip) {
    settings.anneal_offsets = by_variable(settings.anneal_offsets, problem, "--anneal-offsets");
    settings.flux_biases = by_variable(settings.flux_biases, problem, "--flux-biases");
  }
  if (!options.embedding_path.empty()) chains = options.load_embedding(TextInput::from_path, problem, *chip);
  tell("qubo", warnings);
}

void EmulatorInput::embed(const EmbeddingSettings& search) {
  if (!chip || !chains.empty()) return;
  const Graph graph = interaction_graph(problem.qubo);
  // Variables stay where they are if they are qubits of the chip already, and their couplers its own.
  for (const Variable number : problem.numbers) chains.push_back({number});
  if (embedding_fault(graph, *chip, chains))
    chains = find_embedding(graph, *chip, CliqueCache(*chip), search);
}

}  // namespace kiln
