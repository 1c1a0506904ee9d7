#include "engine/search/methods.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/search/portfolio.hpp"
#include "engine/transform/recover/recovery.hpp"
#include "tests/engine/search/sample_problems.hpp"

// What every row of the table of methods must do.
namespace kiln {
namespace {

Budget turn() { return {2e5, {}, {}}; }

class EveryMethod : public testing::TestWithParam<SearchMethod> {
 protected:
  // Runs the check on each sample problem that the method takes, of which there must be one.
  static void on_suitable_problems(const std::function<void(const Views&, const SearchFactory&)>& check) {
    int taken = 0;
    const auto try_on = [&](const Views& views) {
      const SearchMethod& method = GetParam();
      const SearchFactory factory =
          views.has(method.view) && method.role(views) != Role::absent ? method.prepare(views) : nullptr;
      if (!factory) return;
      ++taken;
      check(views, factory);
    };
    for (const Qubo& qubo : sample_problems()) {
      const auto penalties = std::make_shared<const Penalties>(recover_penalties(qubo));
      try_on(Views(qubo, penalties, {{kPresolve}}, {}));
    }
    for (const IntegerModel& given : {sample_model(), polynomial_model(), market_split_model(true)})
      try_on(Views(given, {}, {}));
    EXPECT_GT(taken, 0) << "add a problem for this method to sample_problems";
  }

  static void expect_true_energy(const Views& views, const Solution& found) {
    if (GetParam().view == View::qubo) {
      EXPECT_EQ(found.energy, plain_energy(views.presolved().terms(), found.bits));
    } else {
      check_domains(views.model(), found.values);
      EXPECT_EQ(found.score(), evaluated(views.model(), found.values).score());
    }
  }

  static Solution next_result(Search& search) {
    for (;;) {
      if (std::optional<Solution> found = search.advance(turn())) return *found;
    }
  }
};

// Delivers what it was started from, or nothing good.
class Echo final : public Search {
 public:
  explicit Echo(const Qubo& qubo) : qubo_(qubo), bits_(qubo.size()) {}
  void start_from(const Solution& elite) override { bits_ = elite.bits; }
  std::optional<Solution> advance(const Budget& /*budget*/) override { return qubo_.evaluated(bits_); }
  std::optional<Solution> salvage() override { return std::nullopt; }

 private:
  const Qubo& qubo_;
  Bits bits_;
};

SearchFactory echoes(const Views& views) {
  return [&views](std::uint64_t /*seed*/) { return std::make_unique<Echo>(views.presolved()); };
}

TEST_P(EveryMethod, DeliversTrueEnergiesAndRepeatsItself) {
  on_suitable_problems([](const Views& views, const SearchFactory& factory) {
    const Solution found = next_result(*factory(1));
    expect_true_energy(views, found);
    const Solution again = next_result(*factory(1));
    EXPECT_TRUE(found.bits == again.bits && found.values == again.values);
  });
}

TEST_P(EveryMethod, EndsNoWorseThanTheEliteSolutionItIsGiven) {
  on_suitable_problems([](const Views& /*views*/, const SearchFactory& factory) {
    const auto veteran = factory(2);
    Solution elite = next_result(*veteran);
    for (int turns = 0; turns < 30; ++turns) {
      if (const auto found = veteran->advance(turn()); found && found->score() < elite.score())
        elite = *found;
    }
    const auto novice = factory(3);
    novice->start_from(elite);
    EXPECT_LE(next_result(*novice).score(), elite.score());
  });
}

TEST_P(EveryMethod, HandsBackUnfinishedWork) {
  on_suitable_problems([](const Views& views, const SearchFactory& factory) {
    const auto search = factory(4);
    int unfinished_steps = 0;
    while (unfinished_steps < 3) unfinished_steps = search->advance({300, {}, {}}) ? 0 : unfinished_steps + 1;
    std::optional<Solution> best = search->salvage();
    for (int step = 0; !best && step < 100'000; ++step) {
      search->advance({300, {}, {}});
      best = search->salvage();
    }
    ASSERT_TRUE(best);
    expect_true_energy(views, *best);
  });
}

INSTANTIATE_TEST_SUITE_P(Table, EveryMethod,
                         testing::ValuesIn(search_methods().begin(), search_methods().end()),
                         [](const auto& row) {
                           std::string name(row.param.name);
                           std::replace_if(
                               name.begin(), name.end(), [](char c) { return c == ' ' || c == '-'; }, '_');
                           return name;
                         });

TEST(Portfolio, AStartReachesEveryWorkerOfEveryMethod) {
  const SearchMethod methods[] = {{"first", "first", View::qubo, Finds::kept,
                                   [](const Views&) { return Role::starts_in_opening; }, echoes},
                                  {"later", "later", View::qubo, Finds::kept,
                                   [](const Views&) { return Role::starts_after_opening; }, echoes}};
  Random random(52);
  const Qubo qubo = torus_glass(5, random);
  const Views views(qubo, nullptr, {{kPresolve}}, {});
  const Bits start = random.bits(qubo.size());
  Portfolio portfolio(views, 3, 1, methods);
  portfolio.start_from(qubo.evaluated(start));
  std::map<std::string_view, int> deliveries;
  for (int turns = 0; turns < 3; ++turns) {
    portfolio.take_turns(std::nullopt, std::nullopt, 1,
                         [&](const Solution& found, std::string_view name, bool) {
                           EXPECT_EQ(found.bits, start) << name;
                           return ++deliveries[name] == 1;
                         });
  }
  EXPECT_EQ(deliveries["later"], 3);
  const std::vector<MethodStatistics> statistics = portfolio.release_statistics();
  EXPECT_EQ(statistics[0].work, 2 * statistics[1].work);
  EXPECT_EQ(statistics[1].finds, 1);
}

}  // namespace
}  // namespace kiln
