#include <array>
#include <optional>

#include "engine/transform/recover/forms/forms.hpp"

// Compilers lower the degree of a polynomial with variables z = x y, each held by Rosenberg's penalty
// P (x y - 2 x z - 2 y z + 3 z). Products go before squares, since what a square leaves of a variable can
// look like a product by chance.
namespace kiln {
namespace {

// The objective lies on top of a product's penalty, and may change the penalty's weights by this share.
constexpr double kProductTolerance = 0.3;
// The product's other couplers may be as heavy as this share of those weights.
constexpr double kHeaviestBesideProduct = 0.45;
// All its couplers together weigh no more than this many times the two to its factors.
constexpr double kMostCouplingOfProduct = 6;

// Whether z has two couplers of -2P that outweigh its others, a linear weight of 3P, and coupled factors.
std::optional<ProductPenalty> product_at(const Residual& residual, Variable z) {
  const Residual::Links links = residual.links(z);
  const double expected = residual.linear(z) / 1.5;
  if (links.size() < 2 || std::abs(residual.largest_coupler(z) - expected) > kProductTolerance * expected)
    return std::nullopt;
  std::array<std::size_t, 2> factors{};
  std::size_t found = 0;
  double total = 0;
  for (std::size_t at = 0; at < links.size(); ++at) {
    total += std::abs(links.weights[at]);
    if (std::abs(links.weights[at]) <= kHeaviestBesideProduct * residual.largest_coupler(z)) continue;
    if (found == 2 || std::abs(links.weights[at] + expected) > kProductTolerance * expected)
      return std::nullopt;
    factors[found++] = at;
  }
  if (found < 2 || total > kMostCouplingOfProduct * expected) return std::nullopt;
  const ProductPenalty product{z, links.to[factors[0]], links.to[factors[1]],
                               -std::max(links.weights[factors[0]], links.weights[factors[1]]) / 2};
  const bool factors_coupled =
      residual.coupler(product.left, product.right) >= (1 - 2 * kProductTolerance) * product.penalty;
  return factors_coupled ? std::optional(product) : std::nullopt;
}

}  // namespace

// A product that is a factor of another shows only once that one is gone.
void take_products(Findings& findings) {
  Residual& residual = findings.residual;
  std::vector<ProductPenalty>& products = findings.penalties.products;
  Bits is_result(residual.size());
  std::vector<Variable> pending;
  for (Variable first = 0; first < residual.size(); ++first) {
    findings.stop.poll(first);
    for (pending.assign(1, first); !pending.empty();) {
      const Variable v = pending.back();
      pending.pop_back();
      if (is_result[v] != 0 || residual.is_in_max_cut(v)) continue;
      const std::optional<ProductPenalty> product = product_at(residual, v);
      if (!product || is_result[product->left] != 0 || is_result[product->right] != 0) continue;
      const RowPenalty row = product->as_row();
      residual.add_square(row.terms, -row.penalty);
      residual.add_linear(row.terms, row.penalty);
      products.push_back(*product);
      is_result[v] = 1;
      pending.insert(pending.end(), {product->left, product->right});
    }
  }
  std::ranges::reverse(products);
}

}  // namespace kiln
