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
  std::array<int, 3> axes;  // Those of the grid that run across the chip, down it, and through the layers.
  int arm = 1;              // In qubits.
  std::array<int, 2> origin{};
};

class Stacker {
 public:
  Stacker(const Graph& source, const Grid& grid, const Chip& chip, const Survey& survey)
      : source_(source), grid_(grid), chip_(chip), survey_(survey) {}

  Embedding best() {
    const int length = survey_.lattice().length;
    std::array axes{0, 1, 2};
    std::stable_sort(axes.begin(), axes.end(), [&](int a, int b) { return grid_.sides[a] > grid_.sides[b]; });
    // The shortest side makes the layers.
    const int arm = (grid_.sides[axes[2]] + length - 1) / length;
    for (const std::array<int, 3>& order : {axes, std::array{axes[1], axes[0], axes[2]}}) {
      const auto room = [&](int k) {
        return survey_.lattice().tracks - (grid_.sides[order[k]] - 1) * arm * length;
      };
      for (int across = 0; across < std::min(room(0), kMostPeriodsTried * length) && fewest_ > 0; ++across) {
        for (int down = 0; down < std::min(room(1), kMostPeriodsTried * length) && fewest_ > 0; ++down)
          consider({order, arm, {across, down}});
      }
    }
    return 2 * fewest_ < source_.size() ? best_ : Embedding();
  }

 private:
  [[nodiscard]] Chain chain_at(const Stack& stack, Grid::Site site) const {
    const Lattice& lattice = survey_.lattice();
    const int layer = site[stack.axes[2]];
    const auto start = [&](int k) {
      return stack.origin[k] + site[stack.axes[k]] * stack.arm * lattice.length;
    };
    Chain chain;
    for (int direction = 0; direction < 2; ++direction) {
      for (int k = 0; k < stack.arm; ++k) {
        const int track = start(direction) + layer;
        const int position = start(1 - direction) + layer % lattice.length + k * lattice.length;
        if (std::max(track, position) >= lattice.tracks) continue;
        if (const Qubit q = survey_.qubit_at(direction, track, position); chip_.has(q)) chain.push_back(q);
      }
    }
    return chain;
  }

  [[nodiscard]] bool touch(const Chain& one, const Chain& other) const {
    return std::any_of(one.begin(), one.end(), [&](Qubit a) {
      return std::any_of(other.begin(), other.end(), [&](Qubit b) { return chip_.graph.has_edge(a, b); });
    });
  }

  void consider(const Stack& stack) {
    Embedding chains(source_.size());
    std::size_t faults = 0;
    for (Vertex v = 0; v < source_.size() && faults < fewest_; ++v) {
      if (!grid_.sites[v]) continue;
      chains[v] = chain_at(stack, *grid_.sites[v]);
      faults += 2 * static_cast<std::size_t>(stack.arm) - chains[v].size();
      for (const Vertex other : source_.neighbours(v))
        faults += other < v && grid_.sites[other] && !touch(chains[v], chains[other]) ? 1 : 0;
    }
    if (faults >= fewest_) return;
    fewest_ = faults;
    best_ = std::move(chains);
  }

  const Graph& source_;
  const Grid& grid_;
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
