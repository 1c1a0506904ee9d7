#include "engine/emulator/spectrum/spectrum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>

#include "engine/emulator/spectrum/lowest_levels.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln {
namespace {

// With more ground states than this, the gap above them all would take too many levels.
constexpr std::size_t kMostFollowedGroundStates = 32;
// Energies count as equal within this share of the largest, which is far above their rounding errors.
constexpr double kEqualEnergyShare = 1e-12;
// One task takes this many neighbouring points in turn, and each starts from the states of the last.
constexpr std::size_t kPointsPerTask = 8;
// The gap is minimised around this many of its lowest local minima among the points.
constexpr std::size_t kMinimaRefined = 2;
// The precision in s at which that ends, in bits.
constexpr int kBitsOfMinimum = 20;
constexpr std::uintmax_t kMostStepsToMinimum = 40;

std::size_t count_ground_states(Hamiltonian hamiltonian) {
  const std::vector<double> energies = classical_energies(hamiltonian.at({1}).ising);
  const auto [least, most] = std::ranges::minmax(energies);
  const double limit = least + kEqualEnergyShare * std::max(-least, most);
  return static_cast<std::size_t>(
      std::ranges::count_if(energies, [&](double energy) { return energy <= limit; }));
}

void check_request(std::size_t qubits, std::size_t levels, const std::vector<double>& s) {
  if (qubits == 0) throw InputError("a spectrum needs at least one qubit");
  if (qubits > kMostSpectrumQubits)
    throw InputError(fmt::format("a spectrum takes at most {} qubits, and this problem has {}",
                                 kMostSpectrumQubits, qubits));
  if (levels == 0 || levels > kMostLevels)
    throw InputError(fmt::format("the number of levels must be from 1 to {}, not {}", kMostLevels, levels));
  if (s.empty()) throw InputError("a spectrum needs at least one value of s");
  for (const double value : s) {
    if (!(value >= 0 && value <= 1)) throw InputError(fmt::format("s must be from 0 to 1, not {}", value));
  }
}

// An avoided crossing can be far narrower than the spacing of the points, but the levels slope towards it.
void find_minimum_gap(const Hamiltonian& hamiltonian, Spectrum& spectrum, const Stop& stop) {
  std::vector<std::pair<double, double>> points;  // s and the gap.
  points.reserve(spectrum.s.size());
  for (std::size_t k = 0; k < spectrum.s.size(); ++k)
    points.emplace_back(spectrum.s[k], spectrum.energies[k][spectrum.gap_level] - spectrum.energies[k][0]);
  std::ranges::sort(points);
  const auto before = [&](std::size_t k) { return points[k == 0 ? 0 : k - 1]; };
  const auto after = [&](std::size_t k) { return points[std::min(k + 1, points.size() - 1)]; };
  std::vector<std::size_t> minima;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (points[k].second <= std::min(before(k).second, after(k).second)) minima.push_back(k);
  }
  std::ranges::stable_sort(minima, {}, [&](std::size_t k) { return points[k].second; });
  minima.resize(std::min(minima.size(), kMinimaRefined));
  std::vector<std::pair<double, double>> refined(minima.size());
  parallel_for(minima.size(), [&](std::size_t task) {
    Hamiltonian own = hamiltonian;
    LowestLevels solver(spectrum.gap_level + 1, stop);
    // Near an avoided crossing the square of the gap is a parabola, which Brent's method fits at once.
    const auto squared_gap = [&](double s) {
      const std::vector<double> levels = solver.of(own.at({s}));
      return (levels.back() - levels.front()) * (levels.back() - levels.front());
    };
    const std::size_t k = minima[task];
    std::uintmax_t steps = kMostStepsToMinimum;
    const auto [s, square] = boost::math::tools::brent_find_minima(squared_gap, before(k).first,
                                                                   after(k).first, kBitsOfMinimum, steps);
    refined[task] = std::sqrt(square) < points[k].second ? std::pair(s, std::sqrt(square)) : points[k];
  });
  std::tie(spectrum.s_of_minimum_gap, spectrum.minimum_gap) =
      std::ranges::min(refined, {}, &std::pair<double, double>::second);
}

}  // namespace

std::vector<double> evenly_spaced_s(std::size_t points) {
  std::vector<double> s;
  s.reserve(points);
  for (std::size_t k = 0; k < points; ++k)
    s.push_back(static_cast<double>(k) / static_cast<double>(points - 1));
  return s;
}

Spectrum compute_spectrum(const Hamiltonian& hamiltonian, std::size_t levels, std::vector<double> s,
                          const Stop& stop) {
  check_request(hamiltonian.qubits(), levels, s);
  const std::size_t settings = std::size_t{1} << hamiltonian.qubits();
  levels = std::min(levels, settings);
  Spectrum spectrum;
  spectrum.s = std::move(s);
  spectrum.energies.resize(spectrum.s.size());
  spectrum.ground_states = count_ground_states(hamiltonian);
  if (spectrum.ground_states <= kMostFollowedGroundStates && spectrum.ground_states < settings)
    spectrum.gap_level = spectrum.ground_states;
  const std::size_t points = spectrum.s.size();
  parallel_for((points + kPointsPerTask - 1) / kPointsPerTask, [&](std::size_t task) {
    Hamiltonian own = hamiltonian;
    LowestLevels solver(std::max(levels, spectrum.gap_level + 1), stop);
    for (std::size_t k = task * kPointsPerTask; k < std::min(points, (task + 1) * kPointsPerTask); ++k)
      spectrum.energies[k] = solver.of(own.at({spectrum.s[k]}));
  });
  find_minimum_gap(hamiltonian, spectrum, stop);
  for (std::vector<double>& row : spectrum.energies) row.resize(levels);
  return spectrum;
}

}  // namespace kiln
