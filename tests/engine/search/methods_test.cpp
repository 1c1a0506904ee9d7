#include "engine/search/methods.hpp"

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
  static void on_suitable_problems(const std::function<void(const Qubo&, const SearchFactory&)>& check) {
    int taken = 0;
    for (const Qubo& qubo : sample_problems()) {
      const Penalties model = recover_model(qubo);
      const SearchSpace space(qubo, model, {{kPresolve}}, {});
      const SearchFactory factory =
          GetParam().role(space) != Role::absent ? GetParam().prepare(space) : nullptr;
      if (!factory) continue;
      ++taken;
      check(qubo, factory);
    }
    EXPECT_GT(taken, 0) << "add a problem for this method to sample_problems";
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
  void start_from(const Bits& elite) override { bits_ = elite; }
  std::optional<Solution> advance(const Budget& /*budget*/) override { return qubo_.evaluated(bits_); }
  std::optional<Bits> salvage() override { return std::nullopt; }

 private:
  const Qubo& qubo_;
  Bits bits_;
};

SearchFactory echoes(const SearchSpace& space) {
  return [&space](std::uint64_t /*seed*/) { return std::make_unique<Echo>(space.presolved()); };
}

TEST_P(EveryMethod, DeliversTrueEnergiesAndRepeatsItself) {
  on_suitable_problems([](const Qubo& qubo, const SearchFactory& factory) {
    const Solution found = next_result(*factory(1));
    EXPECT_EQ(found.energy, plain_energy(qubo.terms(), found.bits));
    EXPECT_EQ(found.bits, next_result(*factory(1)).bits);
  });
}

TEST_P(EveryMethod, EndsNoWorseThanTheEliteSolutionItIsGiven) {
  on_suitable_problems([](const Qubo& /*qubo*/, const SearchFactory& factory) {
    const auto veteran = factory(2);
    Solution elite = next_result(*veteran);
    for (int turns = 0; turns < 30; ++turns) {
      if (const auto found = veteran->advance(turn()); found && found->energy < elite.energy) elite = *found;
    }
    const auto novice = factory(3);
    novice->start_from(elite.bits);
    EXPECT_LE(next_result(*novice).energy, elite.energy);
  });
}

TEST_P(EveryMethod, HandsBackUnfinishedWork) {
  on_suitable_problems([](const Qubo& qubo, const SearchFactory& factory) {
    const auto search = factory(4);
    int unfinished_steps = 0;
    while (unfinished_steps < 3) unfinished_steps = search->advance({300, {}, {}}) ? 0 : unfinished_steps + 1;
    std::optional<Bits> bits = search->salvage();
    for (int step = 0; !bits && step < 100'000; ++step) {
      search->advance({300, {}, {}});
      bits = search->salvage();
    }
    ASSERT_TRUE(bits);
    EXPECT_EQ(bits->size(), qubo.size());
  });
}

INSTANTIATE_TEST_SUITE_P(Table, EveryMethod,
                         testing::ValuesIn(search_methods().begin(), search_methods().end()),
                         [](const auto& row) {
                           std::string name(row.param.name);
                           std::replace(name.begin(), name.end(), ' ', '_');
                           return name;
                         });

TEST(Portfolio, AStartReachesEveryWorkerOfEveryMethod) {
  const SearchMethod methods[] = {{"first", "first", View::presolved, Finds::kept,
                                   [](const SearchSpace&) { return Role::starts_in_opening; }, echoes},
                                  {"later", "later", View::original, Finds::kept,
                                   [](const SearchSpace&) { return Role::starts_after_opening; }, echoes}};
  Random random(52);
  const Qubo qubo = torus_glass(5, random);
  const Penalties none;
  const SearchSpace space(qubo, none, {{kPresolve}}, {});
  const Bits start = random.bits(qubo.size());
  Portfolio portfolio(space, 3, 1, methods);
  portfolio.start_from(start);
  std::map<std::string_view, int> deliveries;
  for (int turns = 0; turns < 3; ++turns) {
    portfolio.take_turn(std::nullopt, [&](const Solution& found, std::string_view name, bool) {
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
