#include "engine/schedule/scheduler.hpp"

// The scheduler's slices.
namespace kiln {
namespace {

// A slice in the background gets its own copy of this many of the best solutions.
constexpr std::size_t kSolutionsInSnapshot = 5;
// Under a time limit, a core waits for overdue slices for this many seconds in all.
constexpr double kMostSecondsIdle = 0.2;
// It may also wait for this share of the run so far.
constexpr double kMostShareIdle = 0.02;
// How often a wait looks whether a core is free, in seconds.
constexpr double kSecondsPerLook = 0.002;

}  // namespace

// A slice in hand may end at any moment, and its core then idles until the next round.
Work Scheduler::time_of_next_slice() const {
  Work next = kInfinity;
  for (const Entry& entry : entries_) {
    if (entry.standing.row->pace != Pace::slices || entry.standing.is_sampler() || entry.standing.has_ended)
      continue;
    for (const Copy& copy : entry.copies) next = std::min(next, copy.task ? 0 : copy.due);
  }
  return next;
}

// Returns their work.
Work Scheduler::take_samplers_slices(std::optional<double> passes_left) {
  Work work = 0;
  for (Entry& entry : entries_) {
    const Standing& standing = entry.standing;
    if (!standing.is_sampler()) continue;
    if (standing.role != Role::sampler_in_every_pass && policy_.time() < entry.copies.front().due) continue;
    begin_slice(entry, 0, passes_left);
    work += entry.copies.front().delivery.work;
  }
  return work;
}

void Scheduler::keep_pace_with_slices(bool has_turns) {
  for (Entry& entry : entries_) {
    if (entry.standing.row->pace != Pace::slices || entry.standing.is_sampler()) continue;
    for (std::size_t number = 0; number < entry.copies.size() && !state_.claim().is_proof(); ++number) {
      Copy& copy = entry.copies[number];
      if (copy.task && await(copy, has_turns)) end_slice(entry, copy);
      if (!copy.task && !entry.standing.has_ended && policy_.time() >= copy.due && !state_.claim().is_proof())
        begin_slice(entry, number);
    }
  }
}

void Scheduler::begin_slice(Entry& entry, std::size_t number, std::optional<double> passes_left) {
  const Standing& standing = entry.standing;
  Copy& copy = entry.copies[number];
  Budget budget{policy_.slice_work(standing), std::nullopt, views_.stop().or_when(is_dismissed_)};
  if (passes_left) budget.horizon = *passes_left * budget.work;
  budget.worker = number;
  budget.snapshot = {.pool = &state_.pool(), .news = &entry.news};
  copy.began = policy_.time();
  copy.due = copy.began + (standing.is_sampler() ? 0 : policy_.time_for_slice(standing, budget.work));
  const auto run = [this, &copy, view = standing.row->view](const Budget& own) {
    const Stopwatch watch;
    Delivery delivery = copy.method->advance(own);
    bring_back(views_, view, own.stop, delivery);
    copy.delivery = std::move(delivery);
    copy.seconds = watch.seconds();
  };

  // A slice that takes all threads leaves nothing to do beside it.
  if (copy.due == copy.began) {
    if (const Cores::Lease cores = cores_.take(workers()); cores.count() == cores_.count()) {
      run(budget);
    } else {
      with_threads(cores.count(), [&] { run(budget); });
    }
    entry.news.clear();
    return end_slice(entry, copy);
  }
  const auto pool = std::make_shared<Pool>(kSolutionsInSnapshot);
  for (const Solution& member : state_.pool().members()) pool->offer(member);
  budget.snapshot = {pool.get()};
  copy.task = std::make_unique<BackgroundTask>(cores_.take(standing.outlook.threads),
                                               [run, budget, pool] { run(budget); });
}

// Returns whether the slice is to be taken in now.
bool Scheduler::await(Copy& copy, bool has_turns) {
  bool& has_overrun = state_.ledger.has_overrun;
  if (has_overrun && copy.task->ends_within(0)) return true;
  if (policy_.time() < copy.due) return false;
  if (!views_.stop().has_time_limit() || !has_turns) return true;
  while (!has_overrun) {
    if (copy.task->ends_within(kSecondsPerLook)) return true;
    if (cores_.free() > 0) seconds_idle_ += kSecondsPerLook;
    has_overrun = seconds_idle_ > kMostSecondsIdle + kMostShareIdle * watch_.seconds();
  }
  return false;
}

void Scheduler::end_slice(Entry& entry, Copy& copy) {
  Standing& standing = entry.standing;
  try {
    if (copy.task) std::exchange(copy.task, nullptr)->wait();
  } catch (const Interrupted&) {
    // The caller sees the stop for itself.
    return;
  }
  Delivery& delivery = copy.delivery;
  const Claim before = state_.claim();
  book(*standing.row, delivery, copy.seconds);
  const bool has_found = offer(delivery);
  if (has_found && views_.has(View::qubo))
    keep_better(best_of_qubo_, views_.forward(View::qubo, state_.best()));
  delivery.finds.clear();
  entry.has_floating_point_bound |= delivery.bound.value && delivery.bound.rests_on_floating_point;

  Work charged = delivery.work;
  if (state_.ledger.has_overrun && !standing.is_sampler() && seconds_of_turns_ > 0) {
    const auto threads = static_cast<double>(std::min(standing.outlook.threads, cores_.count()));
    charged = copy.seconds * threads * policy_.time() / seconds_of_turns_;
  }
  standing.outlook = copy.method->outlook();
  policy_.note_slice(standing, delivery, has_found, before);
  copy.due = copy.began + policy_.time_until_next_slice(standing, charged);
  standing.has_ended |= delivery.has_ended;
  // Its proof may still have to be confirmed.
  if (delivery.has_ended && !entry.has_floating_point_bound) copy.method.reset();
}

}  // namespace kiln
