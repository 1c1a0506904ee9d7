#include "tools/flags/emulator_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "engine/emulator/chains/chains.hpp"
#include "engine/emulator/monte_carlo/pimc_kernel.hpp"
#include "formats/files/chains.hpp"
#include "formats/files/qubit_values.hpp"
#include "formats/files/schedule.hpp"

namespace kiln {
namespace {

// No number in a list of pairs may be larger. Their own limits are checked with the settings.
constexpr double kLargestInPair = 1e300;

std::vector<std::pair<Value, Value>> pairs_in(const Value& list, const std::string& expected) {
  std::vector<std::pair<Value, Value>> pairs;
  for (const Value& item : list.split(',')) {
    const std::vector<Value> parts = item.split(':');
    if (parts.size() != 2) list.reject(expected);
    pairs.emplace_back(parts[0], parts[1]);
  }
  return pairs;
}

Waveform waveform_in(const Value& list) {
  Waveform waveform;
  for (const auto& [time, value] :
       pairs_in(list, "points of microseconds, a colon and a value, between commas"))
    waveform.emplace_back(time.real(0, kLargestInPair), value.real(-kLargestInPair, kLargestInPair));
  return waveform;
}

std::vector<double> load_qubit_values(const std::optional<Value>& given, const Chip* chip,
                                      const FileOpener& open, Warnings& warnings) {
  if (!given) return {};
  const bool is_list =
      given->text().find(':') != std::string::npos && !std::filesystem::exists(given->text());
  std::string rows;
  if (is_list) {
    for (const auto& [qubit, value] :
         pairs_in(*given, "a file, or pairs of a qubit, a colon and a value, between commas"))
      rows += fmt::format("{} {}\n", qubit.count(0, kLargestQubitNumber),
                          value.real(-kLargestInPair, kLargestInPair));
  }
  TextInput input = is_list ? TextInput::from_text(rows, given->flag()) : open(given->text());
  std::vector<double> values = read_qubit_values(input, warnings);
  if (chip != nullptr && values.size() > chip->working.size())
    input.fail_file(fmt::format("{} has no qubit {}", chip->name, values.size() - 1));
  return values;
}

}  // namespace

void EmulatorOptions::add(Flags& options, const std::string& names, const std::string& placeholder,
                          const std::string& help, const Flags::Setter& setter) {
  options.add(names, placeholder, help, [this, setter](const Value& value) {
    controls_given_ = true;
    setter(value);
  });
}

void EmulatorOptions::declare_chain_strength(Flags& options, const std::string& default_strength) {
  add(options, "chain-strength", "X",
      "In the units of the problem's Ising form. Default: " + default_strength + ".",
      [this](const Value& v) { settings.chain_strengths = {v.real(0, 1e300)}; });
}

void EmulatorOptions::declare_schedule(Flags& options) {
  add(options, "schedule", "FILE",
      "CSV rows of s, A(s) and B(s), in GHz; or generic, for a curve that is the same on every chip.",
      [this](const Value& v) { schedule_path_ = v.text(); });
}

void EmulatorOptions::declare_embedding(Flags& options) {
  add(options, "embedding", "FILE", "A saved embedding of the whole problem, as JSON.",
      [this](const Value& v) { embedding_path = v.text(); });
}

void EmulatorOptions::declare(Flags& options, bool for_users_problem) {
  options.section("The annealing emulator (a classical simulation)");
  chip.declare(options);
  EmulatorSettings& s = settings;
  add(options, "reads", "N", fmt::format("Samples to take. Default {}.", s.reads), [this](const Value& v) {
    settings.reads = v.count(1, kMostReadsOrSweeps);
    reads_given = true;
  });
  add(options, "sweeps", "N", fmt::format("Monte Carlo sweeps in a read. Default {}.", s.sweeps),
      [this](const Value& v) {
        settings.sweeps = v.count(1, kMostReadsOrSweeps);
        sweeps_given_ = true;
      });
  declare_chain_strength(options, "uniform torque compensation, raised in search mode to withstand the heat");
  add(options, "broken-chains", "RULE", "majority (default), energy or discard.", [&s](const Value& v) {
    s.broken_chains = static_cast<BrokenChains>(v.choice({"majority", "energy", "discard"}));
  });
  add(options, "polish", "yes|no",
      fmt::format("Take each read down to a local minimum. Default {}.", s.polish ? "yes" : "no"),
      [&s](const Value& v) {
        s.polish = v.choice({"no", "yes"}) == 1;
      });
  add(options, "mode", "MODE",
      "search (default): every move that helps. hardware: a model of the chip's device, with its schedule "
      "and "
      "control errors. coherent: Schrödinger's equation, for a few qubits.",
      [&s](const Value& v) {
        s.mode = static_cast<EmulatorMode>(v.choice({"search", "hardware", "coherent"}));
      });
  add(options, "slices", "N", "Trotter slices. Default 4.",
      [&s](const Value& v) { s.slices = v.count(1, kMostSlices); });
  add(options, "temperature", "MK",
      "In millikelvin. Default 12, or a little above the chip's along with its schedule.",
      [&s](const Value& v) { s.millikelvin = v.real(1e-6, 1e6); });
  declare_schedule(options);
  add(options, "pause", "S:SWEEPS", "Hold at S for that many more sweeps. May be repeated.",
      [&s](const Value& v) {
        const std::vector<Value> parts = v.split(':');
        if (parts.size() != 2) v.reject("a value of s, a colon and a number of sweeps");
        s.pauses.push_back({parts[0].real(0, 1), parts[1].count(0, kMostReadsOrSweeps)});
      });
  add(options, "spin-reversals", "N", "Share the reads among N random spin-reversal transforms.",
      [&s](const Value& v) { s.gauges = v.count(0, kMostReadsOrSweeps); });
  add(options, "precision", "BITS",
      "Round h and J to this many bits; 0 for none. Default 0, or 8 in hardware mode.",
      [&s](const Value& v) { s.precision_bits = static_cast<unsigned>(v.count(0, kMostPrecisionBits)); });
  add(options, "noise", "SIGMA",
      "Gaussian error on h and J, where J ranges over -1 to 1. Default 0; in hardware mode 0.01, and more on "
      "strong couplers.",
      [&s](const Value& v) { s.noise = v.real(0, 100); });
  if (!for_users_problem) return;
  add(options, "reverse", "S", "Anneal from a known state at s = 1 back to S, and on to 1 again.",
      [this](const Value& v) {
        settings.reverse_to = v.real(0, 1);
        reverse_given_ = true;
      });
  declare_embedding(options);
}

void EmulatorOptions::declare_controls_without_time(Flags& options, const std::string& fast_anneal_help) {
  add(options, "anneal-offsets", "LIST",
      "Advance or delay single qubits: QUBIT:OFFSET pairs between commas, or a file of them.",
      [this](const Value& v) { anneal_offsets_ = v; });
  add(options, "flux-biases", "LIST",
      "The same for flux biases, in flux quanta. A positive one pulls its qubit up.",
      [this](const Value& v) { flux_biases_ = v; });
  add(options, "fast-anneal", "", fast_anneal_help,
      [this](const Value& /*value*/) { settings.fast_anneal = true; });
  add(options, "auto-scale", "yes|no", "Scale the weights to fill the device's ranges. Default yes.",
      [this](const Value& v) {
        settings.auto_scale = v.choice({"no", "yes"}) == 1;
      });
}

void EmulatorOptions::declare_device_controls(Flags& options) {
  options.section("The controls of a device");
  add(options, "annealing-time", "US",
      fmt::format("In microseconds, in place of --sweeps. Default {} in hardware mode, and {} in a coherent "
                  "or fast anneal.",
                  static_cast<double>(settings.sweeps) / kSearchSweepsPerMicrosecond, kUsualCoherentAnneal),
      [this](const Value& v) { microseconds_ = v.real(0, kLargestInPair); });
  add(options, "anneal-schedule", "LIST",
      "s against time, as US:S points between commas. It is in reverse if it starts at 0:1.",
      [this](const Value& v) {
        settings.anneal = waveform_in(v);
        if (settings.anneal.front().second == 1)
          settings.reverse_to = std::ranges::min(settings.anneal, {}, &Waveform::value_type::second).second;
      });
  add(options, "h-gain-schedule", "LIST",
      "What the biases h are multiplied by, as US:GAIN points between commas.",
      [this](const Value& v) { settings.h_gain = waveform_in(v); });
  declare_controls_without_time(
      options, "Use the device's fast protocol, and coherent mode where the problem fits that.");
  add(options, "tolerance", "X",
      fmt::format("The error allowed in the distribution of coherent reads. Default {}.", settings.tolerance),
      [this](const Value& v) { settings.tolerance = v.real(0, 1); });
}

void EmulatorOptions::declare_hamiltonian(Flags& options) {
  options.section("The Hamiltonian");
  chip.declare(options);
  declare_embedding(options);
  declare_chain_strength(options, "uniform torque compensation");
  declare_schedule(options);
  declare_controls_without_time(options, "Use the schedule of the device's fast protocol.");
}

// Empty where the anneal is counted in sweeps.
Waveform EmulatorOptions::anneal_waveform() const {
  const bool counts_sweeps = sweeps_given_ || !settings.pauses.empty();
  if (!settings.anneal.empty()) {
    if (microseconds_ || counts_sweeps || reverse_given_)
      throw InputError(
          "--anneal-schedule takes the place of --annealing-time, --sweeps, --pause and --reverse");
    return settings.anneal;
  }
  if (counts_sweeps && microseconds_)
    throw InputError(
        "--annealing-time excludes --sweeps and --pause; --anneal-schedule can pause in microseconds");
  if (counts_sweeps) return {};
  std::optional<double> length = microseconds_;
  if (!length && !settings.h_gain.empty()) length = settings.h_gain.back().first;
  if (!length && (settings.mode == EmulatorMode::coherent || settings.fast_anneal))
    length = kUsualCoherentAnneal;
  if (!length && settings.mode == EmulatorMode::hardware)
    length = static_cast<double>(settings.sweeps) / kSearchSweepsPerMicrosecond;
  if (!length) return {};
  if (settings.reverse_to) return {{0, 1}, {*length / 2, *settings.reverse_to}, {*length, 1}};
  return {{0, 0}, {*length, 1}};
}

EmulatorSettings EmulatorOptions::load_settings(const Chip* target, const FileOpener& open,
                                                Warnings& warnings) const {
  EmulatorSettings loaded = settings;
  if (schedule_path_ == kGenericScheduleName && !std::filesystem::exists(schedule_path_)) {
    loaded.schedule = schedule_of(kGenericCurves);
  } else if (!schedule_path_.empty()) {
    TextInput input = open(schedule_path_);
    for (const auto& [s, a, b, c] : read_schedule_rows(input, warnings))
      loaded.schedule.push_back({s, a, b, c});
  }
  for (const Pause& pause : loaded.pauses) {
    if (pause.s < loaded.reverse_to.value_or(0))
      throw InputError("--pause lies below the turning point of --reverse");
  }
  loaded.anneal = anneal_waveform();
  loaded.anneal_offsets = load_qubit_values(anneal_offsets_, target, open, warnings);
  loaded.flux_biases = load_qubit_values(flux_biases_, target, open, warnings);
  check_settings(loaded);
  return loaded;
}

Embedding EmulatorOptions::load_embedding(const FileOpener& open, const QuboFile& problem,
                                          const Chip& target) const {
  TextInput input = open(embedding_path);
  NamedChains named = read_chains(input);
  Embedding chains;
  for (const Variable number : problem.numbers) chains.push_back(std::move(named[number]));
  if (const auto fault = embedding_fault(interaction_graph(problem.qubo), target, chains, problem.numbers))
    input.fail_file(*fault);
  return chains;
}

}  // namespace kiln
