#include "embed/native/survey.hpp"

#include <set>

namespace kiln {

Survey::Survey(const Chip& chip)
    : lattice_(*chip.lattice), flawless_(lattice_.is_square), cell_of_(lattice_.tracks, -1) {
  std::set<int> ends;
  for (const Segment& segment : lattice_.segments)
    ends.insert({segment.first, segment.first + lattice_.length});
  cell_starts_.assign(ends.begin(), ends.end());
  for (int cell = 0; cell < cells(); ++cell)
    std::fill(cell_of_.begin() + first_track(cell), cell_of_.begin() + first_track(cell + 1), cell);

  spans_.resize(at(2, 0, 0));
  ranks_.resize(spans_.size());
  for (int track = 0; track < lattice_.tracks; ++track) {
    follow_track(chip, 0, track);
    follow_track(chip, 1, track);
    for (int row = 0; row < lattice_.tracks; ++row) {
      const Qubit vertical = qubit_at(0, track, row);
      const Qubit horizontal = qubit_at(1, row, track);
      if (chip.has(vertical) && chip.has(horizontal) && !chip.graph.has_edge(vertical, horizontal))
        dead_crossings_.emplace_back(track, row);
    }
  }
  flawless_ &= dead_crossings_.empty();
}

void Survey::follow_track(const Chip& chip, int direction, int track) {
  Span* spans = &spans_[at(direction, track, 0)];
  Qubit previous = kNoVertex;
  for (int cell = 0, rank = 0; cell < cells(); ++cell) {
    const Qubit q = qubit_at(direction, track, first_track(cell));
    const bool continues = chip.has(q) && (q == previous || chip.graph.has_edge(previous, q));
    flawless_ &= q == kNoVertex || (previous == kNoVertex ? chip.has(q) : continues);
    const Qubit twin = lattice_.paired_tracks ? qubit_at(direction, track ^ 1, first_track(cell)) : kNoVertex;
    flawless_ &= q == kNoVertex || twin == kNoVertex || chip.graph.has_edge(q, twin);
    if (chip.has(q)) spans[cell] = {continues ? spans[cell - 1].first : cell, cell};
    ranks_[at(direction, track, cell)] = rank += q != previous ? 1 : 0;
    previous = q;
  }
  for (int cell = cells() - 1; cell > 0; --cell) {
    if (spans[cell].last >= 0 && spans[cell].first < cell) spans[cell - 1].last = spans[cell].last;
  }
}

bool Survey::is_unbroken(const Arm& arm) const {
  if (arm.track < 0) return true;
  return cell_of_[arm.from] >= 0 && cell_of_[arm.to] >= 0 &&
         stretch(arm.direction, arm.track, cell_of_[arm.from]).last >= cell_of_[arm.to];
}

int Survey::length(const Arm& arm) const {
  return arm.track < 0 ? 0 : qubits_between(arm.direction, arm.track, cell_of_[arm.from], cell_of_[arm.to]);
}

Chain Survey::chain_of(const Ell& ell) const {
  Chain chain;
  for (const Arm& arm : ell) {
    for (int k = 0, position = arm.from; k < length(arm); ++k) {
      chain.push_back(qubit_at(arm.direction, arm.track, position));
      position = lattice_.segments[chain.back()].first + lattice_.length;
    }
  }
  return chain;
}

}  // namespace kiln
