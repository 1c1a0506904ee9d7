#include "tools/frobenius/sampled_route.hpp"

#include <fmt/format.h>

#include "engine/runtime/parallel.hpp"
#include "tools/frobenius/semigroup/solvers.hpp"

namespace kiln {
namespace {

QuboSolver solver_for(const Request& request, Encoding encoding) {
  if (request.method == SemigroupMethod::tabu) return tabu_solver(encoding);
  const EmulatorOptions& options = request.emulator;
  Warnings warnings;
  Chip chip = options.chip.load(TextInput::from_path, warnings);
  EmulatorSettings settings = options.load_settings(&chip, TextInput::from_path, warnings);
  if (encoding == Encoding::lattice && !options.reads_given) settings.reads = kLatticeSamples;
  tell("frobenius", warnings);
  return anneal_solver(std::move(chip), settings);
}

SamplingSettings sampling_settings(const Request& request, const Generators& generators, Integer modulus) {
  SamplingSettings settings = request.sampling;
  if (!request.encoding_given) settings.encoding = best_encoding(generators, modulus);
  return settings;
}

}  // namespace

SampledRoute::SampledRoute(const Request& request, const Generators& generators, Integer modulus)
    : request_(request),
      settings_(sampling_settings(request, generators, modulus)),
      generators_(generators),
      stop_(&catch_signals(), request.timeout),
      solver_(solver_for(request, settings_.encoding)) {}

void SampledRoute::sample_table(Integer modulus) {
  ProgressLine progress;
  SamplingSettings settings = settings_;
  settings.on_progress = [&](std::size_t open, std::size_t qubos) {
    progress.update([&] {
      return fmt::format("{} of {} residues in this round  {} QUBOs solved", open, modulus, qubos);
    });
  };
  with_threads(request_.threads,
               [&] { sampled_ = sample_apery_set(generators_, modulus, solver_, settings, counts_, stop_); });
  progress.clear();
  for (Integer i = 1; i < modulus && settings.alpha > 0; ++i) {
    tell("frobenius", fmt::format("residue {}: {} iterations, final lambda {}", i,
                                  sampled_.logs[i].iterations, sampled_.logs[i].penalty));
  }
  if (!sampled_.uncertified.empty()) throw SamplerError(unproved());
}

std::string SampledRoute::unproved() const {
  std::string text = fmt::format(
      "stopped with {} of {} residues unproved, after {} QUBOs; until they pass, the others are only upper "
      "bounds too",
      sampled_.uncertified.size(), sampled_.table.size(), counts_.qubos);
  const auto modulus = static_cast<Integer>(sampled_.table.size());
  for (const Integer i : sampled_.uncertified) {
    const Integer least =
        i + std::max<Integer>(generators_.multiplicity() - i + modulus - 1, 0) / modulus * modulus;
    const std::optional<Element>& known = sampled_.table[i];
    text += fmt::format("\n  residue {}: at least {}, {}", i, least,
                        known ? fmt::format("at most {}", known->value) : "no sample yet");
  }
  return text;
}

AperySet SampledRoute::apery_set(Integer modulus) {
  sample_table(modulus);
  AperySet set;
  for (const std::optional<Element>& entry : sampled_.table) set.elements.push_back(entry->value);
  return set;
}

std::optional<Coefficients> SampledRoute::representation(Integer value) {
  if (value < 0) return std::nullopt;
  const Integer modulus = generators_.multiplicity();
  std::optional<Coefficients> found;
  // A huge value makes a huge QUBO; the Apéry set answers for it with small ones.
  if (value / modulus < generators_.values().back()) {
    with_threads(request_.threads, [&] {
      found = sample_representation(generators_, value, solver_, settings_, counts_, stop_);
    });
  }
  if (found) return found;
  sample_table(modulus);
  Element element = *sampled_.table[value % modulus];
  if (element.value > value) return std::nullopt;
  element.coefficients[0] += (value - element.value) / modulus;
  return element.coefficients;
}

void SampledRoute::add_counts(JsonObject& json) const {
  json.raw("certified", "true")
      .text("encoding", name_of(settings_.encoding))
      .count("qubos", counts_.qubos)
      .count("samples", counts_.samples)
      .count("max_variables", counts_.largest_qubo)
      .raw("iterations",
           json_array(sampled_.logs, [](const ResidueLog& log) { return std::to_string(log.iterations); }))
      .raw("penalties",
           json_array(sampled_.logs, [](const ResidueLog& log) { return std::to_string(log.penalty); }));
}

std::string SampledRoute::summary() const {
  return fmt::format("{}, {} QUBOs of up to {} variables, {} samples; certified",
                     request_.method == SemigroupMethod::tabu ? "tabu search" : "the annealing emulator",
                     counts_.qubos, counts_.largest_qubo, counts_.samples);
}

}  // namespace kiln
