#pragma once

#include <cstddef>

namespace kiln {

// The numbers of hardware mode that are fitted to the reads of a real Advantage, by tests/bench/device.py.
struct Calibration {
  // The sweeps in a microsecond, where their rate peaks.
  double sweeps_per_microsecond = 1200;
  // The A at which it does, in GHz.
  double peak_gigahertz = 2.5;
  // The standard deviation of a coupler's error, as a share of its weight. It stands for all that grows with
  // the weights, such as the qubits' susceptibility to their neighbours' neighbours.
  double coupler_error = 0.045;
  std::size_t slices = 4;
};

}  // namespace kiln
