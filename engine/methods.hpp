#pragma once

#include "engine/decompose/decomposition.hpp"
#include "engine/schedule/method.hpp"

namespace kiln {

// Every method, in the order in which they open. The sampler and the watcher must outlive the result.
std::vector<MethodRow> method_table(const Sampler& sampler, const DecompositionSettings& settings = {},
                                    const SubproblemWatcher& watcher = {});

// Every name that SearchSettings::disabled can hold.
std::vector<std::string_view> search_parts();

}  // namespace kiln
