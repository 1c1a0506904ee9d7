#pragma once

#include "formats/json.hpp"
#include "formats/problems/problem.hpp"

namespace kiln {

struct SampleCount {
  Solution solution;
  std::size_t count = 0;
  double chain_break_fraction = 0;
};

// What dimod.SampleSet.from_serializable loads: over bits numbered from 0, or with the file's own vartype and
// labels.
void write_sample_set(const QuboFile& problem, const std::vector<SampleCount>& samples,
                      const JsonObject& info, bool as_in_file, const TextSink& sink);

}  // namespace kiln
