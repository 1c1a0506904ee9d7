#include "engine/transform/eliminate/bucket_tree.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <functional>

namespace kiln {
namespace {

// One table of this many entries takes long enough for the clock to be read.
constexpr std::size_t kEntriesWorthAStopCheck = 1 << 14;

// ln(1 + exp(-x)) is looked up in a table, which has this many steps for each unit of x.
constexpr double kSofteningStepsPerUnit = 256;
// The steps of the table. Beyond them the value is as good as 0.
constexpr std::size_t kSofteningSteps = 4096;

const std::vector<float>& softening_table() {
  static const std::vector<float> table = [] {
    std::vector<float> values(kSofteningSteps + 1);
    for (std::size_t k = 0; k < kSofteningSteps; ++k)
      values[k] =
          static_cast<float>(std::log1p(std::exp(-(static_cast<double>(k) + 0.5) / kSofteningStepsPerUnit)));
    return values;
  }();
  return table;
}

template <class Number>
Number weight_as_read(const Qubo& qubo, Variable a, Variable b, double nearest) {
  if constexpr (std::is_same_v<Number, Energy>) return Energy(nearest) + qubo.remainder(a, b);
  return nearest;
}

// Most tables are so small that allocating them would take longer than filling them.
template <class Number>
class SpareTables {
 public:
  // All zeros.
  std::vector<Number> take(std::size_t width) {
    if (by_width_[width].empty()) return std::vector<Number>(std::size_t{1} << width);
    std::vector<Number> table = std::move(by_width_[width].back());
    by_width_[width].pop_back();
    std::fill(table.begin(), table.end(), 0);
    return table;
  }
  void put_back(std::vector<Number> table) {
    by_width_[std::countr_zero(table.size())].push_back(std::move(table));
  }

 private:
  std::array<std::vector<std::vector<Number>>, kLargestWidth + 1> by_width_;
};

}  // namespace

std::optional<BucketTree> BucketTree::plan(const Qubo& qubo, std::vector<Variable> order,
                                           double most_entries) {
  assert(order.size() == qubo.size());
  BucketTree tree;
  tree.order_ = std::move(order);
  tree.bucket_of_.resize(qubo.size());
  for (Bucket bucket = 0; bucket < qubo.size(); ++bucket) tree.bucket_of_[tree.order_[bucket]] = bucket;
  tree.first_child_.assign(qubo.size(), kNoVariable);
  tree.next_sibling_.assign(qubo.size(), kNoVariable);

  std::vector<Bucket> last_seen_by(qubo.size(), kNoVariable);
  std::vector<Bucket> scope;
  for (Bucket bucket = 0; bucket < qubo.size(); ++bucket) {
    scope.clear();
    const auto include = [&](Bucket other) {
      if (other > bucket && std::exchange(last_seen_by[other], bucket) != bucket) scope.push_back(other);
    };
    for (const Variable v : qubo.neighbours(tree.order_[bucket])) include(tree.bucket_of_[v]);
    for (Bucket child = tree.first_child_[bucket]; child != kNoVariable; child = tree.next_sibling_[child])
      std::ranges::for_each(tree.scope(child), include);
    if (scope.size() > kLargestWidth) return std::nullopt;
    tree.entries_ += std::size_t{1} << scope.size();
    if (tree.entries() > most_entries) return std::nullopt;

    std::sort(scope.begin(), scope.end(), std::greater<>());
    tree.scopes_.insert(tree.scopes_.end(), scope.begin(), scope.end());
    tree.starts_.push_back(tree.scopes_.size());
    if (!scope.empty()) tree.next_sibling_[bucket] = std::exchange(tree.first_child_[scope.back()], bucket);
  }
  return tree;
}

// For each entry of the parent's table, the child's entry in which the parent's own variable is 0.
void BucketTree::index_into(Bucket child, Bucket parent, std::vector<std::uint32_t>& indices) const {
  const auto shared = scope(child);
  indices[0] = 0;
  std::size_t count = 1;
  std::size_t bit = 0;
  for (const Bucket other : scope(parent)) {
    const std::uint32_t step = shared[bit] == other ? 1U << bit++ : 0;
    for (std::size_t k = 0; k < count; ++k) indices[count + k] = indices[k] + step;
    count *= 2;
  }
  assert(bit + 1 == shared.size());
}

// `close` gets a variable's table with the variable clear and with it set. It decides the variable for each
// entry, and leaves in the first table what the variable adds to the energy then.
template <class Number, class Close>
Bits BucketTree::eliminate(const Qubo& qubo, Close close, const Stop& stop) const {
  std::vector<std::vector<Number>> tables(order_.size());
  SpareTables<Number> spare;
  Bits choices(entries_);  // The variable's value for each entry, table after table.
  std::size_t first_choice = 0;
  std::vector<Number> if_set;
  std::vector<std::uint32_t> indices;
  std::vector<double> coupler_to(order_.size());
  for (Bucket bucket = 0; bucket < order_.size(); ++bucket) {
    const Variable v = order_[bucket];
    const std::size_t count = std::size_t{1} << scope(bucket).size();
    count >= kEntriesWorthAStopCheck ? stop.check() : stop.poll(bucket);
    if (count > if_set.size()) {
      if_set.resize(count);
      indices.resize(count);
    }

    // The variable's own weights, one bit of the index at a time.
    for (const auto [to, weight] : qubo.row(v)) coupler_to[bucket_of_[to]] = weight;
    if_set[0] = weight_as_read<Number>(qubo, v, v, qubo.linear(v));
    std::size_t filled = 1;
    for (const Bucket other : scope(bucket)) {
      const auto weight = weight_as_read<Number>(qubo, v, order_[other], std::exchange(coupler_to[other], 0));
      for (std::size_t k = 0; k < filled; ++k) if_set[filled + k] = if_set[k] + weight;
      filled *= 2;
    }

    std::vector<Number> table = spare.take(scope(bucket).size());
    for (Bucket child = first_child_[bucket]; child != kNoVariable; child = next_sibling_[child]) {
      std::vector<Number> handed_up = std::move(tables[child]);
      const Number* upper_half = handed_up.data() + handed_up.size() / 2;
      index_into(child, bucket, indices);
      for (std::size_t k = 0; k < count; ++k) {
        table[k] += handed_up[indices[k]];
        if_set[k] += upper_half[indices[k]];
      }
      spare.put_back(std::move(handed_up));
    }
    close(v, std::span(table), if_set.data(), &choices[first_choice]);
    first_choice += count;
    tables[bucket] = std::move(table);
  }
  return read_back(choices);
}

template <class Number>
Bits BucketTree::solve(const Qubo& qubo, const Bits& on_ties, const Stop& stop) const {
  const auto take_least = [&](Variable v, std::span<Number> table, const Number* if_set,
                              std::uint8_t* choices) {
    const bool set_on_ties = on_ties[v] != 0;
    for (std::size_t k = 0; k < table.size(); ++k) {
      choices[k] = set_on_ties ? if_set[k] <= table[k] : if_set[k] < table[k];
      table[k] = std::min(table[k], if_set[k]);
    }
  };
  return eliminate<Number>(qubo, take_least, stop);
}

Bits BucketTree::sample(const Qubo& qubo, double temperature, Random& random, const Stop& stop) const {
  const float* softening = softening_table().data();
  const double steps_per_energy = kSofteningStepsPerUnit / temperature;
  const auto draw = [&](Variable /*v*/, std::span<double> table, const double* if_set,
                        std::uint8_t* choices) {
    // Only one entry will be read back, so one random number serves them all.
    const double threshold = temperature * random.logistic();
    for (std::size_t k = 0; k < table.size(); ++k) {
      const double rise = if_set[k] - table[k];
      const double steps = std::min<double>(kSofteningSteps, std::abs(rise) * steps_per_energy);
      choices[k] = rise < threshold;
      table[k] = std::min(table[k], if_set[k]) - temperature * softening[static_cast<int>(steps)];
    }
  };
  return eliminate<double>(qubo, draw, stop);
}

Bits BucketTree::read_back(const Bits& choices) const {
  Bits bits(order_.size());
  std::size_t first = choices.size();
  for (auto bucket = static_cast<Bucket>(order_.size()); bucket-- > 0;) {
    const auto others = scope(bucket);
    first -= std::size_t{1} << others.size();
    std::size_t index = 0;
    for (std::size_t k = 0; k < others.size(); ++k) index |= std::size_t{bits[order_[others[k]]]} << k;
    bits[order_[bucket]] = choices[first + index];
  }
  return bits;
}

template Bits BucketTree::solve<double>(const Qubo&, const Bits&, const Stop&) const;
template Bits BucketTree::solve<Energy>(const Qubo&, const Bits&, const Stop&) const;

}  // namespace kiln
