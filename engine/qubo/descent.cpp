#include "engine/qubo/descent.hpp"

#include <cassert>

namespace kiln {
namespace {

// Rounding in running sums could let a tie look like a gain for ever.
constexpr int kMostDescentSweeps = 256;

Bits descend_exactly(const Qubo& qubo, Bits bits, const Stop& stop) {
  for (int sweep = 0; sweep < kMostDescentSweeps; ++sweep) {
    bool moved = false;
    for (Variable v = 0; v < qubo.size(); ++v) {
      if (qubo.exact_flip_cost(bits, v) >= 0) continue;
      bits[v] ^= 1;
      moved = true;
    }
    if (!moved || stop.requested()) break;
  }
  return bits;
}

}  // namespace

FlipState::FlipState(const Qubo& qubo, Bits bits)
    : qubo_(&qubo), bits_(std::move(bits)), fields_(qubo.size()) {
  for (Variable v = 0; v < qubo.size(); ++v) fields_[v] = qubo.field(bits_, v);
}

bool FlipState::is_up_to_date() const {
  for (Variable v = 0; v < qubo_->size(); ++v) {
    if (!qubo_->agrees(fields_[v], qubo_->field(bits_, v))) return false;
  }
  return true;
}

Bits descend(const Qubo& qubo, Bits bits, const Stop& stop) {
  if (qubo.outgrows_doubles()) return descend_exactly(qubo, std::move(bits), stop);
  FlipState state(qubo, std::move(bits));
  for (int sweep = 0; sweep < kMostDescentSweeps; ++sweep) {
    bool moved = false;
    for (Variable v = 0; v < qubo.size(); ++v) {
      if (state.cost(v) >= 0) continue;
      state.flip(v);
      moved = true;
    }
    if (!moved || stop.requested()) break;
  }
  assert(state.is_up_to_date());
  return state.bits();
}

}  // namespace kiln
