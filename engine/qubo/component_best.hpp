#pragma once

#include "engine/qubo/restrict.hpp"

namespace kiln {

// The best setting seen of each connected component. A specialist solves only the component that it
// understands, and leaves the others to other methods; this puts their answers together.
class ComponentBest {
 public:
  // The problem must outlive this.
  explicit ComponentBest(const Qubo& qubo);

  // Returns whether the combination has improved.
  bool absorb(const Bits& bits);
  [[nodiscard]] const Bits& bits() const { return bits_; }
  [[nodiscard]] bool has_several() const { return components_.count() > 1; }

 private:
  const Qubo& qubo_;
  Blocks components_;
  Bits bits_;
  std::vector<double> energies_;
};

}  // namespace kiln
