#include "engine/search/qubo/annealing/multispin/multispin.hpp"

#include <cassert>

#include "engine/search/qubo/annealing/typical_rises.hpp"

namespace kiln {

Multispin::Multispin(const MultispinModel& model, std::uint64_t seed, SimdTarget target)
    : Replicas(seed),
      model_(model),
      kernels_(multispin_kernels(target)),
      states_(model.word_count()),
      tables_(model.table_rises.size()) {
  states_[model.ones()].parts.fill(~std::uint64_t{0});
}

void Multispin::update_complements() {
  const std::size_t complement = model_.program.complement;
  for (std::size_t row = 0; complement != 0 && row < model_.order.size(); ++row) {
    SpinWord word = states_[row];
    for (std::uint64_t& part : word.parts) part = ~part;
    states_[row + complement] = word;
  }
}

void Multispin::randomise() {
  for (std::size_t row = 0; row < model_.order.size(); ++row) {
    for (std::uint64_t& part : states_[row].parts) part = random().next();
  }
  update_complements();
}

void Multispin::set_between(const Bits& first, const Bits& second) {
  assert(first.size() == model_.order.size() && second.size() == first.size());
  randomise();
  for (std::size_t row = 0; row < first.size(); ++row) {
    const Variable v = model_.order[row];
    if (first[v] == second[v]) states_[row] = states_[first[v] != 0 ? model_.ones() : model_.zeros()];
  }
  update_complements();
}

void Multispin::sweep(double temperature, std::size_t count) {
  for (std::size_t table = 0; table < tables_.size(); ++table) {
    const std::size_t window = random().below(kExponentialCount - MultispinThresholds::kCount);
    kernels_.set_thresholds(&rayleigh_quantiles()[window],
                            static_cast<float>(temperature * model_.table_rises[table]), tables_[table]);
  }
  for (std::size_t done = 0; done < count; ++done) {
    // The words of consecutive rows do not overlap.
    constexpr std::size_t kOffsets = MultispinThresholds::kOffsets;
    const std::uint32_t first = random().below(kOffsets);
    const std::uint32_t stride = (sizeof(SpinWord) + random().below(kOffsets - 2 * sizeof(SpinWord))) | 1;
    kernels_.sweep(model_.program, tables_.data(), first, stride, states_.data());
  }
}

std::vector<double> Multispin::energies() const {
  std::vector<double> result;
  result.reserve(kMultispinReplicas);
  for (const std::uint64_t weight : kernels_.satisfied(model_.program, states_.data()))
    result.push_back(-model_.unit * static_cast<double>(weight));
  return result;
}

void Multispin::copy(std::span<const ReplicaCopy> copies) {
  kernels_.copy(copies, std::span(states_).first(model_.padded_size()));
  update_complements();
}

std::vector<std::uint32_t> Multispin::packed(std::size_t batch) const {
  std::vector<std::uint32_t> words(model_.order.size());
  for (std::size_t row = 0; row < words.size(); ++row)
    words[model_.order[row]] =
        static_cast<std::uint32_t>(states_[row].parts[batch / 2] >> batch % 2 * kLanes);
  return words;
}

}  // namespace kiln
