#include "engine/model/structure/choices.hpp"

#include <functional>

namespace kiln {
namespace {

constexpr double kLeastShareInChoices = 0.75;

class ChoiceFinder {
 public:
  ChoiceFinder(const IntegerModel& model, const RowKinds& kinds)
      : model_(model), kinds_(kinds), choices_{{}, Bits(model.row_count())}, is_taken_(model.size()) {}

  Choices run() && {
    add_rows();
    add_domain_walls();
    if (static_cast<double>(std::ranges::count(is_taken_, 1)) < kLeastShareInChoices * model_.size())
      return {};
    for (Variable v = 0; v < model_.size(); ++v) {
      if (is_taken_[v] == 0) choices_.all.push_back({ChoiceOfBits::Kind::at_most_one, {v}});
    }
    return std::move(choices_);
  }

 private:
  void add(ChoiceOfBits::Kind kind, std::vector<Variable> bits) {
    for (const Variable v : bits) is_taken_[v] = 1;
    choices_.all.push_back({kind, std::move(bits)});
  }

  // Where two families of rows cross, as stops and customers do, the one that holds all the bits is wanted.
  // Its rows have bits that are in no other, such as those of the depot.
  void add_rows() {
    std::vector<std::uint32_t> rows;
    std::vector<int> memberships(model_.size());
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      if (!kinds_.is_choice(k)) continue;
      rows.push_back(k);
      for (const ModelTerm& term : model_.row(k).terms) ++memberships[term.variable];
    }
    std::stable_partition(rows.begin(), rows.end(), [&](std::uint32_t k) {
      return std::ranges::any_of(model_.row(k).terms,
                                 [&](const ModelTerm& term) { return memberships[term.variable] == 1; });
    });
    std::stable_partition(rows.begin(), rows.end(),
                          [&](std::uint32_t k) { return kinds_.of[k] == RowKind::exactly_one; });
    for (const std::uint32_t k : rows) {
      std::vector<Variable> bits;
      for (const ModelTerm& term : model_.row(k).terms) bits.push_back(term.variable);
      if (std::ranges::any_of(bits, [&](Variable v) { return is_taken_[v] != 0; })) continue;
      choices_.is_own_row[k] = 1;
      add(kinds_.of[k] == RowKind::exactly_one ? ChoiceOfBits::Kind::exactly_one
                                               : ChoiceOfBits::Kind::at_most_one,
          std::move(bits));
    }
  }

  // These are the paths of implications that have no branches.
  void add_domain_walls() {
    struct Node {
      int implications_in = 0;
      int implications_out = 0;
      Variable implied_by = kNoVariable;
      std::uint32_t row = 0;
    };
    std::vector<Node> nodes(model_.size());
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      if (kinds_.of[k] != RowKind::forbidden_pair) continue;
      ForbiddenPair pair = *as_forbidden_pair(model_, model_.row(k));
      if (pair.first_value == pair.second_value || is_taken_[pair.first] != 0 || is_taken_[pair.second] != 0)
        continue;
      if (pair.second_value) std::swap(pair.first, pair.second);
      ++nodes[pair.first].implications_out;
      ++nodes[pair.second].implications_in;
      nodes[pair.second].implied_by = pair.first;
      nodes[pair.second].row = k;
    }
    for (Variable first = 0; first < model_.size(); ++first) {
      if (nodes[first].implications_out != 0) continue;
      std::vector<Variable> bits{first};
      for (Variable v = first;
           nodes[v].implications_in == 1 && nodes[nodes[v].implied_by].implications_out == 1;
           v = bits.back()) {
        choices_.is_own_row[nodes[v].row] = 1;
        bits.push_back(nodes[v].implied_by);
      }
      if (bits.size() > 1) add(ChoiceOfBits::Kind::domain_wall, std::move(bits));
    }
  }

  const IntegerModel& model_;
  const RowKinds& kinds_;
  Choices choices_;
  Bits is_taken_;
};

}  // namespace

Choices choices_of(const IntegerModel& model, const RowKinds& kinds) {
  if (!model.higher_terms().empty() || model.product_count() != model.quadratic_part().coupler_count() ||
      !std::ranges::all_of(model.domains(), std::mem_fn(&Domain::is_binary)))
    return {};
  return ChoiceFinder(model, kinds).run();
}

}  // namespace kiln
