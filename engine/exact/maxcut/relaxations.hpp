#pragma once

#include <array>

#include "engine/schedule/settings.hpp"

namespace kiln::maxcut {

enum class Relaxation { cycles, semidefinite };

// In that order, as the report and --disable have them.
inline constexpr std::array<std::string_view, 2> kRelaxationNames{"odd cycles", "semidefinite programming"};

inline bool uses_a_relaxation(const SearchSettings& settings) {
  return settings.uses(kRelaxationNames[0]) || settings.uses(kRelaxationNames[1]);
}

// One value for each relaxation.
template <class Value>
using ByRelaxation = std::array<Value, kRelaxationNames.size()>;

}  // namespace kiln::maxcut
