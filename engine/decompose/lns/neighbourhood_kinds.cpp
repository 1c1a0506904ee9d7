#include "engine/decompose/lns/neighbourhood_kinds.hpp"

#include "engine/model/evaluation.hpp"

namespace kiln {
namespace {

// A row with more than this share of the variables wanted says little about which belong together.
constexpr double kLongRowShare = 0.7;
// The variables that such a row gives, at random.
constexpr std::size_t kDrawnFromLongRow = 3;
// A reduced cost is multiplied by up to this, so that one centre gives many neighbourhoods.
constexpr double kReducedCostSpread = 4;
// A value of the relaxation that is this near to a whole number counts as that number.
constexpr double kRelaxedValueTolerance = 1e-4;

bool goes_by_support(NeighbourhoodKind kind) {
  return kind == NeighbourhoodKind::random_support || kind == NeighbourhoodKind::connected_support;
}

bool is_in_support(const IntegerModel& model, const Values& values, Variable v) {
  return values[v] != model.domain(v).lower;
}

bool is_candidate_of(NeighbourhoodKind kind, const IntegerModel& model, const Values& values, Variable v) {
  return goes_by_support(kind) ? is_in_support(model, values, v) : !model.domain(v).is_fixed();
}

bool agrees_with(const RelaxedOptimum& relaxed, const IntegerModel& model, const Values& values, Variable v) {
  const Domain& domain = model.domain(v);
  const std::int64_t value = domain.has_two_values() ? (values[v] == domain.upper ? 1 : 0) : values[v];
  return std::abs(relaxed.values[v] - static_cast<double>(value)) < kRelaxedValueTolerance;
}

class NeighbourhoodChooser {
 public:
  NeighbourhoodChooser(const IntegerModel& model, const ConstraintGraph& graph,
                       const NeighbourhoodRequest& request, Random& random)
      : model_(model),
        graph_(graph),
        request_(request),
        values_(request.centre.values),
        random_(random),
        is_free_(model.size()),
        wanted_(static_cast<std::size_t>(
            std::ceil(request.share * static_cast<double>(candidate_count(model, request.kind, values_))))) {}

  std::vector<Domain> choose() && {
    if (request_.kind != NeighbourhoodKind::relaxation) free_a_violated_row();
    switch (request_.kind) {
      case NeighbourhoodKind::random_variables:
      case NeighbourhoodKind::random_support:
        break;
      case NeighbourhoodKind::random_rows:
        free_random_rows();
        break;
      case NeighbourhoodKind::connected_variables:
      case NeighbourhoodKind::connected_support:
        walk();
        break;
      case NeighbourhoodKind::corridor:
        free_support();
        walk();
        break;
      case NeighbourhoodKind::crossover:
        free_differences();
        walk();
        break;
      case NeighbourhoodKind::relaxation:
        free_by_relaxation();
        break;
    }
    for (const Variable v : is_full() ? std::vector<Variable>() : random_.permutation(model_.size()))
      set_free(v);
    free_integers_beside_bits();

    std::vector<Domain> domains = model_.domains();
    for (Variable v = 0; v < model_.size(); ++v) {
      if (is_free_[v] == 0 && is_candidate(v)) domains[v].lower = domains[v].upper = values_[v];
    }
    return domains;
  }

 private:
  [[nodiscard]] bool is_full() const { return taken_ >= wanted_; }
  [[nodiscard]] bool is_candidate(Variable v) const {
    return is_candidate_of(request_.kind, model_, values_, v);
  }

  void set_free(Variable v) {
    if (is_full() || std::exchange(is_free_[v], 1) != 0) return;
    freed_.push_back(v);
    taken_ += is_candidate(v) ? 1 : 0;
  }

  void free_link(std::uint32_t link) {
    const auto terms = graph_.terms_of(link);
    const double variables_wanted = request_.share * model_.size();
    const bool is_long = static_cast<double>(terms.size()) >
                         std::max<double>(kLongRowShare * variables_wanted, kDrawnFromLongRow);
    std::size_t drawn = 0;
    for (const std::uint32_t k : random_.permutation(terms.size())) {
      // In a row that chooses one of many, nothing can change without the one that is chosen.
      const Variable first = model_.factors(terms[k]).front();
      if (is_long && drawn >= kDrawnFromLongRow &&
          (!is_in_support(model_, values_, first) || drawn >= 2 * kDrawnFromLongRow))
        continue;
      ++drawn;
      for (const Variable v : model_.factors(terms[k])) set_free(v);
    }
  }

  void free_a_violated_row() {
    if (request_.centre.is_feasible()) return;
    for (const std::uint32_t k : random_.permutation(model_.row_count())) {
      if (model_.row(k).is_hard && violation_of(model_, model_.row(k), values_) != 0) return free_link(k);
    }
  }

  void free_random_rows() {
    for (const std::uint32_t link : random_.permutation(graph_.link_count())) {
      if (!is_full()) free_link(link);
    }
  }

  // Breadth first from the variables that are free already, and then from one of the support.
  void walk() {
    Bits is_followed(graph_.link_count());
    std::vector<Variable> starts = random_.permutation(model_.size());
    std::stable_partition(starts.begin(), starts.end(),
                          [&](Variable v) { return !is_in_support(model_, values_, v); });
    for (std::size_t next = 0; !is_full() && !starts.empty();) {
      if (next == freed_.size()) {
        set_free(starts.back());
        starts.pop_back();
        continue;
      }
      const Variable v = freed_[next++];
      std::vector<std::uint32_t> links = graph_.links_of(v);
      random_.shuffle(links);
      for (const std::uint32_t link : links) {
        if (!is_full() && std::exchange(is_followed[link], 1) == 0) free_link(link);
      }
      for (const Variable other :
           links.empty() ? model_.quadratic_part().neighbours(v) : std::span<Variable>())
        set_free(other);
    }
  }

  void free_support() {
    for (const Variable v : random_.permutation(model_.size())) {
      if (is_in_support(model_, values_, v)) set_free(v);
    }
  }

  void free_differences() {
    for (const std::uint32_t rank : random_.permutation(request_.elite.size())) {
      const Values& other = request_.elite[rank].values;
      for (const Variable v : is_full() ? std::vector<Variable>() : random_.permutation(model_.size())) {
        if (other[v] != values_[v]) set_free(v);
      }
    }
  }

  void free_by_relaxation() {
    const RelaxedOptimum& relaxed = request_.relaxed;
    std::vector<std::tuple<bool, double, double, Variable>> order;
    for (Variable v = 0; v < model_.size(); ++v) {
      const bool agrees = agrees_with(relaxed, model_, values_, v);
      const double cost =
          std::abs(relaxed.reduced_costs[v]) * std::pow(kReducedCostSpread, random_.uniform());
      order.emplace_back(agrees, agrees ? cost : 0, random_.uniform(), v);
    }
    std::sort(order.begin(), order.end());
    for (const auto& entry : order) set_free(std::get<Variable>(entry));
  }

  // In a model that is mostly bits, the integers are loads, times and slack. They follow from the bits, and
  // would hold those in place if they stayed fixed.
  void free_integers_beside_bits() {
    std::vector<Variable> integers;
    std::size_t bits = 0;
    for (Variable v = 0; v < model_.size(); ++v) {
      if (model_.domain(v).steps() > 1) integers.push_back(v);
      bits += model_.domain(v).has_two_values() ? 1 : 0;
    }
    if (integers.size() > bits) return;
    Bits has_free_bit(graph_.link_count());
    for (const Variable v : integers.empty() ? std::vector<Variable>() : freed_) {
      for (const std::uint32_t link : graph_.links_of(v)) has_free_bit[link] = 1;
    }
    for (const Variable v : integers) {
      if (std::ranges::any_of(graph_.links_of(v),
                              [&](std::uint32_t link) { return has_free_bit[link] != 0; }))
        is_free_[v] = 1;
    }
  }

  const IntegerModel& model_;
  const ConstraintGraph& graph_;
  const NeighbourhoodRequest& request_;
  const Values& values_;
  Random& random_;
  Bits is_free_;
  std::vector<Variable> freed_;  // In the order in which they were set free.
  std::size_t wanted_;
  std::size_t taken_ = 0;  // Of the candidates.
};

}  // namespace

std::size_t candidate_count(const IntegerModel& model, NeighbourhoodKind kind, const Values& centre) {
  std::size_t count = 0;
  for (Variable v = 0; v < model.size(); ++v) count += is_candidate_of(kind, model, centre, v) ? 1 : 0;
  return count;
}

double share_unlike_relaxation(const IntegerModel& model, const Values& values,
                               const RelaxedOptimum& relaxed) {
  double count = 0;
  for (Variable v = 0; v < model.size(); ++v) count += agrees_with(relaxed, model, values, v) ? 0 : 1;
  return count / model.size();
}

std::vector<Domain> neighbourhood_of(const IntegerModel& model, const ConstraintGraph& graph,
                                     const NeighbourhoodRequest& request, Random& random) {
  return NeighbourhoodChooser(model, graph, request, random).choose();
}

}  // namespace kiln
