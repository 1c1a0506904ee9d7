#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "engine/qubo/qubo.hpp"

namespace kiln {

// How much the bound has risen for each unit by which branching has moved a variable, down and up (Bénichou
// and others, 1971). A variable that was never branched on gets the mean of the others.
class Pseudocosts {
 public:
  explicit Pseudocosts(Variable size) : means_(size) {}

  void note(Variable v, bool is_up, double distance, double rise) {
    for (Mean* mean : {&means_[v][is_up ? 1 : 0], &overall_}) {
      mean->sum += std::max(rise, 0.0) / distance;
      ++mean->count;
    }
  }

  // The product of the rises that both children can expect.
  [[nodiscard]] double score(Variable v, double distance_down, double distance_up) const {
    // A side that has never risen counts as this share of the mean, so that the other side still matters.
    constexpr double kLeastShareOfMean = 1e-3;
    const double usual = overall_.sum > 0 ? overall_.sum / overall_.count : 1;
    const auto rise = [&](const Mean& mean) {
      return mean.count > 0 ? std::max(mean.sum / mean.count / usual, kLeastShareOfMean) : 1;
    };
    return rise(means_[v][0]) * distance_down * rise(means_[v][1]) * distance_up;
  }

 private:
  struct Mean {
    double sum = 0;
    double count = 0;
  };

  std::vector<std::array<Mean, 2>> means_;
  Mean overall_;
};

}  // namespace kiln
