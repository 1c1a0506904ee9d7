#include "engine/emulator/emulator.hpp"

#include "embed/native/clique.hpp"
#include "engine/emulator/monte_carlo/sweep_plan.hpp"
#include "tests/engine/emulator/exact_physics.hpp"
#include "tests/support.hpp"

namespace kiln {

class Emulator : public testing::Test {
 protected:
  [[nodiscard]] Reads run(const Qubo& problem, const Bits& start = {}) const {
    return emulate(problem, Hardware{chip, chains}, settings, start, 1);
  }
  [[nodiscard]] double share_at_optimum(const Qubo& problem) const {
    const double optimum = all_energies(problem).front();
    const Reads reads = run(problem);
    const auto hits = std::count_if(reads.kept.begin(), reads.kept.end(), [&](const Read& r) {
      return r.solution.energy.value() <= optimum * (1 - 1e-9);
    });
    return static_cast<double>(hits) / static_cast<double>(reads.taken);
  }
  static Qubo scaled(double unit) {
    Random random(21);
    return random_qubo(12, 1, random, unit);
  }

  Chip chip = *chip_from_name("chimera:3");
  Embedding chains = CliqueCache(chip).embedding(12);
  Qubo qubo = scaled(1);
  EmulatorSettings settings;
};

TEST_F(Emulator, WholeChainsHaveTheLogicalEnergy) {
  const Ising logical = to_ising(qubo);
  PhysicalProblem physical = program_chip(logical, chip.graph, chains, {30});
  scale_down(physical, excess_over_ranges(physical, &chip, false));
  Random random(22);
  std::vector<double> shifts;
  for (int trial = 0; trial < 20; ++trial) {
    const Bits bits = random.bits(12);
    std::vector<int> spins;
    for (Variable v = 0; v < 12; ++v) spins.insert(spins.end(), chains[v].size(), 2 * bits[v] - 1);
    double energy = 0;
    for (std::size_t q = 0; q < spins.size(); ++q) energy += physical.ising.biases[q] * spins[q];
    for (const auto& [a, b, strength] : physical.ising.couplings) energy += strength * spins[a] * spins[b];
    shifts.push_back(energy / physical.scale - qubo.energy(bits).value());
    EXPECT_NEAR(shifts.back(), shifts.front(), 1e-9);
  }
  for (const auto& coupling : physical.ising.couplings)
    EXPECT_TRUE(coupling.strength >= -2 && coupling.strength <= 1);
}

TEST_F(Emulator, DefaultsWorkAtAnyScale) {
  for (const double unit : {1e-200, 1e-6, 1.0, 1e6, 1e200})
    EXPECT_GT(share_at_optimum(scaled(unit)), 0.6) << unit;
}

TEST_F(Emulator, EveryTargetGivesTheSameReads) {
  for (const std::size_t slices : {2, 3, 4, 8}) {
    settings.slices = slices;
    settings.sweeps = 6;
    settings.simd = SimdTarget::portable;
    const Reads reference = run(qubo);
    for (const SimdTarget target : supported_simd_targets()) {
      settings.simd = target;
      const Reads reads = run(qubo);
      for (std::size_t k = 0; k < kLanes; ++k)
        ASSERT_EQ(reads.kept[k].solution.bits, reference.kept[k].solution.bits) << name_of(target);
    }
  }
}

TEST_F(Emulator, GaugesAreUndone) {
  settings.gauges = 5;
  settings.reads = 47;
  EXPECT_EQ(run(qubo).taken, 47);
  EXPECT_GT(share_at_optimum(qubo), 0.6);
}

TEST_F(Emulator, WeakChainsBreakInHardwareModeAndStrongOnesFreeze) {
  settings.mode = EmulatorMode::hardware;
  settings.reads = 96;
  const double automatic = share_at_optimum(qubo);
  settings.chain_strengths = {0.5};
  const Reads weak = run(qubo);
  EXPECT_GT(weak.broken_chains, weak.taken * 3);
  settings.broken_chains = BrokenChains::discard;
  EXPECT_TRUE(run(qubo).kept.empty());
  settings.chain_strengths = {2000};
  EXPECT_LT(share_at_optimum(qubo), automatic / 2);
}

TEST_F(Emulator, LeastEnergyRepairBeatsMajority) {
  settings.chain_strengths = {0.5};
  const Reads majority = run(qubo);
  settings.broken_chains = BrokenChains::least_energy;
  const Reads repaired = run(qubo);
  Energy gain = 0;
  for (std::size_t k = 0; k < kLanes; ++k) {
    EXPECT_LE(repaired.kept[k].solution.energy, majority.kept[k].solution.energy);
    gain += majority.kept[k].solution.energy - repaired.kept[k].solution.energy;
  }
  EXPECT_GT(gain, 0);
}

TEST_F(Emulator, NoiseAndCoarsePrecisionSpoilTheAnswer) {
  settings.noise = 1;
  EXPECT_LT(share_at_optimum(qubo), 0.2);
  settings.noise = 0;
  settings.precision_bits = 1;
  EXPECT_LT(share_at_optimum(qubo), 0.2);
}

TEST_F(Emulator, AShallowReverseAnnealStaysInItsValleyAndADeepOneLeaves) {
  std::vector<Term> terms;
  for (Variable v = 1; v < 12; ++v) add_cut_edge(terms, v - 1, v, -1);
  const Qubo two_valleys(12, terms);
  const auto stayed = [&](double depth) {
    settings.reverse_to = depth;
    const Reads reads = run(two_valleys, Bits(12, 1));
    return std::count_if(reads.kept.begin(), reads.kept.end(),
                         [](const Read& read) { return read.solution.bits == Bits(12, 1); });
  };
  settings.gauges = 2;
  EXPECT_EQ(stayed(0.98), kLanes);
  EXPECT_LT(stayed(0), 26);
}

TEST_F(Emulator, ALargeBiasCostsSearchModeNothingAndHardwareModeItsWeights) {
  std::vector<Term> terms = qubo.terms();
  terms.push_back({3, 3, 1e9});
  const Qubo pinned(12, terms);
  EXPECT_GT(share_at_optimum(pinned), 0.6);
  EXPECT_EQ(run(pinned).lost_weights, 0);
  settings.mode = EmulatorMode::hardware;
  const Reads squeezed = run(pinned);
  EXPECT_EQ(squeezed.lost_weights, squeezed.weights - chains[3].size());
}

TEST_F(Emulator, AHubLeavesTheOtherWeightsTheirPrecision) {
  constexpr Variable kSpokes = 12000;
  std::vector<Term> terms;
  for (Variable v = 1; v <= kSpokes; ++v) add_cut_edge(terms, 0, v, 1 + v % 3);
  settings.sweeps = 12;
  settings.reads = 1;
  // A star can have all its edges cut.
  EXPECT_LT(emulate(Qubo(kSpokes + 1, terms), std::nullopt, settings, {}, 1).kept[0].solution.energy,
            -0.99 * 2 * kSpokes);
}

TEST_F(Emulator, FindsTheChainsOfAProblemThatCameEmbeddedInAnyGauge) {
  Ising ising = program_chip(to_ising(qubo), chip.graph, chains, {200}).ising;
  Random random(23);
  apply_gauge(ising, random.bits(ising.biases.size()));
  std::vector<Term> terms;
  terms.reserve(ising.biases.size());
  for (Variable q = 0; q < ising.biases.size(); ++q) terms.push_back({q, q, 2 * ising.biases[q]});
  for (const auto& [a, b, strength] : ising.couplings) add_cut_edge(terms, a, b, 2 * strength);
  const Qubo embedded(ising.biases.size(), terms);
  const auto reads_at_best = [&] {
    const Reads reads = emulate(embedded, std::nullopt, settings, {}, 1);
    EXPECT_EQ(reads.inferred_chains, settings.local_moves_only ? 0 : 12);
    // In Ising terms it is the logical problem, and a bond of -200 for each qubit beyond a chain's first.
    const double best = all_energies(qubo).front() - to_ising(qubo).offset + to_ising(embedded).offset -
                        200.0 * static_cast<double>(embedded.size() - 12);
    return std::ranges::count_if(reads.kept,
                                 [&](const Read& read) { return read.solution.energy < best + 1e-6; });
  };
  EXPECT_GT(reads_at_best(), 20);
  settings.local_moves_only = true;
  EXPECT_LT(reads_at_best(), 10);
}

TEST(Device, RangesFollowTheChip) {
  const auto excess = [](const char* name, double bias, double coupler, bool any_gauge) {
    const Chip chip = *chip_from_name(name);
    Ising ising{std::vector<double>(chip.graph.size(), bias), {}};
    for (const auto& [a, b] : chip.graph.edges()) ising.couplings.push_back({a, b, coupler});
    Embedding chains;
    for (Qubit q = 0; q < chip.graph.size(); ++q) chains.push_back({q});
    return excess_over_ranges(program_chip(ising, chip.graph, chains, {0}), &chip, any_gauge);
  };
  EXPECT_EQ(excess("chimera:3", 12, 0, false), 6);
  EXPECT_EQ(excess("pegasus:4", 12, 0, false), 3);
  EXPECT_EQ(excess("zephyr:3", 12, 0, false), 2);
  // Qubits have 6 and 15 couplers, and half of one on Zephyr has 10.
  EXPECT_DOUBLE_EQ(excess("chimera:3", 0, -2, false), 12 / 9.0);
  EXPECT_DOUBLE_EQ(excess("pegasus:4", 0, -2, false), 30 / 18.0);
  EXPECT_DOUBLE_EQ(excess("zephyr:3", 0, -2, false), 20 / 13.0);
  // A gauge can make any of them positive.
  EXPECT_DOUBLE_EQ(excess("chimera:3", 0, -2, true), 2);
}

TEST(Schedule, EachFamilyHasItsPublishedEnergies) {
  const std::pair<Chip, Schedule> published[] = {
      {*chip_from_name("chimera:2"),
       {{0, 9.966, 0.06297}, {0.25, 4.318, 1.111, 0.2799}, {0.65, 0.1374, 5.458, 0.5242}}},
      {*chip_from_name("pegasus:2"),
       {{0, 9.839, 0.2592}, {0.25, 1.678, 1.233, 0.3512}, {0.5, 0.147, 2.925, 0.4629}}},
      {*chip_from_name("zephyr:2"),
       {{0, 11.31, 0.5582}, {0.25, 2.509, 2.170, 0.3794}, {0.5, 0.3718, 5.041, 0.5018}}}};
  for (const auto& [chip, points] : published) {
    const Schedule schedule = schedule_of(device_of(chip).curves);
    for (const auto [s, a, b, c] : points) {
      const SchedulePoint fitted = *std::ranges::find(schedule, s, &SchedulePoint::s);
      EXPECT_NEAR(fitted.a / a, 1, 0.025) << chip.name << " at " << s;
      EXPECT_NEAR(fitted.c, c, 0.001) << chip.name << " at " << s;
      EXPECT_NEAR(fitted.b / b, 1, 0.025) << chip.name << " at " << s;
    }
  }
}

TEST(Schedule, AFastAnnealHasThePublishedEnergiesToo) {
  const Schedule fast = fast_schedule_of(device_of(*chip_from_name("pegasus:2")).curves);
  for (const SchedulePoint published :
       {SchedulePoint{0.1, 7.930, 0.3213}, {0.3, 3.042, 0.7916}, {0.4, 0.7081, 1.924}}) {
    EXPECT_NEAR(point_at(fast, published.s).a / published.a, 1, 0.03) << published.s;
    EXPECT_NEAR(point_at(fast, published.s).b / published.b, 1, 0.03) << published.s;
  }
}

TEST_F(Emulator, CountedSweepsFollowThePausesAndTheTurningPointInEitherMode) {
  const auto path = [&](std::optional<double> turning_point, Pause pause) {
    settings.sweeps = 4;
    settings.reverse_to = turning_point;
    settings.pauses = {pause};
    std::vector<double> values;
    for (const PlannedSweep& sweep : plan_sweeps({qubo, std::nullopt, settings, {}}, settings))
      values.push_back(sweep.controls.s);
    return values;
  };
  for (const EmulatorMode mode : {EmulatorMode::search, EmulatorMode::hardware}) {
    settings.mode = mode;
    EXPECT_EQ(path({}, {0.6, 2}), (std::vector{0.25, 0.5, 0.6, 0.6, 0.75, 1.0}));
    EXPECT_EQ(path(0.5, {0.5, 1}), (std::vector{0.75, 0.5, 0.5, 0.75, 1.0}));
  }
}

TEST_F(Emulator, TimedSweepsFillTheAnnealAndAFrozenPauseCostsNone) {
  settings.mode = EmulatorMode::hardware;
  const auto sweeps_of = [&](const Waveform& anneal) {
    settings.anneal = anneal;
    const SweepPlan plan = plan_sweeps({qubo, Hardware{chip, chains}, settings, {}}, settings);
    double duration = 0;
    for (const PlannedSweep& sweep : plan) duration += sweep.duration;
    EXPECT_NEAR(duration / settings.calibration.sweeps_per_microsecond, anneal.back().first, 1e-9);
    return static_cast<double>(plan.size());
  };
  const double plain = sweeps_of({{0, 0}, {10, 1}});
  EXPECT_NEAR(sweeps_of({{0, 0}, {30, 1}}) / plain, 3, 0.1);
  EXPECT_NEAR(sweeps_of({{0, 0}, {9, 0.9}, {109, 0.9}, {110, 1}}), plain, 3);
}

TEST_F(Emulator, BreaksAreCountedForTheChainThatIsWeak) {
  settings.chain_strengths.assign(12, 200);
  settings.chain_strengths[5] = 0;
  const Reads reads = run(qubo);
  EXPECT_GT(reads.breaks_by_chain[5], kLanes / 4);
  EXPECT_EQ(reads.breaks_by_chain[5], reads.broken_chains);
}

TEST_F(Emulator, WholeChainsLeaveTheLogicalProblem) {
  const Ising logical = to_ising(qubo);
  const Ising whole = with_whole_chains(program_chip(logical, chip.graph, chains, {30})).ising;
  EXPECT_EQ(whole.couplings.size(), logical.couplings.size());
  for (std::size_t setting = 0; setting < 4096; setting += 37)
    EXPECT_NEAR(classical_energy(whole, setting), classical_energy(logical, setting), 1e-9);
}

}  // namespace kiln
