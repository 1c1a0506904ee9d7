#pragma once

#include "engine/emulator/hamiltonian.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

inline constexpr std::size_t kMostSpectrumQubits = 20;
inline constexpr std::size_t kMostLevels = 256;
inline constexpr std::size_t kUsualLevels = 6;
inline constexpr std::size_t kUsualSpectrumPoints = 51;

struct Spectrum {
  std::vector<double> s;
  std::vector<std::vector<double>> energies;  // For each s the lowest levels, rising, in GHz.
  // The gap is from level 0 to this one: the first that does not end in a ground state of the problem. It is
  // 1 where the ground states are too many to follow.
  std::size_t gap_level = 1;
  std::size_t ground_states = 1;
  double minimum_gap = 0;  // In GHz. It is also sought between the points of `s`.
  double s_of_minimum_gap = 0;
};

// From 0 to 1.
std::vector<double> evenly_spaced_s(std::size_t points);

// Gives all levels where there are fewer than `levels`. Throws InputError if the problem is too large or an s
// is out of range, and Interrupted on a stop.
Spectrum compute_spectrum(const Hamiltonian& hamiltonian, std::size_t levels, std::vector<double> s,
                          const Stop& stop);

}  // namespace kiln
