#include "embed/clique.hpp"

#include <algorithm>
#include <tuple>

namespace kiln {
namespace {

// A clique is a triangle of L-shaped chains whose corners run along its diagonal (Boothby, King and Roy,
// "Fast clique minor generation in Chimera qubit connectivity graphs"). Each chain's first arm reaches back
// to the row of the first corner, and its second arm on to the column of the last, so all pairs cross.
struct Triangle {
  int column = 0;  // Of the first corner.
  int row = 0;
  int last_column = 0;
  int column_step = 1;
  int row_step = 1;
};

struct Arm {
  int direction;
  int track;
  int from;
  int to;
};

constexpr Arm kNoArm{0, -1, 0, 0};
using Ell = std::array<Arm, 2>;

class TriangleFinder {
 public:
  TriangleFinder(const Lattice& lattice, const TrackSurvey& survey) : lattice_(lattice), survey_(survey) {}

  Embedding shortest(int size) {
    const int room = lattice_.tracks - size;
    // A flawless lattice repeats, so a period and the margin show all there is.
    const int reach = survey_.flawless ? std::min(room, lattice_.length + 12) : room;
    const int stride = survey_.flawless ? 1 : 1 + room / 12;
    for (int turn = 0; turn < 4; ++turn) {
      Triangle triangle{0, 0, 0, turn % 2 == 0 ? 1 : -1, turn / 2 == 0 ? 1 : -1};
      for (int across = 0; across <= reach; across += stride) {
        for (int down = 0; down <= reach; down += stride) {
          triangle.column = triangle.column_step > 0 ? across : lattice_.tracks - 1 - across;
          triangle.row = triangle.row_step > 0 ? down : lattice_.tracks - 1 - down;
          try_widths(triangle, size, survey_.flawless ? 0 : room - across);
          if (!survey_.flawless) continue;
          if (room <= 2 * lattice_.length) place_against_edge(triangle, size);
          for (int ends = 1; ends <= 2 && 2 * ends <= size; ++ends)
            place_with_straight_ends(triangle, size, ends);
        }
      }
    }
    Embedding embedding;
    for (const Ell& ell : best_) {
      Chain& chain = embedding.emplace_back();
      for (const Arm& arm : ell) {
        for (int k = 0; k < length(arm); ++k) {
          chain.push_back(
              at(arm.direction, arm.track,
                 lattice_.segments[at(arm.direction, arm.track, arm.from)].first + k * lattice_.length));
        }
      }
    }
    return embedding;
  }

 private:
  [[nodiscard]] Qubit at(int direction, int track, int position) const {
    return lattice_.cover[lattice_.index(direction, track, position)];
  }
  [[nodiscard]] bool unbroken(const Arm& arm) const {
    if (arm.track == kNoArm.track) return true;
    const int stretch = survey_.stretches[lattice_.index(arm.direction, arm.track, arm.from)];
    return stretch >= 0 && stretch == survey_.stretches[lattice_.index(arm.direction, arm.track, arm.to)];
  }
  [[nodiscard]] int length(const Arm& arm) const {
    if (arm.track == kNoArm.track) return 0;
    return (arm.to - lattice_.segments[at(arm.direction, arm.track, arm.from)].first) / lattice_.length + 1;
  }

  // Defects force tracks to be skipped, so the triangle may have to be wider than the clique.
  void try_widths(Triangle triangle, int size, int most_spare) {
    for (int spare = 0;; spare = std::min(most_spare, spare + 1 + spare / 3)) {
      triangle.last_column = triangle.column + triangle.column_step * (size - 1 + spare);
      if (place(triangle, size) || spare == most_spare) return;
    }
  }

  // The first chain needs no vertical arm and the last no horizontal one, which saves a track each way. Two
  // of each will do if they lie on paired tracks.
  void place_with_straight_ends(const Triangle& triangle, int size, int ends) {
    const int last = size - ends - 1;
    const auto column = [&](int k) { return triangle.column + std::max(k, 0) * triangle.column_step; };
    const auto row = [&](int k) { return triangle.row + std::min(k, last) * triangle.row_step; };
    if (ends == 2 &&
        !(lattice_.paired_tracks && (row(0) ^ 1) == row(1) && (column(last) ^ 1) == column(last - 1)))
      return;
    begin_placing();
    for (int k = 0; k < size; ++k) {
      const Ell ell{k < ends ? kNoArm : arm(0, column(k - ends), row(0), row(k)),
                    k > last ? kNoArm : arm(1, row(k), column(k - ends), column(last))};
      if (!unbroken(ell[0]) || !unbroken(ell[1]) || !add(ell)) return;
    }
    keep_placed();
  }

  // Pegasus's tracks end raggedly. The largest cliques fit only if the last columns are taken in the order of
  // how far they reach, and the first rows likewise.
  void place_against_edge(const Triangle& triangle, int size) {
    const int block = std::min(lattice_.length, size);
    std::vector<int> columns;
    std::vector<int> rows;
    for (int k = 0; k < size; ++k) {
      columns.push_back(triangle.column + k * triangle.column_step);
      rows.push_back(triangle.row + k * triangle.row_step);
    }
    const int last_column = columns.back();
    const auto by_reach = [&](int direction, int step) {
      const auto shift = [=, this](int track) {
        const Qubit q = at(direction, track, lattice_.tracks / 2);
        return q == kNoVertex ? 0 : step * (lattice_.segments[q].first % lattice_.length);
      };
      return [shift](int a, int b) { return shift(a) < shift(b); };
    };
    std::stable_sort(columns.end() - block, columns.end(), by_reach(0, triangle.row_step));
    std::stable_sort(rows.begin(), rows.begin() + block, by_reach(1, triangle.column_step));
    begin_placing();
    for (int k = 0; k < size; ++k) {
      const int far_row = triangle.row + std::max(k, block - 1) * triangle.row_step;
      const int near_column = triangle.column + std::min(k, size - block) * triangle.column_step;
      const Ell ell{arm(0, columns[k], triangle.row, far_row), arm(1, rows[k], near_column, last_column)};
      if (!unbroken(ell[0]) || !unbroken(ell[1]) || !add(ell)) return;
    }
    keep_placed();
  }

  static Arm arm(int direction, int track, int one_end, int other_end) {
    return {direction, track, std::min(one_end, other_end), std::max(one_end, other_end)};
  }

  void begin_placing() {
    ells_.clear();
    cost_ = {};
  }

  // Whether the triangle can still be the best.
  bool add(const Ell& ell) {
    const int chain = length(ell[0]) + length(ell[1]);
    cost_ = {std::max(cost_.first, chain), cost_.second + chain};
    ells_.push_back(ell);
    return best_.empty() || cost_ < best_cost_;
  }

  void keep_placed() {
    best_ = ells_;
    best_cost_ = cost_;
  }

  // Whether the triangle holds the clique or is already no better than the best one.
  bool place(const Triangle& triangle, int size) {
    begin_placing();
    int column = triangle.column;
    int row = triangle.row;
    while (static_cast<int>(ells_.size()) < size) {
      const int columns_left = (triangle.last_column - column) * triangle.column_step + 1;
      if (row < 0 || row >= lattice_.tracks || columns_left < size - static_cast<int>(ells_.size()))
        return false;
      const Arm vertical = arm(0, column, triangle.row, row);
      const Arm horizontal = arm(1, row, column, triangle.last_column);
      if (!unbroken(horizontal)) {
        row += triangle.row_step;
        continue;
      }
      if (unbroken(vertical) && (survey_.flawless || couples_to_all(column, row))) {
        if (!add({vertical, horizontal})) return true;
        row += triangle.row_step;
      }
      column += triangle.column_step;
    }
    keep_placed();
    return true;
  }

  [[nodiscard]] bool couples_to_all(int column, int row) const {
    const auto intact = [&](int crossed_row) {
      return survey_.coupled[lattice_.index(0, column, crossed_row)];
    };
    return intact(row) &&
           std::all_of(ells_.begin(), ells_.end(), [&](const Ell& ell) { return intact(ell[1].track); });
  }

  const Lattice& lattice_;
  const TrackSurvey& survey_;
  std::vector<Ell> ells_;
  std::vector<Ell> best_;
  std::pair<int, int> cost_;  // The longest chain, and all qubits.
  std::pair<int, int> best_cost_;
};

}  // namespace

CliqueCache::CliqueCache(const Chip& chip) : chip_(chip) {
  if (!chip.lattice) return;
  const Lattice& lattice = *chip.lattice;
  survey_.stretches.assign(lattice.cover.size(), -1);
  survey_.coupled.resize(lattice.index(1, 0, 0));
  int stretch = 0;
  for (std::size_t at = 0; at < lattice.cover.size(); ++at) {
    const Qubit q = lattice.cover[at];
    if (q == kNoVertex) continue;
    const Qubit previous = at % lattice.tracks == 0 ? kNoVertex : lattice.cover[at - 1];
    const bool cut = previous != q && previous != kNoVertex && !chip.graph.has_edge(previous, q);
    if (cut) ++stretch;
    if (chip.has(q)) survey_.stretches[at] = stretch;
    survey_.flawless &= chip.has(q) && !cut;
  }
  for (int column = 0; column < lattice.tracks; ++column) {
    for (int row = 0; row < lattice.tracks; ++row) {
      const Qubit vertical = lattice.cover[lattice.index(0, column, row)];
      const Qubit horizontal = lattice.cover[lattice.index(1, row, column)];
      if (vertical == kNoVertex || horizontal == kNoVertex) continue;
      const bool coupled = chip.graph.has_edge(vertical, horizontal);
      survey_.coupled[lattice.index(0, column, row)] = coupled;
      survey_.flawless &= coupled;
    }
  }
}

const Embedding& CliqueCache::embedding(std::size_t size) const {
  const std::lock_guard lock(mutex_);
  const auto [entry, fresh] = known_.try_emplace(size);
  if (fresh && size > 0 && chip_.lattice && size <= static_cast<std::size_t>(chip_.lattice->tracks)) {
    // Straight ends come in pairs, so the smallest odd cliques are best cut from the next larger.
    const std::size_t sought =
        survey_.flawless && (size == 1 || (size == 3 && chip_.lattice->paired_tracks)) ? size + 1 : size;
    entry->second = TriangleFinder(*chip_.lattice, survey_).shortest(static_cast<int>(sought));
    entry->second.resize(std::min(size, entry->second.size()));
  }
  return entry->second;
}

std::size_t CliqueCache::capacity() const {
  std::size_t fits = 0;
  std::size_t fails = chip_.lattice ? chip_.lattice->tracks + 1 : 1;
  while (fits + 1 < fails) {
    // Most chips hold nearly as many as they have tracks, and those sizes are the quickest to try.
    const std::size_t size = fails - 1 - (fails - fits - 1) / (fits == 0 ? 12 : 2);
    (embedding(size).empty() ? fails : fits) = size;
  }
  return fits;
}

}  // namespace kiln
