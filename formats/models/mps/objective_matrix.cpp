#include "formats/models/mps/objective_matrix.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace kiln {

void ObjectiveMatrix::move_to(ModelCollector& collector, bool is_called_triangle,
                              const ModelReading& reading) {
  const auto pair_of = [](const Term& entry) {
    return std::pair(std::min(entry.i, entry.j), std::max(entry.i, entry.j));
  };
  std::sort(entries_.begin(), entries_.end(),
            [&](const Term& a, const Term& b) { return pair_of(a) < pair_of(b); });
  const auto fail = [&](const Term& entry, std::string_view cause) {
    reading.input.fail(fmt::format("in the section that ends here, the entry of {} and {} {}",
                                   quote(collector.variable(entry.i).name),
                                   quote(collector.variable(entry.j).name), cause));
  };
  std::optional<bool> is_whole_matrix;
  for (auto entry = entries_.begin(); entry != entries_.end();) {
    const auto next = std::find_if(entry, entries_.end(),
                                   [&](const Term& other) { return pair_of(other) != pair_of(*entry); });
    const bool is_mirrored = next - entry == 2 && entry->i != entry[1].i;
    if (next - entry > 1 && !is_mirrored) fail(*entry, "comes twice");
    if (is_mirrored && entry->weight != entry[1].weight) fail(*entry, "differs from its mirror image");
    if (entry->i != entry->j) {
      if (!is_mirrored && !is_called_triangle)
        fail(*entry, "lacks its mirror image; one triangle belongs under QUADOBJ");
      if (is_whole_matrix.value_or(is_mirrored) != is_mirrored)
        fail(*entry, "is given in another way than those before it: once, or twice");
      is_whole_matrix = is_mirrored;
    }
    collector.add_term(ModelCollector::kObjective, entry->weight.times(entry->i == entry->j ? 0.5 : 1),
                       {entry->i, entry->j});
    entry = next;
  }
  if (is_called_triangle && is_whole_matrix.value_or(false))
    reading.warnings.add("QUADOBJ lists both triangles, and is read as QMATRIX", reading.input.name());
  entries_.clear();
}

}  // namespace kiln
