#pragma once

#include "engine/runtime/random.hpp"
#include "engine/search/special/choices/choice_state.hpp"

namespace kiln {

// The usual moves of vehicle routing, on routes that are written stop by stop. Taking one customer out of
// such a route moves all the later ones up, so each of these changes many bits at once.
class RouteMoves {
 public:
  // The network must have routes.
  RouteMoves(ChoiceState& state, Random& random)
      : state_(state), network_(state.network()), random_(random) {}

  // Each of these adds the steps of a random move to the state, and returns false if that move is not
  // possible.
  bool reorder_one_route();
  bool exchange_between_routes();
  // Where two vehicles are nearly full, hardly any exchange keeps both within their capacities. This divides
  // their customers afresh, by trying all subsets of some of them.
  bool divide_two_routes();

 private:
  using Labels = std::vector<std::uint32_t>;

  using Route = std::vector<Variable>;
  // A route's first elastic row, and what each customer of the two routes in hand would add to it.
  struct Capacity {
    const ChoiceNetwork::PlainRow* row = nullptr;
    std::vector<double> demands;
  };

  std::pair<const Route*, const Route*> read_two_routes();
  void read(const Route& route, Labels& labels) const;
  [[nodiscard]] std::size_t fillers_in_front(const Route& route, std::size_t customers) const;
  bool write(const Route& route, const Labels& labels);
  void take_segment(Labels& from, Labels& segment, std::size_t& place, bool is_tail);
  [[nodiscard]] Capacity capacity_of(const Route& route, const Labels& customers) const;
  std::uint32_t best_division(const Capacity& first, const Capacity& second, const Bits& is_in_first);
  double cost_of(const Route& route, const Labels& labels);
  void insert_cheapest(const Route& route, Labels& labels, std::uint32_t customer);

  ChoiceState& state_;
  const ChoiceNetwork& network_;
  Random& random_;
  // The customers of the two routes in hand, and the segments that they exchange.
  Labels first_;
  Labels second_;
  Labels from_first_;
  Labels from_second_;
};

}  // namespace kiln
