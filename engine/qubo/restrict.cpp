#include "engine/qubo/restrict.hpp"

#include <algorithm>
#include <numeric>

namespace kiln {

namespace {

constexpr std::size_t kUsualTermsPerVariable = 3;

// The place of each variable in a sorted list, or kNoVariable.
class Places {
 public:
  Places(std::span<const Variable> variables, Variable size) : variables_(variables) {
    if (kMostTableSlotsPerVariable * variables.size() < size) return;
    table_.assign(size, kNoVariable);
    for (Variable place = 0; place < variables.size(); ++place) table_[variables[place]] = place;
  }

  Variable operator[](Variable v) const {
    if (!table_.empty()) return table_[v];
    const auto found = std::lower_bound(variables_.begin(), variables_.end(), v);
    return found != variables_.end() && *found == v ? static_cast<Variable>(found - variables_.begin())
                                                    : kNoVariable;
  }

 private:
  // For a shorter list, filling a table takes longer than all the searches would.
  static constexpr std::size_t kMostTableSlotsPerVariable = 256;

  std::span<const Variable> variables_;
  std::vector<Variable> table_;
};

}  // namespace

Qubo clamp(const Qubo& qubo, const Bits& bits, const std::vector<Variable>& variables,
           std::span<const double> shifts) {
  const Places places(variables, qubo.size());
  std::vector<Term> terms(variables.size());
  terms.reserve(kUsualTermsPerVariable * variables.size());
  for (Variable local = 0; local < variables.size(); ++local) {
    double linear = qubo.linear(variables[local]) + (shifts.empty() ? 0 : shifts[local]);
    for (const auto [to, weight] : qubo.row(variables[local])) {
      const Variable place = places[to];
      linear += weight * (bits[to] & (place == kNoVariable ? 1 : 0));
      if (place != kNoVariable && place > local) terms.push_back({local, place, weight});
    }
    terms[local] = {local, local, linear};
  }
  return {variables.size(), std::move(terms)};
}

Qubo induced_problem(const Qubo& qubo, std::span<const Variable> variables) {
  const Places places(variables, qubo.size());
  std::vector<Term> terms(variables.size());
  for (Variable local = 0; local < variables.size(); ++local) {
    const Variable v = variables[local];
    terms[local] = {local, local, Energy(qubo.linear(v)) + qubo.remainder(v, v)};
    for (const auto [to, weight] : qubo.row(v)) {
      if (to > v && places[to] != kNoVariable)
        terms.push_back({local, places[to], Energy(weight) + qubo.remainder(v, to)});
    }
  }
  return {variables.size(), std::move(terms)};
}

Blocks::Blocks(std::vector<Variable> labels)
    : block_of(std::move(labels)), members(block_of.size(), kNoVariable) {
  std::vector<Variable>& block_with_label = members;
  starts.assign(2, 0);
  for (Variable& label : block_of) {
    if (block_with_label[label] == kNoVariable) {
      block_with_label[label] = count() - 1;
      starts.push_back(0);
    }
    label = block_with_label[label];
    ++starts[label + 2];
  }
  // Shifted by one, so that each start serves as its block's cursor and ends up as the next block's start.
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (Variable v = 0; v < block_of.size(); ++v) members[starts[block_of[v] + 1]++] = v;
  starts.pop_back();
}

Qubo contract(const Qubo& qubo, const Bits& base, const Blocks& blocks, const Stop& stop) {
  std::vector<Term> terms(blocks.count());
  std::vector<double> coupling(blocks.count());
  std::vector<Variable> last_seen_by(blocks.count(), kNoVariable);
  std::vector<Variable> touched;
  std::size_t visited = 0;
  for (Variable block = 0; block < blocks.count(); ++block) {
    double linear = 0;
    for (const Variable v : blocks[block]) {
      stop.poll(visited++);
      const double direction = 1 - 2 * base[v];
      double field = qubo.linear(v);
      for (const auto [to, weight] : qubo.row(v)) {
        const Variable other = blocks.block_of[to];
        // Couplers within a block are met from both ends, and each end carries half.
        field += weight * (other == block ? 0.5 : base[to]);
        if (other <= block) continue;
        if (std::exchange(last_seen_by[other], block) != block) touched.push_back(other);
        coupling[other] += weight * direction * (1 - 2 * base[to]);
      }
      linear += direction * field;
    }
    terms[block] = {block, block, linear};
    std::sort(touched.begin(), touched.end());
    for (const Variable other : touched) terms.push_back({block, other, std::exchange(coupling[other], 0)});
    touched.clear();
  }
  return {blocks.count(), std::move(terms)};
}

}  // namespace kiln
