#include "engine/search/model/dynamic_programming.hpp"

#include "engine/search/model/anytime_search.hpp"
#include "engine/search/model/state/compiled_model.hpp"

namespace kiln {
namespace {

// Only a turn's time passes; no work is done.
constexpr Work kIdleWork = 1e6;

class TableLookup final : public AnytimeSearch {
 public:
  TableLookup(const SearchSpace& space, std::shared_ptr<const CompiledModel> model)
      : AnytimeSearch(space), model_(std::move(model)) {}

 private:
  Work step() override { return kIdleWork; }
  void go_near(const Bits& /*bits*/) override {}
  void write_best(Bits& bits) const override { bits = model_->with_private_variables(std::move(bits)); }

  std::shared_ptr<const CompiledModel> model_;
};

}  // namespace

Role tabulation_role(const SearchSpace& space) {
  return space.is_general_model() ? Role::starts_in_opening : Role::absent;
}

SearchFactory dynamic_programming(const SearchSpace& space) {
  const std::shared_ptr<const CompiledModel> model = space.compiled_model();
  if (!model->searched.empty()) return {};
  return [&space, model](std::uint64_t /*seed*/) { return std::make_unique<TableLookup>(space, model); };
}

}  // namespace kiln
