#include "engine/transform/mixed/separable_program.hpp"

#include <Eigen/Eigenvalues>

#include "engine/qubo/components.hpp"

namespace kiln {
namespace {

// The eigenvectors of a block of this many columns take about a second.
constexpr std::size_t kLargestDiagonalizedBlock = 1000;
// They are dense, so a block of more than this many columns gets them only if it is dense too.
constexpr std::size_t kLargestSparseDiagonalizedBlock = 200;
// A block is dense if it has this share of all possible products.
constexpr double kDenseShareOfProducts = 0.1;
// An eigenvalue below this share of the largest is a rounding error, and so is such an entry of an
// eigenvector.
constexpr double kNegligibleShareOfEigenvalue = 1e-13;

}  // namespace

SeparableProgram::SeparableProgram(const MixedProgram& original)
    : original_size_(original.size()), program_(original), square_weights_(original.size()) {
  program_.products.clear();
  Products rest;
  for (const auto& [first, second, weight] : write_blocks(original.products, true)) {
    if (original.is_bit(first)) {
      write_product_with_bit(first, second, weight);
    } else if (original.is_bit(second)) {
      write_product_with_bit(second, first, weight);
    } else {
      rest.push_back({first, second, weight});
    }
  }
  write_one_by_one(write_blocks(rest, false));
  for (int column = 0; column < original_size_; ++column) {
    if (original.is_bit(column)) {
      program_.linear.costs[column] += square_weights_[column];
    } else if (square_weights_[column] != 0) {
      program_.products.push_back({column, column, square_weights_[column]});
    }
  }
}

SeparableProgram::Products SeparableProgram::write_blocks(const Products& products, bool only_convex) {
  if (products.empty()) return {};
  DisjointSets sets(original_size_);
  for (const auto& product : products) sets.join(product.first, product.second);
  const Blocks blocks = sets.blocks();
  std::vector<Products> of_block(blocks.count());
  for (const auto& product : products) of_block[blocks.block_of[product.first]].push_back(product);
  Products rest;
  for (Variable block = 0; block < blocks.count(); ++block) {
    const Products& own = of_block[block];
    if (blocks[block].size() == 1) {
      write_one_by_one(own);
    } else if (!write_along_eigenvectors(blocks[block], own, only_convex)) {
      rest.insert(rest.end(), own.begin(), own.end());
    }
  }
  return rest;
}

// The columns are scaled to a diagonal of ones first, so that one in small units is not lost in the rounding
// of the others.
bool SeparableProgram::write_along_eigenvectors(std::span<const Variable> columns, const Products& products,
                                                bool only_convex) {
  const auto size = static_cast<Eigen::Index>(columns.size());
  const bool is_dense =
      2 * static_cast<double>(products.size()) > kDenseShareOfProducts * static_cast<double>(size * size);
  if (columns.size() > (is_dense ? kLargestDiagonalizedBlock : kLargestSparseDiagonalizedBlock)) return false;
  const auto place_of = [&](int column) {
    return std::ranges::lower_bound(columns, static_cast<Variable>(column)) - columns.begin();
  };
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  for (const auto& [first, second, weight] : products) {
    matrix(place_of(first), place_of(second)) += weight / 2;
    matrix(place_of(second), place_of(first)) += weight / 2;
  }
  const bool may_be_convex = matrix.diagonal().minCoeff() > 0;
  if (only_convex && !may_be_convex) return false;
  Eigen::VectorXd scales = Eigen::VectorXd::Ones(size);
  if (may_be_convex) scales = matrix.diagonal().cwiseSqrt();
  matrix.array() /= (scales * scales.transpose()).array();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
  const double negligible = kNegligibleShareOfEigenvalue * solver.eigenvalues().cwiseAbs().maxCoeff();
  if (solver.info() != Eigen::Success || (only_convex && solver.eigenvalues()[0] < -negligible)) return false;
  for (Eigen::Index k = 0; k < size; ++k) {
    if (std::abs(solver.eigenvalues()[k]) <= negligible) continue;
    const Eigen::VectorXd direction = solver.eigenvectors().col(k).cwiseProduct(scales);
    const double length = direction.cwiseAbs().maxCoeff();
    LinearForm form;
    for (Eigen::Index place = 0; place < size; ++place) {
      if (std::abs(solver.eigenvectors()(place, k)) > kNegligibleShareOfEigenvalue)
        form.emplace_back(columns[place], direction[place] / length);
    }
    add_square_of(form, solver.eigenvalues()[k] * length * length);
  }
  return true;
}

// 2xy is (x + y)^2 - x^2 - y^2. That leaves a form convex if its diagonal dominates.
void SeparableProgram::write_one_by_one(const Products& products) {
  for (const auto& [first, second, weight] : products) {
    if (first == second) {
      square_weights_[first] += weight;
      continue;
    }
    add_square_of({{first, 1}, {second, weight > 0 ? 1 : -1}}, std::abs(weight) / 2);
    square_weights_[first] -= std::abs(weight) / 2;
    square_weights_[second] -= std::abs(weight) / 2;
  }
}

// The rows hold the new column only on the side to which its cost pulls it.
void SeparableProgram::write_product_with_bit(int bit, int other, double weight) {
  if (bit == other) return write_one_by_one({{bit, bit, weight}});
  const Interval range = Interval{0, 1} * program_.bounds_of(other);
  const int product = program_.linear.add_column(weight, range.lower, range.upper, false);
  definitions_.push_back({{}, std::pair(bit, other)});
  const Interval limits = weight > 0 ? Interval{0, kInfinity} : Interval{-kInfinity, 0};
  const bool holds_at_zero = (weight > 0 ? range.upper : range.lower) == 0;
  program_.add_row({{product, 1}}, limits, {static_cast<Variable>(bit), false});
  program_.add_row({{other, -1}, {product, 1}}, limits,
                   holds_at_zero ? Indicator() : Indicator{static_cast<Variable>(bit)});
}

void SeparableProgram::add_square_of(const LinearForm& form, double weight) {
  const int column = program_.linear.add_column(0, -kInfinity, kInfinity, false);
  for (const auto& [each, value] : form) program_.linear.add_entry(each, value);
  program_.add_row({{column, -1}}, {0, 0});
  program_.products.push_back({column, column, weight});
  definitions_.push_back({form});
}

Point SeparableProgram::forward(Point point) const {
  point.resize(original_size_);
  for (const auto& [form, factors] : definitions_) {
    double value = factors ? point[factors->first] * point[factors->second] : 0;
    for (const auto& [column, coefficient] : form) value += coefficient * point[column];
    point.push_back(value);
  }
  return point;
}

}  // namespace kiln
