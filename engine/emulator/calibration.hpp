#pragma once

#include <cstddef>

namespace kiln {

// The numbers of hardware mode that are fitted to the reads of a real Advantage, by tests/bench/device.py.
struct Calibration {
  // The sweeps in a microsecond, where their rate peaks.
  double sweeps_per_microsecond = 1550;
  // The A at which it does, in GHz.
  double peak_gigahertz = 2.85;
  // The standard deviation of a coupler's error, as a share of its weight. It stands for all that grows with
  // the weights, such as the qubits' susceptibility to their neighbours' neighbours.
  double coupler_error = 0.0725;
  // How much warmer than its published temperature the device acts.
  double temperature_factor = 1.09;
  std::size_t slices = 4;
};

}  // namespace kiln
