#include "embed/chip.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <random>

namespace kiln {
namespace {

// The most tracks on a side of a Chimera chip.
constexpr int kMostChimeraTracks = 2048;
constexpr int kUsualTile = 4;
// An edge list is taken for a known chip if it has over this share of its couplers.
constexpr double kLeastShareOfKnownChip = 0.5;
// A piece of a chip has at least one coupler for this many of its qubit numbers.
constexpr std::size_t kMostNumbersPerCoupler = 64;

// Rows and columns of cells, each of `tile` vertical and `tile` horizontal qubits.
Lattice chimera_lattice(int rows, int columns, int tile) {
  Lattice lattice{ChipFamily::chimera,
                  tile * std::max(rows, columns),
                  tile,
                  tile * std::min(rows, columns),
                  false,
                  {},
                  {},
                  rows == columns};
  for (int cell = 0; cell < rows * columns; ++cell) {
    const int row = tile * (cell / columns);
    const int column = tile * (cell % columns);
    for (int k = 0; k < tile; ++k) lattice.segments.push_back({0, column + k, row});
    for (int k = 0; k < tile; ++k) lattice.segments.push_back({1, row + k, column});
  }
  return lattice;
}

bool is_possible_chimera(int rows, int columns, int tile) {
  return std::min({rows, columns, tile}) >= 1 && std::max({rows, columns, tile}) <= kLargestChipSize &&
         std::max(rows, columns) * tile <= kMostChimeraTracks;
}

// Boothby, Bunyk, Raymond and Roy, "Next-Generation Topology of D-Wave Quantum Processors".
Lattice pegasus_lattice(int m) {
  constexpr int kShifts[2][3] = {{2, 10, 6}, {6, 2, 10}};
  Lattice lattice{ChipFamily::pegasus, 12 * m, 12, 12 * m - 4, true, {}, {}};
  for (int direction = 0; direction < 2; ++direction) {
    for (int track = 0; track < lattice.tracks; ++track) {
      for (int z = 0; z < m - 1; ++z) {
        lattice.segments.push_back({direction, track, 12 * z + kShifts[direction][track % 12 / 4]});
      }
    }
  }
  return lattice;
}

Lattice zephyr_lattice(int m) {
  Lattice lattice{ChipFamily::zephyr, 16 * m + 8, 16, 16 * m + 8, true, {}, {}};
  for (int direction = 0; direction < 2; ++direction) {
    for (int track = 0; track < lattice.tracks; ++track) {
      for (int z = 0; z < m; ++z) lattice.segments.push_back({direction, track, 16 * z + 8 * (track % 2)});
    }
  }
  return lattice;
}

struct Family {
  std::string_view name;
  int smallest;
  Lattice (*lattice)(int);
  int (*qubit_numbers)(int);
};

constexpr Family kFamilies[] = {
    {"chimera", 1, [](int m) { return chimera_lattice(m, m, kUsualTile); }, [](int m) { return 8 * m * m; }},
    {"pegasus", 2, pegasus_lattice, [](int m) { return 24 * m * (m - 1); }},
    {"zephyr", 1, zephyr_lattice, [](int m) { return 16 * m * (2 * m + 1); }},
};

Chip build_chip(std::string name, Lattice lattice) {
  // Tracks at each edge that cross nothing, and are left out.
  const int margin = lattice.family == ChipFamily::pegasus ? 2 : 0;
  const auto size = static_cast<Qubit>(lattice.segments.size());
  std::vector<bool> working(size);
  lattice.cover.assign(lattice.index(2, 0, 0), kNoVertex);
  for (Qubit q = 0; q < size; ++q) {
    const auto [direction, track, first] = lattice.segments[q];
    working[q] = track >= margin && track < lattice.tracks - margin;
    if (working[q]) std::fill_n(&lattice.cover[lattice.index(direction, track, first)], lattice.length, q);
  }
  std::vector<Edge> edges;
  for (Qubit q = 0; q < size; ++q) {
    if (!working[q]) continue;
    const auto [direction, track, first] = lattice.segments[q];
    const int end = first + lattice.length;
    const auto row_start = static_cast<std::ptrdiff_t>(edges.size());
    const auto couple = [&](int other_direction, int other_track, int position) {
      const Qubit other = lattice.cover[lattice.index(other_direction, other_track, position)];
      if (other != kNoVertex && other > q) edges.emplace_back(q, other);
    };
    for (int crossed = first; crossed < end; ++crossed) couple(1 - direction, crossed, track);
    if (end < lattice.tracks) couple(direction, track, end);
    if (lattice.paired_tracks) {
      couple(direction, track ^ 1, first);
      couple(direction, track ^ 1, end - 1);
    }
    std::sort(edges.begin() + row_start, edges.end());
  }
  return {std::move(name), Graph(size, edges), std::move(working), std::move(lattice)};
}

// The lattices that have room for the chip's qubit numbers, and little more.
std::vector<Lattice> likely_lattices(const Graph& graph) {
  const auto size = static_cast<int>(graph.size());
  std::vector<Lattice> lattices;
  for (const Family& family : kFamilies) {
    int m = family.smallest;
    while (family.qubit_numbers(m) < size) ++m;
    if (m <= kLargestChipSize) lattices.push_back(family.lattice(m));
  }
  // In Chimera the degree tells the tile, and the longest coupler joins two rows, if there are two.
  int longest = 0;
  for (const auto& [a, b] : graph.edges()) longest = std::max(longest, static_cast<int>(b - a));
  const auto degree = static_cast<int>(graph.max_degree());
  for (int tile = std::max(degree - 2, 1); tile <= degree; ++tile) {
    const int cells = (size + 2 * tile - 1) / (2 * tile);
    for (const int columns : {longest / (2 * tile), cells}) {
      const int rows = (cells + columns - 1) / std::max(columns, 1);
      if (is_possible_chimera(rows, columns, tile)) lattices.push_back(chimera_lattice(rows, columns, tile));
    }
  }
  return lattices;
}

std::optional<Lattice> recognise_lattice(const Graph& graph, double least_share_of_couplers) {
  const std::vector<Edge> edges = graph.edges();
  for (Lattice& lattice : likely_lattices(graph)) {
    Chip whole = build_chip("", std::move(lattice));
    const bool is_part = std::all_of(edges.begin(), edges.end(), [&](const Edge& edge) {
      return whole.graph.has_edge(edge.first, edge.second);
    });
    if (is_part && static_cast<double>(edges.size()) >
                       least_share_of_couplers * static_cast<double>(whole.graph.edge_count()))
      return std::move(whole.lattice);
  }
  return std::nullopt;
}

// Whole numbers between commas or the letter x; nothing if the text is anything else.
std::vector<int> parse_shape(std::string_view text) {
  std::vector<int> shape;
  for (const char* next = text.data();; ++next) {
    const auto [end, error] = std::from_chars(next, text.data() + text.size(), shape.emplace_back());
    if (error != std::errc()) return {};
    if (end == text.data() + text.size()) return shape;
    if (*end != ',' && *end != 'x') return {};
    next = end;
  }
}

}  // namespace

std::vector<Qubit> Chip::qubits() const {
  std::vector<Qubit> all;
  for (Qubit q = 0; q < working.size(); ++q) {
    if (working[q]) all.push_back(q);
  }
  return all;
}

std::optional<Chip> chip_from_name(std::string_view spec) {
  const std::string_view name = spec.substr(0, spec.find(':'));
  for (const Family& family : kFamilies) {
    if (name != family.name) continue;
    const std::vector<int> shape = parse_shape(spec.substr(std::min(spec.size(), name.size() + 1)));
    if (shape.size() == 1 && shape[0] >= family.smallest && shape[0] <= kLargestChipSize)
      return build_chip(fmt::format("{}:{}", name, shape[0]), family.lattice(shape[0]));
    std::string advice = fmt::format("{}:M with M from {} to {}", name, family.smallest, kLargestChipSize);
    if (name == "chimera") {
      const int tile = shape.size() == 3 ? shape[2] : kUsualTile;
      if ((shape.size() == 2 || shape.size() == 3) && is_possible_chimera(shape[0], shape[1], tile))
        return build_chip(fmt::format("chimera:{},{},{}", shape[0], shape[1], tile),
                          chimera_lattice(shape[0], shape[1], tile));
      advice += fmt::format(
          ", or chimera:M,N,T for M rows and N columns of tiles of size T, with at most {} qubits across",
          kMostChimeraTracks);
    }
    throw EmbeddingError(fmt::format("topology '{}': write {}", spec, advice));
  }
  return std::nullopt;
}

Chip chip_from_edges(std::string name, const std::vector<Edge>& edges) {
  std::vector<bool> working;
  for (const auto& [a, b] : edges) {
    const Qubit higher = std::max(a, b);
    if (higher > kLargestQubitNumber) {
      throw EmbeddingError(
          fmt::format("{}: qubit {} is past the limit of {}", name, higher, kLargestQubitNumber));
    }
    if (higher >= working.size()) working.resize(higher + 1);
    working[a] = working[b] = true;
  }
  if (working.empty()) throw EmbeddingError(name + ": the topology has no qubits");
  Chip chip{std::move(name), Graph(working.size(), edges), std::move(working), std::nullopt};
  chip.lattice = recognise_lattice(chip.graph, kLeastShareOfKnownChip);
  return chip;
}

std::optional<Lattice> lattice_with_couplers(const std::vector<Edge>& couplers) {
  Qubit highest = 0;
  for (const auto& [a, b] : couplers) highest = std::max({highest, a, b});
  if (highest >= std::min<std::size_t>(kLargestQubitNumber, kMostNumbersPerCoupler * couplers.size()))
    return std::nullopt;
  return recognise_lattice(Graph(highest + 1, couplers), 0);
}

Defects random_defects(const Chip& chip, double qubit_yield, double coupler_yield, std::uint64_t seed) {
  // Saved embeddings are for the chip that a yield and a seed describe, so these draws must never change.
  std::mt19937_64 engine(seed);
  const auto draw = [&](const auto& parts, double yield, auto& dead) {
    std::vector<std::size_t> order(parts.size());
    for (std::size_t k = 0; k < order.size(); ++k) {
      order[k] = k;
      std::swap(order[k], order[engine() % (k + 1)]);
    }
    order.resize(std::lround((1 - yield) * static_cast<double>(parts.size())));
    for (const auto k : order) dead.push_back(parts[k]);
  };
  Defects defects;
  draw(chip.qubits(), qubit_yield, defects.qubits);
  draw(chip.graph.edges(), coupler_yield, defects.couplers);
  return defects;
}

Chip with_defects(Chip chip, const Defects& defects) {
  std::vector<Edge> dead;
  for (const auto& [a, b] : defects.couplers) {
    if (!chip.graph.has_edge(a, b))
      throw EmbeddingError(fmt::format("{} has no coupler {} {}", chip.name, a, b));
    dead.emplace_back(std::minmax(a, b));
  }
  std::sort(dead.begin(), dead.end());
  for (const Qubit q : defects.qubits) {
    if (q >= chip.working.size()) throw EmbeddingError(fmt::format("{} has no qubit {}", chip.name, q));
    chip.working[q] = false;
  }
  std::vector<Edge> edges = chip.graph.edges();
  std::erase_if(edges, [&](const Edge& edge) {
    return !chip.has(edge.first) || !chip.has(edge.second) ||
           std::binary_search(dead.begin(), dead.end(), edge);
  });
  chip.graph = Graph(chip.graph.size(), edges);
  return chip;
}

}  // namespace kiln
