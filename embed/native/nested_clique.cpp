#include "embed/native/nested_clique.hpp"

#include <cmath>
#include <numeric>

#include "engine/runtime/random.hpp"

// Boothby, King and Roy ("Fast clique minor generation in Chimera qubit connectivity graphs") build a clique
// in stages. In each, the range of rows grows by a cell at one end and the range of columns loses one; a
// chain made in that stage spans both ranges. They pair the rows just gained with the columns about to be
// lost. Here a row may wait for any later column, which wastes far fewer tracks around defects: the pairing
// is a matching between the stages from which rows are whole and those until which columns are. The two
// sequences of ranges are found by annealing.
namespace kiln {
namespace {

// The annealing, in chains. Beside those, a layout is worth a little for each track that it could use.
constexpr int kStepsPerStage = 200;
constexpr int kMostStepsTimesTracks = 2'000'000;
constexpr double kFirstTemperature = 0.5;
constexpr double kWorthOfUsableTrack = 0.3;
// The starting triangles are tried at up to this many places each way.
constexpr int kMostPlaces = 16;
// A quick search has this many times fewer steps.
constexpr int kQuickStepFactor = 16;
// It also tries this many times fewer places each way.
constexpr int kQuickPlaceFactor = 4;

// Ranges of cells, each within the next and one cell shorter, as far as the chip has room.
struct Nest {
  int first = 0;                  // Of the widest range.
  std::vector<bool> drops_first;  // For each narrower one, from the outside in, which end it loses.

  // By their extent in boundaries, up to `reach`.
  void list_ranges(int reach, std::vector<Survey::Span>& ranges) const {
    const auto extent = static_cast<int>(drops_first.size());
    Survey::Span range{first, first + extent};
    ranges.assign(reach + 1, range);
    for (int k = 0; k < extent; ++k) {
      drops_first[k] ? ++range.first : --range.last;
      ranges[extent - 1 - k] = range;
    }
  }
};

using Layout = std::array<Nest, 2>;  // For rows, which vertical arms span, and for columns.

class Matcher {
 public:
  Matcher(const Survey& survey, int reach, int longest)
      : survey_(survey), reach_(reach), longest_(longest), by_stage_{Tracks(reach + 1), Tracks(reach + 1)} {}

  // Fills corners(), and returns the layout's worth.
  double match(const Layout& layout) {
    for (int direction = 0; direction < 2; ++direction)
      layout[direction].list_ranges(reach_, ranges_[direction]);
    for (int direction = 0; direction < 2; ++direction) measure_tracks(direction);
    for (const auto& [column, row] : survey_.dead_crossings()) keep_apart(column, row);

    int usable = 0;
    for (int direction = 0; direction < 2; ++direction) {
      for (auto& tracks : by_stage_[direction]) tracks.clear();
      for (int track = 0; track < survey_.lattice().tracks; ++track) {
        const int extent = extents_[direction][track];
        if (extent < 0) continue;
        by_stage_[direction][direction == 0 ? extent : reach_ - extent].push_back(track);
        ++usable;
      }
    }
    staged_.clear();
    waiting_.clear();
    for (int stage = 0; stage <= reach_; ++stage) {
      waiting_.insert(waiting_.end(), by_stage_[1][stage].begin(), by_stage_[1][stage].end());
      std::vector<int>& columns = by_stage_[0][stage];
      // Long arms have the least choice of partners.
      std::sort(columns.begin(), columns.end(), [&](int a, int b) {
        return std::pair(-length(0, a, stage), a) < std::pair(-length(0, b, stage), b);
      });
      for (const int column : columns) find_row(column, stage);
    }
    return static_cast<double>(staged_.size()) + kWorthOfUsableTrack * usable;
  }

  [[nodiscard]] std::size_t count() const { return staged_.size(); }

  [[nodiscard]] std::vector<Corner> corners() {
    std::stable_sort(staged_.begin(), staged_.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    std::vector<Corner> result;
    result.reserve(staged_.size());
    for (const auto& entry : staged_) result.push_back(entry.second);
    return result;
  }

 private:
  using Tracks = std::vector<std::vector<int>>;

  [[nodiscard]] int length(int direction, int track, int stage) const {
    const Survey::Span range = ranges_[direction][direction == 0 ? stage : reach_ - stage];
    return survey_.qubits_between(direction, track, range.first, range.last);
  }

  // For each track, the greatest extent of an arm on it: the arm must be whole, and the track must still lie
  // within the other direction's range. Negative if there is none.
  void measure_tracks(int direction) {
    const auto& along = ranges_[direction];
    const auto& across = ranges_[1 - direction];
    extents_[direction].assign(survey_.lattice().tracks, -1);
    for (int k = 0; k <= reach_; ++k) {
      if (k > 0 && across[k].last - across[k].first < k) break;
      const int cell = k == 0 || across[k].first < across[k - 1].first ? across[k].first : across[k].last;
      for (int track = survey_.first_track(cell); track < survey_.first_track(cell + 1); ++track) {
        const Survey::Span whole = survey_.stretch(direction, track, along[0].first);
        const auto is_whole = [&](Survey::Span range) {
          return whole.first <= range.first && range.last <= whole.last;
        };
        const auto end = along.end() - k;
        extents_[direction][track] = static_cast<int>(
            (is_whole(*(end - 1)) ? end : std::partition_point(along.begin(), end, is_whole)) -
            along.begin() - 1);
      }
    }
  }

  // A column need not cross a row whose chain comes after its own. The longer arm gives way.
  void keep_apart(int column, int row) {
    int& vertical = extents_[0][column];
    int& horizontal = extents_[1][row];
    if (vertical < 0 || horizontal < 0 || vertical + horizontal < reach_) return;
    (vertical > horizontal ? vertical : horizontal) = reach_ - 1 - std::min(vertical, horizontal);
  }

  // Takes the row that has waited least, and of those the one with the longest arm: the others suit more
  // columns.
  void find_row(int column, int last_stage) {
    auto best = waiting_.rend();
    int best_stage = 0;
    for (auto row = waiting_.rbegin(); row != waiting_.rend(); ++row) {
      if (best != waiting_.rend() && extents_[1][*row] != extents_[1][*best]) break;
      for (int stage = last_stage; stage >= reach_ - extents_[1][*row]; --stage) {
        if (length(0, column, stage) + length(1, *row, stage) > longest_) continue;
        if (best == waiting_.rend() || length(1, *row, last_stage) > length(1, *best, last_stage))
          std::tie(best, best_stage) = std::pair(row, stage);
        break;
      }
    }
    if (best == waiting_.rend()) return;
    staged_.emplace_back(best_stage, Corner{column, *best});
    waiting_.erase(std::next(best).base());
  }

  const Survey& survey_;
  int reach_;
  int longest_;
  std::array<std::vector<Survey::Span>, 2> ranges_;
  std::array<std::vector<int>, 2> extents_;
  std::array<Tracks, 2> by_stage_;  // Columns by their last stage, and rows by their first.
  std::vector<int> waiting_;
  std::vector<std::pair<int, Corner>> staged_;
};

Layout best_triangle(Matcher& matcher, int extent, int room, int places) {
  Layout best;
  double most = -1;
  const int stride = 1 + room / places;
  for (int turn = 0; turn < 4; ++turn) {
    for (int top = 0; top <= room; top += stride) {
      for (int left = 0; left <= room; left += stride) {
        const Layout layout{Nest{top, std::vector<bool>(extent, turn % 2 == 0)},
                            Nest{left, std::vector<bool>(extent, turn / 2 == 0)}};
        if (const double worth = matcher.match(layout); worth > most)
          std::tie(best, most) = std::pair(layout, worth);
      }
    }
  }
  return best;
}

// Moves all ranges by a cell, or those within one, or those between two.
void shift_some_ranges(Nest& nest, int room, Random& random) {
  const std::size_t extent = nest.drops_first.size();
  const bool moves_outside = extent == 0 || random.below(4) == 0;
  if (moves_outside) nest.first = std::clamp(nest.first + (random.coin() ? 1 : -1), 0, room);
  if (extent == 0) return;
  for (std::size_t flips = random.below(2) + (moves_outside ? 0 : 1); flips > 0; --flips)
    nest.drops_first[random.below(extent)].flip();
}

std::vector<Ell> ells_of(const std::vector<Corner>& corners) {
  std::vector<Ell> ells;
  for (const auto [column, row] : corners) {
    const Arm earlier = ells.empty() ? Arm{0, column, row, row} : ells.back()[0];
    ells.push_back({Arm{0, column, std::min(earlier.from, row), std::max(earlier.to, row)},
                    Arm{1, row, column, column}});
  }
  for (std::size_t k = ells.size(); k-- > 1;) {
    Arm& arm = ells[k - 1][1];
    arm = {1, arm.track, std::min(arm.from, ells[k][1].from), std::max(arm.to, ells[k][1].to)};
  }
  return ells;
}

}  // namespace

std::vector<Corner> nested_corners(const Survey& survey, int reach, int longest, CliqueSearch search) {
  const bool is_quick = search == CliqueSearch::quick;
  const int extent = std::min(reach, survey.cells() - 1);
  const int room = survey.cells() - 1 - extent;
  Matcher matcher(survey, reach, longest);
  Layout layout = best_triangle(matcher, extent, room, kMostPlaces / (is_quick ? kQuickPlaceFactor : 1));
  double worth = matcher.match(layout);
  std::vector<Corner> best = matcher.corners();
  Random random(0);
  const int steps = std::min(kStepsPerStage * reach, kMostStepsTimesTracks / survey.lattice().tracks) /
                    (is_quick ? kQuickStepFactor : 1);
  for (int step = 0; step < steps; ++step) {
    Layout trial = layout;
    shift_some_ranges(trial[step % 2], room, random);
    const double trial_worth = matcher.match(trial);
    if (matcher.count() > best.size()) best = matcher.corners();
    const double temperature = kFirstTemperature * (steps - step) / steps;
    if (trial_worth < worth + temperature * std::log(1 - random.uniform())) continue;
    layout = std::move(trial);
    worth = trial_worth;
  }
  return best;
}

Embedding clique_of(const Survey& survey, std::vector<Corner> corners, std::size_t size) {
  // Leaving out an outer corner shortens the other chains too.
  while (corners.size() > size) {
    std::vector<Corner> best;
    ChainStatistics least;
    for (std::size_t k = 0; k < corners.size(); ++k) {
      std::vector<Corner> fewer = corners;
      fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(k));
      ChainStatistics statistics;
      for (const Ell& ell : ells_of(fewer))
        statistics.add_chain(survey.length(ell[0]) + survey.length(ell[1]));
      if (k == 0 || statistics.is_better_than(least)) std::tie(best, least) = std::pair(fewer, statistics);
    }
    corners = std::move(best);
  }
  Embedding embedding;
  for (const Ell& ell : ells_of(corners)) embedding.push_back(survey.chain_of(ell));
  return embedding;
}

}  // namespace kiln
