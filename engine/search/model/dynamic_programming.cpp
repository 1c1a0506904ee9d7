#include "engine/search/model/dynamic_programming.hpp"

#include "engine/search/model/anytime_search.hpp"
#include "engine/search/model/state/compiled_model.hpp"

namespace kiln {
namespace {

// Only a turn's time passes; no work is done.
constexpr Work kIdleWork = 1e6;

class TableLookup final : public AnytimeSearch {
 public:
  TableLookup(const Views& views, std::shared_ptr<const CompiledModel> model, Bound bound)
      : AnytimeSearch(views), model_(std::move(model)), bound_(bound) {}

  [[nodiscard]] Bound bound() const override { return bound_; }

 private:
  Work step() override { return kIdleWork; }
  void move_to(const Values& /*values*/) override {}
  void write_best_values(Values& values) const override { values = model_->completed(std::move(values)); }

  std::shared_ptr<const CompiledModel> model_;
  Bound bound_;
};

}  // namespace

Role tabulation_role(const Views& views) {
  return views.needs_general_search() ? Role::starts_in_opening : Role::absent;
}

SearchFactory dynamic_programming(const Views& views) {
  const std::shared_ptr<const CompiledModel> model = compiled_model_of(views);
  if (!model->searched.empty()) return {};
  Bound bound;
  if (views.has(View::exact_model) && &views.model() == &views.exact_model() && model->is_solved_exactly()) {
    const Score optimum = views.judge(model->completed(views.model().default_values()));
    if (optimum.violation == 0) bound = optimum.energy;
  }
  return [&views, model, bound](std::uint64_t /*seed*/) {
    return std::make_unique<TableLookup>(views, model, bound);
  };
}

}  // namespace kiln
