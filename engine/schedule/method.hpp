#pragma once

#include <functional>
#include <memory>

#include "engine/model/pool.hpp"
#include "engine/schedule/counters.hpp"
#include "engine/schedule/views.hpp"

// The contract between the scheduler and every method, be it a search, a prover or a quick first answer.
namespace kiln {

// What a method may read of the run. None of it changes while the method advances.
struct Snapshot {
  // The best solutions of the given problem. It is never empty. Views::forward takes one to another view.
  const Pool* pool = nullptr;
  // For turns: the best solution of View::qubo. Null before the first.
  const Solution* best_of_qubo = nullptr;
  // For a method that races: the best that its own workers have found. Null before the first.
  const Solution* methods_best = nullptr;
  // For a sampler: the best that the searches have found since its last slice, in the given problem.
  const Pool* news = nullptr;
};

struct Budget {
  Work work = 0;  // For each of its threads.
  // All the work that this method will still get, when it is certain that the clock ends the run.
  std::optional<Work> horizon{};
  Stop stop{};
  std::optional<Work> deadline{};  // Its share of work_before_deadline.
  std::size_t worker = 0;          // Which of the method's copies this is.
  Snapshot snapshot{};
};

// The work that a slow processor still gets done on a core before the time limit, after `spent`. It is the
// same in every run, so a search may steer by it and still repeat.
inline std::optional<Work> work_before_deadline(const Stop& stop, Work spent) {
  constexpr Work kCautiousWorkPerSecond = 4e8;
  const Work left = kCautiousWorkPerSecond * stop.seconds_allowed() - spent;
  return left > 0 ? std::optional(left) : std::nullopt;
}

// How a method came by a solution.
enum class Provenance {
  other,            // It may only have been handed back, so it does not count as found again.
  baseline,         // A plain descent or a greedy solution, against which gains are measured.
  run,              // The end of a run that built on other solutions.
  independent_run,  // The end of a run that knew no other solution.
};

struct Find {
  Solution solution;
  Provenance provenance = Provenance::other;
  std::optional<Solution> of_qubo{};  // The same in View::qubo. The scheduler fills this in.
};

// What a method hands back. Its solutions and its bound are those of its view.
struct Delivery {
  std::vector<Find> finds{};
  Work work = 0;             // What it took on all its threads, which may be far more than was asked.
  ProvedBound bound{};       // Its source may be left empty.
  bool has_ended = false;    // Whether it has nothing more to do.
  std::string source{};      // What the report credits, if not the name in the method's row.
  Counters counters{};       // Since its last delivery.
  std::string warning{};     // A sentence for the user.
  bool has_overrun = false;  // Whether the clock has cut an outside solver short.
  // For a method with parts that the report names: how its work divides among them.
  std::vector<std::pair<std::string_view, Work>> work_of_parts{};
  // For a method that has used all threads: how its work divides among them.
  std::vector<Work> work_of_threads{};
  std::optional<Energy> energy_in_hand{};  // Of the solution that a sampler works on, for qbsolv's trace.
};

// What a method expects of itself.
struct Outlook {
  enum class Proof { none, possible, likely };
  enum class Prospect { unknown, poor, good };

  Proof proof = Proof::none;              // Whether its bound would meet the optimum, given time.
  std::string obstacle{};                 // Why not, as a sentence for the user.
  Prospect prospect = Prospect::unknown;  // Whether it suits the problem, whatever it has gained so far.
  // The rest is for slices.
  Work next_step = 0;       // The work of the least that it can do at once.
  std::size_t threads = 1;  // How many its next slice can keep busy.
  std::size_t copies = 1;   // How many of it are to work side by side.
  bool goes_first = false;  // Whether a sampler is to be called before anything else has solved the problem.
  // Whether it has nothing to show until it solves the problem, which no other method is likely to do.
  bool is_decisive = false;
  bool is_awaited = false;  // Whether its proof is so sure to come that a run waits for it unasked.
};

// A copy of a method, which can be put down and taken up again. One thread calls it at a time.
class Method {
 public:
  virtual ~Method() = default;

  // Works for about the budget. After a stop it returns what it has, or throws Interrupted.
  virtual Delivery advance(const Budget& budget) = 0;
  // Drops the run in hand for one that builds on this solution of its view, and ends no worse.
  virtual void start_from(const Solution& /*elite*/) {}
  // What it has not delivered yet, after a stop or an exception. That must take no time.
  virtual Delivery salvage() { return {}; }
  // For a method whose bound rests on floating point, and has settled the problem: a second attempt.
  virtual Delivery confirm(const Budget& /*budget*/) { return {}; }
  [[nodiscard]] virtual Outlook outlook() const { return {}; }
};

// Makes the copies of a method, which share their read-only tables.
using MethodFactory = std::function<std::unique_ptr<Method>(std::uint64_t seed)>;

enum class Pace {
  once,    // One copy advances until it has ended, and nothing else runs meanwhile.
  turns,   // Each worker has a copy, which advances for about a millisecond at a time.
  slices,  // Its steps are long, or hard to foresee. It has threads of its own, beside the turns.
};

// When a method starts on one problem, and with what share of the work. policy.cpp has the numbers.
enum class Role {
  absent,

  // For Pace::once.
  first_answer,
  ends_opening,  // When each search of the opening has delivered a solution.
  last_resort,   // When a run gives up by itself.
  closes,        // At the very end, on View::given.

  // For Pace::turns.
  starts_late,  // It only pays on hard problems, and so waits until an easy one would be solved.
  // Starts after the opening, and gets a growing share while no solution is feasible, but little after that.
  seeks_feasibility,
  starts_after_opening,
  starts_in_opening,
  // Starts in the opening too, and its share is not cut while it is behind. That suits a method which begins
  // slowly and ends ahead.
  keeps_full_share,
  // Starts in the opening too, and builds on its own solutions alone. So it can be compared with the others
  // at equal effort, and is behind only if one of them has done better in no more turns than it has had.
  races,

  // For Pace::slices.
  favourite,  // It suits the problem, and begins with a large share.
  long_shot,  // It begins with a small one.
  mainstay,   // The searches can do little without it, so it begins at once, and keeps most of the work.
  // The samplers take all threads between two rounds, so that the user's code never runs beside Kiln's.
  built_in_sampler,
  chosen_sampler,  // It is called even if the problem is solved, and rests while it gains nothing.
  sampler_in_every_pass,
};

// A row of the table of methods.
struct MethodRow {
  using Aliases = std::vector<std::string_view>;

  std::string_view name;  // In the report, and for --disable.
  // Other names by which --disable leaves it out, which several methods may share. Nothing if it cannot.
  std::optional<Aliases> aliases;
  View view;
  Accepts accepts;
  Pace pace;
  // Called only if there is that view, and the method accepts it.
  std::function<Role(const Views&)> role;
  // Called when the method is first needed. Empty if a closer look shows that it does not suit. Only a
  // method that runs once may change the views.
  std::function<MethodFactory(Views&)> prepare;
  bool is_prover = false;  // Whether --prove gives it the effort.

  [[nodiscard]] Role role_on(const Views& views) const {
    const auto is_used = [&](std::string_view part) { return views.settings().uses(part); };
    const bool is_enabled = !aliases || (is_used(name) && std::ranges::all_of(*aliases, is_used));
    const bool applies = is_enabled && views.has(view) && views.fits(view, accepts);
    return applies ? role(views) : Role::absent;
  }
};

// For a method that is a single call.
inline MethodFactory single_call(std::function<Delivery(const Budget&, std::uint64_t seed)> call) {
  struct SingleCall final : Method {
    Delivery advance(const Budget& budget) override {
      Delivery delivery = call(budget);
      delivery.has_ended = true;
      return delivery;
    }
    std::function<Delivery(const Budget&)> call;
  };
  return [call = std::move(call)](std::uint64_t seed) {
    auto method = std::make_unique<SingleCall>();
    method->call = [call, seed](const Budget& budget) { return call(budget, seed); };
    return method;
  };
}

}  // namespace kiln
