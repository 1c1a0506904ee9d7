#include "tools/frobenius/sampled_route.hpp"

#include <fmt/format.h>

#include "engine/runtime/parallel.hpp"
#include "tools/frobenius/semigroup/sampled/solvers.hpp"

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

SamplingSettings sampling_settings(const Request& request, const Generators& generators,
                                   const BigInt& modulus) {
  SamplingSettings settings = request.sampling;
  if (settings.encoding == Encoding::lattice) check_for_lattice_encoding(generators);
  if (!request.encoding_given) settings.encoding = best_encoding(generators, modulus);
  settings.enumerates_small_qubos =
      request.method == SemigroupMethod::tabu && settings.alpha > 0 && settings.encoding != Encoding::lattice;
  return settings;
}

}  // namespace

SampledRoute::SampledRoute(const Request& request, const Generators& generators, const BigInt& modulus)
    : request_(request),
      settings_(sampling_settings(request, generators, modulus)),
      generators_(generators),
      modulus_(modulus),
      stop_(&catch_signals(), request.timeout.value_or(kDefaultSamplingSeconds)),
      solver_(solver_for(request, settings_.encoding)) {}

void SampledRoute::sample_table() {
  ProgressLine progress;
  SamplingSettings settings = settings_;
  settings.on_progress = [&](std::size_t open, std::size_t qubos) {
    progress.update([&] {
      return fmt::format("{} of {} residues in this round  {} QUBOs solved", open, modulus_, qubos);
    });
  };
  with_threads(request_.threads, [&] {
    sampled_ = sample_apery_set(generators_, modulus_, solver_, settings, counts_, stop_);
  });
  progress.clear();
  for (Integer i = 1; i < modulus_ && settings.alpha > 0; ++i) {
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
  for (const Integer i : sampled_.uncertified) {
    const BigInt least = i + ceiling_divide(generators_.multiplicity() - i, modulus_) * modulus_;
    const std::optional<Element>& known = sampled_.table[i];
    text += fmt::format("\n  residue {}: at least {}, {}", i, least,
                        known ? fmt::format("at most {}", known->value) : "no sample yet");
  }
  return text;
}

BigVector SampledRoute::apery_set() {
  sample_table();
  return sampled_.elements();
}

std::optional<Coefficients> SampledRoute::representation(const BigInt& value) {
  if (value < 0) return std::nullopt;
  std::optional<Coefficients> found;
  // A huge value makes a huge QUBO; the Apéry set answers for it with small ones.
  if (value / modulus_ < generators_.values().back()) {
    with_threads(request_.threads, [&] {
      found = sample_representation(generators_, value, solver_, settings_, counts_, stop_);
    });
  }
  if (found) return found;
  sample_table();
  Element element = *sampled_.table[to_word(value % modulus_)];
  if (element.value > value) return std::nullopt;
  element.coefficients[0] += (value - element.value) / modulus_;
  return element.coefficients;
}

void SampledRoute::add_counts(JsonObject& json) const {
  json.raw("certified", "true")
      .text("encoding", name_of(settings_.encoding))
      .count("qubos", counts_.qubos)
      .count("enumerated", counts_.enumerated)
      .count("samples", counts_.samples)
      .count("max_variables", counts_.largest_qubo)
      .raw("iterations",
           json_array(sampled_.logs, [](const ResidueLog& log) { return std::to_string(log.iterations); }))
      .raw("penalties",
           json_array(sampled_.logs, [](const ResidueLog& log) { return std::to_string(log.penalty); }));
}

std::string SampledRoute::summary() const {
  const std::string enumerated =
      counts_.enumerated > 0 ? fmt::format(" ({} by enumeration)", counts_.enumerated) : "";
  return fmt::format("{}, {} QUBOs{} of up to {} variables, {} samples; certified",
                     request_.method == SemigroupMethod::tabu ? "tabu search" : "the annealing emulator",
                     counts_.qubos, enumerated, counts_.largest_qubo, counts_.samples);
}

}  // namespace kiln
