#include "tools/frobenius/semigroup/sampled/sampling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/qubo/enumeration.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {
namespace {

// The effort on a residue that resists doubles after this many visits.
constexpr std::size_t kVisitsPerDoubling = 2;
// The same for a residue that is sought in the lattice.
constexpr std::size_t kLatticeVisitsPerDoubling = 4;
constexpr std::size_t kMostDoublings = 6;
// The lattice encoding's first penalty, over the largest generator, and how it and the bound grow with a
// visit.
constexpr double kSoftPenalty = 0.9;
constexpr double kPenaltyGrowth = 1.03;
constexpr double kBoundGrowth = 1.1;
// The temperatures between which it is annealed.
constexpr double kColdPerPenalty = 1.5;
constexpr double kHeatPerBarrier = 0.4;
constexpr std::size_t kVisitsPerProvedVisit = 6;
// A longer basis vector is a step that no sampler takes.
constexpr double kLongestUsefulVector = 24;
// With more generators the reduction is slow, and its basis needs more bits than carries do.
constexpr std::size_t kMostLatticeGenerators = 24;
// In that encoding every generator enters the weights.
constexpr Integer kLargestLatticeGenerator = 1'000'000'000'000'000'000;
constexpr std::size_t kMostMembershipEffort = 16;
// Enumeration takes milliseconds up to this size. It returns as many samples as the tabu search does.
constexpr std::size_t kMostEnumeratedVariables = 20;
constexpr std::size_t kEnumeratedSamples = 16;

// The T for which the simplex of all x with a sum up to T has as much volume as there are residues.
double likely_largest_element(const Generators& generators, Integer modulus) {
  double log_volume = std::log(modulus);
  double dimension = 0;
  for (const BigInt& generator : generators.values()) {
    if (generator % modulus != 0) log_volume += std::log(++dimension) + logarithm(generator);
  }
  return std::exp(log_volume / std::max(dimension, 1.0));
}

class AperySampler {
 public:
  AperySampler(const Generators& generators, Integer modulus, const QuboSolver& solver,
               const SamplingSettings& settings, SamplingCounts& counts, const Stop& stop)
      : generators_(generators),
        modulus_(modulus),
        solver_(solver),
        settings_(settings),
        counts_(counts),
        stop_(stop),
        random_(settings.seed),
        result_{ElementTable(modulus), {}, std::vector<ResidueLog>(modulus)},
        refuted_(modulus),
        visits_(modulus) {
    result_.table[0] = Element{0, Coefficients(generators.size())};
    if (settings.encoding == Encoding::lattice) lattice_.emplace(generators, modulus);
  }

  SampledTable run() {
    std::vector<Integer> residues(modulus_ - 1);
    std::iota(residues.begin(), residues.end(), 1);
    for (bool first_round = true; !residues.empty() && !stop_.requested(); first_round = false) {
      // Batches have a fixed size, so that results do not depend on the number of threads.
      constexpr std::size_t kBatch = 8;
      for (std::size_t first = 0; first < residues.size() && !stop_.requested(); first += kBatch) {
        solve_batch(std::span(residues).subspan(first, std::min(kBatch, residues.size() - first)),
                    first_round);
        if (settings_.on_progress) settings_.on_progress(residues.size(), counts_.qubos);
      }
      residues = uncertified_residues(generators_, result_.table);
      for (const Integer residue : residues) refuted_[residue] = value_in(result_.table, residue);
    }
    result_.uncertified = uncertified_residues(generators_, result_.table);
    return std::move(result_);
  }

 private:
  struct Plan {
    Encoded encoded;
    Integer penalty;
    std::size_t effort;
    bool in_lattice;
  };
  struct Visit {
    std::vector<Element> elements;
    ResidueLog log;
    std::size_t variables = 0;
    bool is_enumerated = false;
  };

  [[nodiscard]] static std::optional<BigInt> value_in(const ElementTable& table, Integer residue) {
    return table[residue] ? std::optional(table[residue]->value) : std::nullopt;
  }

  void solve_batch(std::span<const Integer> residues, bool first_round) {
    std::vector<Visit> visits(residues.size());
    const std::uint64_t seed = random_.next();
    parallel_for(residues.size(), [&](std::size_t k) {
      std::optional<BigInt> bound = value_in(result_.table, residues[k]);
      // Another residue's sample may have repaired this one since the certificate failed.
      if (!first_round && bound != refuted_[residues[k]]) return;
      // An entry that failed the certificate is too large by at least the modulus.
      if (!first_round && bound) *bound -= modulus_;
      try {
        solve_residue(residues[k], bound, Random(Random::derive(seed, k)), visits[k]);
      } catch (const Interrupted&) {
        // The samples so far still bound their residues.
      }
    });
    for (std::size_t k = 0; k < residues.size(); ++k) keep(residues[k], visits[k]);
  }

  // The lattice encoding works best when it is small and soft. A bound or a penalty that is too low only
  // wastes a visit, since the certificate decides. Both grow, and now and then carries take a turn with a
  // proved bound and penalty, so that no residue is out of reach.
  [[nodiscard]] Plan plan_visit(Integer residue, const std::optional<BigInt>& bound) const {
    const std::size_t visits = visits_[residue];
    const std::size_t doublings = visits / (lattice_ ? kLatticeVisitsPerDoubling : kVisitsPerDoubling);
    const std::size_t effort = std::size_t{1} << std::min(doublings, kMostDoublings);
    if (!lattice_ || (visits + 1) % kVisitsPerProvedVisit == 0) {
      Encoded encoded(generators_, {residue, modulus_}, lattice_ ? Encoding::carry : settings_.encoding,
                      bound);
      const Integer penalty = encoded.proved_penalty();
      return {std::move(encoded), penalty, effort, false};
    }
    const double trial = std::min(likely_largest_ * std::pow(kBoundGrowth, visits + 1),
                                  static_cast<double>(bound.value_or(kLargestLatticeGenerator)));
    Encoded encoded(generators_, {residue, modulus_}, Encoding::lattice, std::llround(trial), &*lattice_);
    const double penalty = std::min(
        kSoftPenalty * static_cast<double>(generators_.values().back()) * std::pow(kPenaltyGrowth, visits),
        static_cast<double>(encoded.proved_penalty()));
    return {std::move(encoded), std::llround(penalty), effort, true};
  }

  void solve_residue(Integer residue, const std::optional<BigInt>& bound, Random random, Visit& visit) const {
    const auto [encoded, usual_penalty, effort, in_lattice] = plan_visit(residue, bound);
    const bool rises = settings_.alpha > 0;
    Integer& penalty = visit.log.penalty;
    penalty = settings_.penalty.value_or(rises ? 0 : usual_penalty);
    if (rises) penalty = std::max(penalty, result_.logs[residue].penalty);
    visit.variables = encoded.size();
    visit.is_enumerated = settings_.enumerates_small_qubos && encoded.size() <= kMostEnumeratedVariables;
    for (;;) {
      stop_.check();
      const Qubo qubo = encoded.weights(penalty).qubo;
      const QuboTask task{qubo, effort, random.next(),
                          in_lattice ? lattice_temperatures(penalty) : std::nullopt};
      const std::vector<Solution> samples =
          visit.is_enumerated ? enumerate_best(qubo, kEnumeratedSamples, stop_) : solver_(task, stop_);
      ++visit.log.iterations;
      for (const Solution& sample : samples) visit.elements.push_back(encoded.element(sample.bits));
      const auto best =
          std::min_element(samples.begin(), samples.end(),
                           [](const Solution& a, const Solution& b) { return a.energy < b.energy; });
      // Past the proved penalty a violation is the sampler's miss, which no penalty cures.
      if (!rises || best == samples.end() || penalty >= encoded.proved_penalty()) return;
      const auto violation = static_cast<double>(encoded.violation(best->bits));
      if (violation == 0) return;
      penalty += static_cast<Integer>(std::min(std::ceil(settings_.alpha * violation), 1e17));
    }
  }

  // The flips that decide are those of z, whose barrier grows with the square of the basis vector.
  [[nodiscard]] std::optional<TemperatureRange> lattice_temperatures(Integer penalty) const {
    if (penalty == 0) return std::nullopt;
    const double cold = kColdPerPenalty * static_cast<double>(penalty);
    return TemperatureRange{
        cold + kHeatPerBarrier * static_cast<double>(penalty) * lattice_->longest_squared(), cold};
  }

  // Every sample is an element of the semigroup, and so bounds its own residue, whichever that is.
  void keep(Integer residue, Visit& visit) {
    if (visit.log.iterations == 0) return;
    ++visits_[residue];
    result_.logs[residue] = {result_.logs[residue].iterations + visit.log.iterations, visit.log.penalty};
    counts_.qubos += visit.log.iterations;
    counts_.enumerated += visit.is_enumerated ? visit.log.iterations : 0;
    counts_.samples += visit.elements.size();
    counts_.largest_qubo = std::max(counts_.largest_qubo, visit.variables);
    for (Element& element : visit.elements) {
      std::optional<Element>& entry = result_.table[to_word(element.value % modulus_)];
      if (!entry || element.value < entry->value) entry = std::move(element);
    }
  }

  const Generators& generators_;
  Integer modulus_;
  const QuboSolver& solver_;
  const SamplingSettings& settings_;
  SamplingCounts& counts_;
  const Stop& stop_;
  Random random_;
  SampledTable result_;
  std::optional<CongruenceLattice> lattice_;
  double likely_largest_ = likely_largest_element(generators_, modulus_);
  std::vector<std::optional<BigInt>> refuted_;  // The entries as they were when they failed the certificate.
  std::vector<std::size_t> visits_;
};

}  // namespace

Encoding best_encoding(const Generators& generators, const BigInt& modulus) {
  const bool suits_lattice = generators.size() <= kMostLatticeGenerators &&
                             generators.values().back() <= kLargestLatticeGenerator &&
                             modulus <= kLargestSampledModulus &&
                             CongruenceLattice(generators, to_word(modulus)).longest_squared() <=
                                 kLongestUsefulVector * kLongestUsefulVector;
  return suits_lattice ? Encoding::lattice : Encoding::carry;
}

void check_for_lattice_encoding(const Generators& generators) {
  if (generators.size() > kMostLatticeGenerators || generators.values().back() > kLargestLatticeGenerator)
    throw InputError(fmt::format("--encoding lattice takes at most {} generators, of up to 10^18",
                                 kMostLatticeGenerators));
}

BigVector SampledTable::elements() const {
  BigVector values;
  values.reserve(table.size());
  for (const std::optional<Element>& entry : table) values.push_back(entry->value);
  return values;
}

SampledTable sample_apery_set(const Generators& generators, const BigInt& modulus, const QuboSolver& solver,
                              const SamplingSettings& settings, SamplingCounts& counts, const Stop& stop) {
  if (modulus > kLargestSampledModulus) {
    throw InputError(fmt::format("{} residues are past the samplers' limit of {}; use --method exact",
                                 modulus, kLargestSampledModulus));
  }
  return AperySampler(generators, to_word(modulus), solver, settings, counts, stop).run();
}

std::optional<Coefficients> sample_representation(const Generators& generators, const BigInt& value,
                                                  const QuboSolver& solver, const SamplingSettings& settings,
                                                  SamplingCounts& counts, const Stop& stop) {
  // A lattice is that of a modulus, which this question lacks.
  const Encoded encoded(generators, {value, 0},
                        settings.encoding == Encoding::lattice ? Encoding::carry : settings.encoding);
  const Qubo qubo = encoded.weights(encoded.proved_penalty()).qubo;
  counts.largest_qubo = std::max(counts.largest_qubo, encoded.size());
  for (std::size_t effort = 1; effort <= kMostMembershipEffort; effort *= 4) {
    const std::vector<Solution> samples = solver({qubo, effort, Random::derive(settings.seed, effort)}, stop);
    ++counts.qubos;
    counts.samples += samples.size();
    for (const Solution& sample : samples) {
      if (Element element = encoded.element(sample.bits); element.value == value)
        return std::move(element.coefficients);
    }
  }
  return std::nullopt;
}

}  // namespace kiln
