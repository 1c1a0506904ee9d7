#include "engine/search/qubo/tabu/move_table.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "engine/qubo/descent.hpp"
#include "engine/search/qubo/tabu/dense_kernel.hpp"

namespace kiln {
namespace {

// The work of a dense flip, by the bytes of its row of fields.
constexpr Work kDenseFlipWork = 70;
constexpr Work kDenseByteWork = 0.12;
// The work of a sparse flip, and of setting up one variable, each by its neighbours.
constexpr Work kSparseFlipWork = 300;
constexpr Work kSparseNeighbourWork = 35;
constexpr Work kResetWork = 15;
constexpr Work kResetNeighbourWork = 2;
// A dense flip is the faster one while its row has no more bytes than these allow.
constexpr double kAffordableRowBytes = 1000;
constexpr double kAffordableBytesPerNeighbour = 100;

template <class Weight>
struct DenseMatrix {
  DenseMatrix(const Qubo& problem, double weight_unit)
      : qubo(problem),
        unit(weight_unit),
        width((problem.size() + kDenseChunk - 1) / kDenseChunk * kDenseChunk),
        rows(width * problem.size()) {
    for (Variable v = 0; v < qubo.size(); ++v) {
      for (const auto [to, weight] : qubo.row(v)) rows[v * width + to] = static_cast<Weight>(weight / unit);
    }
  }

  const Qubo& qubo;
  double unit;
  std::size_t width;
  AlignedVector<Weight> rows;
};

template <class Weight, class Gain>
class DenseTable final : public MoveTable {
 public:
  DenseTable(std::shared_ptr<const DenseMatrix<Weight>> matrix, SimdTarget target)
      : matrix_(std::move(matrix)),
        kernel_(dense_kernel<Weight, Gain>(target)),
        bits_(matrix_->qubo.size()),
        fields_(matrix_->width),
        signs_(matrix_->width, 1),
        floors_(matrix_->width, kBanned),
        scratch_(matrix_->width) {
    clear();
    std::fill_n(floors_.begin(), bits_.size(), kAllowed);
  }

  [[nodiscard]] const Bits& bits() const override { return bits_; }
  [[nodiscard]] double cost(Variable v) const override { return matrix_->unit * fields_[v] * signs_[v]; }
  [[nodiscard]] Work work_per_flip() const override {
    return kDenseFlipWork + kDenseByteWork * sizeof(Gain) * matrix_->width;
  }

  Work reset(const Bits& bits) override {
    if (matrix_->qubo.unit() == 0) clear();  // Sheds the rounding that running sums have gathered.
    Work work = 0;
    for (Variable v = 0; v < bits.size(); ++v) {
      if (bits[v] == bits_[v]) continue;
      apply(v, 0);
      work += work_per_flip();
    }
    std::fill_n(floors_.begin(), bits_.size(), kAllowed);
    return work;
  }

  Variable flip(Variable v, Random& random) override {
    floors_[v] = kBanned;
    return apply(v, random.below(matrix_->width / kDenseChunk));
  }

  void allow(Variable v) override { floors_[v] = kAllowed; }

  [[nodiscard]] Gain largest_field() const {
    Gain largest = 0;
    for (const Gain field : fields_) largest = std::max({largest, field, static_cast<Gain>(-field)});
    return largest;
  }

 private:
  static constexpr Gain kBanned = std::numeric_limits<Gain>::max();
  static constexpr Gain kAllowed = std::numeric_limits<Gain>::lowest();

  void clear() {
    for (Variable v = 0; v < bits_.size(); ++v) {
      bits_[v] = 0;
      signs_[v] = 1;
      fields_[v] = static_cast<Gain>(matrix_->qubo.linear(v) / matrix_->unit);
    }
  }

  Variable apply(Variable v, std::size_t first_chunk) {
    bits_[v] ^= 1;
    signs_[v] = static_cast<Gain>(-signs_[v]);
    return static_cast<Variable>(
        kernel_({&matrix_->rows[v * matrix_->width], bits_[v] == 0, fields_.data(), signs_.data(),
                 floors_.data(), scratch_.data(), matrix_->width / kDenseChunk, first_chunk}));
  }

  std::shared_ptr<const DenseMatrix<Weight>> matrix_;
  DenseKernel<Weight, Gain> kernel_;
  Bits bits_;
  AlignedVector<Gain> fields_;
  AlignedVector<Gain> signs_;
  AlignedVector<Gain> floors_;
  AlignedVector<Gain> scratch_;
};

// On large dense problems, fields that could pass 16 bits hardly ever do. This keeps them in 16, which is
// twice as fast, for as long as spot checks prove that the next flips cannot overflow.
class WatchedTable final : public MoveTable {
 public:
  static constexpr int kFlipsPerCheck = 32;

  WatchedTable(std::shared_ptr<const DenseMatrix<std::int16_t>> matrix, double largest_weight,
               SimdTarget target)
      : matrix_(std::move(matrix)),
        safe_field_(INT16_MAX - 1 - kFlipsPerCheck * largest_weight),
        target_(target),
        narrow_(matrix_, target) {}

  [[nodiscard]] const Bits& bits() const override { return active_->bits(); }
  [[nodiscard]] double cost(Variable v) const override { return active_->cost(v); }
  [[nodiscard]] Work work_per_flip() const override { return active_->work_per_flip(); }
  void allow(Variable v) override { active_->allow(v); }

  Work reset(const Bits& bits) override {
    Random unused(0);
    Work work = 0;
    for (Variable v = 0; v < bits.size(); ++v) {
      if (bits[v] == active_->bits()[v]) continue;
      flip(v, unused);
      allow(v);
      work += work_per_flip();
    }
    return work + active_->reset(bits);
  }

  Variable flip(Variable v, Random& random) override {
    if (!wide_ && flips_++ % kFlipsPerCheck == 0 && narrow_.largest_field() > safe_field_) {
      active_ = &wide_.emplace(matrix_, target_);
      active_->reset(narrow_.bits());
    }
    return active_->flip(v, random);
  }

 private:
  std::shared_ptr<const DenseMatrix<std::int16_t>> matrix_;
  double safe_field_;
  SimdTarget target_;
  DenseTable<std::int16_t, std::int16_t> narrow_;
  std::optional<DenseTable<std::int16_t, std::int32_t>> wide_;
  MoveTable* active_ = &narrow_;
  std::size_t flips_ = 0;
};

class SparseTable final : public MoveTable {
 public:
  explicit SparseTable(const Qubo& qubo)
      : qubo_(qubo),
        state_(qubo, Bits(qubo.size())),
        tabu_(qubo.size()),
        leaves_(std::bit_ceil(std::size_t{qubo.size()})),
        tree_(2 * leaves_, kNever) {
    rebuild();
  }

  [[nodiscard]] const Bits& bits() const override { return state_.bits(); }
  [[nodiscard]] double cost(Variable v) const override { return state_.cost(v); }
  [[nodiscard]] Work work_per_flip() const override {
    return kSparseFlipWork + kSparseNeighbourWork * qubo_.mean_degree();
  }

  Work reset(const Bits& bits) override {
    state_ = FlipState(qubo_, bits);
    std::fill(tabu_.begin(), tabu_.end(), 0);
    rebuild();
    return qubo_.size() * (kResetWork + kResetNeighbourWork * qubo_.mean_degree());
  }

  Variable flip(Variable v, Random& random) override {
    state_.flip(v);
    tabu_[v] = 1;
    set_key(v, kNever);
    for (const Variable to : qubo_.neighbours(v)) {
      if (tabu_[to] == 0) set_key(to, cost(to));
    }
    std::size_t node = 1;
    for (std::uint64_t coins = random.next(); node < leaves_; coins >>= 1) {
      const std::size_t child = 2 * node + (coins & 1);
      node = tree_[child] == tree_[node] ? child : child ^ 1;
    }
    return static_cast<Variable>(node - leaves_);
  }

  void allow(Variable v) override {
    tabu_[v] = 0;
    set_key(v, cost(v));
  }

 private:
  static constexpr double kNever = std::numeric_limits<double>::infinity();

  void rebuild() {
    for (Variable v = 0; v < qubo_.size(); ++v) tree_[leaves_ + v] = cost(v);
    for (std::size_t node = leaves_ - 1; node > 0; --node) {
      tree_[node] = std::min(tree_[2 * node], tree_[2 * node + 1]);
    }
  }

  // Most changes stop within a level or two, since few variables are the cheapest of a large subtree.
  void set_key(Variable v, double key) {
    for (std::size_t node = leaves_ + v; node > 0 && tree_[node] != key; node /= 2) {
      tree_[node] = key;
      key = std::min(key, tree_[node ^ 1]);
    }
  }

  const Qubo& qubo_;
  FlipState state_;
  Bits tabu_;
  std::size_t leaves_;
  std::vector<double> tree_;
};

template <class Weight, class Gain>
MoveTableFactory dense_tables_of(const Qubo& qubo, double unit, SimdTarget target) {
  return [matrix = std::make_shared<const DenseMatrix<Weight>>(qubo, unit), target] {
    return std::make_unique<DenseTable<Weight, Gain>>(matrix, target);
  };
}

// In units of the problem.
struct Magnitudes {
  explicit Magnitudes(const Qubo& qubo) {
    if (qubo.unit() == 0) return;
    linear = weight = field = 0;
    for (Variable v = 0; v < qubo.size(); ++v) {
      linear = std::max(linear, std::abs(qubo.linear(v)));
      field = std::max(field, qubo.field_bound(v));
      for (const auto link : qubo.row(v)) weight = std::max(weight, std::abs(link.weight));
    }
    for (double* magnitude : {&linear, &weight, &field}) *magnitude /= qubo.unit();
  }

  [[nodiscard]] std::size_t field_bytes() const {
    return weight >= INT16_MAX || field >= INT32_MAX ? 8 : field >= INT16_MAX ? 4 : 2;
  }

  [[nodiscard]] bool can_be_watched() const {
    return linear + 2 * WatchedTable::kFlipsPerCheck * weight < INT16_MAX;
  }

  double linear = INT32_MAX;
  double weight = INT32_MAX;
  double field = INT32_MAX;
};

MoveTableFactory narrowest_dense_tables(const Qubo& qubo, Magnitudes largest, SimdTarget target) {
  if (largest.field_bytes() == 8) return dense_tables_of<double, double>(qubo, 1, target);
  if (largest.field_bytes() == 2)
    return dense_tables_of<std::int16_t, std::int16_t>(qubo, qubo.unit(), target);
  if (!largest.can_be_watched()) {
    return dense_tables_of<std::int16_t, std::int32_t>(qubo, qubo.unit(), target);
  }
  return [matrix = std::make_shared<const DenseMatrix<std::int16_t>>(qubo, qubo.unit()), largest, target] {
    return std::make_unique<WatchedTable>(matrix, largest.weight, target);
  };
}

}  // namespace

MoveTableFactory dense_move_tables(const Qubo& qubo, SimdTarget target) {
  return narrowest_dense_tables(qubo, Magnitudes(qubo), target);
}

bool has_short_fields(const Qubo& qubo) {
  const Magnitudes largest(qubo);
  return largest.field_bytes() == 2 || (largest.field_bytes() == 4 && largest.can_be_watched());
}

MoveTableFactory sparse_move_tables(const Qubo& qubo) {
  return [&qubo] { return std::make_unique<SparseTable>(qubo); };
}

MoveTableFactory move_tables(const Qubo& qubo) {
  const double most_row_bytes = kAffordableRowBytes + kAffordableBytesPerNeighbour * qubo.mean_degree();
  if (2.0 * qubo.size() > most_row_bytes) return sparse_move_tables(qubo);
  const Magnitudes largest(qubo);
  if (static_cast<double>(largest.field_bytes() * qubo.size()) > most_row_bytes)
    return sparse_move_tables(qubo);
  return narrowest_dense_tables(qubo, largest, best_simd_target());
}

}  // namespace kiln
