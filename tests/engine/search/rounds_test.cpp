#include "engine/search/portfolio.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

TEST(Workload, GivesLateTasksToWhoeverIsFree) {
  Workload workload(2);
  EXPECT_EQ(workload.add_step(std::vector<Work>{10, 4, 3, 3}), 0);
  EXPECT_EQ(workload.longest_wait(), 0);
  Workload later(2);
  EXPECT_EQ(later.add_step(std::vector<Work>{10}), 5);
  workload.add(later);
  EXPECT_EQ(workload.longest_wait(), 0.5);
}

// Each bit that is set gains 1. From its first turn on, a climber sets one more in every few.
Qubo staircase(Variable size) {
  std::vector<Term> terms;
  terms.reserve(size);
  for (Variable v = 0; v < size; ++v) terms.push_back({v, v, -1});
  return {size, std::move(terms)};
}

class Climber final : public Search {
 public:
  Climber(const Qubo& qubo, std::size_t head_start, std::size_t turns_per_bit)
      : qubo_(qubo), head_start_(head_start), turns_per_bit_(turns_per_bit) {}
  void start_from(const Solution& /*elite*/) override {}
  std::optional<Solution> advance(const Budget& /*budget*/) override {
    Bits bits(qubo_.size());
    std::fill_n(bits.begin(), std::min(head_start_ + turns_++ / turns_per_bit_, bits.size()), 1);
    return qubo_.evaluated(bits);
  }
  std::optional<Solution> salvage() override { return std::nullopt; }

 private:
  const Qubo& qubo_;
  std::size_t head_start_;
  std::size_t turns_per_bit_;
  std::size_t turns_ = 0;
};

template <std::size_t kHeadStart, std::size_t kTurnsPerBit>
SearchFactory climbers(const Views& views) {
  return [&views](std::uint64_t /*seed*/) {
    return std::make_unique<Climber>(views.presolved(), kHeadStart, kTurnsPerBit);
  };
}

// Returns the part of the first 600 turns that the second method gets.
double share_of_late_bloomer(Role (*role)(const Views&)) {
  const SearchMethod methods[] = {{"quick", "quick", View::qubo, Finds::kept, role, climbers<10, 8>},
                                  {"steady", "steady", View::qubo, Finds::kept, role, climbers<1, 2>}};
  const Qubo qubo = staircase(400);
  const Views views(qubo, nullptr, {{kPresolve, kRecombination}}, {});
  Portfolio portfolio(views, 2, 1, methods);
  constexpr std::uint64_t kTurns = 600;
  std::uint64_t rounds = 0;
  std::uint64_t deliveries = 0;
  for (std::uint64_t turns = 0; turns < kTurns; ++rounds) {
    turns += portfolio.take_turns(std::nullopt, std::nullopt, kTurns - turns,
                                  [&](const Solution&, std::string_view, bool) { return ++deliveries == 0; });
  }
  EXPECT_LT(rounds, kTurns / 2);
  EXPECT_EQ(deliveries, 2 * kTurns);
  const std::vector<MethodStatistics> statistics = portfolio.release_statistics();
  return statistics[1].work / (statistics[0].work + statistics[1].work);
}

TEST(Portfolio, AMethodThatRacesIsJudgedAtEqualEffort) {
  const double by_best = share_of_late_bloomer([](const Views&) { return Role::starts_in_opening; });
  const double at_equal_effort = share_of_late_bloomer([](const Views&) { return Role::races; });
  EXPECT_GT(at_equal_effort, 0.5);
  EXPECT_GT(at_equal_effort, by_best + 0.1);
}

// Every fortieth turn or so, it takes a step that is twenty turns long.
class Lurcher final : public Search {
 public:
  Lurcher(const Qubo& qubo, std::uint64_t seed) : qubo_(qubo), random_(seed) {}
  void start_from(const Solution& /*elite*/) override {}
  std::optional<Solution> advance(const Budget& budget) override {
    for (credit_ += budget.work; credit_ > 0;) credit_ -= (random_.below(20) == 0 ? 20 : 1) * budget.work;
    return qubo_.evaluated(Bits(qubo_.size()));
  }
  std::optional<Solution> salvage() override { return std::nullopt; }
  [[nodiscard]] Work credit() const override { return credit_; }

 private:
  const Qubo& qubo_;
  Random random_;
  Work credit_ = 0;
};

SearchFactory lurchers(const Views& views) {
  return [&views](std::uint64_t seed) { return std::make_unique<Lurcher>(views.presolved(), seed); };
}

TEST(Portfolio, ManyWorkersDoNotWaitForTheLongStepsOfAMethodThatIsBehind) {
  const auto role = [](const Views&) { return Role::starts_in_opening; };
  const SearchMethod methods[] = {{"steady", "steady", View::qubo, Finds::kept, role, climbers<10, 8>},
                                  {"uneven", "uneven", View::qubo, Finds::kept, role, lurchers}};
  const Qubo qubo = staircase(400);
  const Views views(qubo, nullptr, {{kPresolve, kRecombination}}, {});
  Portfolio portfolio(views, 16, 1, methods);
  for (std::uint64_t turns = 0; turns < 1500;) {
    turns += portfolio.take_turns(std::nullopt, std::nullopt, UINT64_MAX,
                                  [](const Solution&, std::string_view, bool) { return false; });
  }
  EXPECT_LT(portfolio.workload().longest_wait(), 0.1);
}

}  // namespace
}  // namespace kiln
