#include "embed/native/triangle.hpp"

#include <algorithm>
#include <tuple>

namespace kiln {
namespace {

// The tracks at the edge of a chip that differ from the rest.
constexpr int kWidestMargin = 12;

// A clique is a triangle of L-shaped chains whose corners run along its diagonal (Boothby, King and Roy,
// "Fast clique minor generation in Chimera qubit connectivity graphs"). Each chain's first arm reaches back
// to the row of the first corner, and its second arm on to the column of the last, so all pairs cross.
struct Triangle {
  int column = 0;  // Of the first corner.
  int row = 0;
  int column_step = 1;
  int row_step = 1;
};

class TriangleFinder {
 public:
  explicit TriangleFinder(const Survey& survey) : lattice_(survey.lattice()), survey_(survey) {}

  Embedding shortest(int size) {
    const int room = lattice_.tracks - size;
    // A flawless lattice repeats, so a period and the margin show all there is.
    const int reach = std::min(room, lattice_.length + kWidestMargin);
    for (int turn = 0; turn < 4; ++turn) {
      Triangle triangle{0, 0, turn % 2 == 0 ? 1 : -1, turn / 2 == 0 ? 1 : -1};
      for (int across = 0; across <= reach; ++across) {
        for (int down = 0; down <= reach; ++down) {
          triangle.column = triangle.column_step > 0 ? across : lattice_.tracks - 1 - across;
          triangle.row = triangle.row_step > 0 ? down : lattice_.tracks - 1 - down;
          if (room <= 2 * lattice_.length) place_against_edge(triangle, size);
          for (int ends = 0; ends <= 2 && 2 * ends <= size; ++ends)
            place_with_straight_ends(triangle, size, ends);
        }
      }
    }
    Embedding embedding;
    for (const Ell& ell : best_) embedding.push_back(survey_.chain_of(ell));
    return embedding;
  }

 private:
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
      const Ell ell{k < ends ? Arm{} : Arm::between(0, column(k - ends), row(0), row(k)),
                    k > last ? Arm{} : Arm::between(1, row(k), column(k - ends), column(last))};
      if (!add(ell)) return;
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
        const Qubit q = survey_.qubit_at(direction, track, lattice_.tracks / 2);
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
      const Ell ell{Arm::between(0, columns[k], triangle.row, far_row),
                    Arm::between(1, rows[k], near_column, last_column)};
      if (!add(ell)) return;
    }
    keep_placed();
  }

  void begin_placing() {
    ells_.clear();
    cost_ = {};
  }

  // Whether the triangle can still be the best.
  bool add(const Ell& ell) {
    if (!survey_.is_unbroken(ell[0]) || !survey_.is_unbroken(ell[1])) return false;
    const int chain = survey_.length(ell[0]) + survey_.length(ell[1]);
    cost_ = {std::max(cost_.first, chain), cost_.second + chain};
    ells_.push_back(ell);
    return best_.empty() || cost_ < best_cost_;
  }

  void keep_placed() {
    best_ = ells_;
    best_cost_ = cost_;
  }

  const Lattice& lattice_;
  const Survey& survey_;
  std::vector<Ell> ells_;
  std::vector<Ell> best_;
  std::pair<int, int> cost_;  // The longest chain, and all qubits.
  std::pair<int, int> best_cost_;
};

}  // namespace

Embedding triangular_clique(const Survey& survey, std::size_t size) {
  // Straight ends come in pairs, so the smallest odd cliques are best cut from the next larger.
  const bool is_cut = size == 1 || (size == 3 && survey.lattice().paired_tracks);
  Embedding chains = TriangleFinder(survey).shortest(static_cast<int>(is_cut ? size + 1 : size));
  chains.resize(std::min(size, chains.size()));
  return chains;
}

}  // namespace kiln
