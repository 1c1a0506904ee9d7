#include "engine/transform/maxcut/separators.hpp"

namespace kiln::maxcut {
namespace {

constexpr std::size_t kMostInnerVertices = 7;
constexpr std::size_t kMostMembers = kMostInnerVertices + kLargestSeparator;
constexpr unsigned kSeparatorStates = 4;

}  // namespace

bool SeparatorRule::split_off_around(Vertex v) {
  if (graph_.degree(v) == 0 || graph_.degree(v) >= kMostMembers) return false;
  members_.assign(1, v);
  places_[v] = 0;
  inner_count_ = 0;
  bool is_split_off = false;
  for (std::optional<std::size_t> next = 0; next; next = place_that_adds_fewest()) {
    move_inside(*next);
    if (members_.size() > kMostMembers) break;
    if (members_.size() > inner_count_ + kLargestSeparator) continue;
    is_split_off = replace_inner_vertices();
    break;
  }
  for (const Vertex member : members_) places_[member] = kOutside;
  return is_split_off;
}

void SeparatorRule::move_inside(std::size_t place) {
  std::swap(members_[place], members_[inner_count_]);
  std::swap(places_[members_[place]], places_[members_[inner_count_]]);
  for (const auto& link : graph_.links(members_[inner_count_++])) {
    if (places_[link.to] != kOutside) continue;
    places_[link.to] = static_cast<std::uint8_t>(members_.size());
    members_.push_back(link.to);
  }
}

// The outer member that has the fewest neighbours outside, unless all have too many.
std::optional<std::size_t> SeparatorRule::place_that_adds_fewest() {
  std::optional<std::size_t> best;
  std::size_t fewest = kMostMembers;
  for (std::size_t place = inner_count_; place < members_.size(); ++place) {
    const auto& links = graph_.links(members_[place]);
    if (links.size() >= kMostMembers) continue;
    graph_.add_effort(links.size());
    const auto added = static_cast<std::size_t>(
        std::ranges::count_if(links, [&](const auto& link) { return places_[link.to] == kOutside; }));
    if (added >= fewest) continue;
    fewest = added;
    best = place;
  }
  return best;
}

SeparatorRule::Optimum SeparatorRule::optimum_in(unsigned state) const {
  std::optional<Optimum> best;
  for (unsigned inner = 0; inner < 1U << inner_count_; ++inner) {
    const unsigned sides = inner | state << (inner_count_ + 1);
    Weight cut = 0;
    for (std::size_t place = 0; place < inner_count_; ++place) {
      for (const auto& link : graph_.links(members_[place])) {
        const std::size_t other = places_[link.to];
        if (other > place && ((sides >> place ^ sides >> other) & 1) != 0) cut += link.weight;
      }
    }
    if (!best || cut > best->cut) best = {cut, inner};
  }
  return *best;
}

// With fewer than three in the separator, the states that differ only in a missing vertex are worth the same,
// and so that vertex's edges get no weight.
bool SeparatorRule::replace_inner_vertices() {
  std::array<Optimum, kSeparatorStates> optima{};
  for (unsigned state = 0; state < kSeparatorStates; ++state) optima[state] = optimum_in(state);
  graph_.add_effort(kSeparatorStates * kMostMembers << inner_count_);
  const Weight second_alone = optima[1].cut - optima[0].cut;
  const Weight third_alone = optima[2].cut - optima[0].cut;
  const Weight first_alone = optima[3].cut - optima[0].cut;
  // The new weights would be halves. That never happens where all cuts are even, as those of a QUBO are.
  if ((first_alone + second_alone + third_alone) % 2 != 0) return false;

  std::array<Vertex, kLargestSeparator> separator{};
  for (std::size_t k = 0; k < kLargestSeparator; ++k)
    separator[k] = members_[inner_count_ + (inner_count_ + k < members_.size() ? k : 0)];
  for (std::size_t place = 0; place < inner_count_; ++place) {
    Removal removal{members_[place], separator};
    for (unsigned state = 0; state < kSeparatorStates; ++state)
      removal.is_apart |= (optima[state].sides >> place & 1) << state;
    graph_.remove(removal);
  }
  graph_.add_offset(optima[0].cut);
  graph_.add_weight(separator[0], separator[1], (first_alone + second_alone - third_alone) / 2);
  graph_.add_weight(separator[0], separator[2], (first_alone + third_alone - second_alone) / 2);
  graph_.add_weight(separator[1], separator[2], (second_alone + third_alone - first_alone) / 2);
  return true;
}

}  // namespace kiln::maxcut
