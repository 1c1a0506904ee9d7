#include "engine/model/structure/one_hot_groups.hpp"

#include <functional>

namespace kiln {

Groups one_hot_groups(const IntegerModel& model, const RowKinds& kinds) {
  const auto& domains = model.domains();
  if (kinds.count(RowKind::other) + kinds.count(RowKind::product_definition) > 0 ||
      !model.higher_terms().empty() ||
      !std::all_of(domains.begin(), domains.end(), std::mem_fn(&Domain::is_binary)))
    return {};
  Groups groups;
  Bits is_taken(model.size());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (kinds.of[k] != RowKind::exactly_one) continue;
    groups.emplace_back();
    for (const ModelTerm& term : model.row(k).terms) {
      if (std::exchange(is_taken[term.variable], 1) != 0) return {};
      groups.back().push_back(term.variable);
    }
  }
  return groups;
}

}  // namespace kiln
