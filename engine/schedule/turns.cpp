#include "engine/schedule/scheduler.hpp"

// The scheduler's rounds of turns.
namespace kiln {
namespace {

// Among this many workers, one overruns its turns in nearly every round, so the leader's turns must even that
// out. With fewer, unequal cores cost more, and the turns of the other methods are left to the thread that is
// ahead.
constexpr std::size_t kWorkersToEvenOut = 5;

// The searches of a QUBO see its weights in whole steps, in which ties are ties.
Score standing_of(const Find& find, const Views& views) {
  return views.is_qubo() ? find.of_qubo->score() : find.solution.score();
}

}  // namespace

// Returns the number of turns, which is 0 if no method takes any.
std::uint64_t Scheduler::take_round(std::uint64_t most_turns, std::optional<double> turns_left) {
  Standing* next = policy_.next_in_line();
  for (; next != nullptr && !next->is_prepared; next = policy_.next_in_line()) prepare(entry_of(*next));
  if (turns_left) most_turns = std::min(most_turns, RoundLength::most_turns(*turns_left));
  std::vector<Policy::Turns> plan;
  if (next != nullptr) plan = policy_.plan_round(most_turns, time_of_next_slice());

  Round round(views_, policy_.turn_work());
  std::uint64_t turns = 0;
  for (const auto [standing, count] : plan) {
    const Budget budget = policy_.budget_of_turn(*standing, turns_left);
    for (std::size_t worker = 0; worker < workers(); ++worker) {
      Round::Task task = task_of(entry_of(*standing), worker, count, budget);
      turns > 0 && workers() >= kWorkersToEvenOut ? round.add_before(worker, std::move(task))
                                                  : round.add(std::move(task));
    }
    turns += count;
  }
  if (turns > 0) seconds_of_turns_ += round.run(cores_);
  const Work time_before = policy_.time();
  policy_.note_round(plan, workload_.add_step(round.works()));
  // The samplers count their time from the end of the opening.
  for (Entry& entry : entries_) {
    if (entry.standing.is_sampler() && is_in_opening())
      entry.copies.front().due += policy_.time() - time_before;
  }
  for (std::size_t k = 0; k < plan.size(); ++k)
    collect_turns(entry_of(*plan[k].standing), round.tasks().subspan(k * workers(), workers()));
  if (round.ran_out_of_memory()) throw std::bad_alloc();
  return turns;
}

Round::Task Scheduler::task_of(Entry& entry, std::size_t worker, std::uint64_t turns, Budget first) {
  const Standing& standing = entry.standing;
  Copy& copy = entry.copies[worker];
  const bool restarts = policy_.restarts(standing, worker, copy.own_best, copy.latest_restart);
  if (restarts) copy.latest_restart = standing.turns;
  first.worker = worker;
  first.snapshot = {&state_.pool(), best_of_qubo_ ? &*best_of_qubo_ : nullptr,
                    entry.best_of_qubo ? &*entry.best_of_qubo : nullptr};
  const View view = standing.row->view;
  const auto take_turn = [this, &method = *copy.method, first, view, restarts](std::uint64_t turn) {
    if (restarts && turn == 0) method.start_from(views_.forward(view, state_.best()));
    // A later turn is nearer to the end of the run.
    Budget budget = first;
    if (budget.horizon) *budget.horizon -= static_cast<double>(turn) * first.work;
    if (budget.deadline) *budget.deadline -= static_cast<double>(turn) * first.work;
    return method.advance(budget);
  };
  return {take_turn, turns, view};
}

void Scheduler::collect_turns(Entry& entry, std::span<Round::Task> tasks) {
  for (std::size_t worker = 0; worker < tasks.size(); ++worker) {
    Copy& copy = entry.copies[worker];
    Delivery& delivery = tasks[worker].delivery;
    book(*entry.standing.row, delivery, tasks[worker].seconds);
    for (Find& find : delivery.finds) {
      const bool has_restarted = copy.latest_restart > 0;
      if (has_restarted) find.provenance = Provenance::other;
      const bool is_better = state_.offer(find, delivery.source);
      if (is_better || !has_restarted) policy_.note_find_of_turn(find.solution.score(), is_better);
      copy.own_best = std::min(copy.own_best, find.solution.score());
      for (Entry& other : entries_) {
        if (other.standing.is_sampler()) other.news.offer(find.solution);
      }
      // Every method can hand back the best solution, which says nothing about any of them.
      const bool beats_best = !find.of_qubo || !best_of_qubo_ || find.of_qubo->energy < best_of_qubo_->energy;
      const bool is_independent =
          find.provenance == Provenance::independent_run || entry.standing.role == Role::races;
      // A latecomer to a race that has only polished the leader's solution must not take over its share.
      const bool is_latecomer = entry.standing.role == Role::starts_late &&
                                std::ranges::count(policy_.standings(), Role::races, &Standing::role) > 0;
      credit(entry, find, has_restarted ? is_better : is_independent || (beats_best && !is_latecomer));
      if (component_best_) combine_components(entry, find.of_qubo->bits);
    }
    state_.offer(delivery.bound);
  }
  if (!entry.copies.empty()) entry.standing.outlook = entry.copies.front().method->outlook();
}

void Scheduler::credit(Entry& entry, const Find& find, bool is_own) {
  const Score score = standing_of(find, views_);
  entry.standing.has_delivered = true;
  const bool is_start = start_ && score == standing_of(*start_, views_);
  if (is_own && !is_start && policy_.note_own_find(entry.standing, score) &&
      entry.standing.role == Role::races)
    entry.best_of_qubo = find.of_qubo;
  if (find.of_qubo) keep_better(best_of_qubo_, *find.of_qubo);
}

// A method that gains in one component is not behind for what it makes of the others.
void Scheduler::combine_components(Entry& entry, const Bits& bits) {
  if (!component_best_->absorb(bits) || component_best_->bits() == bits) return;
  Delivery combined{{{views_.presolved().evaluated(component_best_->bits()), Provenance::run}}};
  bring_back(views_, View::qubo, views_.stop(), combined);
  const Find& find = combined.finds.front();
  credit(entry, find, true);
  policy_.note_find_of_turn(find.solution.score(), state_.offer(find, kRecombination));
}

void Scheduler::salvage_turns(Entry& entry) {
  if (entry.copies.empty()) return;
  Round round(views_, policy_.turn_work());
  for (const Copy& copy : entry.copies)
    round.add(
        {[&copy](std::uint64_t /*turn*/) { return copy.method->salvage(); }, 1, entry.standing.row->view});
  round.run(cores_);
  collect_turns(entry, round.tasks());
  if (round.ran_out_of_memory()) throw std::bad_alloc();
}

}  // namespace kiln
