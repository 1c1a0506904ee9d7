#include <algorithm>
#include <set>

#include "engine/qubo/descent.hpp"
#include "engine/search/qubo/annealing/lanes/lanes.hpp"
#include "engine/search/qubo/annealing/multispin/multispin.hpp"
#include "engine/search/qubo/annealing/typical_rises.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

// A cut problem with hubs, so that rows need sums of every size, and with biases of either parity.
Qubo spin_problem(int largest_weight, bool is_signed, Random& random) {
  constexpr Variable kSize = 150;
  std::vector<Term> terms;
  for (Variable a = 0; a < kSize; ++a) {
    for (Variable b = 0; b < a; ++b) {
      if (random.below(b + 1) >= 2) continue;
      const double weight = 1 + random.below(largest_weight);
      add_cut_edge(terms, a, b, is_signed && random.coin() ? -weight : weight);
    }
    if (a % 3 == 0) terms.push_back({a, a, static_cast<double>(random.below(9)) - 4});
  }
  return {kSize + 1, std::move(terms)};  // The last variable has no weight at all.
}

std::vector<double> rises_of(const Qubo& qubo) {
  return typical_rises(qubo, descend(qubo, Bits(qubo.size())));
}

// One replica's sweep on the QUBO itself, with the thresholds that the kernel is documented to read.
void plain_spin_sweep(const Qubo& qubo, const MultispinModel& model, std::span<const float> temperatures,
                      std::uint32_t first, std::uint32_t stride, std::size_t replica, Bits& bits) {
  std::size_t row = 0;
  for (const MultispinProgram::Run& run : model.program.runs) {
    for (std::uint32_t k = 0; k < run.rows; ++k) {
      const Variable v = model.order[row++];
      const std::size_t byte = (first + row * stride) % MultispinThresholds::kOffsets + replica / 8;
      const float quantile = rayleigh_quantiles()[replica % 8 * MultispinThresholds::kBytes + byte];
      const double threshold = std::floor(std::min(quantile * temperatures[run.table], 255.0F));
      if (qubo.flip_cost(bits, v) <= threshold * model.unit) bits[v] ^= 1;
    }
  }
}

void expect_plain_sweeps(const Qubo& qubo, SimdTarget target) {
  constexpr std::uint32_t kSweeps = 3;
  const std::optional<MultispinModel> model = MultispinModel::exact(qubo, rises_of(qubo));
  ASSERT_TRUE(model);
  const MultispinKernels kernels = multispin_kernels(target);
  std::vector<MultispinThresholds> tables(model->table_rises.size());
  std::vector<float> temperatures;
  for (std::size_t table = 0; table < tables.size(); ++table) {
    temperatures.push_back(static_cast<float>(model->table_rises[table]));
    kernels.set_thresholds(rayleigh_quantiles().data(), temperatures.back(), tables[table]);
  }
  std::vector<SpinWord> states(model->word_count());
  for (std::size_t word = model->ones(); word < states.size(); ++word)
    states[word].parts.fill(~std::uint64_t{0});
  for (std::uint32_t sweep = 0; sweep < kSweeps; ++sweep)
    kernels.sweep(model->program, tables.data(), 100 * sweep, 77, states.data());
  const auto satisfied = kernels.satisfied(model->program, states.data());

  std::set<double> offsets;
  for (std::size_t replica = 0; replica < kMultispinReplicas; replica += 5) {
    Bits bits(qubo.size());
    for (std::uint32_t sweep = 0; sweep < kSweeps; ++sweep)
      plain_spin_sweep(qubo, *model, temperatures, 100 * sweep, 77, replica, bits);
    for (std::size_t row = 0; row < bits.size(); ++row)
      ASSERT_EQ(states[row].parts[replica / 64] >> replica % 64 & 1, bits[model->order[row]])
          << name_of(target);
    offsets.insert(qubo.energy(bits).value() + model->unit * static_cast<double>(satisfied[replica]));
  }
  EXPECT_EQ(offsets.size(), 1) << name_of(target);
}

TEST(MultispinKernel, EveryTargetMatchesPlainSweepsAndEnergies) {
  Random random(61);
  for (const Qubo& qubo :
       {spin_problem(1, false, random), spin_problem(3, true, random), spin_problem(15, true, random)}) {
    for (const SimdTarget target : supported_simd_targets()) expect_plain_sweeps(qubo, target);
  }
}

// The kernel has code of its own for each small number of inputs.
TEST(MultispinKernel, EveryTargetMatchesPlainSweepsAtEveryDegree) {
  constexpr Variable kSize = 40;
  std::vector<Term> terms;
  for (Variable a = 0; a < kSize; ++a) {
    for (Variable b = kSize - a; b < a; ++b) add_cut_edge(terms, a, b, 1);
  }
  for (const SimdTarget target : supported_simd_targets()) expect_plain_sweeps(Qubo(kSize, terms), target);
}

TEST(Replicas, InheritWhatTheirParentsShareAndDrawTheRest) {
  Random random(65);
  const Qubo qubo = spin_problem(3, true, random);
  const Bits first = random.bits(qubo.size());
  const Bits second = random.bits(qubo.size());
  const auto expect_children = [&](Replicas&& replicas) {
    replicas.set_between(first, second);
    const std::vector<Bits> children = replicas.ranked(kLanes);
    ASSERT_EQ(children.size(), kLanes);
    for (Variable v = 0; v < qubo.size(); ++v) {
      const auto is_like_first = [&](const Bits& child) { return child[v] == first[v]; };
      EXPECT_EQ(std::ranges::all_of(children, is_like_first), first[v] == second[v]) << v;
    }
  };
  expect_children(Multispin(*MultispinModel::exact(qubo, rises_of(qubo)), 1));
  expect_children(Lanes(LaneModel(qubo, rises_of(qubo), LaneModel::Rounding::fine, {}), 1));
}

TEST(Multispin, TakesOnlySmallWholeWeightsExactly) {
  Random random(62);
  for (const Qubo& qubo : {spin_problem(16, true, random), random_qubo(40, 0.3, random, 0.1)})
    EXPECT_FALSE(MultispinModel::exact(qubo, rises_of(qubo)));
}

TEST(Multispin, ColdResamplingCopiesWholeReplicasOnEveryTarget) {
  Random random(63);
  const Qubo qubo = spin_problem(15, true, random);
  const MultispinModel model = *MultispinModel::exact(qubo, rises_of(qubo));
  for (const SimdTarget target : supported_simd_targets()) {
    Multispin replicas(model, 1, target);
    replicas.randomise();
    const std::vector<Bits> before = replicas.ranked(kMultispinReplicas);
    ASSERT_EQ(before.size(), kMultispinReplicas);
    ASSERT_LT(qubo.energy(before[0]), qubo.energy(before[1]));
    const double lowest = std::ranges::min(replicas.energies());
    replicas.select(100);
    EXPECT_EQ(replicas.ranked(2), std::vector<Bits>(1, before.front())) << name_of(target);
    // The energies read the complements too.
    EXPECT_EQ(replicas.energies(), std::vector(kMultispinReplicas, lowest)) << name_of(target);
  }
}

TEST(LocalTemperatures, WarmingSpreadsOnlyRisesThatDiffer) {
  std::vector<double> alike(9, 3.0);
  EXPECT_NEAR(warm_hubs(alike), 1, 1e-12);
  for (const double rise : alike) EXPECT_NEAR(rise, 3, 1e-12);
  std::vector<double> star(100, 1.0);
  star.front() = 10;
  EXPECT_LT(warm_hubs(star), 1);
  EXPECT_GT(star.front(), 10);
  EXPECT_LT(star.back(), 1);
}

// Weights of any size must leave the kernels room, and lead them to the planted optimum.
TEST(LocalTemperatures, RoundedKernelsFindAPlantedOptimum) {
  Random random(64);
  const Bits optimum = random.bits(120);
  for (const double scale : {1e-200, 0.37, 1e200}) {
    std::vector<Term> terms = planted_qubo(optimum, 0.1, random).terms();
    for (Term& term : terms) term.weight = scale * term.weight.value();
    const Qubo qubo(optimum.size(), terms);
    const std::vector<double> rises = rises_of(qubo);
    const auto expect_optimum = [&](Replicas&& replicas) {
      replicas.randomise();
      for (int step = 20; step > 0; --step) {
        replicas.sweep(0.025 * step, 4);
        replicas.select(0.5);
      }
      replicas.quench();
      EXPECT_EQ(descend(qubo, replicas.ranked(1).front()), optimum) << scale;
    };
    expect_optimum(Multispin(MultispinModel::rounded(qubo, rises), 1));
    expect_optimum(Lanes(LaneModel(qubo, rises, LaneModel::Rounding::coarse, {}), 1));
    expect_optimum(Lanes(LaneModel(qubo, rises, LaneModel::Rounding::fine, {}), 1));
  }
}

}  // namespace
}  // namespace kiln
