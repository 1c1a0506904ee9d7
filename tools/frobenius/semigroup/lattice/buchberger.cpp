#include "tools/frobenius/semigroup/lattice/buchberger.hpp"

#include "engine/transform/presolve/lattice_reduction.hpp"
#include "tools/frobenius/semigroup/lattice/normal_form.hpp"

namespace kiln {
namespace {

// A round pairs one new vector for every so many that are paired already. Those of a round cannot use each
// other's results, but run in parallel.
constexpr std::size_t kPairedPerNewVector = 32;
// A smaller round is over before another thread has woken.
constexpr std::size_t kLeastParallelRound = 8;
// A vector with this many bits more than another is far longer.
constexpr std::size_t kFarLongerBits = 5;
// For each entry of a vector, the index has this many bytes more, and erased vectors stay for a while.
constexpr double kIndexBytesPerEntry = 4;

// Two vectors whose monomials both divide a third monomial may reduce it in two ways. The difference is their
// S-vector. The basis is complete once each S-vector has been reduced, and what was left of it added.
template <class Entry>
class Completion {
 public:
  using Vector = std::vector<Entry>;

  Completion(const KernelLattice& lattice, const WorkLimits& limits)
      : lattice_(lattice), limits_(limits), basis_(usual_entry_bits(lattice)) {}

  BigMatrix run() {
    std::vector<Vector> rows;
    std::ranges::transform(lattice_.basis(), std::back_inserter(rows), narrowed);
    // Long vectors are reduced far sooner once the short ones are complete.
    std::ranges::stable_sort(rows, {}, longest_entry);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      add(rows[k]);
      if (k + 1 == rows.size() || longest_entry(rows[k + 1]) > longest_entry(rows[k]) + kFarLongerBits)
        complete();
    }
    // A basis of the lattice need not generate its ideal. Beside a positive vector it does, since that
    // makes every variable invertible.
    add(narrowed(lattice_.positive_solution(0)));
    complete();

    BigMatrix vectors;
    basis_.members().for_each(
        [&](std::size_t k) { vectors.emplace_back(basis_[k].begin(), basis_[k].end()); });
    return vectors;
  }

 private:
  struct Unpaired {
    BigInt degree;
    std::size_t number;
  };

  static Vector narrowed(const BigVector& row) {
    if (std::is_same_v<Entry, Integer> && bit_length(row) > kWordBits) throw WordOverflow();
    Vector vector;
    for (const BigInt& entry : row) vector.push_back(static_cast<Entry>(entry));
    return vector;
  }

  // The number that the positive part makes.
  template <class Number>
  [[nodiscard]] BigInt degree_of(const std::vector<Number>& vector) const {
    BigInt degree = 0;
    for (std::size_t j = 0; j < vector.size(); ++j) {
      if (vector[j] > 0) degree += lattice_.generators()[j] * vector[j];
    }
    return degree;
  }

  static void negate(Vector& vector) {
    for (Entry& entry : vector) entry = -entry;
  }

  // Turns the vector so that its positive part is the greater. False if it is 0.
  static bool orient(Vector& vector) {
    const auto first = std::ranges::find_if(vector, [](const Entry& entry) { return entry != 0; });
    if (first == vector.end()) return false;
    if (*first > 0) negate(vector);
    return true;
  }

  // Reduces both parts, and orients what is left. False if nothing is.
  bool reduce(Vector& vector) const {
    // Most vectors vanish within a few steps, and soonest if it is always the greater part that steps.
    constexpr std::size_t kStepsOfGreaterPart = 16;
    for (std::size_t step = 0; step < kStepsOfGreaterPart; ++step) {
      if (!orient(vector)) return false;
      if (!reduce_once(vector, basis_)) break;
    }
    reduce_fully(vector, basis_, limits_.stop);
    negate(vector);
    reduce_fully(vector, basis_, limits_.stop);
    return orient(vector);
  }

  // The vectors that the new one divides leave the basis, and come back reduced.
  void add(Vector first) {
    for (std::vector<Vector> waiting{std::move(first)}; !waiting.empty();) {
      Vector vector = std::move(waiting.back());
      waiting.pop_back();
      if (!reduce(vector)) continue;
      for (const std::size_t k : basis_.multiples_of(vector)) {
        waiting.emplace_back(basis_[k].begin(), basis_[k].end());
        basis_.erase(k);
        paired_.erase(k);
        ++erased_;
      }
      unpaired_.push_back({degree_of(vector), basis_.insert(vector)});
    }
  }

  // Gebauer and Möller's criterion: a pair is needed only if its least common multiple is minimal among those
  // of the new vector's pairs. Each such multiple is the new monomial times an excess.
  std::vector<std::size_t> needed_partners(std::span<const Entry> vector, VectorSet candidates) const {
    const std::size_t width = basis_.width();
    std::vector<std::size_t> partners;
    Vector excesses;
    Vector excess(width);
    const auto excess_of = [&](std::size_t k) { return std::span<Entry>(&excesses[k * width], width); };
    candidates.for_each([&](std::size_t candidate) {
      const std::span<const Entry> other = basis_[candidate];
      for (std::size_t k = partners.size(); k-- > 0;) {
        if (divides<Entry>(excess_of(k), other)) return;
      }
      // The other's exponents where they exceed the new vector's, which order the pairs as the excesses do.
      for (std::size_t j = 0; j < width; ++j) excess[j] = other[j] > vector[j] && other[j] > 0 ? other[j] : 0;
      for (std::size_t k = partners.size(); k-- > 0;) {
        if (!divides<Entry>(excess, excess_of(k))) continue;
        std::ranges::copy(excess_of(partners.size() - 1), excess_of(k).begin());
        partners[k] = partners.back();
        partners.pop_back();
      }
      excesses.resize(partners.size() * width);
      excesses.insert(excesses.end(), excess.begin(), excess.end());
      partners.push_back(candidate);
      basis_.erase_evident_multiples(candidates, excess);
    });
    std::erase_if(partners, [&](std::size_t partner) { return !share_a_variable(vector, basis_[partner]); });
    return partners;
  }

  // Buchberger's first criterion: otherwise the pair's S-vector reduces to 0.
  static bool share_a_variable(std::span<const Entry> first, std::span<const Entry> second) {
    for (std::size_t j = 0; j < first.size(); ++j) {
      if (first[j] > 0 && second[j] > 0) return true;
    }
    return false;
  }

  // What is left of the S-vectors of this member of a round, with the paired vectors and the earlier members.
  std::vector<Vector> remainders(std::span<const std::size_t> round, std::size_t member) const {
    limits_.stop.check();
    VectorSet earlier = paired_;
    for (const std::size_t number : round.first(member)) earlier.insert(number);
    const std::span<const Entry> vector = basis_[round[member]];
    std::vector<Vector> left;
    Vector difference;
    for (const std::size_t partner : needed_partners(vector, std::move(earlier))) {
      difference.assign(vector.begin(), vector.end());
      for (std::size_t j = 0; j < vector.size(); ++j) subtract_checked(difference[j], basis_[partner][j]);
      if (!reduce(difference)) continue;
      leap_ahead(vector, difference, left);
      left.push_back(difference);
    }
    return left;
  }

  // Where a remainder is its parent plus a short vector, the same step may follow again and again, until an
  // entry changes its sign. The vectors at those places often make all before them needless.
  void leap_ahead(std::span<const Entry> parent, const Vector& child, std::vector<Vector>& found) const {
    Vector step(parent.begin(), parent.end());
    for (std::size_t j = 0; j < step.size(); ++j) {
      subtract_checked(step[j], child[j]);
      if (step[j] != 0 && bit_length(step[j]) + kFarLongerBits > longest_entry(child)) return;
    }
    for (std::size_t j = 0; j < step.size(); ++j) {
      if (step[j] == 0 || child[j] / step[j] < 1 << kFarLongerBits) continue;
      const BigInt steps_to_zero = child[j] / step[j];
      for (const BigInt& times : {steps_to_zero, steps_to_zero + 1}) {
        BigVector ahead(child.begin(), child.end());
        subtract_multiple(ahead, times, BigVector(step.begin(), step.end()));
        if (degree_of(ahead) > 2 * degree_of(child)) continue;
        if (Vector vector = narrowed(ahead); reduce(vector)) found.push_back(std::move(vector));
      }
    }
  }

  static std::size_t longest_entry(const Vector& vector) {
    std::size_t bits = 0;
    for (const Entry& entry : vector) bits = std::max(bits, bit_length(entry));
    return bits;
  }

  void complete() {
    while (!unpaired_.empty()) pair_the_least();
    renumber();
  }

  void pair_the_least() {
    const std::size_t members = basis_.size() - erased_;
    const auto describe = [&] { return fmt::format("a Groebner basis of {} vectors", members); };
    limits_.check([&] { return fmt::format("{}, {} to pair", describe(), unpaired_.size()); });
    limits_.require(bytes_per_vector_ * static_cast<double>(basis_.size()), describe);

    std::vector<std::size_t> round;
    std::ranges::sort(unpaired_, std::greater(), &Unpaired::degree);
    for (const std::size_t size = 1 + (members - unpaired_.size()) / kPairedPerNewVector;
         round.size() < size && !unpaired_.empty(); unpaired_.pop_back())
      round.push_back(unpaired_.back().number);

    std::vector<std::vector<Vector>> found(round.size());
    limits_.for_each(round.size(), kLeastParallelRound,
                     [&](std::size_t member) { found[member] = remainders(round, member); });
    for (const std::size_t number : round) paired_.insert(number);
    for (std::vector<Vector>& vectors : found) {
      limits_.stop.check();
      for (Vector& vector : vectors) add(std::move(vector));
    }
    std::erase_if(unpaired_, [&](const Unpaired& next) { return !basis_.members().contains(next.number); });
    if (4 * erased_ > basis_.size()) renumber();
  }

  // Drops the erased vectors, which slow every search of the index. It also reduces the negative parts, which
  // lengthens each step, unless that would change a positive part.
  void renumber() {
    DivisorIndex<Entry> kept(usual_entry_bits(lattice_));
    VectorSet paired;
    std::vector<std::size_t> new_numbers(basis_.size());
    basis_.members().for_each([&](std::size_t k) {
      Vector vector(basis_[k].begin(), basis_[k].end());
      negate(vector);
      reduce_fully(vector, basis_, limits_.stop);
      negate(vector);
      new_numbers[k] = kept.insert(divides<Entry>(basis_[k], vector) ? vector : basis_[k]);
      if (paired_.contains(k)) paired.insert(new_numbers[k]);
    });
    for (Unpaired& next : unpaired_) next.number = new_numbers[next.number];
    basis_ = std::move(kept);
    paired_ = std::move(paired);
    erased_ = 0;
  }

  const KernelLattice& lattice_;
  const WorkLimits& limits_;
  DivisorIndex<Entry> basis_;
  VectorSet paired_;  // The members whose pairs with each other are dealt with.
  std::vector<Unpaired> unpaired_;
  std::size_t erased_ = 0;
  // Those of the result, and of its copy in the index.
  double bytes_per_vector_ = static_cast<double>(basis_.width()) *
                             (2 * bytes_of(lattice_.basis().back().back()) + kIndexBytesPerEntry);
};

}  // namespace

std::vector<std::size_t> usual_entry_bits(const KernelLattice& lattice) {
  std::vector<std::size_t> bits(lattice.generators().size());
  for (const BigVector& row : lattice.basis()) {
    for (std::size_t j = 0; j < bits.size(); ++j) bits[j] = std::max(bits[j], bit_length(row[j]) + 1);
  }
  return bits;
}

BigMatrix groebner_vectors(const KernelLattice& lattice, const WorkLimits& limits) {
  try {
    return Completion<Integer>(lattice, limits).run();
  } catch (const WordOverflow&) {
    return Completion<BigInt>(lattice, limits).run();
  }
}

}  // namespace kiln
