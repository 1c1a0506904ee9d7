#pragma once

#include <span>
#include <string_view>

#include "engine/search/search.hpp"
#include "engine/search/search_space.hpp"

namespace kiln {

// How the portfolio schedules a method on one problem. The opening is the first search, which lasts until
// each method that starts in it has delivered a solution.
enum class Role {
  absent,
  starts_late,  // It only pays on hard problems, and so waits until an easy one would be solved.
  // Starts after the opening, and gets a growing share while no solution is feasible, but little after that.
  seeks_feasibility,
  starts_after_opening,
  starts_in_opening,
  // Starts in the opening too, and its share is not cut while it is behind. That suits a method which begins
  // slowly and ends ahead.
  keeps_full_share,
  // Starts in the opening too, and builds on its own solutions alone. So it can be compared with the others
  // at equal effort, and is behind only if one of them has done better in no more turns than it has had.
  races,
};

// What becomes of a method's solutions, beside being offered as answers.
enum class Finds { kept, recombined };

struct SearchMethod {
  std::string_view name;   // In the report, and for --disable.
  std::string_view alias;  // Another name that --disable takes. Several methods may share one.
  View view;
  Finds finds;
  // Called only if the space has the view.
  Role (*role)(const Views& views);
  // Called when the method's first turn has come. Empty if a closer look shows that it does not suit.
  SearchFactory (*prepare)(const Views& views);

  [[nodiscard]] bool is_enabled(const SearchSettings& settings) const {
    return settings.uses(name) && settings.uses(alias);
  }
};

// Every method, in the order in which they open.
std::span<const SearchMethod> search_methods();

// Every name that SearchSettings::disabled can hold.
std::vector<std::string_view> search_parts();

}  // namespace kiln
