#pragma once

#include <utility>

#include "engine/runtime/work.hpp"
#include "engine/search/special/choices/choice_network.hpp"

namespace kiln {

// An option for each choice of a network. A move changes one choice after another, and is then kept or taken
// back.
class ChoiceState {
 public:
  // The network must outlive this.
  ChoiceState(const ChoiceNetwork& network, std::vector<std::uint32_t> options);

  [[nodiscard]] const ChoiceNetwork& network() const { return network_; }
  // These two include the move in hand.
  [[nodiscard]] const std::vector<std::uint32_t>& options() const { return options_; }
  [[nodiscard]] std::uint32_t label_of(std::uint32_t choice) const {
    return network_.nodes[choice].options[options_[choice]].label;
  }
  // These two are as of the last move kept. The energy lacks a constant, and has every row at its full cost.
  [[nodiscard]] double energy() const { return energy_; }
  [[nodiscard]] bool violates_elastic_rows() const { return violated_elastic_rows_ > 0; }

  // What a change would add to the costs of the options and the tables.
  double change_of_costs(std::uint32_t choice, std::uint32_t option) {
    const ChoiceNetwork::Node& node = network_.nodes[choice];
    const std::uint32_t before = options_[choice];
    double change = node.options[option].cost - node.options[before].cost;
    for (const ChoiceNetwork::Neighbour& neighbour : node.neighbours) {
      const double* costs = node.costs_beside(neighbour, options_[neighbour.choice]);
      change += costs[option] - costs[before];
    }
    work_ += kTableWork * static_cast<double>(node.neighbours.size());
    return change;
  }

  // Adds a step to the move in hand, and returns its change_of_costs.
  double set(std::uint32_t choice, std::uint32_t option);
  // Returns false if the choice has no such option.
  bool set_label(std::uint32_t choice, std::uint32_t label) {
    const std::uint32_t option = network_.nodes[choice].option_with_label[label];
    if (option != ChoiceNetwork::kNone) set(choice, option);
    return option != ChoiceNetwork::kNone;
  }

  // Of the move in hand, if an elastic row costs at most this weight for each step of violation.
  [[nodiscard]] double cost(double elastic_weight) const;
  void keep_move();
  void undo_move();

  void add_work(Work work) { work_ += work; }
  Work take_work() { return std::exchange(work_, 0); }

 private:
  static constexpr Work kTableWork = 2;

  struct RowState {
    double activity = 0;
    double change = 0;  // By the move in hand.
    bool is_touched = false;
  };

  void add_entries(const ChoiceNetwork::Option& option, double sign);
  void end_move();

  const ChoiceNetwork& network_;
  std::vector<std::uint32_t> options_;
  std::vector<RowState> rows_;
  double energy_ = 0;
  int violated_elastic_rows_ = 0;
  Work work_ = 0;

  // The move in hand: each choice with the option that it had before, and what has changed.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> steps_;
  std::vector<std::uint32_t> touched_rows_;
  double change_of_costs_ = 0;
};

}  // namespace kiln
