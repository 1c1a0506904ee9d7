#include "engine/decompose/moves/move_subproblem.hpp"

#include "engine/qubo/descent.hpp"

namespace kiln::moves {
namespace {

// A row couples all the moves in it, and no chip holds a larger clique than this.
constexpr std::size_t kMostMovesInRow = 200;
// Costs that differ by less than this share are the same but for rounding.
constexpr double kSameCost = 1e-9;

bool are_same(double a, double b) { return std::abs(a - b) <= kSameCost * (std::abs(a) + std::abs(b)); }

// The order of a hash table must not decide how sums are rounded.
template <class Table>
std::vector<std::uint32_t> sorted_keys(const Table& table) {
  std::vector<std::uint32_t> keys;
  keys.reserve(table.size());
  for (const auto& entry : table) keys.push_back(entry.first);
  std::ranges::sort(keys);
  return keys;
}

}  // namespace

void MoveSubproblem::Use::add(Variable bit, double change) {
  changes.emplace_back(bit, change);
  (change < 0 ? lowest : highest) += change;
}

bool MoveSubproblem::fits_domains(const Move& move) const {
  return std::ranges::all_of(move, [&](Step step) {
    const auto use = of_variables_.find(step.variable);
    if (use == of_variables_.end()) return true;
    const auto others = static_cast<std::int64_t>(step.change < 0 ? use->second.lowest : use->second.highest);
    return state_.model()
        .domain(step.variable)
        .contains(state_.values()[step.variable] + step.change + others);
  });
}

double MoveSubproblem::coupler_in_row(std::uint32_t row, double first, double second) const {
  const auto cost = [&](double change) { return state_.row_cost(row, state_.activity(row) + change); };
  return (cost(first + second) - cost(first)) - (cost(second) - cost(0));
}

// Whether the row's cost is one parabola at all the activities of a count between these changes.
bool MoveSubproblem::is_parabola(std::uint32_t row, double lowest, double highest) const {
  const Columns::RowFacts& facts = state_.columns().rows[row];
  const double steps = std::round((highest - lowest) / facts.step);
  if (!facts.is_count || steps > 2 * kMostMovesInRow) return false;
  const auto cost = [&](double k) { return facts.cost_at(state_.activity(row) + lowest + k * facts.step); };
  for (double k = 0; k + 3 <= steps; ++k) {
    if (!are_same(cost(k + 3) + 3 * cost(k + 1), cost(k) + 3 * cost(k + 2))) return false;
  }
  return true;
}

bool MoveSubproblem::fits_row(std::uint32_t row, double change) const {
  const auto found = of_rows_.find(row);
  if (change == 0 || found == of_rows_.end()) return true;
  const Use& use = found->second;
  const Columns::RowFacts& facts = state_.columns().rows[row];
  if (use.changes.size() >= kMostMovesInRow) return false;
  if (facts.is_priced) return true;

  // A convex cost is linear over a range if it is so at the middle. The row then couples no moves.
  const double lowest = use.lowest + std::min(change, 0.0);
  const double highest = use.highest + std::max(change, 0.0);
  const auto cost = [&](double of_change) { return facts.cost_at(state_.activity(row) + of_change); };
  if (are_same(cost(lowest) + cost(highest), 2 * cost((lowest + highest) / 2))) return true;
  if (facts.is_hard && !state_.violates(row)) return false;
  const bool is_in_scale = std::ranges::all_of(use.changes, [&](const auto& other) {
    return std::abs(coupler_in_row(row, change, other.second)) <= largest_coupler_;
  });
  return is_in_scale && (use.changes.size() == 1 || is_parabola(row, lowest, highest));
}

std::vector<const ModelTerm*> MoveSubproblem::higher_terms_of(const Move& move) const {
  std::vector<const ModelTerm*> terms;
  for (const Step step : move) {
    for (const Columns::Entry& entry : state_.columns().of(step.variable)) {
      if (entry.row == state_.columns().objective_row()) terms.push_back(entry.term);
    }
  }
  std::ranges::sort(terms);
  terms.erase(std::unique(terms.begin(), terms.end()), terms.end());
  return terms;
}

bool MoveSubproblem::try_add(const Move& move) {
  if (!fits_domains(move)) return false;
  const std::vector<const ModelTerm*> higher_terms = higher_terms_of(move);
  for (const ModelTerm* const term : higher_terms) {
    const auto bits = bits_in_higher_terms_.find(term);
    if (bits != bits_in_higher_terms_.end() &&
        bits->second.size() >= (term->degree > 2 ? 2 : kMostMovesInRow))
      return false;
  }
  state_.add(move);
  const bool fits = std::ranges::all_of(
      state_.touched_rows(), [&](std::uint32_t row) { return fits_row(row, state_.change_of_row(row)); });
  if (fits) {
    const auto bit = static_cast<Variable>(moves_.size());
    moves_.push_back(move);
    for (const auto [v, change] : move) of_variables_[v].add(bit, static_cast<double>(change));
    for (const ModelTerm* const term : higher_terms) bits_in_higher_terms_[term].push_back(bit);
    double of_rows = 0;
    for (const std::uint32_t row : state_.touched_rows()) {
      const double change = state_.change_of_row(row);
      if (change == 0) continue;
      of_rows_[row].add(bit, change);
      if (!state_.columns().rows[row].is_priced)
        of_rows +=
            state_.row_cost(row, state_.activity(row) + change) - state_.row_cost(row, state_.activity(row));
    }
    terms_.push_back({bit, bit, of_rows + state_.change_of_objective()});
  }
  state_.undo();
  return fits;
}

void MoveSubproblem::add_quadratic_couplers() {
  std::vector<const Use*> use_of(state_.model().size());
  for (const auto& [v, use] : of_variables_) use_of[v] = &use;
  std::vector<double> couplers(moves_.size());
  for (Variable bit = 0; bit < moves_.size(); ++bit) {
    for (const auto [v, change] : moves_[bit]) {
      for (const auto [to, weight] : state_.model().quadratic_part().row(v)) {
        if (use_of[to] == nullptr) continue;
        for (const auto& [other, its_change] : use_of[to]->changes) {
          if (other < bit) couplers[other] += weight * static_cast<double>(change) * its_change;
        }
      }
    }
    for (Variable other = 0; other < bit; ++other) {
      if (couplers[other] != 0) terms_.push_back({other, bit, std::exchange(couplers[other], 0)});
    }
  }
}

void MoveSubproblem::add_couplers_of_higher_terms() {
  for (const auto& [term, bits] : bits_in_higher_terms_) {
    const auto value_after = [this, &product = *term](std::initializer_list<Variable> made) {
      double value = product.coefficient;
      for (const Variable v : state_.model().factors(product)) {
        std::int64_t factor = state_.values()[v];
        for (const Variable bit : made) {
          for (const Step step : moves_[bit]) factor += step.variable == v ? step.change : 0;
        }
        value *= static_cast<double>(factor);
      }
      return value;
    };
    for (auto a = bits.begin(); a != bits.end(); ++a) {
      for (auto b = a + 1; b != bits.end(); ++b)
        terms_.push_back(
            {*a, *b, (value_after({*a, *b}) - value_after({*a})) - (value_after({*b}) - value_after({}))});
    }
  }
}

void MoveSubproblem::add_row_couplers(std::uint32_t row, const Use& use) {
  for (auto a = use.changes.begin(); a != use.changes.end(); ++a) {
    for (auto b = a + 1; b != use.changes.end(); ++b) {
      if (const double coupler = coupler_in_row(row, a->second, b->second); coupler != 0)
        terms_.push_back({a->first, b->first, coupler});
    }
  }
}

void MoveSubproblem::finish() {
  add_quadratic_couplers();
  add_couplers_of_higher_terms();
  for (const std::uint32_t row : sorted_keys(of_rows_)) {
    const Use& use = of_rows_[row];
    const Columns::RowFacts& facts = state_.columns().rows[row];
    const double activity = state_.activity(row);
    if (!facts.is_priced) {
      add_row_couplers(row, use);
    } else if (facts.cost_at(activity + use.lowest) + facts.cost_at(activity + use.highest) > 0 ||
               !state_.model().row(row).is_linear()) {
      priced_rows_.push_back(row);
    }
  }
  unpriced_ = Qubo(moves_.size(), terms_);
}

Qubo MoveSubproblem::qubo(std::span<const double> noise) const {
  std::vector<Term> terms = terms_;
  for (Variable bit = 0; bit < noise.size(); ++bit) terms.push_back({bit, bit, noise[bit]});
  // Many rows may couple the same two moves, so the prices are summed in a matrix first.
  const std::size_t size = priced_rows_.empty() ? 0 : moves_.size();
  std::vector<double> matrix(size * size);
  for (const std::uint32_t row : priced_rows_) {
    const Price& price = state_.price(row);
    const auto& changes = of_rows_.at(row).changes;
    for (auto a = changes.begin(); a != changes.end(); ++a) {
      double* const weights = &matrix[a->first * size];
      weights[a->first] += price.of(a->second);
      for (auto b = a + 1; b != changes.end(); ++b)
        weights[b->first] += 2 * price.curvature * a->second * b->second;
    }
  }
  for (Variable a = 0; a < size; ++a) {
    for (Variable b = a; b < size; ++b) {
      if (matrix[a * size + b] != 0) terms.push_back({a, b, matrix[a * size + b]});
    }
  }
  return {moves_.size(), std::move(terms)};
}

double MoveSubproblem::repair(Bits& bits) const {
  struct Load {
    const Columns::RowFacts& row;
    const Use& use;
    double activity;
  };
  std::vector<Load> loads;
  for (const std::uint32_t row : priced_rows_) {
    loads.push_back({state_.columns().rows[row], of_rows_.at(row), state_.activity(row)});
    for (const auto& [bit, change] : loads.back().use.changes) loads.back().activity += bits[bit] * change;
  }
  const auto is_violated = [](const Load& load) { return load.row.violation_at(load.activity) > 0; };
  FlipState state(unpriced_, bits);
  const auto signed_change = [&](Variable bit, double change) {
    return state.bits()[bit] != 0 ? -change : change;
  };
  for (std::size_t flips = 0; flips < moves_.size() && std::ranges::any_of(loads, is_violated); ++flips) {
    // Violations are counted in typical coefficients, so that all rows weigh alike.
    std::vector<double> relief(moves_.size());
    for (const auto& [row, use, activity] : loads) {
      for (const auto& [bit, change] : use.changes)
        relief[bit] +=
            (row.violation_at(activity) - row.violation_at(activity + signed_change(bit, change))) / row.step;
    }
    Variable best = kNoVariable;
    for (Variable bit = 0; bit < moves_.size(); ++bit) {
      if (relief[bit] > kSameCost &&
          (best == kNoVariable || state.cost(bit) * relief[best] < state.cost(best) * relief[bit]))
        best = bit;
    }
    if (best == kNoVariable) break;
    for (Load& load : loads) {
      for (const auto& [bit, change] : load.use.changes)
        load.activity += bit == best ? signed_change(bit, change) : 0;
    }
    state.flip(best);
  }
  bits = state.bits();
  double cost = unpriced_.energy(bits).value();
  for (std::size_t k = 0; k < loads.size(); ++k)
    cost += loads[k].row.cost_at(loads[k].activity) - loads[k].row.cost_at(state_.activity(priced_rows_[k]));
  return cost;
}

void MoveSubproblem::apply(const Bits& bits) const {
  for (Variable bit = 0; bit < moves_.size(); ++bit) {
    if (bits[bit] != 0) state_.add(moves_[bit]);
  }
}

}  // namespace kiln::moves
