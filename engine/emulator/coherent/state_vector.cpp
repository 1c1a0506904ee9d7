#include "engine/emulator/coherent/state_vector.hpp"

#include <algorithm>
#include <numbers>

#include "engine/runtime/parallel.hpp"

namespace kiln {
namespace {

constexpr double kRadiansPerCycle = 2 * std::numbers::pi;
// A pass over a large state is cut into this many tasks.
constexpr std::size_t kTasksInPass = 16;

}  // namespace

StateVector::StateVector(std::size_t qubits, SimdTarget target)
    : qubits_(qubits),
      padded_qubits_(std::max(qubits, kQubitsInVector)),
      block_qubits_(std::min(padded_qubits_, kBlockQubits)),
      kernels_(state_kernels(target)),
      real_(std::size_t{1} << padded_qubits_),
      imaginary_(real_.size()),
      own_factors_(padded_qubits_, 1),
      tangents_(padded_qubits_) {}

// Each qubit is (down + i up) / sqrt 2.
void StateVector::set_ground_state_of_driver() {
  std::vector<Complex> factors(padded_qubits_);
  std::fill_n(factors.begin(), qubits_, Complex(0, 1));
  const double magnitude = std::sqrt(std::ldexp(1.0, -static_cast<int>(qubits_)));
  kernels_.multiply_out(amplitudes(), magnitude, factors.data(), padded_qubits_);
}

void StateVector::set_basis_state(std::size_t index) {
  std::ranges::fill(real_, 0);
  std::ranges::fill(imaginary_, 0);
  real_[index] = 1;
}

void StateVector::evolve(const Ising& ising, double ising_nanoseconds, std::span<const double> transverse,
                         double transverse_nanoseconds) {
  cosines_ = 1;
  for (std::size_t q = 0; q < qubits_; ++q) {
    const Complex turn = std::polar(1.0, kRadiansPerCycle * transverse_nanoseconds * transverse[q]);
    tangents_[q] = turn.imag() / turn.real();
    cosines_ *= turn.real();
  }
  set_factors(ising, ising_nanoseconds);
  tabulate_within_block();
  evolve_part(0, padded_qubits_);
}

// In bits, the energy is a sum over the qubits and the pairs that are up. So its phase is a product, which
// needs neither a table of all energies nor a sine for each. The constant is left out, as no probability
// depends on it.
void StateVector::set_factors(const Ising& ising, double nanoseconds) {
  const auto phase_of = [&](double gigahertz) {
    return std::polar(1.0, -kRadiansPerCycle * nanoseconds * gigahertz);
  };
  for (std::size_t q = 0; q < qubits_; ++q) own_factors_[q] = phase_of(2 * ising.biases[q]);
  pairs_within_block_.clear();
  other_pairs_.clear();
  for (const auto& [a, b, strength] : ising.couplings) {
    const Complex half = phase_of(2 * strength);
    for (const Variable q : {a, b}) own_factors_[q] *= std::conj(half);
    const auto [lower, higher] = std::minmax(a, b);
    (higher < block_qubits_ ? pairs_within_block_ : other_pairs_).push_back({lower, higher, half * half});
  }
}

// Each qubit doubles the table. The new half is the old one times what that qubit adds.
void StateVector::tabulate_within_block() {
  const Amplitudes table = within_block_.amplitudes();
  const auto factors_with = [&](std::size_t q) {
    std::array<Complex, kBlockQubits> factors;
    factors.fill(1);
    for (const PairFactor& pair : pairs_within_block_) {
      if (pair.higher == q) factors[pair.lower] *= pair.factor;
    }
    return factors;
  };
  static_assert(kQubitsInVector == 2);
  kernels_.multiply_out(table, cosines_, own_factors_.data(), kQubitsInVector);
  const Complex both_up = Complex(table.real[3], table.imaginary[3]) * factors_with(1)[0];
  table.real[3] = both_up.real();
  table.imaginary[3] = both_up.imag();
  for (std::size_t q = kQubitsInVector; q < block_qubits_; ++q) {
    const std::size_t filled = std::size_t{1} << q;
    kernels_.multiply_out(table.from(filled), own_factors_[q], factors_with(q).data(), q);
    kernels_.multiply(table.from(filled), table.from(filled), table, filled);
  }
}

// The qubits above the block are fixed in it, so their couplers to it act as biases.
void StateVector::evolve_block(std::size_t first) {
  const std::size_t size = std::size_t{1} << block_qubits_;
  const Amplitudes block = amplitudes().from(first);
  kernels_.multiply(block, block, within_block_.amplitudes(), size);
  if (first != 0) {
    const auto is_up = [&](std::size_t q) { return (first >> q & 1) != 0; };
    Complex common = 1;
    std::array<Complex, kBlockQubits> factors;
    factors.fill(1);
    for (std::size_t q = block_qubits_; q < qubits_; ++q) {
      if (is_up(q)) common *= own_factors_[q];
    }
    for (const auto& [lower, higher, factor] : other_pairs_) {
      if (is_up(higher) && lower < block_qubits_) factors[lower] *= factor;
      if (is_up(higher) && is_up(lower)) common *= factor;
    }
    BlockTable from_above;
    kernels_.multiply_out(from_above.amplitudes(), common, factors.data(), block_qubits_);
    kernels_.multiply(block, block, from_above.amplitudes(), size);
  }
  for (double* values : {block.real, block.imaginary}) {
    kernels_.rotate_lowest(values, size, tangents_.data());
    for (std::size_t q = kQubitsInVector; q < block_qubits_; q += kQubitsInPass) {
      const std::size_t count = std::min(kQubitsInPass, block_qubits_ - q);
      kernels_.rotate({values, q, count, &tangents_[q], std::size_t{1} << q, size >> (q + count)});
    }
  }
}

// Finishing each smaller part before the next keeps it in whichever cache it fits.
void StateVector::evolve_part(std::size_t first, std::size_t qubits) {
  if (qubits == block_qubits_) return evolve_block(first);
  const std::size_t top = std::min(kQubitsInPass, qubits - block_qubits_);
  const std::size_t below = qubits - top;
  const auto for_each_task = [&](std::size_t count, const auto& task) {
    if (qubits >= kLeastParallelQubits) return parallel_for(count, task);
    for (std::size_t k = 0; k < count; ++k) task(k);
  };
  for_each_task(std::size_t{1} << top, [&](std::size_t k) { evolve_part(first + (k << below), below); });
  const std::size_t share = (std::size_t{1} << below) / kTasksInPass;
  for_each_task(kTasksInPass, [&](std::size_t k) {
    const Amplitudes part = amplitudes().from(first + k * share);
    for (double* values : {part.real, part.imaginary})
      kernels_.rotate({values, below, top, &tangents_[below], share, 1});
  });
}

}  // namespace kiln
