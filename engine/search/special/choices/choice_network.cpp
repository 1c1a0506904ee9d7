#include "engine/search/special/choices/choice_network.hpp"

#include <map>

namespace kiln {
namespace {

constexpr std::size_t kMostNetworkEntries = 8'000'000;
// With more entries for each option, as in a timetable, a compound move nearly always violates some row.
constexpr double kMostEntriesPerOption = 2.5;
// Two choices are links of a chain if this share of their pairs of options are forbidden.
constexpr double kLeastShareOfChainConflicts = 0.6;
constexpr std::size_t kFewestChainOptions = 12;

using Network = ChoiceNetwork;

// The paths of the graph in which is_joined(node, neighbour) holds, if it has nothing but paths, and they
// hold most of the nodes.
Groups paths_of(const Network& network, const auto& is_joined) {
  Groups next(network.nodes.size());
  for (std::size_t k = 0; k < next.size(); ++k) {
    for (const Network::Neighbour& neighbour : network.nodes[k].neighbours) {
      if (is_joined(network.nodes[k], neighbour)) next[k].push_back(neighbour.choice);
    }
    if (next[k].size() > 2) return {};
  }
  Groups paths;
  std::size_t in_paths = 0;
  for (Variable end = 0; end < next.size(); ++end) {
    if (next[end].size() != 1) continue;
    std::vector<Variable> path{end, next[end][0]};
    while (next[path.back()].size() == 2) {
      const std::vector<Variable>& both = next[path.back()];
      path.push_back(both[0] == path[path.size() - 2] ? both[1] : both[0]);
    }
    if (path.back() < end) continue;
    in_paths += path.size();
    paths.push_back(std::move(path));
  }
  return 2 * in_paths > next.size() ? paths : Groups();
}

class NetworkBuilder {
 public:
  NetworkBuilder(const IntegerModel& model, const RowKinds& kinds, const Choices& choices, const Stop& stop)
      : model_(model), kinds_(kinds), choices_(choices), stop_(stop), places_(model.size()) {
    for (std::uint32_t k = 0; k < choices.all.size(); ++k) {
      const ChoiceOfBits& choice = choices.all[k];
      network_.nodes.push_back({std::vector<Network::Option>(choice.option_count()), {}, {}});
      const bool is_wall = choice.kind == ChoiceOfBits::Kind::domain_wall;
      for (std::uint32_t at = 0; at < choice.bits.size(); ++at)
        places_[choice.bits[at]] = is_wall ? Place{k, at + 1, choice.option_count()} : Place{k, at, at + 1};
      has_walls_ |= is_wall;
    }
  }

  std::optional<Network> build() && {
    add_rows();
    if (static_cast<double>(entry_count_) > kMostEntriesPerOption * model_.size() || !add_neighbours())
      return std::nullopt;
    network_.chains = paths_of(network_, [&](const Network::Node& node, const Network::Neighbour& neighbour) {
      const std::size_t theirs = network_.nodes[neighbour.choice].options.size();
      return std::min(theirs, node.options.size()) >= kFewestChainOptions &&
             static_cast<double>(neighbour.conflicts) >=
                 kLeastShareOfChainConflicts * static_cast<double>(theirs * node.options.size());
    });
    if (network_.rows.empty() && !has_walls_ && network_.chains.empty()) return std::nullopt;
    fill_tables();
    add_labels();
    if (has_crossing_rows_ && network_.has_labels)
      network_.routes =
          paths_of(network_, [](const auto& /*node*/, const auto& /*neighbour*/) { return true; });
    return std::move(network_);
  }

 private:
  // A bit's choice, and the options from `first` to before `last`, which set it.
  struct Place {
    std::uint32_t choice = 0;
    std::size_t first = 0;
    std::size_t last = 0;
  };

  std::span<Network::Option> options_with(Variable bit) {
    const auto [choice, first, last] = places_[bit];
    return std::span(network_.nodes[choice].options).subspan(first, last - first);
  }

  void add_rows() {
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      stop_.poll(k);
      if (choices_.is_own_row[k] != 0) continue;
      const Row row = model_.row(k);
      if (kinds_.of[k] == RowKind::forbidden_pair) {
        const ForbiddenPair pair = *as_forbidden_pair(model_, row);
        pair.add_penalty(kinds_.penalty_for(row, pair.violation), pair_terms_);
        continue;
      }
      double total = 0;
      for (const ModelTerm& term : row.terms) {
        total += std::abs(term.coefficient);
        for (Network::Option& option : options_with(term.variable))
          option.entries.push_back({static_cast<std::uint32_t>(network_.rows.size()), term.coefficient});
      }
      entry_count_ += row.terms.size();
      has_crossing_rows_ |= kinds_.is_choice(k);
      const double margin = whole_limits(model_, row) ? 0 : kShareOfToleranceUsed * row.tolerance;
      const double step = total > 0 ? total / static_cast<double>(row.terms.size()) : 1;
      network_.rows.push_back({row.lower.value() - margin, row.upper.value() + margin,
                               row.is_hard ? kinds_.hard_penalty / std::min(step, 1.0) : row.linear_cost,
                               row.is_hard ? 0 : row.quadratic_cost, !kinds_.is_choice(k), step});
    }
  }

  Network::Neighbour& neighbour_of(Variable own, Variable other) {
    auto& neighbours = network_.nodes[places_[own].choice].neighbours;
    const std::uint32_t choice = places_[other].choice;
    const auto at = std::ranges::lower_bound(neighbours, choice, {}, &Network::Neighbour::choice);
    if (at != neighbours.end() && at->choice == choice) return *at;
    table_entries_ +=
        network_.nodes[choice].options.size() * network_.nodes[places_[own].choice].options.size();
    return *neighbours.insert(at, {choice, 0, kInfinity, {}});
  }

  // Returns whether their tables are small enough.
  bool add_neighbours() {
    const auto add_both_ways = [&](const Term& term, bool is_conflict) {
      if (places_[term.i].choice == places_[term.j].choice || table_entries_ > kMostNetworkEntries) return;
      for (const auto& [own, other] : {std::pair(term.i, term.j), std::pair(term.j, term.i)}) {
        Network::Neighbour& neighbour = neighbour_of(own, other);
        if (!is_conflict) continue;
        ++neighbour.conflicts;
        neighbour.penalty = std::min(neighbour.penalty, term.weight.value());
      }
    };
    for (const Term& term : pair_terms_) add_both_ways(term, term.weight > 0);
    stop_.check();
    for (const Term& term : model_.quadratic_part().terms()) add_both_ways(term, false);
    return table_entries_ <= kMostNetworkEntries;
  }

  void add_term(const Term& term) {
    const Place a = places_[term.i];
    const Place b = places_[term.j];
    network_.largest_cost = std::max(network_.largest_cost, std::abs(term.weight.value()));
    if (a.choice == b.choice) {
      for (std::size_t option = std::max(a.first, b.first); option < std::min(a.last, b.last); ++option)
        network_.nodes[a.choice].options[option].cost += term.weight.value();
      return;
    }
    for (const auto& [own, other] : {std::pair(term.i, term.j), std::pair(term.j, term.i)}) {
      std::vector<double>& table = neighbour_of(own, other).table;
      const std::size_t width = network_.nodes[places_[own].choice].options.size();
      for (std::size_t theirs = places_[other].first; theirs < places_[other].last; ++theirs) {
        for (std::size_t option = places_[own].first; option < places_[own].last; ++option)
          table[theirs * width + option] += term.weight.value();
      }
    }
  }

  void fill_tables() {
    for (Network::Node& node : network_.nodes) {
      for (Network::Neighbour& neighbour : node.neighbours)
        neighbour.table.resize(node.options.size() * network_.nodes[neighbour.choice].options.size());
    }
    std::size_t added = 0;
    for (const std::vector<Term>& terms : {model_.quadratic_part().terms(), pair_terms_}) {
      for (const Term& term : terms) {
        stop_.poll(added++);
        add_term(term);
      }
    }
  }

  // An option stands for the crossing row that it is in. Where no rows cross, it stands for all its rows.
  [[nodiscard]] std::vector<std::uint32_t> meaning_of(std::size_t choice, std::uint32_t option) const {
    if (choices_.all[choice].kind == ChoiceOfBits::Kind::domain_wall) return {Network::kNone, option};
    std::vector<std::uint32_t> rows;
    for (const Network::Entry& entry : network_.nodes[choice].options[option].entries) {
      if (!has_crossing_rows_ || !network_.rows[entry.row].is_elastic) rows.push_back(entry.row);
    }
    return rows;
  }

  void add_labels() {
    std::map<std::vector<std::uint32_t>, std::uint32_t> labels;
    for (std::size_t k = 0; k < network_.nodes.size(); ++k) {
      for (std::uint32_t option = 0; option < network_.nodes[k].options.size(); ++option)
        network_.nodes[k].options[option].label =
            labels.try_emplace(meaning_of(k, option), labels.size()).first->second;
    }
    // Labels are of use only if choices share them.
    network_.has_labels = labels.size() > 1 && 2 * labels.size() <= model_.size() &&
                          labels.size() * network_.nodes.size() <= kMostNetworkEntries;
    if (!network_.has_labels) return;
    if (const auto in_no_row = labels.find({}); in_no_row != labels.end())
      network_.filler = in_no_row->second;
    for (Network::Node& node : network_.nodes) {
      node.option_with_label.assign(labels.size(), Network::kNone);
      for (std::uint32_t option = 0; option < node.options.size(); ++option)
        node.option_with_label[node.options[option].label] = option;
    }
  }

  const IntegerModel& model_;
  const RowKinds& kinds_;
  const Choices& choices_;
  const Stop& stop_;
  std::vector<Place> places_;  // For each bit.
  std::vector<Term> pair_terms_;
  std::size_t entry_count_ = 0;
  std::size_t table_entries_ = 0;
  bool has_walls_ = false;
  bool has_crossing_rows_ = false;
  Network network_;
};

}  // namespace

std::optional<ChoiceNetwork> ChoiceNetwork::of(const IntegerModel& model, const RowKinds& kinds,
                                               const Choices& choices, const Stop& stop) {
  return NetworkBuilder(model, kinds, choices, stop).build();
}

}  // namespace kiln
