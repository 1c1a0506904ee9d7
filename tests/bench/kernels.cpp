#include <benchmark/benchmark.h>

#include <string>

#include "embed/native/clique.hpp"
#include "engine/emulator/monte_carlo/byte_path_integral.hpp"
#include "engine/emulator/monte_carlo/path_integral.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/search/qubo/annealing/lanes/lanes.hpp"
#include "engine/search/qubo/annealing/multispin/multispin.hpp"
#include "engine/search/qubo/annealing/typical_rises.hpp"

// Seconds for each spin update of the annealing and path-integral kernels, on every SIMD target of this
// processor, and for one cycle of its clock.
namespace kiln {
namespace {

PhysicalProblem glass_on(const Graph& graph, Random& random) {
  Ising ising{std::vector<double>(graph.size()), {}};
  for (const auto& [a, b] : graph.edges()) ising.couplings.push_back({a, b, random.coin() ? 1.0 : -1.0});
  return program_directly(ising);
}

PhysicalProblem embedded_clique(Vertex size, Random& random) {
  std::vector<Edge> edges;
  for (Vertex a = 0; a < size; ++a) {
    for (Vertex b = a + 1; b < size; ++b) edges.emplace_back(a, b);
  }
  const Ising logical = glass_on(Graph(size, edges), random).ising;
  const Chip chip = *chip_from_name("pegasus:16");
  PhysicalProblem problem =
      program_chip(logical, chip.graph, CliqueCache(chip).embedding(size), {torque_compensation(logical)});
  scale_down(problem, excess_over_ranges(problem, &chip, false));
  return problem;
}

void count_updates(benchmark::State& state, std::size_t updates) {
  state.counters["per_update"] = {
      static_cast<double>(updates),
      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

// Each step waits for the one before, and takes one cycle.
void time_clock(benchmark::State& state) {
  constexpr std::size_t kSteps = 64;
  std::uint64_t sum = 0;
  std::uint64_t addend = 1;
  while (state.KeepRunning()) {
#pragma GCC unroll 64
    for (std::size_t step = 0; step < kSteps; ++step) {
      sum += addend;
      asm volatile("" : "+r"(sum), "+r"(addend));
    }
  }
  count_updates(state, kSteps);
}

// The maximum cut of a random graph.
Qubo random_cut(Variable size, std::size_t degree, Random& random) {
  std::vector<Term> terms;
  while (terms.size() < 3 * (size * degree / 2)) {
    const Variable a = random.below(size);
    const Variable b = random.below(size);
    if (a != b) terms.insert(terms.end(), {{a, a, -1.0}, {b, b, -1.0}, {a, b, 2.0}});
  }
  return {size, std::move(terms)};
}

void time_replicas(benchmark::State& state, Replicas& replicas, Variable size) {
  constexpr std::size_t kSweeps = 8;
  constexpr double kTemperature = 0.3;
  replicas.randomise();
  while (state.KeepRunning()) replicas.sweep(kTemperature, kSweeps);
  count_updates(state, kSweeps * size * replicas.batches() * kLanes);
}

std::vector<double> rises_of(const Qubo& qubo) {
  return typical_rises(qubo, descend(qubo, Bits(qubo.size()), Stop()));
}

void time_multispin(benchmark::State& state, const Qubo& qubo, SimdTarget target) {
  const MultispinModel model = MultispinModel::exact(qubo, rises_of(qubo)).value();
  Multispin replicas(model, 1, target);
  time_replicas(state, replicas, qubo.size());
}

void time_lanes(benchmark::State& state, const Qubo& qubo, SimdTarget target) {
  const LaneModel model(qubo, Stop());
  Lanes replicas(model, 1, target);
  time_replicas(state, replicas, qubo.size());
}

constexpr std::size_t kSlices = 4;
constexpr double kBeta = 4;
constexpr double kTransverse = 2;

void time_byte_sweeps(benchmark::State& state, const PhysicalProblem& problem, SimdTarget target) {
  const ByteWeights weights = ByteWeights::of(problem.ising, kSlices).value();
  BytePathIntegral paths(weights, 1, target);
  while (state.KeepRunning()) paths.sweep(kBeta, kTransverse);
  count_updates(state, problem.ising.biases.size() * kSlices * kLanes);
}

void time_sweeps(benchmark::State& state, const PhysicalProblem& problem, MoveSet moves, SimdTarget target) {
  const PimcWeights weights(problem.ising, problem.chain_lengths, kSlices);
  PathIntegral paths(problem.chain_lengths, kSlices, 1, target);
  const Tunnelling tunnelling{kTransverse};
  while (state.KeepRunning()) paths.sweep(weights, kBeta, {&tunnelling, 1}, moves);
  count_updates(state, problem.ising.biases.size() * kSlices * kLanes);
}

}  // namespace
}  // namespace kiln

int main(int count, char** words) {
  using kiln::MoveSet;
  kiln::Random random(1);
  const kiln::PhysicalProblem clique = kiln::embedded_clique(47, random);
  const kiln::PhysicalProblem glass = kiln::glass_on(kiln::chip_from_name("pegasus:6")->graph, random);
  benchmark::RegisterBenchmark("clock", kiln::time_clock);
  for (const kiln::SimdTarget target : kiln::supported_simd_targets()) {
    for (const std::size_t degree : {5, 20}) {
      const kiln::Qubo cut = kiln::random_cut(2000, degree, random);
      const std::string name = "/degree " + std::to_string(degree) + "/" + std::string(name_of(target));
      benchmark::RegisterBenchmark(("multispin" + name).c_str(), kiln::time_multispin, cut, target);
      benchmark::RegisterBenchmark(("lanes" + name).c_str(), kiln::time_lanes, cut, target);
    }
    const auto add = [&](const std::string& name, const kiln::PhysicalProblem& problem, MoveSet moves) {
      benchmark::RegisterBenchmark((name + "/" + std::string(name_of(target))).c_str(), kiln::time_sweeps,
                                   problem, moves, target);
    };
    benchmark::RegisterBenchmark(("glass/bytes/" + std::string(name_of(target))).c_str(),
                                 kiln::time_byte_sweeps, glass, target);
    add("K47/local", clique, {true, false, false});
    add("K47/chain", clique, {false, true, true});
    add("glass/local", glass, {true, false, false});
    add("glass/all", glass, {});
  }
  benchmark::Initialize(&count, words);
  benchmark::RunSpecifiedBenchmarks();
}
