#include "embed/native/translation.hpp"

namespace kiln {
namespace {

// By the direction of the tracks: across the chip for the vertical ones, and down it for the others.
using Shift = std::array<int, 2>;

// A point on a qubit.
struct Spot {
  int direction;
  int track;
  int position;
};

// Chains by their coordinates, which can be laid anywhere on a chip.
class Pattern {
 public:
  Pattern(const Graph& source, const Chip& chip, std::vector<std::vector<Spot>> chains)
      : source_(source), chip_(chip), chains_(std::move(chains)), is_taken_(chip.working.size()) {}

  // Lays it wherever it fits beside the earlier copies, row after row.
  std::vector<Embedding> lay_copies(std::size_t most) {
    Shift lowest{INT32_MAX, INT32_MAX};
    for (const auto& chain : chains_) {
      for (const Spot spot : chain) lowest[spot.direction] = std::min(lowest[spot.direction], spot.track);
    }
    for (int& track : lowest) track = track == INT32_MAX ? 0 : track;
    std::vector<Embedding> copies;
    const int tracks = chip_.lattice->tracks;
    for (int down = 0; down < tracks; ++down) {
      for (int across = 0; across < tracks && copies.size() < most; ++across) {
        if (try_laying({across - lowest[0], down - lowest[1]})) copies.push_back(laid_);
      }
    }
    return copies;
  }

 private:
  [[nodiscard]] Qubit qubit_at(Spot spot, Shift shift) const {
    const Lattice& lattice = *chip_.lattice;
    const int track = spot.track + shift[spot.direction];
    const int position = spot.position + shift[1 - spot.direction];
    if (std::min(track, position) < 0 || std::max(track, position) >= lattice.tracks) return kNoVertex;
    return lattice.cover[lattice.index(spot.direction, track, position)];
  }

  bool try_laying_chain(Vertex v, Shift shift) {
    for (const Spot spot : chains_[v]) {
      const Qubit q = qubit_at(spot, shift);
      if (!chip_.has(q) || is_taken_[q]) return false;
      is_taken_[q] = true;
      laid_[v].push_back(q);
    }
    return is_connected(laid_[v], chip_.graph) &&
           std::ranges::all_of(source_.neighbours(v), [&](Vertex other) {
             return other > v || are_coupled(laid_[v], laid_[other], chip_.graph);
           });
  }

  bool try_laying(Shift shift) {
    laid_.clear();
    for (Vertex v = 0; v < source_.size(); ++v) {
      laid_.emplace_back();
      if (try_laying_chain(v, shift)) continue;
      for (const Chain& chain : laid_) {
        for (const Qubit q : chain) is_taken_[q] = false;
      }
      return false;
    }
    return true;
  }

  static bool is_connected(Chain chain, const Graph& graph) {
    auto joined_end = chain.begin() + (chain.empty() ? 0 : 1);
    for (auto next = chain.begin(); next < joined_end; ++next)
      joined_end = std::partition(joined_end, chain.end(), [&](Qubit q) { return graph.has_edge(*next, q); });
    return joined_end == chain.end();
  }

  const Graph& source_;
  const Chip& chip_;
  std::vector<std::vector<Spot>> chains_;
  std::vector<bool> is_taken_;
  Embedding laid_;
};

Spot middle_of(const Lattice& lattice, Qubit q) {
  const Segment& segment = lattice.segments[q];
  return {segment.direction, segment.track, segment.first + lattice.length / 2};
}

// A cell of Chimera goes to the corner of a period of the other chip.
Spot stretched(Spot spot, const Lattice& from, const Lattice& to) {
  const auto stretch = [&](int track) { return track / from.length * to.length + track % from.length; };
  return {spot.direction, stretch(spot.track), stretch(spot.position)};
}

// Vertices without edges take any qubits that are left.
Embedding with_spare_qubits(Embedding chains, const Chip& chip) {
  std::vector<bool> is_free = chip.working;
  for (const Chain& chain : chains) {
    for (const Qubit q : chain) is_free[q] = false;
  }
  auto spare = is_free.begin();
  for (Chain& chain : chains) {
    if (!chain.empty()) continue;
    spare = std::find(spare, is_free.end(), true);
    if (spare == is_free.end()) return {};
    chain = {static_cast<Qubit>(spare++ - is_free.begin())};
  }
  return chains;
}

}  // namespace

Embedding by_coordinates(const Graph& source, std::span<const Qubit> numbers, const Chip& chip) {
  std::vector<Edge> edges = source.edges();
  for (Edge& edge : edges) edge = {numbers[edge.first], numbers[edge.second]};
  const auto is_coupler = [&](const Edge& edge) {
    return chip.has(edge.first) && chip.has(edge.second) && chip.graph.has_edge(edge.first, edge.second);
  };
  if (std::ranges::all_of(edges, is_coupler)) {
    Embedding same(source.size());
    for (Vertex v = 0; v < source.size(); ++v) same[v].assign(source.degree(v) > 0 ? 1 : 0, numbers[v]);
    return with_spare_qubits(std::move(same), chip);
  }
  const std::optional<Lattice> home = chip.lattice ? lattice_with_couplers(edges) : std::nullopt;
  return home ? by_coordinates(source, numbers, *home, chip) : Embedding();
}

Embedding by_coordinates(const Graph& source, std::span<const Qubit> numbers, const Lattice& home,
                         const Chip& chip) {
  if (!chip.lattice || (home.family != chip.lattice->family && home.family != ChipFamily::chimera)) return {};
  std::vector<std::vector<Spot>> spots(source.size());
  for (Vertex v = 0; v < source.size(); ++v) {
    if (source.degree(v) > 0) spots[v] = {stretched(middle_of(home, numbers[v]), home, *chip.lattice)};
  }
  std::vector<Embedding> found = Pattern(source, chip, std::move(spots)).lay_copies(1);
  return found.empty() ? Embedding() : with_spare_qubits(std::move(found.front()), chip);
}

std::vector<Embedding> shifted_copies(const Graph& source, const Embedding& embedding, const Chip& chip,
                                      std::size_t most) {
  if (!chip.lattice) return {};
  std::vector<std::vector<Spot>> spots;
  for (const Chain& chain : embedding) {
    spots.emplace_back();
    for (const Qubit q : chain) spots.back().push_back(middle_of(*chip.lattice, q));
  }
  return Pattern(source, chip, std::move(spots)).lay_copies(most);
}

}  // namespace kiln
