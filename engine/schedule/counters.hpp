#pragma once

#include <algorithm>
#include <map>
#include <string>

namespace kiln {

// What methods count, by the names that the report gives it.
struct Counters {
  using ByName = std::map<std::string, std::size_t, std::less<>>;

  ByName sums{};
  ByName maxima{};

  void add(const Counters& more) {
    for (const auto& [name, count] : more.sums) sums[name] += count;
    for (const auto& [name, count] : more.maxima) maxima[name] = std::max(maxima[name], count);
  }

  // 0 for a name that nothing has counted.
  [[nodiscard]] std::size_t operator[](std::string_view name) const {
    for (const ByName* each : {&sums, &maxima}) {
      if (const auto found = each->find(name); found != each->end()) return found->second;
    }
    return 0;
  }
};

}  // namespace kiln
