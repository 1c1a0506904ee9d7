#pragma once

#include <array>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "embed/graph.hpp"

namespace kiln {

using Qubit = Vertex;

struct EmbeddingError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Chimera, Pegasus and Zephyr are all grids of line segments: qubits couple where they cross, where they
// meet end to end, and (but for Chimera) where they run side by side on paired tracks.
struct Segment {
  int direction = 0;  // 0 is vertical.
  int track = 0;
  int first = 0;  // The first track of the other direction that it crosses.
};

enum class ChipFamily { chimera, pegasus, zephyr };

struct Lattice {
  ChipFamily family = ChipFamily::chimera;
  int tracks = 0;  // In each direction.
  int length = 0;  // Tracks that one qubit crosses.
  int treewidth_bound = 0;
  bool paired_tracks = false;     // Whether tracks 2k and 2k + 1 are coupled.
  std::vector<Segment> segments;  // By qubit.
  // The qubit that covers each position of each track, or kNoVertex.
  std::vector<Qubit> cover;
  bool is_square = true;  // A rectangle leaves the tracks beyond its shorter side empty.

  [[nodiscard]] std::size_t index(int direction, int track, int position) const {
    return (static_cast<std::size_t>(direction) * tracks + track) * tracks + position;
  }
};

// A hardware graph in D-Wave's linear numbering. Numbers that name no working qubit have no edges.
struct Chip {
  std::string name;
  Graph graph;
  std::vector<bool> working;
  std::optional<Lattice> lattice;

  [[nodiscard]] bool has(Qubit q) const { return q < working.size() && working[q]; }
  [[nodiscard]] std::vector<Qubit> qubits() const;
};

inline constexpr int kLargestChipSize = 64;
inline constexpr Qubit kLargestQubitNumber = 4'000'000;

// "chimera:M", "chimera:M,N,T", "pegasus:M" or "zephyr:M". Nothing if the text names none of those families;
// throws EmbeddingError if it does, with a bad size.
std::optional<Chip> chip_from_name(std::string_view spec);

// Any graph; a loop names a qubit without couplers. A large part of a known chip is recognised as such.
Chip chip_from_edges(std::string name, const std::vector<Edge>& edges);

// The lattice of a known chip that has all these couplers and hardly any higher qubit numbers, if there is
// one.
std::optional<Lattice> lattice_with_couplers(const std::vector<Edge>& couplers);

struct Defects {
  std::vector<Qubit> qubits;
  std::vector<Edge> couplers;
};

// Exactly the given shares of qubits and of couplers survive, to the nearest whole number.
Defects random_defects(const Chip& chip, double qubit_yield, double coupler_yield, std::uint64_t seed);
// Throws EmbeddingError for a defect that the chip does not have.
Chip with_defects(Chip chip, const Defects& defects);

}  // namespace kiln
