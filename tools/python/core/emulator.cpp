#include "engine/emulator/spectrum/spectrum.hpp"
#include "engine/runtime/parallel.hpp"
#include "tools/python/core/bindings.hpp"
#include "tools/reports/spectrum_report.hpp"

namespace kiln {
namespace {

// Without a chip they are the generic ones.
Device device_or_generic(const Chip* chip) { return chip != nullptr ? device_of(*chip) : Device(); }

std::pair<BitRows, Reads> anneal(const Chip& chip, const Model& model, const Embedding& chains,
                                 const EmulatorSettings& settings,
                                 const std::optional<Vector<std::uint8_t>>& start, std::uint64_t seed,
                                 std::size_t threads) {
  check_settings(settings);
  const Bits start_bits = bits_from(start).value_or(Bits());
  Reads reads;
  Call call;
  call.run([&] {
    with_threads(threads, [&] {
      reads = emulate(whole_qubo(model), Hardware{chip, chains}, settings, start_bits, seed, call.stop());
    });
  });
  std::vector<Bits> rows;
  rows.reserve(reads.kept.size());
  for (Read& read : reads.kept) rows.push_back(std::move(read.solution.bits));
  return {numpy_rows(rows, model.size()), std::move(reads)};
}

std::vector<std::size_t> broken_chains_by_read(const Reads& reads) {
  std::vector<std::size_t> counts;
  counts.reserve(reads.kept.size());
  for (const Read& read : reads.kept) counts.push_back(read.broken_chains);
  return counts;
}

// On the weights as given, with the settings' schedule, or else that of the chip's device.
Spectrum spectrum_of(const Model& model, const EmulatorSettings& settings, const Chip* chip,
                     std::size_t levels, const std::optional<std::vector<double>>& s, std::size_t threads) {
  check_settings(settings);
  const Device device = device_or_generic(chip);
  Spectrum spectrum;
  Call call;
  call.run([&] {
    const PhysicalProblem problem = program_directly(to_ising(whole_qubo(model)));
    const Schedule schedule = settings.schedule.empty() ? schedule_of(device.curves) : settings.schedule;
    with_threads(threads, [&] {
      spectrum = compute_spectrum(Hamiltonian(problem, schedule, device), levels,
                                  s.value_or(evenly_spaced_s(kUsualSpectrumPoints)), call.stop());
    });
  });
  return spectrum;
}

void bind_device(nb::module_& module) {
  nb::class_<Device> device(module, "Device");
  device.def_ro("bias_range", &Device::bias_range)
      .def_ro("least_total", &Device::least_total)
      .def_ro("most_total", &Device::most_total)
      .def_ro("totals_by_half", &Device::totals_by_half);
  device.attr("SHORTEST_ANNEAL") = Device::kShortestAnneal;
  device.attr("SHORTEST_FAST_ANNEAL") = Device::kShortestFastAnneal;
  device.attr("SHORTEST_COHERENT_ANNEAL") = kShortestCoherentAnneal;
  device.attr("USUAL_COHERENT_ANNEAL") = kUsualCoherentAnneal;
  device.attr("LONGEST_ANNEAL") = Device::kLongestAnneal;
  device.attr("GAIN_RANGE") = Device::kGainRange;
  device.attr("MOST_GAIN_POINTS") = Device::kMostGainPoints;
  device.attr("LEAST_OFFSET") = Device::kLeastOffset;
  device.attr("MOST_OFFSET") = Device::kMostOffset;
  module.def("device_of", device_of);
}

void bind_emulator_settings(nb::module_& module) {
  nb::class_<Calibration>(module, "Calibration")
      .def(nb::init<>())
      .def_rw("sweeps_per_microsecond", &Calibration::sweeps_per_microsecond)
      .def_rw("peak_gigahertz", &Calibration::peak_gigahertz)
      .def_rw("coupler_error", &Calibration::coupler_error)
      .def_rw("temperature_factor", &Calibration::temperature_factor)
      .def_rw("slices", &Calibration::slices);
  nb::class_<EmulatorSettings>(module, "EmulatorSettings")
      .def(nb::init<>())
      .def_prop_rw(
          "mode", [](const EmulatorSettings& settings) { return static_cast<int>(settings.mode); },
          [](EmulatorSettings& settings, int mode) { settings.mode = static_cast<EmulatorMode>(mode); })
      .def_rw("auto_scale", &EmulatorSettings::auto_scale)
      .def_rw("reads", &EmulatorSettings::reads)
      .def_rw("slices", &EmulatorSettings::slices)
      .def_rw("millikelvin", &EmulatorSettings::millikelvin)
      .def_rw("anneal", &EmulatorSettings::anneal)
      .def_rw("h_gain", &EmulatorSettings::h_gain)
      .def_rw("anneal_offsets", &EmulatorSettings::anneal_offsets)
      .def_rw("flux_biases", &EmulatorSettings::flux_biases)
      .def_rw("fast_anneal", &EmulatorSettings::fast_anneal)
      .def_rw("tolerance", &EmulatorSettings::tolerance)
      .def_rw("reverse_to", &EmulatorSettings::reverse_to)
      .def_rw("gauges", &EmulatorSettings::gauges)
      .def_rw("chain_strengths", &EmulatorSettings::chain_strengths)
      .def_rw("precision_bits", &EmulatorSettings::precision_bits)
      .def_rw("noise", &EmulatorSettings::noise)
      .def_rw("calibration", &EmulatorSettings::calibration)
      .def("add_schedule_row",
           [](EmulatorSettings& settings, double s, double a, double b, double c) {
             settings.schedule.push_back({s, a, b, c});
           })
      .def("use_generic_schedule",
           [](EmulatorSettings& settings) { settings.schedule = schedule_of(kGenericCurves); });
}

}  // namespace

void bind_emulator(nb::module_& module) {
  bind_device(module);
  bind_emulator_settings(module);
  nb::class_<Reads>(module, "Reads")
      .def_ro("chain_strength", &Reads::chain_strength)
      .def_ro("coherent_error", &Reads::coherent_error)
      .def("broken_chains", broken_chains_by_read)
      .def("warnings", &Reads::warnings);
  nb::class_<Spectrum>(module, "Spectrum")
      .def_ro("s", &Spectrum::s)
      .def_ro("energies", &Spectrum::energies)
      .def_ro("gap_level", &Spectrum::gap_level)
      .def_ro("minimum_gap", &Spectrum::minimum_gap)
      .def_ro("s_of_minimum_gap", &Spectrum::s_of_minimum_gap);
  module.def("check_settings", check_settings);
  module.def("anneal", anneal, nb::arg("chip"), nb::arg("model"), nb::arg("chains"), nb::arg("settings"),
             nb::arg("start").none(), nb::arg("seed"), nb::arg("threads"));
  module.def("spectrum", spectrum_of, nb::arg("model"), nb::arg("settings"), nb::arg("chip").none(),
             nb::arg("levels"), nb::arg("s").none(), nb::arg("threads"));
  module.def("plot_spectrum", plot_spectrum);
  module.attr("USUAL_LEVELS") = kUsualLevels;
}

}  // namespace kiln
