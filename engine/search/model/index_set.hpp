#pragma once

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

// A set of numbers that lists its members, and adds or removes one in constant time.
class IndexSet {
 public:
  explicit IndexSet(std::size_t bound) : places_(bound, kNoVariable) {}

  [[nodiscard]] bool contains(Variable v) const { return places_[v] != kNoVariable; }
  [[nodiscard]] const std::vector<Variable>& members() const { return members_; }
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  [[nodiscard]] bool empty() const { return members_.empty(); }
  [[nodiscard]] Variable any(Random& random) const { return members_[random.below(size())]; }

  void insert(Variable v) {
    places_[v] = static_cast<Variable>(size());
    members_.push_back(v);
  }
  void erase(Variable v) {
    places_[members_.back()] = places_[v];
    members_[places_[v]] = members_.back();
    members_.pop_back();
    places_[v] = kNoVariable;
  }
  void set_membership(Variable v, bool is_member) {
    if (is_member != contains(v)) is_member ? insert(v) : erase(v);
  }

 private:
  std::vector<Variable> places_;
  std::vector<Variable> members_;
};

}  // namespace kiln
