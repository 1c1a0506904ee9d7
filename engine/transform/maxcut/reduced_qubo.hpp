#pragma once

#include <optional>

#include "engine/transform/maxcut/reduced_graph.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln::maxcut {

// A QUBO after the reductions of its max-cut form, for the searches. It keeps one optimum as far as
// MaxCutForm does, but not its energy. Taking a solution forward and back never makes it worse.
class ReducedQubo : public RestrictingTransformation {
 public:
  // Nothing unless the reductions are cheap, look promising, and then take out most of the couplers.
  // `has_shrunk` says that simpler reductions have done so already.
  static std::optional<ReducedQubo> of(const Qubo& original, bool has_shrunk, const Stop& stop);

  [[nodiscard]] const Qubo& qubo() const { return qubo_; }
  [[nodiscard]] Bits back(const Bits& bits) const;
  [[nodiscard]] Bits forward(const Bits& original_bits) const;

 private:
  ReducedQubo(ReducedGraph reduced, bool has_linear_weights);

  ReducedGraph reduced_;
  // The vertex that stays on side 0, so that its edges become linear weights. It has no bit.
  std::optional<Vertex> anchor_;
  Qubo qubo_;
};

}  // namespace kiln::maxcut
