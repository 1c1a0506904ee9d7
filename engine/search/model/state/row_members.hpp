#pragma once

#include "engine/search/model/state/compiled_model.hpp"

namespace kiln {

// For each row, the entries whose variables could lower its activity, and those that could raise it. A bit in
// a linear term can do one of the two, and changes sides when it flips. Any other entry is listed for both.
class RowMembers {
 public:
  // The model must outlive this.
  RowMembers(const CompiledModel& model, const Values& values);

  [[nodiscard]] std::span<const std::uint32_t> of(std::uint32_t row, bool lowering) const {
    const Segments& segments = segments_[row];
    const std::uint32_t* all = members_.data();
    return lowering ? std::span(all + segments.first, all + segments.first_raising)
                    : std::span(all + segments.first_either, all + segments_[row + 1].first);
  }

  // For a variable with two values that has taken its other one.
  void note_flip(Variable v) {
    const CompiledModel::Column& column = model_.columns[v];
    for (std::uint32_t entry = column.first; entry < column.first_nonlinear; ++entry) change_sides(entry);
  }

 private:
  // A row's entries are in this order: those that can only lower it, those that can do either, and the rest.
  struct Segments {
    std::uint32_t first = 0;
    std::uint32_t first_either = 0;
    std::uint32_t first_raising = 0;
  };

  void move_to(std::uint32_t entry, std::uint32_t place) {
    const std::uint32_t other = members_[place];
    members_[places_[other] = places_[entry]] = other;
    members_[places_[entry] = place] = entry;
  }

  // The entry crosses the middle segment by two swaps, which shift that by one place.
  void change_sides(std::uint32_t entry) {
    Segments& segments = segments_[model_.entries[entry].row];
    const bool has_middle = segments.first_either != segments.first_raising;
    if (places_[entry] < segments.first_either) {
      move_to(entry, --segments.first_either);
      --segments.first_raising;
      if (has_middle) move_to(entry, segments.first_raising);
    } else {
      move_to(entry, segments.first_raising++);
      if (has_middle) move_to(entry, segments.first_either);
      ++segments.first_either;
    }
  }

  const CompiledModel& model_;
  std::vector<Segments> segments_;  // One for each row, and one more that marks the end.
  std::vector<std::uint32_t> members_;
  std::vector<std::uint32_t> places_;  // Of each entry among the members.
};

}  // namespace kiln
