#pragma once

#include "engine/decompose/moves/move_state.hpp"
#include "engine/runtime/random.hpp"
#include "engine/schedule/views.hpp"

namespace kiln::moves {

// The tours and vehicle routes of a model: sequences of stops, each a one-hot group with a bit for each
// place. Their good moves shift a whole stretch of stops, which no short chain does.
class Routes {
 public:
  // There are none unless the views have a model, and its structure shows some.
  explicit Routes(const Views& views);

  [[nodiscard]] bool empty() const { return routes_.empty(); }
  // Each draws a move. It is empty if the stops concerned do not hold one place each, or cannot take the new
  // ones.
  [[nodiscard]] Move reversal(const Values& values, Random& random) const;
  // Moves up to three stops elsewhere in their route, or one stop to another route.
  [[nodiscard]] Move relocation(const Values& values, Random& random) const;

 private:
  // For each stop, the bit of each place, or kNoVariable.
  using Route = Groups;
  // Consecutive stops of a route, with the places that they have, and those that they are to get.
  struct Stretch {
    const Route& route;
    std::size_t first;
    std::vector<Variable> before;
    std::vector<Variable> after;
  };

  void add_vehicle_routes(const Views& views);
  [[nodiscard]] static Stretch stretch_of(const Route& route, std::size_t first, std::size_t length,
                                          const Values& values);
  [[nodiscard]] Stretch random_stretch(const Values& values, Random& random) const;
  [[nodiscard]] Move transfer(const Values& values, Random& random) const;
  [[nodiscard]] static Move move_of(std::initializer_list<Stretch> stretches);

  std::vector<Route> routes_;
  bool is_closed_ = false;         // Whether the last stop is next to the first.
  Variable filler_ = kNoVariable;  // The place that any number of stops may have, such as the depot.
};

}  // namespace kiln::moves
