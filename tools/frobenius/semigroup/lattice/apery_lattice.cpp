#include "tools/frobenius/semigroup/lattice/apery_lattice.hpp"

#include "tools/frobenius/semigroup/lattice/staircase.hpp"

namespace kiln {
namespace {

// A basis is made anew whenever generators join it, so a large one takes several at a time.
constexpr std::size_t kTakenPerForcedGenerator = 8;

// The generators that the basis has not shown to be sums of the others, after the modulus.
BigVector still_needed(const GroebnerBasis& basis) {
  BigVector needed{basis.generators()[0]};
  BigVector variable(basis.generators().size());
  for (std::size_t j = 1; j < variable.size(); ++j) {
    variable[j] = 1;
    if (!basis.vectors().first_divisor(variable)) needed.push_back(basis.generators()[j]);
    variable[j] = 0;
  }
  return needed;
}

// Each generator in the lattice triples the work. So those that may well be sums of smaller ones stay out,
// until the basis of the others shows that they are not.
GroebnerBasis basis_of_needed_generators(const Generators& generators, const BigInt& modulus,
                                         const WorkLimits& limits) {
  BigVector left = generators.values();
  std::erase(left, modulus);
  for (BigVector needed{modulus};;) {
    BigVector taken = likely_minimal(needed, left);
    left.erase(left.begin(), left.begin() + static_cast<std::ptrdiff_t>(taken.size() - needed.size()));
    GroebnerBasis basis(std::move(taken), limits);
    std::erase_if(left, [&](const BigInt& generator) { return basis.representation(generator).has_value(); });
    if (left.empty()) return basis;
    needed = still_needed(basis);
  }
}

class AperyLattice final : public AperySet {
 public:
  AperyLattice(const Generators& generators, const BigInt& modulus, const WorkLimits& limits)
      : basis_(basis_of_needed_generators(generators, modulus, limits)),
        generators_(generators),
        limits_(limits) {}

  [[nodiscard]] BigInt modulus() const override { return basis_.generators()[0]; }
  [[nodiscard]] BigInt element(const BigInt& residue) const override {
    return residue - basis_.normal_form(residue)->front() * modulus();
  }
  [[nodiscard]] BigInt largest() const override { return largest_apery_element(basis_, limits_); }
  [[nodiscard]] BigInt sum() const override { return sum_of_apery_elements(basis_, limits_); }
  [[nodiscard]] BigVector maximal_elements() const override {
    return maximal_apery_elements(basis_, limits_);
  }

  [[nodiscard]] bool generates(const BigInt& value) const override {
    return value < generators_.multiplicity() ? value == 0 : basis_.representation(value).has_value();
  }

  [[nodiscard]] std::optional<Coefficients> representation(const BigInt& value) const override {
    const std::optional<BigVector> x = basis_.representation(value);
    if (!x) return std::nullopt;
    Coefficients coefficients(generators_.size());
    for (std::size_t j = 0; j < x->size(); ++j)
      coefficients[generators_.index_of(basis_.generators()[j])] = (*x)[j];
    return coefficients;
  }

  // The basis is a presentation, so its degrees include those of a minimal one.
  [[nodiscard]] BigVector betti_candidates() const override {
    BigVector degrees(basis_.vectors().size());
    for (std::size_t k = 0; k < degrees.size(); ++k) {
      for (std::size_t j = 0; j < basis_.generators().size(); ++j) {
        if (basis_.vectors()[k][j] > 0) degrees[k] += basis_.vectors()[k][j] * basis_.generators()[j];
      }
    }
    return degrees;
  }

 private:
  GroebnerBasis basis_;
  Generators generators_;
  WorkLimits limits_;
};

}  // namespace

std::unique_ptr<AperySet> apery_lattice(const Generators& generators, const BigInt& modulus,
                                        const WorkLimits& limits) {
  return std::make_unique<AperyLattice>(generators, modulus, limits);
}

BigVector likely_minimal(BigVector taken, std::span<const BigInt> generators) {
  const std::size_t before = taken.size();
  for (const BigInt& generator : generators) {
    const auto others = static_cast<double>(taken.size() - 1);
    const double log_representations =
        log_simplex_volume(std::span(taken).subspan(1)) + others * logarithm(generator) - logarithm(taken[0]);
    const bool is_wanted =
        log_representations <= 0 || taken.size() <= before + before / kTakenPerForcedGenerator;
    if (taken.size() > before && (!is_wanted || taken.size() >= kMostCoordinates)) break;
    taken.push_back(generator);
  }
  return taken;
}

}  // namespace kiln
