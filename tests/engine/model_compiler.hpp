#pragma once

#include <functional>
#include <map>

#include "tests/support.hpp"

// Compiles constrained models to penalties as the modelling libraries do. It shares no code with their
// recovery.
namespace kiln {

enum class SlackCode { binary, unary, one_hot, domain_wall };
inline constexpr SlackCode kSlackCodes[] = {SlackCode::binary, SlackCode::unary, SlackCode::one_hot,
                                            SlackCode::domain_wall};

class ModelCompiler {
 public:
  using Linear = std::vector<std::pair<Variable, int>>;

  struct StatedRow {
    Linear sum;
    int lower;
    int upper;
  };

  // The model's own variables come first, and those of its penalties after them.
  explicit ModelCompiler(Variable own) : own_(own), size_(own) {}

  [[nodiscard]] Variable own_size() const { return own_; }
  [[nodiscard]] const std::vector<StatedRow>& rows() const { return rows_; }
  [[nodiscard]] std::size_t constraint_count() const { return charges_.size(); }

  void add_objective(Variable i, Variable j, double weight) {
    objective_.push_back({i, j, weight});
    terms_.push_back({i, j, weight});
  }

  void require(Linear sum, int lower, int upper, double penalty, SlackCode code = SlackCode::binary) {
    rows_.push_back({sum, lower, upper});
    charges_.emplace_back([=](const Bits& bits) {
      int activity = 0;
      for (const auto& [v, coefficient] : sum) activity += coefficient * bits[v];
      return penalty * std::pow(std::max({lower - activity, activity - upper, 0}), 2);
    });
    for (const auto& [v, place] : slack(upper - lower, code, penalty)) sum.emplace_back(v, place);
    add_square(sum, upper, penalty);
  }

  void forbid_both(Variable a, Variable b, double penalty) { add_pair(a, 1, b, 1, penalty); }
  void imply(Variable a, Variable b, double penalty) { add_pair(a, 1, b, 0, penalty); }
  void require_either(Variable a, Variable b, double penalty) { add_pair(a, 0, b, 0, penalty); }

  // weight times the product of two sums. The variable kNoVariable stands for 1.
  void add_objective(const Linear& first, const Linear& second, double weight) {
    for (const auto& [a, of_a] : first) {
      for (const auto& [b, of_b] : second) {
        if (a != kNoVariable || b != kNoVariable)
          add_objective(std::min(a, b),
                        a != kNoVariable && b != kNoVariable ? std::max(a, b) : std::min(a, b),
                        weight * of_a * of_b);
      }
    }
  }

  // weight * a * b * c, through a new variable for a * b.
  void add_cubic(Variable a, Variable b, Variable c, double weight, double penalty) {
    const auto [entry, is_new] = products_.try_emplace(std::minmax(a, b), size_);
    const Variable z = entry->second;
    if (is_new) {
      ++size_;
      terms_.insert(terms_.end(),
                    {{a, b, penalty}, {a, z, -2 * penalty}, {b, z, -2 * penalty}, {z, z, 3 * penalty}});
      charges_.emplace_back([](const Bits&) { return 0.0; });
    }
    terms_.push_back({z, c, weight});
    higher_terms_.emplace_back([=](const Bits& bits) { return weight * bits[a] * bits[b] * bits[c]; });
  }

  // Renumbers at random, and multiplies all weights.
  Qubo compile(Random& random, double scale = 1) {
    names_ = random.permutation(size_);
    std::vector<Term> terms;
    for (const auto& [i, j, weight] : Qubo(size_, terms_).terms())
      terms.push_back({names_[i], names_[j], weight.value() * scale});
    return {size_, terms};
  }
  [[nodiscard]] Variable name_of(Variable v) const { return names_[v]; }
  // What the QUBO's energy leaves out, before scaling.
  [[nodiscard]] double offset() const { return offset_; }

  [[nodiscard]] double charge(const Bits& own_bits) const {
    double total = 0;
    for (const auto& charge : charges_) total += charge(own_bits);
    return total;
  }
  // By brute force over the model's own variables, with the penalties that they cannot avoid.
  [[nodiscard]] double least_energy() const {
    double least = 1e300;
    for (std::size_t state = 0; state < std::size_t{1} << own_; ++state) {
      const Bits bits = bits_of(state, own_);
      double energy = plain_energy(objective_, bits) + charge(bits);
      for (const auto& term : higher_terms_) energy += term(bits);
      least = std::min(least, energy);
    }
    return least - offset_;
  }

 private:
  void add_square(const Linear& sum, int target, double penalty) {
    offset_ += penalty * target * target;
    for (const auto& [a, first] : sum) {
      terms_.push_back({a, a, -2 * penalty * target * first});
      for (const auto& [b, second] : sum) terms_.push_back({a, b, penalty * first * second});
    }
  }

  // Charges when a and b have these values.
  void add_pair(Variable a, int value_of_a, Variable b, int value_of_b, double penalty) {
    charges_.emplace_back(
        [=](const Bits& bits) { return bits[a] == value_of_a && bits[b] == value_of_b ? penalty : 0; });
    const int sign_a = 2 * value_of_a - 1;
    const int sign_b = 2 * value_of_b - 1;
    terms_.insert(terms_.end(), {{a, b, penalty * sign_a * sign_b},
                                 {a, a, penalty * sign_a * (1 - value_of_b)},
                                 {b, b, penalty * sign_b * (1 - value_of_a)}});
    offset_ += penalty * (1 - value_of_a) * (1 - value_of_b);
  }

  Linear slack(int range, SlackCode code, double penalty) {
    Linear bits;
    if (code == SlackCode::one_hot && range > 0) {
      Linear selector;
      for (int value = 0; value <= range; ++value) {
        selector.emplace_back(size_, 1);
        bits.emplace_back(size_++, value);
      }
      add_square(selector, 1, 4096 * penalty);
      return bits;
    }
    for (int place = 1; range > 0; range -= place, place *= code == SlackCode::binary ? 2 : 1) {
      if (code == SlackCode::domain_wall && !bits.empty())
        terms_.insert(terms_.end(), {{size_, size_, 5 * penalty}, {size_, size_ - 1, -5 * penalty}});
      bits.emplace_back(size_++, std::min(place, range));
    }
    return bits;
  }

  Variable own_;
  Variable size_;
  std::vector<StatedRow> rows_;
  std::vector<Term> objective_;
  std::vector<Term> terms_;
  std::vector<std::function<double(const Bits&)>> charges_;
  std::vector<std::function<double(const Bits&)>> higher_terms_;
  std::map<std::pair<Variable, Variable>, Variable> products_;
  std::vector<Variable> names_;
  double offset_ = 0;
};

// Random models of about a dozen variables. A strength of 1 makes penalties that outweigh the objective.
using ModelMaker = ModelCompiler (*)(Random& random, double strength, SlackCode code);

inline ModelCompiler::Linear ones(Variable first, Variable count, Variable stride = 1) {
  ModelCompiler::Linear sum;
  for (Variable k = 0; k < count; ++k) sum.emplace_back(first + k * stride, 1);
  return sum;
}

inline ModelCompiler with_costs(Variable size, Random& random, double sign) {
  ModelCompiler model(size);
  for (Variable v = 0; v < size; ++v) model.add_objective(v, v, sign * (2 * random.below(15) + 1));
  return model;
}

inline void add_capacity(ModelCompiler& model, Variable count, Random& random, double penalty,
                         SlackCode code) {
  ModelCompiler::Linear sum;
  for (Variable v = 0; v < count; ++v) sum.emplace_back(v, 2 + random.below(8));
  model.require(sum, 0, 17 + static_cast<int>(random.below(6)), penalty, code);
}

inline ModelCompiler knapsack_model(Random& random, double strength, SlackCode code) {
  ModelCompiler model = with_costs(12, random, -1);
  add_capacity(model, 12, random, 256 * strength, code);
  return model;
}

// Two rows of different penalties, a quadratic objective, and three variables in no row.
inline ModelCompiler quadratic_knapsacks_model(Random& random, double strength, SlackCode code) {
  ModelCompiler model = with_costs(13, random, -1);
  for (const auto& [i, j, weight] : random_terms(13, 0.25, random, 1, 4))
    model.add_objective(i, j, i != j ? weight.value() : 0);
  add_capacity(model, 10, random, 256 * strength, code);
  add_capacity(model, 10, random, 384 * strength, code);
  return model;
}

inline ModelCompiler integers_model(Random& random, double strength, SlackCode code) {
  ModelCompiler model(12);
  ModelCompiler::Linear sum;
  for (Variable first = 0; first < 12; first += 3) {
    const int weight = 2 + static_cast<int>(first / 3);
    const double profit = 13 + 2.0 * random.below(2) + 4 * first;
    for (Variable bit = 0; bit < 3; ++bit) {
      sum.emplace_back(first + bit, weight * (1 + bit));
      model.add_objective(first + bit, first + bit, -profit * (1 + bit));
    }
  }
  model.require(sum, 0, 31 + static_cast<int>(random.below(9)), 512 * strength, code);
  return model;
}

inline ModelCompiler cover_model(Random& random, double strength, SlackCode code) {
  ModelCompiler model = with_costs(13, random, 1);
  for (int row = 0; row < 4; ++row) {
    ModelCompiler::Linear sum;
    for (const Variable v : random.permutation(13)) sum.emplace_back(v, 1);
    sum.resize(5);
    model.require(sum, 1, 5, 256 * strength, code);
  }
  return model;
}

// Four jobs, each on one of three machines of limited capacity.
inline ModelCompiler machines_model(Random& random, double strength, SlackCode code) {
  ModelCompiler model = with_costs(12, random, 1);
  for (Variable job = 0; job < 4; ++job) model.require(ones(3 * job, 3), 1, 1, 256 * strength);
  for (Variable machine = 0; machine < 3; ++machine) {
    ModelCompiler::Linear sum = ones(machine, 4, 3);
    for (auto& term : sum) term.second = 3 + static_cast<int>(random.below(5));
    model.require(sum, 0, 11, 256 * strength, code);
  }
  return model;
}

// Three customers, each served by one of three open facilities.
inline ModelCompiler facilities_model(Random& random, double strength, SlackCode /*code*/) {
  ModelCompiler model = with_costs(12, random, 1);
  for (Variable customer = 0; customer < 3; ++customer) {
    model.require(ones(3 * customer, 3), 1, 1, 256 * strength);
    for (Variable site = 0; site < 3; ++site) model.imply(3 * customer + site, 9 + site, 256 * strength);
  }
  return model;
}

inline ModelCompiler assignment_model(Random& random, double strength, SlackCode /*code*/) {
  ModelCompiler model = with_costs(16, random, 1);
  for (const auto& [i, j, weight] : random_terms(16, 0.5, random, 1, 9))
    model.add_objective(i, j, i / 4 != j / 4 && i % 4 != j % 4 ? weight.value() : 0);
  for (Variable k = 0; k < 4; ++k) {
    model.require(ones(4 * k, 4), 1, 1, 256 * strength);
    model.require(ones(k, 4, 4), 1, 1, 256 * strength);
  }
  return model;
}

// Exactly five of thirteen, under an objective on every pair.
inline ModelCompiler selection_model(Random& random, double strength, SlackCode /*code*/) {
  ModelCompiler model = with_costs(13, random, -1);
  for (const auto& [i, j, weight] : random_terms(13, 1, random, 1, 9))
    model.add_objective(i, j, i != j ? weight.value() : 0);
  model.require(ones(0, 13), 5, 5, 512 * strength);
  return model;
}

template <void (ModelCompiler::*kAdd)(Variable, Variable, double), int kSign>
ModelCompiler graph_model(Random& random, double strength, SlackCode /*code*/) {
  ModelCompiler model = with_costs(13, random, kSign);
  for (Variable a = 0; a < 13; ++a) {
    for (Variable b = 0; b < a; ++b) {
      if (b + 1 == a || random.uniform() < 0.2) (model.*kAdd)(a, b, 256 * strength);
    }
  }
  return model;
}

inline ModelCompiler cubic_model(Random& random, double strength, SlackCode /*code*/) {
  ModelCompiler model = with_costs(12, random, -1);
  for (int term = 0; term < 20; ++term) {
    const std::vector<Variable> some = random.permutation(12);
    model.add_cubic(some[0], some[1], some[2], 3.0 + random.below(20), 256 * std::max(strength, 0.5));
  }
  return model;
}

inline const std::map<std::string, ModelMaker>& model_makers() {
  static const std::map<std::string, ModelMaker> makers{
      {"knapsack", knapsack_model},
      {"quadratic_knapsacks", quadratic_knapsacks_model},
      {"integers", integers_model},
      {"cover", cover_model},
      {"machines", machines_model},
      {"facilities", facilities_model},
      {"assignment", assignment_model},
      {"selection", selection_model},
      {"independent_set", graph_model<&ModelCompiler::forbid_both, -1>},
      {"vertex_cover", graph_model<&ModelCompiler::require_either, 1>},
      {"precedence", graph_model<&ModelCompiler::imply, -1>},
      {"cubic", cubic_model}};
  return makers;
}

}  // namespace kiln
