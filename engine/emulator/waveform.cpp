#include "engine/emulator/waveform.hpp"

#include <algorithm>
#include <set>

namespace kiln {
namespace {

double waveform_at(const Waveform& waveform, double time) {
  const auto after = std::ranges::lower_bound(waveform.begin() + 1, waveform.end() - 1, time, {},
                                              &Waveform::value_type::first);
  const auto [begin, first_value] = *(after - 1);
  const auto [end, last_value] = *after;
  return std::lerp(first_value, last_value, std::clamp((time - begin) / (end - begin), 0.0, 1.0));
}

}  // namespace

Controls controls_at(const Waveform& anneal, const Waveform& h_gain, double microseconds) {
  return {waveform_at(anneal, microseconds), h_gain.empty() ? 1 : waveform_at(h_gain, microseconds)};
}

std::vector<Ramp> ramps_of(const Waveform& anneal, const Waveform& h_gain) {
  std::set<double> corners;
  for (const Waveform* waveform : {&anneal, &h_gain}) {
    for (const auto& point : *waveform) corners.insert(point.first);
  }
  std::vector<Ramp> ramps;
  double begin = 0;
  for (const double end : corners) {
    if (end > begin)
      ramps.push_back({end - begin, controls_at(anneal, h_gain, begin), controls_at(anneal, h_gain, end)});
    begin = end;
  }
  return ramps;
}

}  // namespace kiln
