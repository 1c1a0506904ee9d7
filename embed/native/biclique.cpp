#include "embed/native/biclique.hpp"

namespace kiln {
namespace {

using Sides = std::array<std::vector<Vertex>, 2>;
using Rectangle = std::array<Survey::Span, 2>;  // The cells that vertical arms span, and horizontal ones.

// On a damaged chip, rectangles are tried at up to this many places each way.
constexpr int kMostRectanglePlaces = 48;

std::optional<Sides> two_sides(const Graph& source) {
  std::vector<int> side_of(source.size(), -1);
  Sides sides;
  for (Vertex first = 0; first < source.size(); ++first) {
    if (side_of[first] >= 0) continue;
    side_of[first] = sides[0].size() <= sides[1].size() ? 0 : 1;
    for (std::vector<Vertex> open{first}; !open.empty();) {
      const Vertex v = open.back();
      open.pop_back();
      sides[side_of[v]].push_back(v);
      for (const Vertex other : source.neighbours(v)) {
        if (side_of[other] == side_of[v]) return std::nullopt;
        if (side_of[other] < 0) open.push_back(other);
        side_of[other] = 1 - side_of[v];
      }
    }
  }
  return sides;
}

class RectangleFinder {
 public:
  RectangleFinder(const Survey& survey, std::array<std::size_t, 2> wanted)
      : survey_(survey), wanted_(wanted) {}

  // From each corner, the rectangle grows where it has too few whole tracks, until it has enough.
  std::array<std::vector<Arm>, 2> shortest() {
    const int places =
        survey_.is_flawless() ? std::min(survey_.cells(), survey_.lattice().length) : survey_.cells();
    const int stride = 1 + (places - 1) / kMostRectanglePlaces;
    for (int top = 0; top < places; top += stride) {
      for (int left = 0; left < places; left += stride) {
        Rectangle rectangle{Survey::Span{top, top}, Survey::Span{left, left}};
        while (std::max(rectangle[0].last, rectangle[1].last) < survey_.cells() && grow(rectangle)) continue;
      }
    }
    return best_;
  }

 private:
  [[nodiscard]] std::vector<Arm> whole_arms(const Rectangle& rectangle, int direction) const {
    const auto [along, across] = std::pair(rectangle[direction], rectangle[1 - direction]);
    std::vector<Arm> arms;
    for (int track = survey_.first_track(across.first); track < survey_.first_track(across.last + 1);
         ++track) {
      if (survey_.stretch(direction, track, along.first).last >= along.last)
        arms.push_back({direction, track, survey_.first_track(along.first), survey_.first_track(along.last)});
    }
    return arms;
  }

  // Of two arms that cross without a coupler, the side with more to spare gives one up.
  void drop_uncoupled(std::array<std::vector<Arm>, 2>& arms) const {
    for (const auto& [column, row] : survey_.dead_crossings()) {
      const auto find = [&](int direction, int track) {
        return std::find_if(arms[direction].begin(), arms[direction].end(),
                            [&](const Arm& arm) { return arm.track == track; });
      };
      const std::array places{find(0, column), find(1, row)};
      if (places[0] == arms[0].end() || places[1] == arms[1].end()) continue;
      const int side = arms[0].size() + wanted_[1] > arms[1].size() + wanted_[0] ? 0 : 1;
      arms[side].erase(places[side]);
    }
  }

  // False when growing further is of no use.
  bool grow(Rectangle& rectangle) {
    std::array arms{whole_arms(rectangle, 0), whole_arms(rectangle, 1)};
    const auto is_short = [&](int direction) { return arms[direction].size() < wanted_[direction]; };
    if (!is_short(0) && !is_short(1)) drop_uncoupled(arms);
    for (int direction = 0; direction < 2; ++direction)
      rectangle[1 - direction].last += is_short(direction) ? 1 : 0;
    if (is_short(0) || is_short(1)) return true;

    ChainStatistics statistics;
    for (int direction = 0; direction < 2; ++direction) {
      std::stable_sort(arms[direction].begin(), arms[direction].end(),
                       [&](const Arm& a, const Arm& b) { return survey_.length(a) < survey_.length(b); });
      arms[direction].resize(wanted_[direction]);
      for (const Arm& arm : arms[direction]) statistics.add_chain(survey_.length(arm));
    }
    if (least_ && !statistics.is_better_than(*least_)) return false;
    best_ = std::move(arms);
    least_ = statistics;
    return false;
  }

  const Survey& survey_;
  std::array<std::size_t, 2> wanted_;
  std::array<std::vector<Arm>, 2> best_;
  std::optional<ChainStatistics> least_;
};

}  // namespace

Embedding biclique_embedding(const Graph& source, const Survey& survey) {
  std::optional<Sides> sides = two_sides(source);
  if (!sides ||
      std::max((*sides)[0].size(), (*sides)[1].size()) > static_cast<std::size_t>(survey.lattice().tracks))
    return {};
  Embedding best;
  for (int turn = 0; turn < 2; ++turn, std::swap((*sides)[0], (*sides)[1])) {
    const auto arms = RectangleFinder(survey, {(*sides)[0].size(), (*sides)[1].size()}).shortest();
    if (arms[0].size() + arms[1].size() < source.size()) continue;
    Embedding chains(source.size());
    for (int side = 0; side < 2; ++side) {
      for (std::size_t k = 0; k < arms[side].size(); ++k)
        chains[(*sides)[side][k]] = survey.chain_of({arms[side][k], Arm{}});
    }
    if (is_better(chains, best)) best = std::move(chains);
  }
  return best;
}

}  // namespace kiln
