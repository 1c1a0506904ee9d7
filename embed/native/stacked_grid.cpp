#include "embed/native/stacked_grid.hpp"

// A chip repeats every qubit's length. One column and one row of each period make a square grid: a site is
// the two qubits that cross there, and each meets its neighbours end to end. The next column and row make the
// next layer, whose qubits cross those of the first. More layers than a period has tracks need several
// periods for each site, and arms of as many qubits.
namespace kiln {
namespace {

// Beyond the shifts within a period, this many periods are tried each way, to get clear of defects.
constexpr int kMostPeriodsTried = 3;

struct Stack {
  std::array<int, 2> axes;  // Those of the grid that run across the chip and down it.
  int arm = 1;              // In qubits.
  std::array<int, 2> origin{};
  // Whether the rows of the layers run upwards. Only that way do the qubits at the edges of Pegasus cross.
  bool is_mirrored = false;
};

// An open grid, whose last axis runs through the layers. A vertex may have several sites, or none.
struct Layers {
  Grid::Site sides{};
  std::vector<std::vector<Grid::Site>> sites;
};

// The layers run along the axis that gives the fewest. A ring along another is folded in half, into two
// sheets that meet at both ends, and the sheets become further layers. The layers' own ring is interleaved,
// so that its neighbours stay near each other.
Layers layers_of(const Grid& grid) {
  const auto sheets_along = [&](int axis) { return grid.periods[axis] != 0 ? 2 : 1; };
  const auto layers_if_along = [&](int axis) {
    return grid.sides[axis] * sheets_along((axis + 1) % 3) * sheets_along((axis + 2) % 3);
  };
  std::array axes{0, 1, 2};
  std::ranges::stable_sort(axes, std::greater<>(), layers_if_along);
  Layers layers;
  for (int k = 0; k < 2; ++k) layers.sides[k] = (grid.sides[axes[k]] - 1) / sheets_along(axes[k]) + 1;
  layers.sides[2] = layers_if_along(axes[2]);
  for (const std::optional<Grid::Site>& site : grid.sites) {
    std::vector<Grid::Site>& sites = layers.sites.emplace_back();
    if (!site) continue;
    Grid::Site folded = *site;
    Grid::Site sheet{};
    for (int k = 0; k < 3; ++k) {
      const int place = (*site)[axes[k]];
      const int period = grid.periods[axes[k]];
      sheet[k] = period != 0 && 2 * place >= period ? 1 : 0;
      folded[k] = sheet[k] != 0 ? period - 1 - place : place;
    }
    for (const int k : {2, 1, 0}) folded[2] = folded[2] * sheets_along(axes[k]) + sheet[k];
    sites.push_back(folded);
    // The second sheet of an odd ring is a site short, so its last vertex takes that one too.
    for (int k = 0; k < 2; ++k) {
      if (2 * (*site)[axes[k]] == grid.periods[axes[k]] + 1) ++sites.emplace_back(folded)[k];
    }
  }
  return layers;
}

class Stacker {
 public:
  Stacker(const Graph& source, const Grid& grid, const Chip& chip, const Survey& survey)
      : source_(source), grid_(layers_of(grid)), chip_(chip), survey_(survey) {}

  Embedding best() {
    const int length = survey_.lattice().length;
    const int arm = (grid_.sides[2] + length - 1) / length;
    for (const bool is_mirrored : {false, true}) {
      consider_each_origin({{0, 1}, arm, {}, is_mirrored});
      consider_each_origin({{1, 0}, arm, {}, is_mirrored});
    }
    return 2 * fewest_ < source_.size() ? best_ : Embedding();
  }

 private:
  void add_qubits_at(const Stack& stack, Grid::Site site, Chain& chain) const {
    const Lattice& lattice = survey_.lattice();
    const int layer = site[2];
    const std::array offsets{layer, stack.is_mirrored ? grid_.sides[2] - 1 - layer : layer};
    const auto start = [&](int k) {
      return stack.origin[k] + site[stack.axes[k]] * stack.arm * lattice.length;
    };
    for (int direction = 0; direction < 2; ++direction) {
      for (int k = 0; k < stack.arm; ++k) {
        const int track = start(direction) + offsets[direction];
        const int position =
            start(1 - direction) + offsets[1 - direction] % lattice.length + k * lattice.length;
        if (std::max(track, position) >= lattice.tracks) continue;
        if (const Qubit q = survey_.qubit_at(direction, track, position); chip_.has(q)) chain.push_back(q);
      }
    }
  }

  void consider_each_origin(Stack stack) {
    const Lattice& lattice = survey_.lattice();
    const auto origins = [&](int k) {
      return std::min(lattice.tracks - (grid_.sides[stack.axes[k]] - 1) * stack.arm * lattice.length,
                      kMostPeriodsTried * lattice.length);
    };
    for (auto& [across, down] = stack.origin; across < origins(0) && fewest_ > 0; ++across) {
      for (down = 0; down < origins(1) && fewest_ > 0; ++down) consider(stack);
    }
  }

  void consider(const Stack& stack) {
    Embedding chains(source_.size());
    std::size_t faults = 0;
    for (Vertex v = 0; v < source_.size() && faults < fewest_; ++v) {
      if (grid_.sites[v].empty()) continue;
      for (const Grid::Site site : grid_.sites[v]) add_qubits_at(stack, site, chains[v]);
      faults += 2 * static_cast<std::size_t>(stack.arm) * grid_.sites[v].size() - chains[v].size();
      for (const Vertex other : source_.neighbours(v))
        faults +=
            other < v && !grid_.sites[other].empty() && !are_coupled(chains[v], chains[other], chip_.graph)
                ? 1
                : 0;
    }
    if (faults >= fewest_) return;
    fewest_ = faults;
    best_ = std::move(chains);
  }

  const Graph& source_;
  Layers grid_;
  const Chip& chip_;
  const Survey& survey_;
  Embedding best_;
  std::size_t fewest_ = source_.size();
};

}  // namespace

Embedding stacked_grid(const Graph& source, const Grid& grid, const Chip& chip, const Survey& survey) {
  return Stacker(source, grid, chip, survey).best();
}

}  // namespace kiln
