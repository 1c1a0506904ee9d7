#include "engine/model/evaluation.hpp"
#include "engine/solver.hpp"
#include "tests/engine/combinatorial_models.hpp"
#include "tests/engine/method_harness.hpp"
#include "tests/engine/mixed_models.hpp"
#include "tests/engine/search/sample_problems.hpp"

// The contract, which every row of the table of methods must keep.
namespace kiln {
namespace {

constexpr Work kTestTurn = 2e5;
// A method that takes no turns gets at most this many sample problems, since its steps are long.
constexpr int kMostProblemsOfLongSteps = 3;

Qubo long_chain() {
  std::vector<Term> terms;
  for (Variable v = 1; v < 100'000; ++v) add_cut_edge(terms, v - 1, v, 1);
  return {100'000, std::move(terms)};
}

class EveryMethod : public testing::TestWithParam<std::size_t> {
 protected:
  // Makes a fresh copy of the method on a sample problem, from a seed.
  using Maker = std::function<std::unique_ptr<LoneMethod>(std::uint64_t seed)>;

  static const MethodRow& row() { return all_rows()[GetParam()]; }

  // Runs the check on the sample problems that the method takes, of which there must be one.
  static void on_suitable_problems(const std::function<void(const Views&, const Maker&)>& check) {
    int taken = 0;
    const auto try_on = [&](GivenProblem problem, const RunSettings& settings) {
      if (row().pace != Pace::turns && taken == kMostProblemsOfLongSteps) return;
      // A method that runs once may change its views, so each copy has its own.
      std::deque<Views> all;
      const auto fresh_views = [&]() -> Views& {
        Views& views = all.emplace_back(problem, settings, Stop());
        if (row().role_on(views) != Role::first_answer) views.presolve();
        return views;
      };
      Views& first = fresh_views();
      const Role role = row().role_on(first);
      const MethodFactory factory = role != Role::absent ? row().prepare(first) : nullptr;
      if (!factory) return;
      EXPECT_EQ(row().pace, role <= Role::closes  ? Pace::once
                            : role <= Role::races ? Pace::turns
                                                  : Pace::slices);
      ++taken;
      check(first, [&](std::uint64_t seed) {
        Views& views = row().pace == Pace::once ? fresh_views() : first;
        return std::make_unique<LoneMethod>(row(), views, &views == &first ? factory : row().prepare(views),
                                            seed, problem.default_solution());
      });
    };
    Random random(57);
    const RunSettings settings{{.disabled = {kPresolve}, .proves = row().is_prover}};
    for (const IntegerModel& given : {sample_model(), polynomial_model(), market_split_model(true)})
      try_on(given, {{.proves = row().is_prover}});
    for (const Qubo& qubo : sample_problems()) try_on(qubo, settings);
    if (row().view == View::mixed) try_on(facility_location(4, 6, random), {});
    if (taken == 0) try_on(random_qubo(12, 0.5, random), {.solutions = 3});
    if (row().name == "lattice enumeration") try_on(market_split_qubo(4, random.bits(30), random), settings);
    if (taken == 0) try_on(set_cover_model(40, 80, random).build(), settings);
    if (taken == 0) try_on(long_chain(), {});
    EXPECT_GT(taken, 0) << "add a problem for this method to sample_problems";
  }

  static void expect_true_energies(const Views& views, const Delivery& delivery) {
    for (const Find& find : delivery.finds) {
      const View view = row().view;
      // These are scored on their way back, and must only be within their bounds.
      if (view == View::mixed) {
        for (int column = 0; column < views.mixed().size(); ++column)
          EXPECT_EQ(find.solution.point[column], views.mixed().nearest(column, find.solution.point[column]));
        continue;
      }
      const GivenProblem problem = view == View::given        ? views.given()
                                   : view == View::whole_qubo ? views.whole_qubo()
                                   : view == View::qubo       ? views.presolved()
                                   : view == View::model      ? views.model()
                                                              : GivenProblem(views.exact_model());
      if (problem.qubo() != nullptr) {
        EXPECT_EQ(find.solution.energy, plain_energy(problem.qubo()->terms(), find.solution.bits));
      } else {
        EXPECT_EQ(find.solution.score(), problem.checked(find.solution).score());
      }
    }
  }

  // A search goes on until it has a solution, and any other method for a few steps.
  static Delivery next_result(LoneMethod& method) {
    for (int steps = 1;; ++steps) {
      Delivery delivery = method.advance(kTestTurn);
      if (!delivery.finds.empty() || delivery.has_ended || (row().pace != Pace::turns && steps == 4))
        return delivery;
    }
  }
};

TEST_P(EveryMethod, DeliversTrueEnergiesAndRepeatsItself) {
  on_suitable_problems([](const Views& views, const Maker& make) {
    const auto first = make(1);
    const auto second = make(1);
    const Delivery delivery = next_result(*first);
    expect_true_energies(views, delivery);
    EXPECT_GE(delivery.work, 0);
    EXPECT_EQ(next_result(*second).work, delivery.work);
    EXPECT_TRUE(first->state.best().bits == second->state.best().bits &&
                first->state.best().values == second->state.best().values &&
                first->state.best().point == second->state.best().point);
    EXPECT_EQ(first->state.claim().bound, second->state.claim().bound);
    if (!first->state.claim().bound) return;
    // Whatever the whole solver finds must not beat that bound.
    SolverSettings settings;
    settings.repeats = 0;
    first->state.offer({minimise(views.given(), TabuSampler(), settings).solutions.front()}, "the solver");
    EXPECT_TRUE(first->state.bounds().refuted_sources().empty());
  });
}

TEST_P(EveryMethod, EndsNoWorseThanTheSolutionItIsGiven) {
  on_suitable_problems([](const Views& views, const Maker& make) {
    const auto veteran = make(2);
    const Delivery first = next_result(*veteran);
    if (row().pace != Pace::turns) {
      EXPECT_LE(veteran->state.best().score(), views.given().default_solution().score());
      return;
    }
    const auto score_of = [&](const Solution& found) {
      return (row().view == View::mixed ? views.back(View::mixed, found) : found).score();
    };
    Solution elite = first.finds.front().solution;
    for (int turns = 0; turns < 30; ++turns) {
      for (const Find& find : veteran->advance(kTestTurn).finds) {
        if (score_of(find.solution) < score_of(elite)) elite = find.solution;
      }
    }
    const auto novice = make(3);
    novice->method->start_from(elite);
    EXPECT_LE(score_of(next_result(*novice).finds.front().solution), score_of(elite));
  });
}

TEST_P(EveryMethod, HeedsAStopAndHandsBackUnfinishedWork) {
  on_suitable_problems([](const Views& views, const Maker& make) {
    const auto method = make(4);
    Delivery unfinished;
    if (row().pace == Pace::turns) {
      for (int steps = 0; steps < 3;) steps = method->advance(300).finds.empty() ? steps + 1 : 0;
      for (int steps = 0; (unfinished = method->salvage()).finds.empty() && steps < 100'000; ++steps)
        method->advance(300);
      EXPECT_FALSE(unfinished.finds.empty());
      expect_true_energies(views, unfinished);
    }
    // Without the stop, this budget would never end.
    const std::atomic<int> flag = 1;
    try {
      expect_true_energies(views, method->advance(1e15, Stop(&flag)));
    } catch (const Interrupted&) {
      expect_true_energies(views, method->salvage());
    }
  });
}

INSTANTIATE_TEST_SUITE_P(Table, EveryMethod, testing::Range<std::size_t>(0, all_rows().size()),
                         [](const auto& place) {
                           std::string name(all_rows()[place.param].name);
                           std::ranges::replace_if(
                               name, [](char c) { return c == ' ' || c == '-'; }, '_');
                           return name + "_" + std::to_string(place.param);
                         });

}  // namespace
}  // namespace kiln
