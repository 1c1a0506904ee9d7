#pragma once

#include <cmath>
#include <utility>
#include <vector>

namespace kiln {

// A control against time: straight lines between points of microseconds and a value, by rising time.
using Waveform = std::vector<std::pair<double, double>>;

// Where the anneal's two waveforms stand at one time.
struct Controls {
  double s = 0;
  double h_gain = 1;
};

// A part of the anneal in which neither waveform has a corner.
struct Ramp {
  double microseconds = 0;
  Controls from;
  Controls to;

  [[nodiscard]] Controls at(double share) const {
    return {std::lerp(from.s, to.s, share), std::lerp(from.h_gain, to.h_gain, share)};
  }
};

// An empty `h_gain` stands for a gain of 1.
Controls controls_at(const Waveform& anneal, const Waveform& h_gain, double microseconds);
std::vector<Ramp> ramps_of(const Waveform& anneal, const Waveform& h_gain);

}  // namespace kiln
