#pragma once

#include <optional>

#include "engine/model/structure/choices.hpp"

namespace kiln {

// A model as a cost function network: each choice is one variable, with a cost for each option, and a table
// of costs for each other choice that the objective or a forbidden pair ties it to. The other rows stay rows.
struct ChoiceNetwork {
  static constexpr std::uint32_t kNone = ~std::uint32_t{0};

  struct Entry {
    std::uint32_t row;
    double coefficient;
  };
  struct Option {
    double cost = 0;
    std::vector<Entry> entries;
    // Options of different choices that stand for the same thing have the same label: a customer, a machine,
    // or the value of a domain wall.
    std::uint32_t label = 0;
  };
  struct Neighbour {
    std::uint32_t choice = 0;
    std::size_t conflicts = 0;  // How many forbidden pairs the table holds.
    double penalty = 0;         // The least among those.
    // By the neighbour's option, and then by the own one.
    std::vector<double> table;
  };
  struct Node {
    std::vector<Option> options;
    std::vector<Neighbour> neighbours;
    std::vector<std::uint32_t> option_with_label;  // kNone where there is none.

    [[nodiscard]] const double* costs_beside(const Neighbour& neighbour, std::uint32_t their_option) const {
      return neighbour.table.data() + their_option * options.size();
    }
  };
  struct PlainRow {
    double lower;
    double upper;
    double linear_cost;  // Of a violation. A hard row has one that outweighs the objective.
    double quadratic_cost;
    // Whether a search may charge less for it, such as for a capacity. Its violations are then counted in
    // `step`.
    bool is_elastic;
    double step;

    [[nodiscard]] double violation_at(double activity) const {
      return std::max({lower - activity, activity - upper, 0.0});
    }
    [[nodiscard]] double cost_of(double violation) const {
      return violation * (linear_cost + quadratic_cost * violation);
    }
  };

  // Nothing if the tables would be too large, or if no compound move would apply.
  static std::optional<ChoiceNetwork> of(const IntegerModel& model, const RowKinds& kinds,
                                         const Choices& choices, const Stop& stop);

  std::vector<Node> nodes;
  std::vector<PlainRow> rows;
  double largest_cost = 1;  // Of any one term of the objective or any forbidden pair; at least 1.
  bool has_labels = false;
  // The choices in order, if each is tied only to the one before and the one after, as the stops of vehicles
  // are.
  Groups routes;
  std::uint32_t filler = kNone;  // The label that any number of stops may have, such as the depot.
  // The choices in order, if most options of each conflict with those of the next, as the places of the beads
  // of a lattice chain do.
  Groups chains;
};

}  // namespace kiln
