#include "engine/search/special/choices/choice_state.hpp"

namespace kiln {
namespace {

constexpr Work kChoiceStepWork = 12;
constexpr Work kChoiceEntryWork = 5;

}  // namespace

ChoiceState::ChoiceState(const ChoiceNetwork& network, std::vector<std::uint32_t> options)
    : network_(network), options_(std::move(options)), rows_(network.rows.size()) {
  for (std::uint32_t choice = 0; choice < options_.size(); ++choice) {
    const ChoiceNetwork::Node& node = network.nodes[choice];
    const ChoiceNetwork::Option& option = node.options[options_[choice]];
    energy_ += option.cost;
    for (const auto [row, coefficient] : option.entries) rows_[row].activity += coefficient;
    for (const ChoiceNetwork::Neighbour& neighbour : node.neighbours)
      energy_ += node.costs_beside(neighbour, options_[neighbour.choice])[options_[choice]] / 2;
  }
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const double violation = network.rows[k].violation_at(rows_[k].activity);
    energy_ += network.rows[k].cost_of(violation);
    violated_elastic_rows_ += violation > 0 && network.rows[k].is_elastic ? 1 : 0;
  }
}

void ChoiceState::add_entries(const ChoiceNetwork::Option& option, double sign) {
  for (const auto [row, coefficient] : option.entries) {
    if (!std::exchange(rows_[row].is_touched, true)) touched_rows_.push_back(row);
    rows_[row].change += sign * coefficient;
  }
  work_ += kChoiceEntryWork * static_cast<double>(option.entries.size());
}

double ChoiceState::set(std::uint32_t choice, std::uint32_t option) {
  if (option == options_[choice]) return 0;
  const double change = change_of_costs(choice, option);
  change_of_costs_ += change;
  const std::uint32_t before = std::exchange(options_[choice], option);
  steps_.emplace_back(choice, before);
  add_entries(network_.nodes[choice].options[before], -1);
  add_entries(network_.nodes[choice].options[option], 1);
  work_ += kChoiceStepWork;
  return change;
}

double ChoiceState::cost(double elastic_weight) const {
  double total = change_of_costs_;
  for (const std::uint32_t k : touched_rows_) {
    if (rows_[k].change == 0) continue;
    const ChoiceNetwork::PlainRow& row = network_.rows[k];
    const auto price_at = [&](double activity) {
      const double violation = row.violation_at(activity);
      return row.is_elastic ? std::min(row.cost_of(violation), elastic_weight * violation / row.step)
                            : row.cost_of(violation);
    };
    total += price_at(rows_[k].activity + rows_[k].change) - price_at(rows_[k].activity);
  }
  return total;
}

void ChoiceState::keep_move() {
  energy_ += change_of_costs_;
  for (const std::uint32_t k : touched_rows_) {
    const ChoiceNetwork::PlainRow& row = network_.rows[k];
    const double before = row.violation_at(rows_[k].activity);
    const double after = row.violation_at(rows_[k].activity += rows_[k].change);
    energy_ += row.cost_of(after) - row.cost_of(before);
    if (row.is_elastic) violated_elastic_rows_ += (after > 0 ? 1 : 0) - (before > 0 ? 1 : 0);
  }
  end_move();
}

void ChoiceState::undo_move() {
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) options_[step->first] = step->second;
  end_move();
}

void ChoiceState::end_move() {
  for (const std::uint32_t k : touched_rows_) rows_[k] = {rows_[k].activity};
  touched_rows_.clear();
  steps_.clear();
  change_of_costs_ = 0;
}

}  // namespace kiln
