#pragma once

#include "embed/chip.hpp"
#include "engine/emulator/emulator.hpp"
#include "engine/solver.hpp"
#include "formats/problems/problem.hpp"
#include "kiln/kiln.hpp"

// Between the installed header's types and the engine's.
namespace kiln {

struct Model::Data {
  QuboFile problem;
  double offset = 0;
};

// The engine's own error types are not installed.
template <class Action>
auto with_public_errors(Action action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw Error(error.what());
  } catch (const EmbeddingError& error) {
    throw Error(error.what());
  }
}

Model model_of(QuboFile problem, double offset = 0);

// Throws Error unless these are `size` bits.
const Assignment& checked_bits(const Assignment& bits, std::size_t size);
// From the variables that have a weight to all of them.
Assignment spread(const QuboFile& problem, const Bits& bits);

inline std::string_view public_name_of(StopReason reason) {
  return reason == StopReason::interrupted ? "cancelled" : name_of(reason);
}

Stop stop_for(const std::optional<Cancellation>& cancellation, double seconds);
Chip target_chip(const TargetGraph& graph, const std::string& topology);
// `defaults` with the controls applied, checked.
EmulatorSettings with_controls(EmulatorSettings defaults, const EmulatorControls& controls);

}  // namespace kiln
