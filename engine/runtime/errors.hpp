#pragma once

#include <stdexcept>
#include <string>

namespace kiln {

// A file or a setting that cannot be used. The message names the cause.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A model whose objective improves without limit.
struct UnboundedError : InputError {
  using InputError::InputError;
};

// Runs the action, and puts the name of the part that it works on before the message of an InputError.
template <class Action>
void in_part(const std::string& part, Action action) {
  try {
    action();
  } catch (const InputError& error) {
    throw InputError(part + ": " + error.what());
  }
}

// A sampler could not deliver.
struct SamplerError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Thrown by Stop::check to unwind a phase that has nothing to show half way.
struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("stopped before the work was done") {}
};

}  // namespace kiln
