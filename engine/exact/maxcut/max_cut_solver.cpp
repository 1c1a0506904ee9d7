#include "engine/exact/maxcut/max_cut_solver.hpp"

#include <cassert>

#include "engine/runtime/parallel.hpp"
#include "engine/runtime/random.hpp"

namespace kiln::maxcut {
namespace {

// See ReductionSettings.
constexpr double kReductionEffort = 1e8;
constexpr double kReductionEffortPerEdge = 40;
// A turn that counts no work still takes some time.
constexpr Work kLeastWorkOfTurn = 1e4;

}  // namespace

MaxCutSolver::MaxCutSolver(const CutGraph& graph, Rules rules, const ComponentSettings& settings,
                           const Stop& stop)
    : graph_(graph),
      reduced_(graph, {kReductionEffort + kReductionEffortPerEdge * graph.edge_count(), rules}, stop),
      components_(biconnected_components(reduced_.graph(), stop)),
      bound_(reduced_.offset()),
      own_cut_(reduced_.offset()) {
  solvers_.reserve(components_.size());
  for (std::size_t k = 0; k < components_.size(); ++k) {
    const CutGraph& part = components_[k].graph;
    ComponentSettings own = settings;
    own.seed = Random::derive(settings.seed, k);
    own.most_tree_bytes = settings.most_tree_bytes / reduced_.graph().edge_count() * part.edge_count();
    bound_ += solvers_.emplace_back(part, own).bound();
    open_.push_back(k);
    if (part.size() > components_[largest_].graph.size()) largest_ = k;
  }
}

void MaxCutSolver::suggest(const Bits& sides) {
  known_cut_ = std::max(known_cut_, graph_.cut(sides));
  const Bits reduced_sides = reduced_.forward(sides);
  for (std::size_t k = 0; k < solvers_.size(); ++k) {
    own_cut_ -= solvers_[k].best_cut();
    solvers_[k].suggest(components_[k].forward(reduced_sides));
    own_cut_ += solvers_[k].best_cut();
  }
  assert(known_cut_ <= bound_ && own_cut_ <= bound_);
}

Effort MaxCutSolver::advance(Work work, std::size_t workers, const Stop& stop) {
  Effort effort;
  const std::size_t busy = std::min(parallelism(), workers);
  for (Work left = work; left > 0 && !has_ended() && !stop.requested();) {
    const Effort turns = take_turns(left, workers, stop);
    effort.add(turns);
    left -= std::max(turns.total_work() / static_cast<double>(busy), kLeastWorkOfTurn);
    if (std::min(parallelism(), workers) != busy) break;
  }
  return effort;
}

// The first components in the queue share the workers.
Effort MaxCutSolver::take_turns(Work work, std::size_t workers, const Stop& stop) {
  const std::size_t count = std::min(workers, open_.size());
  // A component that is further below its bound than this cannot be part of a better cut.
  const Weight gap = bound_ - std::max(known_cut_, own_cut_);
  for (std::size_t k = 0; k < count; ++k) {
    ComponentSolver& solver = solvers_[open_[k]];
    bound_ -= solver.bound();
    own_cut_ -= solver.best_cut();
    solver.raise_cutoff(solver.bound() - gap);
  }
  std::vector<Effort> efforts(count);
  parallel_for(count, [&](std::size_t k) {
    ComponentSolver& solver = solvers_[open_[k]];
    if (!solver.has_ended()) efforts[k] = solver.advance(work, (workers + k) / count, stop);
  });
  Effort effort;
  for (std::size_t k = 0; k < count; ++k, open_.pop_front()) {
    const ComponentSolver& solver = solvers_[open_.front()];
    bound_ += solver.bound();
    own_cut_ += solver.best_cut();
    effort.add(efforts[k]);
    if (!solver.has_ended()) open_.push_back(open_.front());
  }
  return effort;
}

std::optional<Bits> MaxCutSolver::take_better_sides() {
  if (own_cut_ <= known_cut_) return std::nullopt;
  known_cut_ = own_cut_;
  Bits sides(reduced_.graph().size());
  for (std::size_t k = 0; k < solvers_.size(); ++k) components_[k].back(solvers_[k].best_sides(), sides);
  sides = reduced_.back(sides);
  assert(graph_.cut(sides) == own_cut_);
  return sides;
}

std::optional<Relaxation> MaxCutSolver::source_of_bound() const {
  return solvers_.empty() ? std::nullopt : solvers_[largest_].source_of_bound();
}

std::size_t MaxCutSolver::parallelism() const {
  return open_.size() == 1 ? std::max<std::size_t>(solvers_[open_.front()].parallelism(), 1) : open_.size();
}

Vertex MaxCutSolver::largest_component_size() const {
  return components_.empty() ? 0 : components_[largest_].graph.size();
}

}  // namespace kiln::maxcut
