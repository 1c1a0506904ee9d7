#include "engine/search/search_space.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/objective_bound.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/search/model/state/compiled_model.hpp"

namespace kiln {
namespace {

// A problem is dense from this mean degree on, if a variable is also coupled to one in so many others.
constexpr double kLeastDenseDegree = 60;
constexpr double kMostVariablesPerNeighbour = 40;
// A larger problem has no room for their many replicas and parents.
constexpr Variable kLargestWithLocalTemperatures = 100'000;
// So many forbidden pairs hinder single flips about as much as one variable in a longer row does.
constexpr std::size_t kPairsLikeOneTerm = 16;

// The penalty QUBO of a given model has at most so many couplers, and under a short time limit fewer.
constexpr double kMostPenaltyCouplers = 1e6;
constexpr double kPenaltyCouplersPerSecond = 1e6;
// Flips of single bits get nowhere among integers with more values than this.
constexpr std::int64_t kMostPenalizedSteps = 1 << 12;

constexpr Work kDeliveryVariableWork = 20;
constexpr Work kDeliveryNeighbourWork = 3;
constexpr Work kDeliveryTermWork = 8;

PreparedQubo::Reductions reductions_for(const SearchSettings& settings, bool is_plain) {
  using enum PreparedQubo::Reductions;
  return !settings.uses(kPresolve) ? none : is_plain ? also_of_max_cut : usual;
}

}  // namespace

Views::Views(const Qubo& qubo, const std::shared_ptr<const Penalties>& penalties, SearchSettings settings,
             const Stop& stop)
    : given_(qubo), settings_(std::move(settings)), stop_(stop) {
  const auto& shortcut =
      qubo_.emplace(qubo, reductions_for(settings_, !penalties || penalties->empty()), stop_).shortcut();
  if (shortcut && shortcut->proved_optimal) bound_ = shortcut->solution.energy;
  if (!penalties || penalties->empty() || bound_ || stop_.requested()) return;
  recovered_ = model_behind(penalties, settings_.proves ? Purpose::proof : Purpose::search);
  has_penalties_ = penalties->has_constraints() || penalties->has_ancillas();
  structure_.emplace(model(), Stop());
  needs_general_search_ = !structure_->covers_rows || penalties->has_ancillas();
}

Views::Views(const IntegerModel& model, SearchSettings settings, const Stop& stop)
    : given_(model), settings_(std::move(settings)), stop_(stop) {
  presolved_model_ = settings_.uses(kPresolve) ? PresolvedModel(model, stop_) : PresolvedModel(model);
  const IntegerModel& reduced = presolved_model_->reduced();
  bound_ = presolved_model_->is_infeasible() ? kInfinity : ObjectiveBound(reduced).within(reduced.domains());
  has_penalties_ = reduced.row_count() > 0;
  structure_.emplace(reduced, stop_);
  needs_general_search_ = !structure_->covers_variables && !is_qubo_in_disguise();
}

bool Views::is_qubo_in_disguise() const {
  const auto& domains = model().domains();
  return model().row_count() == 0 && model().higher_terms().empty() && !domains.empty() &&
         std::all_of(domains.begin(), domains.end(), std::mem_fn(&Domain::has_two_values));
}

void Views::penalize_model() {
  const auto& domains = model().domains();
  if (std::any_of(domains.begin(), domains.end(),
                  [](const Domain& domain) { return domain.steps() > kMostPenalizedSteps; }))
    return;
  const double most_couplers =
      std::min(kMostPenaltyCouplers, kPenaltyCouplersPerSecond * stop_.seconds_allowed());
  penalized_ = penalize(model(), is_qubo_in_disguise() ? kInfinity : most_couplers, stop_);
  if (!penalized_) return;
  const auto& shortcut =
      qubo_.emplace(penalized_->qubo, reductions_for(settings_, !has_penalties_), stop_).shortcut();
  if (shortcut && shortcut->proved_optimal)
    bound_ = std::max(bound_, penalized_->bound_back({shortcut->solution.energy}).value);
}

std::optional<Solution> Views::shortcut() const {
  return qubo_ && qubo_->shortcut() ? std::optional(given_from_bits(qubo_->shortcut()->solution))
                                    : std::nullopt;
}

const Qubo* Views::exact_qubo() const {
  return penalized_ && penalized_->is_relaxation ? &penalized_->qubo : given_.qubo();
}

Bits Views::in_exact_qubo(const Solution& given) const {
  return penalized_ ? penalized_->encoding.encode(presolved_model_->forward(given.values)) : given.bits;
}

Solution Views::from_exact_qubo(Bits bits) const {
  return given_from_bits(exact_qubo()->evaluated(std::move(bits)));
}

Bound Views::bound_from_exact_qubo(Energy least_energy) const {
  return penalized_ ? penalized_->bound_back({least_energy}).value : least_energy;
}

bool Views::is_dense() const {
  const double degree = presolved().mean_degree();
  return degree > kLeastDenseDegree && presolved().size() < kMostVariablesPerNeighbour * degree;
}

bool Views::suits_local_temperatures() const {
  return !has_penalties() && presolved().size() <= kLargestWithLocalTemperatures;
}

bool Views::is_mostly_plain() const {
  if (!has_penalties()) return true;
  const RowKinds& kinds = structure().rows;
  const std::size_t bits = qubo_->original().size();
  // Slack bits and the higher bits of integers are in rows too.
  std::size_t in_rows = bits - std::min<std::size_t>(bits, model().size()) +
                        kinds.count(RowKind::forbidden_pair) / kPairsLikeOneTerm;
  for (std::uint32_t k = 0; k < model().row_count(); ++k)
    in_rows += kinds.of[k] != RowKind::forbidden_pair ? model().row(k).terms.size() : 0;
  return 2 * in_rows < bits;
}

std::shared_ptr<const CompiledModel> Views::compiled_model() const {
  if (!compiled_model_)
    compiled_model_ =
        std::make_shared<const CompiledModel>(model(), recovered_ ? Origin::recovered : Origin::given, stop_);
  return compiled_model_;
}

Work Views::delivery_work() const {
  const auto model_terms =
      static_cast<double>(model().term_count() - model().quadratic_part().coupler_count());
  const Qubo& qubo = recovered_ ? qubo_->original() : model().quadratic_part();
  return kDeliveryTermWork * model_terms +
         qubo.size() * (kDeliveryVariableWork + kDeliveryNeighbourWork * qubo.mean_degree());
}

Solution Views::given_from_model(const Values& values) const {
  return given_.checked({.values = presolved_model_->back(values)});
}

Solution Views::given_from_bits(Solution of_original_qubo) const {
  return penalized_ ? given_from_model(penalized_->encoding.decode(of_original_qubo.bits))
                    : std::move(of_original_qubo);
}

Solution Views::in_view(View view, const Solution& given) const {
  if (!is_model_given())
    return view == View::qubo ? qubo_->forward(given.bits)
                              : evaluated(model(), recovered_->encoding.decode(given.bits));
  Values values = presolved_model_->forward(given.values);
  return view == View::qubo ? qubo_->forward(penalized_->encoding.encode(values))
                            : evaluated(model(), std::move(values));
}

Views::Find Views::find_from(View view, Solution found) const {
  if (view == View::model && is_model_given()) {
    if (!qubo_) return {given_from_model(found.values), std::nullopt};
    return {given_from_model(found.values), qubo_->forward(penalized_->encoding.encode(found.values))};
  }
  // A descent on the QUBO's own weights takes what a weak penalty allows, and sets what the search left out.
  if (view == View::model)
    found = qubo_->forward(descend(qubo_->original(), recovered_->encoding.encode(found.values), stop_));
  Solution given = given_from_bits(qubo_->back(found));
  return {std::move(given), std::move(found)};
}

}  // namespace kiln
