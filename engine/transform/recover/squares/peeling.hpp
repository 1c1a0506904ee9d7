#pragma once

#include "engine/runtime/stop.hpp"
#include "engine/transform/recover/squares/square.hpp"

namespace kiln {

struct Peeled {
  std::vector<Square> squares;
  std::vector<ProductPenalty> products;  // Each after those that it is made of.
};

// Takes squares and products away from the residual, one at a time. Each uncovers the next: once the
// inequalities are gone, the members of an equality stand in one square only. The surest kinds of evidence
// are always tried first, and each kind gives up after an effort linear in the couplers.
Peeled peel(Residual& residual, const Stop& stop);

}  // namespace kiln
