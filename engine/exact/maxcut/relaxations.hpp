#pragma once

#include <array>
#include <string_view>

namespace kiln::maxcut {

enum class Relaxation { cycles, semidefinite };

// In that order, as the report and --disable have them.
inline constexpr std::array<std::string_view, 2> kRelaxationNames{"odd cycles", "semidefinite programming"};

// One value for each relaxation.
template <class Value>
using ByRelaxation = std::array<Value, kRelaxationNames.size()>;

}  // namespace kiln::maxcut
