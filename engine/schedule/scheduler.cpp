#include "engine/schedule/scheduler.hpp"

#include "engine/runtime/random.hpp"

// The methods' admission, those that run once, and the way of a delivery. turns.cpp and slices.cpp have the
// other two paces.
namespace kiln {

Scheduler::Scheduler(Views& views, std::span<const MethodRow> rows, SharedState& state)
    : views_(views),
      rows_(rows),
      state_(state),
      policy_(views, state),
      cores_(std::min(pool_size(), workers())),
      workload_(workers()),
      is_considered_(rows.size()) {}

// It comes from the name, so that leaving one method out changes nothing in the runs of the others.
std::uint64_t Scheduler::seed_of(const MethodRow& row, std::size_t copy) const {
  std::uint64_t seed = views_.run_settings().seed;
  for (const char letter : row.name) seed = Random::derive(seed, letter);
  return Random::derive(seed, copy);
}

Scheduler::Entry& Scheduler::entry_of(const Standing& standing) {
  return *std::ranges::find(entries_, &standing, [](const Entry& entry) { return &entry.standing; });
}

// A row is considered once, as soon as there is its view.
void Scheduler::admit_rows(bool only_samplers) {
  const std::size_t known = entries_.size();
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const MethodRow& row = rows_[k];
    if (row.pace == Pace::once || !views_.has(row.view) || (only_samplers && row.view != View::given))
      continue;
    const Role role = std::exchange(is_considered_[k], 1) == 0 ? row.role_on(views_) : Role::absent;
    if (role == Role::absent) continue;
    Entry& entry = entries_.emplace_back(policy_.admit(row, role), workers());
    if (row.pace == Pace::slices) prepare(entry);
  }
  // When a method starts depends on its share, and that on its rivals.
  for (std::size_t k = known; k < entries_.size(); ++k) {
    for (Copy& copy : entries_[k].copies) copy.due = policy_.start_of(entries_[k].standing);
  }
  if (only_samplers || !views_.has(View::qubo) || !views_.has_penalties()) return;
  if (!component_best_.emplace(views_.presolved()).has_several()) component_best_.reset();
}

void Scheduler::prepare(Entry& entry) {
  Standing& standing = entry.standing;
  const MethodRow& row = *standing.row;
  const Stopwatch watch;
  const MethodFactory factory = row.prepare(views_);
  standing.has_ended = !factory;
  if (!factory) return;
  std::deque<Copy> copies(row.pace == Pace::turns ? workers() : 1);
  const bool has_start = start_ && row.pace == Pace::turns;
  const Solution start = has_start ? views_.forward(row.view, start_->solution) : Solution();
  parallel_for(copies.size(), [&](std::size_t worker) {
    const Cores::Lease core = row.pace == Pace::turns ? cores_.take(1) : Cores::Lease();
    copies[worker].method = factory(seed_of(row, worker));
    if (has_start) copies[worker].method->start_from(start);
  });
  standing.outlook = copies.front().method->outlook();
  while (copies.size() < standing.outlook.copies) copies.push_back({factory(seed_of(row, copies.size()))});
  entry.copies = std::move(copies);
  standing.is_prepared = true;
  if (row.pace == Pace::turns) state_.ledger.of(row.name).seconds += watch.seconds();
}

// Enters a delivery in the ledger, and fills in the names that it leaves open.
void Scheduler::book(const MethodRow& row, Delivery& delivery, double seconds) {
  Ledger& ledger = state_.ledger;
  if (delivery.source.empty()) delivery.source = row.name;
  if (delivery.bound.source.empty()) delivery.bound.source = delivery.source;
  if (delivery.work_of_parts.empty()) delivery.work_of_parts = {{delivery.source, delivery.work}};
  for (const auto& [name, work] : std::exchange(delivery.work_of_parts, {})) {
    ledger.of(name).work += work;
    ledger.of(name).seconds += delivery.work > 0 ? seconds * work / delivery.work : seconds;
  }
  ledger.counters.add(delivery.counters);
  ledger.has_overrun |= delivery.has_overrun;
  if (!delivery.warning.empty()) ledger.warn(delivery.warning);
  if (!delivery.work_of_threads.empty()) workload_.add_step(delivery.work_of_threads);
  if (delivery.energy_in_hand) state_.energy_in_hand = delivery.energy_in_hand;
}

// Returns whether it has improved the best solution.
bool Scheduler::offer(const Delivery& delivery) {
  bool is_better = false;
  for (const Find& find : delivery.finds) is_better |= state_.offer(find, delivery.source);
  state_.offer(delivery.bound);
  return is_better;
}

void Scheduler::adopt(const Solution& solution, std::string_view source) {
  if (views_.has(View::qubo)) keep_better(best_of_qubo_, views_.forward(View::qubo, solution));
  state_.offer({solution}, source);
}

void Scheduler::run_once(Role role, const std::function<void()>& after_delivery) {
  for (const MethodRow& row : rows_) {
    if (role == Role::first_answer && state_.is_settled()) return;
    if (row.pace != Pace::once || row.role_on(views_) != role) continue;
    const std::unique_ptr<Method> method = row.prepare(views_)(seed_of(row, 0));
    for (bool has_ended = false; !has_ended;) {
      const Stopwatch watch;
      Delivery delivery = method->advance({.stop = views_.stop(), .snapshot = {&state_.pool()}});
      bring_back(views_, row.view, views_.stop(), delivery);
      book(row, delivery, watch.seconds());
      held_answers_.push_back(std::move(delivery));
      has_ended = held_answers_.back().has_ended;
      if (holds_answers_) continue;
      offer_held_answers();
      if (after_delivery) after_delivery();
      has_ended |= role == Role::first_answer && state_.is_settled();
    }
  }
}

void Scheduler::offer_held_answers() {
  holds_answers_ = false;
  for (const Delivery& delivery : std::exchange(held_answers_, {})) offer(delivery);
}

// A sampler that the user chose gets a problem that fits it before anything else has solved it. The other
// answers are held back until then, and are ready in case it fails or is stopped.
void Scheduler::find_first_answers(const std::function<void()>& after_delivery) {
  admit_rows(true);
  holds_answers_ =
      std::ranges::any_of(entries_, [](const Entry& entry) { return entry.standing.outlook.goes_first; });
  const bool goes_first = holds_answers_;
  run_once(Role::first_answer, after_delivery);
  // Even where it is not needed, the user's sampler gets its chance, and shows any fault.
  const bool is_called = goes_first ? !state_.is_target_met() : state_.claim().status == Status::optimal;
  for (Entry& entry : entries_) {
    if (is_called && entry.standing.role != Role::built_in_sampler) begin_slice(entry, 0);
  }
  offer_held_answers();
}

void Scheduler::start_searches(bool from_best) {
  if (from_best) start_ = Find{state_.best()};
  if (from_best && views_.has(View::qubo)) {
    best_of_qubo_ = start_->of_qubo = views_.forward(View::qubo, start_->solution);
    start_->solution = views_.back(View::qubo, *start_->of_qubo);
  }
  admit_rows();
  has_ended_opening_ = std::ranges::none_of(rows_, [&](const MethodRow& row) {
    return row.pace == Pace::once && row.role_on(views_) == Role::ends_opening;
  });
}

Scheduler::Passes Scheduler::advance(std::uint64_t most_passes, std::optional<double> passes_left) {
  if (policy_.has_opened() && !std::exchange(has_ended_opening_, true)) {
    if (state_.claim().status != Status::infeasible) run_once(Role::ends_opening);
    admit_rows();
    return {1, policy_.turn_work()};
  }
  const Work work_of_samplers = is_in_opening() ? 0 : take_samplers_slices(passes_left);
  const std::uint64_t turns = state_.is_target_met() ? 0 : take_round(most_passes, passes_left);
  if (!state_.is_target_met() && !state_.claim().is_proof()) keep_pace_with_slices(turns > 0);
  confirm_proof();
  if (turns > 0) return {turns, policy_.turn_work()};
  return {1, policy_.turn_work() + work_of_samplers / static_cast<double>(workers())};
}

// If the second attempt finds a better solution, that refutes the first, and the run goes on.
void Scheduler::confirm_proof() {
  if (is_confirmed_ || !state_.claim().needs_confirmation()) return;
  BestBounds second;
  for (Entry& entry : entries_) {
    if (!entry.has_floating_point_bound) continue;
    Copy& copy = entry.copies.front();
    if (copy.task) end_slice(entry, copy);
    const Stopwatch watch;
    const Cores::Lease core = cores_.take(1);
    Delivery delivery = copy.method->confirm({.stop = views_.stop(), .snapshot = {&state_.pool()}});
    bring_back(views_, entry.standing.row->view, views_.stop(), delivery);
    book(*entry.standing.row, delivery, watch.seconds());
    second.offer(std::exchange(delivery.bound, {}));
    offer(delivery);
  }
  is_confirmed_ = claim_for(state_.best(), second).is_proof();
}

void Scheduler::salvage() {
  offer_held_answers();
  for (Entry& entry : entries_) {
    if (entry.standing.row->pace == Pace::turns) continue;
    for (Copy& copy : entry.copies) {
      if (copy.task && views_.stop().requested()) end_slice(entry, copy);
      if (copy.task || !copy.method) continue;
      copy.delivery = copy.method->salvage();
      if (copy.delivery.finds.empty() && !copy.delivery.bound.value && copy.delivery.counters.sums.empty())
        continue;
      bring_back(views_, entry.standing.row->view, views_.stop(), copy.delivery);
      book(*entry.standing.row, copy.delivery, 0);
      offer(copy.delivery);
    }
  }
  for (Entry& entry : entries_) {
    if (entry.standing.row->pace == Pace::turns && views_.stop().requested()) salvage_turns(entry);
  }
}

void Scheduler::dismiss() {
  is_dismissed_ = 1;
  entries_.clear();
  component_best_.reset();
}

bool Scheduler::can_prove() const {
  return std::ranges::any_of(policy_.standings(), [&](const Standing& standing) {
    return !standing.has_ended && standing.outlook.proof != Outlook::Proof::none &&
           !state_.bounds().is_refuted(standing.row->name);
  });
}

bool Scheduler::is_proof_awaited() const {
  return std::ranges::any_of(policy_.standings(),
                             [](const Standing& each) { return !each.has_ended && each.outlook.is_awaited; });
}

std::string Scheduler::obstacle_to_proof() const {
  if (can_prove()) return {};
  for (const Standing& standing : policy_.standings()) {
    if (state_.bounds().is_refuted(standing.row->name))
      return "a solution has refuted the bound of " + std::string(standing.row->name);
    if (!standing.outlook.obstacle.empty()) return standing.outlook.obstacle;
  }
  return {};
}

}  // namespace kiln
