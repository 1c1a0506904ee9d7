#pragma once

#include "engine/model/integer_model.hpp"

namespace kiln {

// Which variables of a model belong together. A link is a row, or else one of the objective's higher terms,
// which are numbered on from the rows. The couplers of the objective are in the model's quadratic part.
class ConstraintGraph {
 public:
  explicit ConstraintGraph(const IntegerModel& model) : model_(model), links_(model.size()) {
    for (std::uint32_t link = 0; link < link_count(); ++link) {
      for (const ModelTerm& term : terms_of(link)) {
        for (const Variable v : model_.factors(term)) {
          if (links_[v].empty() || links_[v].back() != link) links_[v].push_back(link);
        }
      }
    }
  }

  [[nodiscard]] std::size_t link_count() const { return model_.row_count() + model_.higher_terms().size(); }
  [[nodiscard]] const std::vector<std::uint32_t>& links_of(Variable v) const { return links_[v]; }
  [[nodiscard]] std::span<const ModelTerm> terms_of(std::uint32_t link) const {
    return link < model_.row_count() ? model_.row(link).terms
                                     : model_.higher_terms().subspan(link - model_.row_count(), 1);
  }

 private:
  IntegerModel model_;
  std::vector<std::vector<std::uint32_t>> links_;
};

}  // namespace kiln
