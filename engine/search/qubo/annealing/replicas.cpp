#include "engine/search/qubo/annealing/replicas.hpp"

#include <algorithm>
#include <numeric>

#include "engine/runtime/simd.hpp"

namespace kiln {

void Replicas::select(double intensity) {
  std::vector<double> energy = energies();
  const auto count = static_cast<double>(energy.size());
  const double mean = std::accumulate(energy.begin(), energy.end(), 0.0) / count;
  // Squares of the energies themselves might overflow.
  const double range = *std::max_element(energy.begin(), energy.end()) - mean;
  if (!(range > 0)) return;
  double variance = 0;
  for (double& each : energy) {
    each = (each - mean) / range;
    variance += each * each / count;
  }
  const double beta_step = intensity / std::sqrt(variance);
  const double lowest = std::ranges::min(energy);
  std::vector<double>& weights = energy;
  double total = 0;
  for (double& weight : weights) total += weight = std::exp(-beta_step * (weight - lowest));

  // Systematic resampling loses the fewest families.
  std::vector<std::uint32_t> vacant;
  std::vector<std::uint32_t> copied;
  double position = random_.uniform();
  for (std::uint32_t replica = 0; replica < weights.size(); ++replica) {
    position += weights[replica] * static_cast<double>(weights.size()) / total;
    const auto offspring = static_cast<std::size_t>(position);
    position -= static_cast<double>(offspring);
    if (offspring == 0) vacant.push_back(replica);
    if (offspring > 1) copied.insert(copied.end(), offspring - 1, replica);
  }
  std::vector<ReplicaCopy> copies(std::min(vacant.size(), copied.size()));
  for (std::size_t k = 0; k < copies.size(); ++k) copies[k] = {copied[k], vacant[k]};
  if (!copies.empty()) copy(copies);
}

std::vector<Bits> Replicas::ranked(std::size_t most) const {
  const std::vector<double> energy = energies();
  std::vector<std::size_t> by_energy(energy.size());
  std::iota(by_energy.begin(), by_energy.end(), 0);
  std::stable_sort(by_energy.begin(), by_energy.end(),
                   [&](std::size_t a, std::size_t b) { return energy[a] < energy[b]; });

  std::vector<std::vector<std::uint32_t>> words(batches());
  std::vector<Bits> replicas;
  for (const std::size_t replica : by_energy) {
    if (replicas.size() == most) break;
    std::vector<std::uint32_t>& of_batch = words[replica / kLanes];
    if (of_batch.empty()) of_batch = packed(replica / kLanes);
    Bits bits(of_batch.size());
    std::transform(of_batch.begin(), of_batch.end(), bits.begin(),
                   [lane = replica % kLanes](std::uint32_t word) { return word >> lane & 1; });
    if (std::find(replicas.begin(), replicas.end(), bits) == replicas.end())
      replicas.push_back(std::move(bits));
  }
  return replicas;
}

}  // namespace kiln
