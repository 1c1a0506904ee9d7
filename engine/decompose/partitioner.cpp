#include "engine/decompose/partitioner.hpp"

#include <algorithm>

#include "engine/decompose/transcription.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"

namespace kiln {
namespace {

// In passes over the problem concerned: ranking its variables, contracting it, clamping a subproblem and
// projecting it back, and transcribing one reply.
constexpr double kRankingPasses = 1;
constexpr double kContractingPasses = 1;
constexpr double kClampingPasses = 1.5;
constexpr double kTranscribingPasses = 0.2;

constexpr double kNoiseStepsPerUnit = 8;

}  // namespace

void Partitioner::start_from(Solution solution) {
  current_ = std::move(solution);
  covering_ = {};
}

void Partitioner::cover_variables(const Pool& pool, Choice choice, double heat) {
  covering_.heat = heat;
  open_frontier(pool, choice);
}

void Partitioner::cover_again(std::shared_ptr<const Tiling> tiling, double heat) {
  covering_.heat = heat;
  covering_.reused = std::move(tiling);
}

void Partitioner::cover_blocks(Blocks blocks) {
  Bits values(blocks.count());
  for (Variable block = 0; block < blocks.count(); ++block)
    values[block] = current_.bits[blocks[block].front()];
  Bits at_zero = current_.bits;
  for (Variable v = 0; v < qubo_.size(); ++v) at_zero[v] ^= values[blocks.block_of[v]];
  Qubo contracted = contract(qubo_, at_zero, blocks, stop_);
  work_ += kContractingPasses * pass_work(qubo_);
  covering_.contraction =
      std::make_unique<Contraction>(Contraction{std::move(blocks), std::move(contracted), std::move(values)});
  open_frontier(Pool(0), Choice::impact);
}

void Partitioner::open_frontier(const Pool& pool, Choice choice) {
  covering_.frontier = std::make_unique<Frontier>(
      covered_problem(), rank_variables(covered_problem(), covered_bits(), pool, choice, random_));
  work_ += kRankingPasses * pass_work(covered_problem());
}

const Selection* Partitioner::next_selection() {
  if (covering_.reused)
    return covering_.next < covering_.reused->size() ? &(*covering_.reused)[covering_.next++] : nullptr;
  if (!covering_.frontier) return nullptr;
  covering_.frontier->start_subproblem();
  Selection selection = sampler_.select(covered_problem(), *covering_.frontier, random_.next(), stop_);
  work_ += selection.work;
  if (!covering_.contraction) selection_work_ += selection.work;
  if (selection.variables.empty()) return nullptr;
  return &covering_.made.emplace_back(std::move(selection));
}

std::shared_ptr<const Tiling> Partitioner::end_covering() {
  Covering ended = std::exchange(covering_, {});
  if (ended.contraction || ended.made.empty() || ended.made.front().work == 0) return nullptr;
  return std::make_shared<const Tiling>(std::move(ended.made));
}

Subproblem Partitioner::subproblem_of(const Selection& selection) {
  Bits start;
  for (const Variable v : selection.variables) start.push_back(covered_bits()[v]);
  std::vector<double> noise(covering_.heat > 0 && !sampler_.is_thermal() ? start.size() : 0);
  // Logistic noise flips a lone variable as a heat bath does. Weights that had a unit keep a finer one.
  const double step = qubo_.unit() / kNoiseStepsPerUnit;
  for (double& value : noise) {
    value = covering_.heat * random_.logistic();
    if (step != 0) value = step * std::round(value / step);
  }
  return {clamp(covered_problem(), covered_bits(), selection.variables, noise),
          std::move(start),
          selection.chains,
          random_.next(),
          selection.plan ? &*selection.plan : nullptr,
          covering_.heat};
}

void Partitioner::show(const Qubo& subproblem, const Selection& selection) const {
  if (!covering_.contraction) return watcher_(subproblem, {selection.variables});
  std::vector<Variable> leaders;
  std::vector<Follower> followers;
  for (const Variable block : selection.variables) {
    const auto members = covering_.contraction->blocks[block];
    leaders.push_back(members.front());
    for (const Variable v : members.subspan(1))
      followers.push_back({v, members.front(), current_.bits[v] != current_.bits[members.front()]});
  }
  watcher_(subproblem, {leaders, followers});
}

bool Partitioner::solve_next() {
  stop_.check();
  const Selection* selection = next_selection();
  if (selection == nullptr) return false;
  const Subproblem subproblem = subproblem_of(*selection);
  if (watcher_) show(subproblem.qubo, *selection);
  const Samples samples = sampler_.best_replies(subproblem, stop_);

  const std::size_t size = selection->variables.size();
  counters_.add(samples.counters);
  work_ +=
      samples.work +
      kClampingPasses * pass_work(covered_problem()) * static_cast<double>(size) / covered_problem().size() +
      kTranscribingPasses * pass_work(subproblem.qubo) * static_cast<double>(samples.solutions.size());
  const std::vector<Solution>& replies = samples.solutions;
  const bool is_draw = subproblem.heat > 0 && sampler_.is_thermal();
  project(*selection,
          is_draw ? replies.front().bits : transcribe(subproblem.qubo, subproblem.start, replies));
  return true;
}

// The subproblem's weights are sums that may have been rounded, so its answer is priced again here.
void Partitioner::project(const Selection& selection, const Bits& values) {
  // Running out of memory once the bits have begun to change would leave the energy wrong.
  Contraction* contraction = covering_.contraction.get();
  std::vector<Variable> flipped;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Variable chosen = selection.variables[k];
    if (covered_bits()[chosen] == values[k]) continue;
    const auto members = contraction != nullptr ? contraction->blocks[chosen] : std::span(&chosen, 1);
    flipped.insert(flipped.end(), members.begin(), members.end());
  }
  Energy change;
  for (const Variable v : flipped) {
    change += qubo_.unit() != 0 ? qubo_.flip_cost(current_.bits, v) : qubo_.exact_flip_cost(current_.bits, v);
    current_.bits[v] ^= 1;
  }
  if (change > 0 && covering_.heat == 0) {
    for (const Variable v : flipped) current_.bits[v] ^= 1;
    return;
  }
  for (std::size_t k = 0; k < values.size() && contraction != nullptr; ++k)
    contraction->bits[selection.variables[k]] = values[k];
  current_.energy += change;
  if (change < 0) ++counters_.sums["subproblems_improved"];
}

}  // namespace kiln
