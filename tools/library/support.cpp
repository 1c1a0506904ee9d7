#include "tools/library/support.hpp"

#include <algorithm>

#include "formats/files/topology.hpp"

namespace kiln {
namespace {

class CallbackSampler final : public Sampler {
 public:
  CallbackSampler(WarmSampler function, std::size_t size) : function_(std::move(function)), size_(size) {}

  [[nodiscard]] std::string name() const override { return "custom"; }
  [[nodiscard]] std::size_t size_limit() const override { return size_; }
  [[nodiscard]] bool is_concurrent() const override { return false; }

  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& /*stop*/) const override {
    const Qubo& qubo = subproblem.qubo;
    const Model model = model_of(make_problem(qubo.size(), qubo.terms()));
    const std::vector<Assignment> candidates =
        calling_back([&] { return function_(model, subproblem.start); });
    Samples samples;
    for (const Assignment& bits : candidates)
      samples.solutions.push_back(qubo.evaluated(checked_bits(bits, qubo.size())));
    return samples;
  }

 private:
  WarmSampler function_;
  std::size_t size_;
};

}  // namespace

std::unique_ptr<Sampler> callback_sampler(WarmSampler function, std::size_t size) {
  return std::make_unique<CallbackSampler>(std::move(function), size);
}

Model model_of(QuboFile problem, double offset) {
  return Model(std::make_shared<const Model::Data>(Model::Data{std::move(problem), offset}));
}

const Assignment& checked_bits(const Assignment& bits, std::size_t size) {
  if (bits.size() != size)
    throw Error(std::to_string(bits.size()) + " bits for " + std::to_string(size) + " variables");
  if (std::any_of(bits.begin(), bits.end(), [](std::uint8_t bit) { return bit > 1; }))
    throw Error("a bit must be 0 or 1");
  return bits;
}

Assignment spread(const QuboFile& problem, const Bits& bits) {
  Assignment all(problem.size);
  for (std::size_t v = 0; v < bits.size(); ++v) all[problem.numbers[v]] = bits[v];
  return all;
}

Stop stop_for(const std::optional<Cancellation>& cancellation, double seconds) {
  return Stop(cancellation ? &cancellation->flag() : nullptr, seconds);
}

Chip target_chip(const TargetGraph& graph, const std::string& topology) {
  if (!graph.empty()) return chip_from_edges("the target graph", graph);
  Warnings ignored;
  return load_topology(topology, TextInput::from_path, ignored);
}

EmulatorSettings with_controls(EmulatorSettings defaults, const EmulatorControls& controls) {
  EmulatorSettings settings = std::move(defaults);
  settings.mode = controls.hardware_mode ? EmulatorMode::hardware : EmulatorMode::search;
  settings.slices = controls.slices;
  settings.millikelvin = controls.millikelvin;
  for (const auto& [s, a, b] : controls.schedule) settings.schedule.push_back({s, a, b});
  for (const auto& [s, sweeps] : controls.pauses) settings.pauses.push_back({s, sweeps});
  settings.reverse_to = controls.reverse;
  settings.gauges = controls.spin_reversals;
  settings.broken_chains = static_cast<BrokenChains>(controls.broken_chains);
  settings.precision_bits = controls.precision_bits;
  settings.noise = controls.noise;
  settings.polish = controls.polish.value_or(settings.polish);
  check_settings(settings);
  return settings;
}

}  // namespace kiln
