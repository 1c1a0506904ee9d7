#pragma once

#include <functional>

#include "engine/qubo/temperature.hpp"
#include "tools/frobenius/semigroup/sampled/encoding.hpp"

// The paper's route. Nothing here calls the classical algorithms: every element comes from a sample.
namespace kiln {

inline constexpr Integer kLargestSampledModulus = 100'000;
inline constexpr double kDefaultSamplingSeconds = 300;

struct QuboTask {
  const Qubo& qubo;
  std::size_t effort = 1;  // It rises for residues that resist.
  std::uint64_t seed = 0;
  std::optional<TemperatureRange>
      temperatures{};  // Where the encoding tells at which an anneal does its work.
};

// May be called from several threads.
using QuboSolver = std::function<std::vector<Solution>(const QuboTask& task, const Stop& stop)>;

struct SamplingSettings {
  Encoding encoding = Encoding::carry;
  std::optional<Integer> penalty;  // Without it, one that suits the encoding.
  double alpha = 0;                // If positive, the penalty rises by this times the violation.
  // The rising penalty assumes a ground state in each iteration. With this, small QUBOs are enumerated for
  // one.
  bool enumerates_small_qubos = false;
  std::uint64_t seed = 0;
  std::function<void(std::size_t uncertified, std::size_t qubos)> on_progress;
};

// The lattice encoding where its numbers are small, and otherwise the one with carries.
Encoding best_encoding(const Generators& generators, const BigInt& modulus);
// Throws InputError if the lattice encoding cannot take these generators.
void check_for_lattice_encoding(const Generators& generators);

struct SamplingCounts {
  std::size_t qubos = 0;
  std::size_t enumerated = 0;  // Of the QUBOs.
  std::size_t samples = 0;
  std::size_t largest_qubo = 0;
};

struct ResidueLog {
  std::size_t iterations = 0;
  Integer penalty = 0;
};

struct SampledTable {
  ElementTable table;
  std::vector<Integer> uncertified;  // Empty unless a stop came first.
  std::vector<ResidueLog> logs;

  // There must be no uncertified residue.
  [[nodiscard]] BigVector elements() const;
};

// Solves a QUBO for each residue, and again for those that fail the certificate.
SampledTable sample_apery_set(const Generators& generators, const BigInt& modulus, const QuboSolver& solver,
                              const SamplingSettings& settings, SamplingCounts& counts, const Stop& stop);

// A few tries at the membership QUBO. Finding nothing proves nothing.
std::optional<Coefficients> sample_representation(const Generators& generators, const BigInt& value,
                                                  const QuboSolver& solver, const SamplingSettings& settings,
                                                  SamplingCounts& counts, const Stop& stop);

}  // namespace kiln
