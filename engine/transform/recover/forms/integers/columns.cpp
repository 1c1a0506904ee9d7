#include "engine/transform/recover/forms/integers/columns.hpp"

namespace kiln {
namespace {

// Weights this close, relatively, are in proportion but for sums in doubles.
constexpr double kProportionNoise = 1e-9;
// Columns are compared two or three at a time.
constexpr std::size_t kMostColumns = 3;

// A sum that may be 0 but for rounding.
struct RoundedSum {
  double value = 0;
  double error = 0;

  void add(double weight, double times, const Rounding& rounding) {
    value += weight * times;
    error += std::abs(times) * (rounding.error_of(weight) + kProportionNoise * std::abs(weight));
  }
  [[nodiscard]] bool may_be_zero() const { return std::abs(value) <= error; }
};

}  // namespace

Columns::Columns(const Findings& findings)
    : findings_(findings),
      rows_(findings.residual.size()),
      pair_counts_(rows_.size()),
      implied_(rows_.size(), kNoVariable),
      is_taken_(rows_.size()) {
  const Penalties& penalties = findings.penalties;
  for (std::size_t k = 0; k < penalties.rows.size(); ++k) {
    const RowPenalty& row = penalties.rows[k];
    for (const auto [v, coefficient] : row.terms) rows_[v].emplace_back(k, coefficient);
    for (const Summand bit : row.slack.bits) is_taken_[bit.variable] = 1;
  }
  for (const PairPenalty& pair : penalties.pairs) {
    ++pair_counts_[pair.first];
    ++pair_counts_[pair.second];
    if (pair.kind == PairPenalty::Kind::implication) implied_[pair.first] = pair.second;
  }
  for (const ProductPenalty& product : penalties.products)
    is_taken_[product.result] = is_taken_[product.left] = is_taken_[product.right] = 1;
  for (const Variable ancilla : penalties.ancillas) is_taken_[ancilla] = 1;
  for (const Gadget& gadget : penalties.gadgets) {
    for (const Variable v : gadget.inputs) is_taken_[v] = 1;
    for (const Variable v : gadget.ancillas) is_taken_[v] = 1;
  }
  for (const EncodedInteger& integer : penalties.integers) {
    for (const Summand bit : integer.bits) is_taken_[bit.variable] = 1;
  }
}

bool Columns::are_in_proportion(double a, double b, double c, double d) const {
  RoundedSum difference;
  difference.add(a, d, findings_.rounding);
  difference.add(b, -c, findings_.rounding);
  difference.error +=
      std::abs(a) * findings_.rounding.error_of(d) + std::abs(b) * findings_.rounding.error_of(c);
  return difference.may_be_zero();
}

double Columns::linear_error(Variable v) const {
  const Qubo& qubo = findings_.residual.original();
  const Rounding& rounding = findings_.rounding;
  double error = findings_.residual.linear_noise(v) + rounding.error_of(qubo.linear(v)) +
                 kProportionNoise * std::abs(findings_.residual.linear(v));
  if (rounding.is_none()) return error;
  for (const double weight : qubo.weights(v)) error += rounding.error_of(weight) / 2;
  return error;
}

bool Columns::is_on_parabola(const std::array<double, 4>& energies, Variable bit) const {
  const auto [a, b, c, d] = energies;
  return std::abs(a - 3 * b + 3 * c - d) <= (1 + 3 + 3 + 1) * linear_error(bit);
}

bool Columns::cancel(const Sum& bits, std::span<const Variable> own_bits, std::size_t own_row) const {
  for (const Summand bit : bits) {
    for (const auto& entry : rows_[bit.variable]) {
      double total = 0;
      for (const auto [v, times] : bits) {
        const auto found = std::ranges::lower_bound(rows_[v], std::pair(entry.first, -HUGE_VAL));
        if (found != rows_[v].end() && found->first == entry.first)
          total += found->second * static_cast<double>(times);
      }
      if (entry.first != own_row && total != 0) return false;
    }
  }
  // The lists of couplers are merged, so that bits which differ are told apart at once.
  const Residual& residual = findings_.residual;
  std::array<Residual::Links, kMostColumns> links;
  std::array<std::size_t, kMostColumns> at{};
  for (std::size_t k = 0; k < bits.size(); ++k) links[k] = residual.links(bits[k].variable);
  for (;;) {
    const auto next_of = [&](std::size_t k) {
      return at[k] < links[k].size() ? links[k].to[at[k]] : kNoVariable;
    };
    const Variable to = std::min({next_of(0), next_of(1), next_of(2)});
    if (to == kNoVariable) return true;
    RoundedSum sum;
    for (std::size_t k = 0; k < bits.size(); ++k) {
      const auto times = static_cast<double>(bits[k].coefficient);
      sum.add(next_of(k) == to ? links[k].weights[at[k]++] : 0, times, findings_.rounding);
      sum.error += std::abs(times) * residual.coupler_noise(bits[k].variable);
    }
    if (!sum.may_be_zero() && !std::ranges::binary_search(own_bits, to)) return false;
  }
}

}  // namespace kiln
