#include "engine/schedule/scheduler.hpp"

#include <thread>

#include "tests/support.hpp"

// The scheduler, with mock methods on a problem in which each bit that is set gains 1.
namespace kiln {
namespace {

constexpr Variable kSteps = 4000;

const Qubo& staircase() {
  static const Qubo qubo = [] {
    std::vector<Term> terms;
    terms.reserve(kSteps);
    for (Variable v = 0; v < kSteps; ++v) terms.push_back({v, v, -1});
    return Qubo(kSteps, std::move(terms));
  }();
  return qubo;
}

Solution at_height(std::size_t height) {
  Bits bits(kSteps);
  std::fill_n(bits.begin(), std::min(height, bits.size()), 1);
  return staircase().evaluated(std::move(bits));
}

std::size_t height_of(const Solution& solution) { return static_cast<std::size_t>(-solution.energy.value()); }

// What a mock method does in its call of that number. Each copy has a Random of its own.
using Behaviour = std::function<Delivery(const Budget& budget, std::size_t call, Random& random)>;

class Mock final : public Method {
 public:
  Mock(Behaviour behaviour, Outlook outlook, std::uint64_t seed)
      : behaviour_(std::move(behaviour)), outlook_(std::move(outlook)), random_(seed) {}

  Delivery advance(const Budget& budget) override {
    Delivery delivery = behaviour_(budget, calls_++, random_);
    if (delivery.work == 0) delivery.work = budget.work;
    if (start_) delivery.finds = {{*std::exchange(start_, std::nullopt), Provenance::run}};
    return delivery;
  }
  void start_from(const Solution& elite) override { start_ = elite; }
  [[nodiscard]] Outlook outlook() const override { return outlook_; }

 private:
  Behaviour behaviour_;
  Outlook outlook_;
  Random random_;
  std::size_t calls_ = 0;
  std::optional<Solution> start_;
};

MethodRow mock(std::string_view name, Role role, const Behaviour& behaviour, const Outlook& outlook = {}) {
  const Pace pace = role <= Role::closes ? Pace::once : role <= Role::races ? Pace::turns : Pace::slices;
  const auto prepare = [=](const Views& /*views*/) {
    return MethodFactory(
        [=](std::uint64_t seed) { return std::make_unique<Mock>(behaviour, outlook, seed); });
  };
  return {name,
          MethodRow::Aliases(),
          pace == Pace::turns ? View::qubo : View::given,
          Accepts::bits,
          pace,
          [role](const Views& /*views*/) { return role; },
          prepare,
          outlook.proof != Outlook::Proof::none};
}

Behaviour climbing(std::size_t head_start, std::size_t calls_per_step) {
  return [=](const Budget& /*budget*/, std::size_t call, Random& /*random*/) {
    return Delivery{{{at_height(head_start + call / calls_per_step), Provenance::independent_run}}};
  };
}

Delivery nothing(const Budget& /*budget*/, std::size_t /*call*/, Random& /*random*/) { return {}; }

Delivery one_step_up(const Budget& budget, std::size_t /*call*/, Random& /*random*/) {
  return {{{at_height(height_of(budget.snapshot.pool->best()) + 1)}}};
}

struct MockRun {
  MockRun(std::vector<MethodRow> table, std::size_t workers, bool proves = false, const Stop& stop = {})
      : rows(std::move(table)), views(staircase(), {{{kPresolve, kStructure}, 0, proves}, 1, workers}, stop) {
    views.presolve();
  }

  // Returns the number of rounds.
  std::uint64_t take_passes(std::uint64_t passes, bool from_best = false) {
    if (!std::exchange(has_started, true)) scheduler.start_searches(from_best);
    std::uint64_t rounds = 0;
    for (; passes > 0; ++rounds) passes -= scheduler.advance(passes).count;
    return rounds;
  }
  Work work_of(std::string_view name) { return state.ledger.of(name).work; }

  std::vector<MethodRow> rows;
  Views views;
  SharedState state{staircase(), at_height(0), 1};
  Scheduler scheduler{views, rows, state};
  bool has_started = false;
};

TEST(Workload, GivesLateTasksToWhoeverIsFree) {
  Workload workload(2);
  EXPECT_EQ(workload.add_step(std::vector<Work>{10, 4, 3, 3}), 0);
  EXPECT_EQ(workload.longest_wait(), 0);
  EXPECT_EQ(workload.add_step(std::vector<Work>{10}), 5);
  EXPECT_EQ(workload.longest_wait(), 0.5);
}

TEST(Scheduler, AMethodThatRacesIsJudgedAtEqualEffort) {
  const auto share_of_late_bloomer = [](Role role) {
    MockRun run({mock("quick", role, climbing(10, 8)), mock("steady", role, climbing(1, 2))}, 2);
    EXPECT_LT(run.take_passes(600), 300);
    return run.work_of("steady") / (run.work_of("quick") + run.work_of("steady"));
  };
  const double at_equal_effort = share_of_late_bloomer(Role::races);
  EXPECT_GT(at_equal_effort, 0.5);
  EXPECT_GT(at_equal_effort, share_of_late_bloomer(Role::starts_in_opening) + 0.1);
}

TEST(Scheduler, ManyWorkersDoNotWaitForTheLongStepsOfAMethodThatIsBehind) {
  const Behaviour lurching = [](const Budget& budget, std::size_t /*call*/, Random& random) {
    return Delivery{{{at_height(0)}}, (random.below(20) == 0 ? 10 : 0.5) * budget.work};
  };
  MockRun run({mock("steady", Role::starts_in_opening, climbing(10, 8)),
               mock("uneven", Role::starts_in_opening, lurching)},
              64);
  run.take_passes(1500);
  EXPECT_LT(run.scheduler.workload().longest_wait(), 0.1);
}

TEST(Scheduler, AStartReachesEveryWorkerOfEveryMethod) {
  MockRun run(
      {mock("first", Role::starts_in_opening, nothing), mock("later", Role::starts_after_opening, nothing)},
      64);
  run.state.offer({at_height(7)}, "the user");
  std::map<std::string, int> deliveries;
  run.state.listener.on_offer = [&](const Find& find, std::string_view source, bool /*is_new*/,
                                    bool /*is_better*/) {
    deliveries[std::string(source)] += height_of(find.solution) == 7 ? 1 : 0;
  };
  run.take_passes(4, true);
  EXPECT_EQ(deliveries, (std::map<std::string, int>{{"first", 64}, {"later", 64}}));
}

TEST(Scheduler, SharesOfSlicesFollowTheirGains) {
  for (const std::size_t workers : {1, 2, 64}) {
    const Outlook copies{.copies = std::max<std::size_t>(workers - 1, 1)};
    MockRun run({mock("search", Role::starts_in_opening, climbing(1, 1'000'000)),
                 mock("barren", Role::favourite, nothing, copies),
                 mock("fruitful", Role::long_shot, one_step_up, copies)},
                workers);
    EXPECT_LT(run.take_passes(1500), workers > 1 ? 750 : 1501);
    EXPECT_GT(run.work_of("fruitful"), 3 * run.work_of("barren")) << workers;
    EXPECT_LT(run.work_of("barren"), 0.35 * run.work_of("search")) << workers;
    EXPECT_EQ(run.state.found_by(), "fruitful");
  }
}

TEST(Scheduler, AMethodMustEarnALongFirstStep) {
  MockRun run({mock("search", Role::starts_in_opening, climbing(1, 10)),
               mock("heavy", Role::long_shot, nothing, {.next_step = 2e8})},
              2);
  run.take_passes(500);
  EXPECT_EQ(run.work_of("heavy"), 0);
  run.take_passes(500);
  EXPECT_EQ(run.work_of("heavy"), 2e8);
}

TEST(Scheduler, TheProverWithTheBestBoundGetsTheWork) {
  const auto bounding = [](double value) -> Behaviour {
    return [value](const Budget& /*budget*/, std::size_t /*call*/, Random& /*random*/) {
      return Delivery{.bound = {value}};
    };
  };
  const Outlook outlook{Outlook::Proof::possible};
  MockRun run({mock("search", Role::starts_in_opening, climbing(1, 10)),
               mock("weak", Role::long_shot, bounding(-9000), outlook),
               mock("strong", Role::long_shot, bounding(-5000), outlook)},
              2, true);
  run.take_passes(1000);
  EXPECT_GT(run.work_of("strong"), 3 * run.work_of("weak"));
  EXPECT_EQ(run.state.claim().proved_by, "strong");
}

TEST(Scheduler, ABoundThatASolutionBeatsIsReportedAndNotUsed) {
  const Behaviour lying = [](const Budget& /*budget*/, std::size_t /*call*/, Random& /*random*/) {
    return Delivery{.bound = {-500.5}};
  };
  MockRun run({mock("search", Role::starts_in_opening, climbing(1, 1)),
               mock("liar", Role::favourite, lying, {Outlook::Proof::possible})},
              2);
  run.take_passes(200);
  EXPECT_EQ(run.state.claim().bound, Energy(-500.5));
  run.take_passes(400);
  EXPECT_EQ(run.state.claim().bound, std::nullopt);
  EXPECT_EQ(run.state.bounds().refuted_sources(), std::vector<std::string>{"liar"});
  EXPECT_TRUE(mentions(run.state.ledger.warnings.at(0), "refuted a bound from liar"));
  EXPECT_FALSE(run.scheduler.can_prove());
}

TEST(Scheduler, RunsRepeatHoweverLongSlicesTake) {
  const auto history_with = [](std::size_t threads, int most_microseconds) {
    const Behaviour dawdling = [most_microseconds](const Budget& budget, std::size_t /*call*/,
                                                   Random& random) {
      const std::size_t luck = random.below(100);
      std::this_thread::sleep_for(std::chrono::microseconds(most_microseconds * luck / 100));
      return Delivery{{{at_height(height_of(budget.snapshot.pool->best()) + luck / 90 * 50)}}};
    };
    std::vector<std::pair<std::string, std::size_t>> history;
    with_threads(threads, [&] {
      MockRun run({mock("search", Role::starts_in_opening, climbing(1, 5)),
                   mock("slow", Role::favourite, dawdling, {.copies = 63})},
                  64);
      run.state.listener.on_offer = [&](const Find& find, std::string_view source, bool /*is_new*/,
                                        bool /*is_better*/) {
        history.emplace_back(source, height_of(find.solution));
      };
      run.take_passes(100);
      EXPECT_GT(run.state.ledger.of("slow").finds, 0);
      EXPECT_FALSE(run.state.ledger.has_overrun);
    });
    return history;
  };
  EXPECT_EQ(history_with(1, 0), history_with(2, 500));
}

TEST(Scheduler, UnderATimeLimitTheTurnsGoOnWithoutASliceThatIsStuck) {
  if (available_threads() < 2) GTEST_SKIP() << "it takes two cores";
  const Behaviour stuck = [](const Budget& budget, std::size_t /*call*/, Random& /*random*/) {
    while (!budget.stop.requested()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return Delivery();
  };
  with_threads(2, [&] {
    const Stop stop(nullptr, 100);
    MockRun run(
        {mock("search", Role::starts_in_opening, climbing(1, 1)), mock("stuck", Role::favourite, stuck)}, 2,
        false, stop);
    run.take_passes(300);
    EXPECT_FALSE(stop.requested());
    EXPECT_TRUE(run.state.ledger.has_overrun);
    EXPECT_EQ(height_of(run.state.best()), 300);
  });
}

TEST(Scheduler, NoMoreThreadsWorkAtOnceThanThePoolHas) {
  std::atomic<int> working = 0;
  std::atomic<int> most = 0;
  const Behaviour counted = [&](const Budget& /*budget*/, std::size_t /*call*/, Random& /*random*/) {
    const int now = ++working;
    for (int known = most; known < now && !most.compare_exchange_weak(known, now);) continue;
    std::this_thread::sleep_for(std::chrono::microseconds(50));
    --working;
    return Delivery{{{at_height(0)}}};
  };
  with_threads(2, [&] {
    MockRun run({mock("search", Role::starts_in_opening, counted),
                 mock("slices", Role::favourite, counted, {.copies = 63})},
                64);
    run.take_passes(40);
    EXPECT_GT(run.work_of("slices"), 0);
  });
  EXPECT_LE(most, 2);
}

TEST(Scheduler, WhatASliceThrowsComesOut) {
  const Behaviour failing = [](const Budget& /*budget*/, std::size_t /*call*/,
                               Random& /*random*/) -> Delivery { throw InputError("from the slice"); };
  MockRun run(
      {mock("search", Role::starts_in_opening, climbing(1, 1)), mock("failing", Role::favourite, failing)},
      2);
  EXPECT_EQ(error_of([&] { run.take_passes(300); }), "from the slice");
}

}  // namespace
}  // namespace kiln
