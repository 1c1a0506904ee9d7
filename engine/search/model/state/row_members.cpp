#include "engine/search/model/state/row_members.hpp"

#include <numeric>

namespace kiln {

RowMembers::RowMembers(const CompiledModel& model, const Values& values)
    : model_(model),
      segments_(model.rows.size() + 1),
      members_(model.entries.size()),
      places_(members_.size()) {
  constexpr std::size_t kSegments = 3;
  const auto segment_of = [&](std::uint32_t entry) {
    const auto& [row, v, coefficient] = model.entries[entry];
    if (!model.columns[v].has_two_values || entry >= model.columns[v].first_nonlinear)
      return kSegments * row + 1;
    return kSegments * row + ((coefficient > 0) == (values[v] == model.model.domain(v).upper) ? 0 : 2);
  };
  std::vector<std::uint32_t> starts(kSegments * segments_.size());
  for (std::uint32_t entry = 0; entry < members_.size(); ++entry) ++starts[segment_of(entry) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::size_t row = 0; row < segments_.size(); ++row)
    segments_[row] = {starts[kSegments * row], starts[kSegments * row + 1], starts[kSegments * row + 2]};
  for (std::uint32_t entry = 0; entry < members_.size(); ++entry)
    members_[places_[entry] = starts[segment_of(entry)]++] = entry;
}

}  // namespace kiln
