#pragma once

#include "embed/embedding.hpp"

namespace kiln {

// A straight run of qubits along one track, which covers the positions from `from` to `to`.
struct Arm {
  int direction = 0;
  int track = -1;  // Negative for no arm at all.
  int from = 0;
  int to = 0;

  static Arm between(int direction, int track, int one_end, int other_end) {
    return {direction, track, std::min(one_end, other_end), std::max(one_end, other_end)};
  }
};

// A vertical arm and a horizontal one that cross.
using Ell = std::array<Arm, 2>;

// Where a chip's lattice is whole. The chip must have one, and outlive this.
class Survey {
 public:
  // The cells from `first` to `last`; none if `last` is lower.
  struct Span {
    int first = 0;
    int last = -1;
  };

  explicit Survey(const Chip& chip);

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  // Whether it is a square without defects.
  [[nodiscard]] bool is_flawless() const { return flawless_; }

  // Qubits begin and end only between cells, which are bands of a few tracks. They are the same both ways.
  [[nodiscard]] int cells() const { return static_cast<int>(cell_starts_.size()) - 1; }
  [[nodiscard]] int first_track(int cell) const { return cell_starts_[cell]; }
  // How far a track runs unbroken from this cell.
  [[nodiscard]] Span stretch(int direction, int track, int cell) const {
    return spans_[at(direction, track, cell)];
  }
  [[nodiscard]] int qubits_between(int direction, int track, int first_cell, int last_cell) const {
    return ranks_[at(direction, track, last_cell)] - ranks_[at(direction, track, first_cell)] + 1;
  }
  // The (column, row) of each place where working qubits cross without a coupler.
  [[nodiscard]] const std::vector<std::pair<int, int>>& dead_crossings() const { return dead_crossings_; }

  // kNoVertex where the lattice has none.
  [[nodiscard]] Qubit qubit_at(int direction, int track, int position) const {
    return lattice_.cover[lattice_.index(direction, track, position)];
  }
  [[nodiscard]] bool is_unbroken(const Arm& arm) const;
  [[nodiscard]] int length(const Arm& arm) const;
  [[nodiscard]] Chain chain_of(const Ell& ell) const;

 private:
  [[nodiscard]] std::size_t at(int direction, int track, int cell) const {
    return (static_cast<std::size_t>(direction) * lattice_.tracks + track) * cells() + cell;
  }
  void follow_track(const Chip& chip, int direction, int track);

  const Lattice& lattice_;
  bool flawless_ = true;
  std::vector<int> cell_starts_;
  std::vector<int> cell_of_;  // By position; -1 outside all cells.
  std::vector<Span> spans_;
  std::vector<int> ranks_;  // Of a cell's qubit along its track.
  std::vector<std::pair<int, int>> dead_crossings_;
};

}  // namespace kiln
