#include "engine/search/special/equations/lattice_enumeration.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/interval.hpp"
#include "engine/model/row_forms.hpp"
#include "engine/qubo/low_rank.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/search/special/equations/bit_search.hpp"

namespace kiln {
namespace {

// Fewer bits are enumerated.
constexpr Variable kFewestBitsInLattice = 24;
constexpr std::uint32_t kMostEquationsInLattice = 16;
// Local search soon meets equations that random bits meet more often than this.
constexpr double kHighestUsefulChance = 1e-5;
// After this much work without a solution, the others get their time back.
constexpr Work kMostDecisiveWork = 2e11;

// What the lattice is to solve.
struct EquationSystem {
  std::vector<WholeEquation> equations;
  // The objective's linear part, unless it is known to be the same for all solutions.
  RealVector costs{};
  bool has_products = false;
  // Whether the equations are only a guess at the optimum, which is good if the objective follows from them.
  bool is_guess = false;
};

// Of a range, the limit that is nearer to the middle of what the row can add up to.
double limit_aimed_at(const IntegerModel& model, const Row& row) {
  const auto [lower, upper] = *whole_limits(model, row);
  const Interval range = range_of_sum(model, row.terms, model.domains());
  const double middle = (range.lower + range.upper) / 2;
  return std::clamp(std::abs(upper - middle) <= std::abs(lower - middle) ? upper : lower, range.lower,
                    range.upper);
}

EquationSystem rows_as_equations(const IntegerModel& model) {
  EquationSystem system;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    WholeEquation equation{WholeVector(model.size()), std::llround(limit_aimed_at(model, row))};
    for (const ModelTerm& term : row.terms) equation.factors[term.variable] += std::llround(term.coefficient);
    system.equations.push_back(std::move(equation));
    const auto [lower, upper] = *whole_limits(model, row);
    system.is_guess |= lower != upper;
  }
  for (Variable v = 0; v < model.size(); ++v) system.costs.push_back(model.quadratic_part().linear(v));
  system.has_products = model.product_count() > 0;
  return system;
}

// With M for the couplers and their diagonal, the energy is x·Mx / 2 + (linear - diagonal / 2)·x.
EquationSystem zero_gradient(const Qubo& qubo) {
  const std::optional<std::vector<double>> diagonal = diagonal_of_few_squares(qubo);
  const auto in_units = [&](double weight) { return std::llround(weight / qubo.unit()); };
  EquationSystem system;
  for (Variable v = 0; diagonal && v < qubo.size(); ++v) {
    WholeEquation equation{WholeVector(qubo.size()), in_units((*diagonal)[v]) - 2 * in_units(qubo.linear(v))};
    for (const auto [to, weight] : qubo.row(v)) equation.factors[to] = 2 * in_units(weight);
    equation.factors[v] = 2 * in_units((*diagonal)[v]);
    system.equations.push_back(std::move(equation));
  }
  return system;
}

bool do_all_solutions_tie(const EquationSystem& system, const SolutionLattice& lattice) {
  constexpr double kRoundingShare = 1e-9;
  const double noise = kRoundingShare * std::sqrt(dot(system.costs, system.costs));
  return !system.has_products && std::ranges::all_of(lattice.basis, [&](const RealVector& vector) {
    return std::abs(dot(system.costs, vector)) <= noise;
  });
}

class LatticeEnumeration final : public Method {
 public:
  LatticeEnumeration(const Views& views, View view, std::uint64_t seed)
      : views_(views), view_(view), seed_(seed) {}

  // The first slice only finds out whether the method suits, on one thread.
  Delivery advance(const Budget& budget) override {
    Delivery delivery;
    if (searches_.empty()) {
      delivery.has_ended = !begin(delivery.work, budget.stop);
      return delivery;
    }
    const Work before = work();
    std::vector<std::optional<Solution>> found(searches_.size());
    parallel_for(searches_.size(), [&](std::size_t k) {
      BitSearch& search = searches_[k];
      for (const Work end = search.work() + budget.work; search.work() < end && !search.is_exhausted();) {
        if (budget.stop.requested() || (found[k] && ends_with_first_solution_)) return;
        if (std::optional<Bits> bits = search.step()) keep_better(found[k], solution_of(std::move(*bits)));
      }
    });
    for (std::optional<Solution>& solution : found) {
      if (solution) delivery.finds.push_back({std::move(*solution), Provenance::independent_run});
    }
    has_found_ |= !delivery.finds.empty();
    delivery.work = work() - before;
    delivery.has_ended =
        (has_found_ && ends_with_first_solution_) || std::ranges::any_of(searches_, &BitSearch::is_exhausted);
    return delivery;
  }

  [[nodiscard]] Outlook outlook() const override {
    if (searches_.empty()) return {};
    return {.threads = searches_.size(), .is_decisive = !has_found_ && work() < kMostDecisiveWork};
  }

 private:
  bool begin(Work& work, const Stop& stop) {
    const EquationSystem system =
        view_ == View::model ? rows_as_equations(views_.model()) : zero_gradient(views_.whole_qubo());
    const auto lattice =
        system.equations.empty() ? std::nullopt : SolutionLattice::of(system.equations, work, stop);
    if (!lattice) return false;
    ends_with_first_solution_ = do_all_solutions_tie(system, *lattice);
    if (system.is_guess && !ends_with_first_solution_) return false;
    for (std::size_t k = 0; k < views_.run_settings().workers; ++k)
      searches_.emplace_back(*lattice, Random::derive(seed_, k));
    return searches_.front().log_chance() < std::log(kHighestUsefulChance);
  }

  [[nodiscard]] Solution solution_of(Bits bits) const {
    return view_ == View::model ? evaluated(views_.model(), Values(bits.begin(), bits.end()))
                                : views_.whole_qubo().evaluated(std::move(bits));
  }

  [[nodiscard]] Work work() const {
    Work sum = 0;
    for (const BitSearch& search : searches_) sum += search.work();
    return sum;
  }

  const Views& views_;
  View view_;
  std::uint64_t seed_;
  std::vector<BitSearch> searches_;  // One for each worker.
  bool ends_with_first_solution_ = false;
  bool has_found_ = false;
};

bool suits_lattice(Variable bits) { return bits >= kFewestBitsInLattice && bits <= kMostLowRankVariables; }

}  // namespace

Role equations_of_model_role(const Views& views) {
  const IntegerModel& model = views.model();
  if (!suits_lattice(model.size()) || model.row_count() == 0 || model.row_count() > kMostEquationsInLattice)
    return Role::absent;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    const bool is_dense = 2 * row.terms.size() >= model.size();
    if (!is_dense || !row.is_linear() || !whole_limits(model, row) || as_count(model, row))
      return Role::absent;
  }
  return Role::long_shot;
}

MethodFactory lattice_enumeration_of_model(const Views& views) {
  return
      [&views](std::uint64_t seed) { return std::make_unique<LatticeEnumeration>(views, View::model, seed); };
}

Role equations_of_qubo_role(const Views& views) {
  if (!views.is_qubo()) return Role::absent;
  const Qubo& qubo = views.whole_qubo();
  return suits_lattice(qubo.size()) && 2 * qubo.mean_degree() >= qubo.size() ? Role::long_shot : Role::absent;
}

MethodFactory lattice_enumeration_of_qubo(const Views& views) {
  return [&views](std::uint64_t seed) {
    return std::make_unique<LatticeEnumeration>(views, View::whole_qubo, seed);
  };
}

}  // namespace kiln
