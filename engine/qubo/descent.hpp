#pragma once

#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// A bit string with every variable's field kept up to date, so that a flip costs O(degree).
class FlipState {
 public:
  FlipState(const Qubo& qubo, Bits bits);

  [[nodiscard]] const Bits& bits() const { return bits_; }
  [[nodiscard]] double field(Variable v) const { return fields_[v]; }
  [[nodiscard]] double cost(Variable v) const { return bits_[v] != 0 ? -fields_[v] : fields_[v]; }

  void flip(Variable v) {
    bits_[v] ^= 1;
    const double sign = bits_[v] != 0 ? 1 : -1;
    for (const auto [to, weight] : qubo_->row(v)) fields_[to] += sign * weight;
  }

  // Whether the running fields are those summed afresh; for assertions.
  [[nodiscard]] bool is_up_to_date() const;

 private:
  const Qubo* qubo_;
  Bits bits_;
  std::vector<double> fields_;
};

// Flips single variables while that lowers the energy. A stop leaves the bits as far as they got.
Bits descend(const Qubo& qubo, Bits bits, const Stop& stop = {});

}  // namespace kiln
