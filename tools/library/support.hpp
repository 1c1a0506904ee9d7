#pragma once

#include <exception>

#include "embed/chip.hpp"
#include "engine/emulator/emulator.hpp"
#include "engine/solver.hpp"
#include "formats/models/model_file.hpp"
#include "kiln/kiln.hpp"

// Between the installed header's types and the engine's.
namespace kiln {

struct Model::Data {
  QuboFile problem;
  double offset = 0;
};

// Carries what a caller's function threw past the solver, which would take some exceptions for its own.
struct CallersException {
  std::exception_ptr thrown;
};

template <class Call>
auto calling_back(Call call) {
  try {
    return call();
  } catch (...) {
    throw CallersException{std::current_exception()};
  }
}

// The engine's own error types are not installed.
template <class Action>
auto with_public_errors(Action action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw Error(error.what());
  } catch (const EmbeddingError& error) {
    throw Error(error.what());
  } catch (const CallersException& exception) {
    std::rethrow_exception(exception.thrown);
  }
}

// Gives subproblems of up to `size` variables to a caller's function.
std::unique_ptr<Sampler> callback_sampler(WarmSampler function, std::size_t size);

// `reals` lists the variables that are no integers.
ModelFile model_file_of(const ConstrainedModel& given, const std::vector<std::size_t>& reals, bool maximises);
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
