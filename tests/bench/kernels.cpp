#include <benchmark/benchmark.h>

#include <string>

#include "embed/native/clique.hpp"
#include "engine/emulator/monte_carlo/path_integral.hpp"

// Seconds for each spin update of the path-integral kernel, on every SIMD target of this processor.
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
      program_chip(logical, chip.graph, CliqueCache(chip).embedding(size), torque_compensation(logical));
  scale_down(problem, excess_over_ranges(problem, &chip, false));
  return problem;
}

void time_sweeps(benchmark::State& state, const PhysicalProblem& problem, MoveSet moves, SimdTarget target) {
  constexpr std::size_t kSlices = 8;
  PathIntegral paths(problem, kSlices, 1, target);
  while (state.KeepRunning()) paths.sweep({8, 4}, moves);
  const auto updates = static_cast<double>(problem.ising.biases.size() * kSlices * kLanes);
  state.counters["per_update"] = {
      updates, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

}  // namespace
}  // namespace kiln

int main(int count, char** words) {
  using kiln::MoveSet;
  kiln::Random random(1);
  const kiln::PhysicalProblem clique = kiln::embedded_clique(47, random);
  const kiln::PhysicalProblem glass = kiln::glass_on(kiln::chip_from_name("pegasus:6")->graph, random);
  for (const kiln::SimdTarget target : kiln::supported_simd_targets()) {
    const auto add = [&](const std::string& name, const kiln::PhysicalProblem& problem, MoveSet moves) {
      benchmark::RegisterBenchmark((name + "/" + std::string(name_of(target))).c_str(), kiln::time_sweeps,
                                   problem, moves, target);
    };
    add("K47/local", clique, {true, false, false});
    add("K47/chain", clique, {false, true, true});
    add("glass/local", glass, {true, false, false});
    add("glass/all", glass, {});
  }
  benchmark::Initialize(&count, words);
  benchmark::RunSpecifiedBenchmarks();
}
