#include "kiln/solver.hpp"

#include <gmock/gmock.h>

#include <set>

namespace kiln {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// Its optimum is 1869 + 5, at a = 267 and b = 0.
constexpr const char* kWorkshop =
    "Maximize\n 7 a + 9 b + 5\nSubject To\n wood: 3 a + 4 b <= 801\n paint: a + 2 b <= 400\nGeneral\n a "
    "b\nEnd\n";

Model frustrated_ring(std::size_t size) {
  std::vector<Entry> entries;
  for (std::size_t v = 0; v < size; ++v) entries.insert(entries.end(), {{v, v, -2}, {v, (v + 1) % size, 2}});
  return {size, entries};
}

// With the bit set, the real is 2.5 and costs 0.25 + 2. Without it, it is 0 and costs 9.
TEST(Handles, SolveAModelWithReals) {
  const ConstrainedModel model{{{0, 10}, {}},
                               {{1, {0, 0}}, {-6, {0}}, {9}, {2, {1}}},
                               {{{{1, {0}}, {-2.5, {1}}}, -ConstrainedModel::kNoBound, 0}}};
  const Problem problem = Problem::with_reals(model, {0});
  EXPECT_TRUE(problem.is_real(0) && !problem.is_real(1));
  std::vector<double> first;
  Options options;
  options.set("gap", 0.0).start_from_reals({0.5, 1}).on_progress([&](const Progress& now) {
    if (first.empty()) first = now.real_values();
  });
  const Outcome outcome = solve(problem, options);
  EXPECT_EQ(first, (std::vector<double>{0.5, 1}));
  EXPECT_EQ(outcome.real_values(), (std::vector<double>{2.5, 1}));
  EXPECT_EQ(outcome.objective(), 2.25);
  EXPECT_EQ(outcome.status(), "optimal");
  EXPECT_THAT([&] { static_cast<void>(outcome.values()); }, ThrowsMessage<Error>(HasSubstr("real_values")));
  EXPECT_THAT([&] { Problem::with_reals(model, {2}); }, ThrowsMessage<Error>(HasSubstr("out of range")));
}

TEST(Handles, SolveAModelInItsOwnTerms) {
  const Problem problem = Problem::parse(kWorkshop);
  EXPECT_TRUE(!problem.is_qubo() && problem.is_maximised() && problem.size() == 2 && problem.name(1) == "b");
  std::vector<double> objectives;
  Options options;
  options.set("prove").set("solutions", 3).on_progress([&](const Progress& now) {
    const ValueList values = now.values();
    EXPECT_EQ(now.objective(), 7 * values[0] + 9 * values[1] + 5);
    EXPECT_GE(now.bound().value_or(1874), 1874);
    if (now.is_feasible()) objectives.push_back(now.objective());
  });
  const Outcome outcome = solve(problem, options);
  EXPECT_TRUE(std::ranges::is_sorted(objectives) && objectives.back() == 1874);
  EXPECT_EQ(outcome.status(), "optimal");
  EXPECT_EQ(outcome.bound(), 1874);
  ASSERT_EQ(outcome.solution_count(), 3);
  EXPECT_EQ(outcome.values(), (ValueList{267, 0}));
  // Three less of a make room for two of b, and four less for three.
  EXPECT_EQ(outcome.objective(1), 1873);
  EXPECT_THAT(outcome.report(), HasSubstr("\"objective\": 1874"));
  EXPECT_THAT(outcome.log(), HasSubstr("1874"));
  EXPECT_THAT(outcome.plot("a < b"), HasSubstr("a &lt; b"));
  EXPECT_THAT([&] { return outcome.values(3); }, ThrowsMessage<Error>(HasSubstr("rank 3")));
}

TEST(Handles, AnOutcomeOutlivesItsProblem) {
  const double matrix[] = {1, -4, 0, 2};
  const Outcome outcome = solve(Problem(Model::from_matrix(2, matrix, 10), Options().set("max")));
  EXPECT_EQ(outcome.objective(), 12);
  EXPECT_EQ(outcome.bound(), 12);
  EXPECT_EQ(outcome.values(), (ValueList{0, 1}));
}

TEST(Handles, TakeATargetAStartASamplerAndACancellation) {
  const Problem problem(frustrated_ring(41));
  std::set<std::size_t> sizes;
  Options options;
  options.set("partition-only").set("subproblemSize", 6).set("target", -40).start_from(ValueList(41));
  options.sample_with([&](const Model& part, const Assignment& /*current*/) {
    sizes.insert(part.size());
    return std::vector<Assignment>{solve(part).bits};
  });
  const Outcome outcome = solve(problem, options);
  EXPECT_EQ(outcome.stop_reason(), "target");
  EXPECT_EQ(outcome.found_by(), "custom sampler");
  EXPECT_EQ(*sizes.rbegin(), 6);

  const Cancellation cancellation;
  cancellation.cancel();
  EXPECT_EQ(solve(problem, options.cancel_with(cancellation)).stop_reason(), "cancelled");
  options.on_progress([](const Progress& /*now*/) { throw std::bad_alloc(); });
  EXPECT_THROW(solve(problem, options), std::bad_alloc);
}

TEST(Handles, ExplainAndConvert) {
  const Problem model = Problem::parse(kWorkshop);
  EXPECT_THAT(explain(model, "text", ValueList{300, 0}), HasSubstr("wood"));
  for (const char* const format : {"mps", "qubo"}) {
    std::string text;
    convert(model, format, [&](std::string_view piece) { text += piece; });
    const Problem converted = Problem::parse(text);
    EXPECT_EQ(converted.is_qubo(), format[0] == 'q');
    EXPECT_EQ(solve(converted, Options().set("prove")).objective(), 1874) << format;
  }
}

TEST(Handles, SayWhatIsWrong) {
  const auto says = [](const char* words) { return ThrowsMessage<Error>(HasSubstr(words)); };
  const Problem problem = Problem::parse(kWorkshop);
  Options options;
  EXPECT_THAT([&] { options.set("time", 1); }, says("no option 'time'"));
  EXPECT_THAT([&] { options.set("threads", "many"); }, says("threads takes a number"));
  EXPECT_THAT([&] { options.set("prove", "no"); }, says("takes no value"));
  EXPECT_THAT([&] { options.set("timeout"); }, says("needs a value"));
  EXPECT_THAT([&] { options.set("disable", "tabu,annealing"); }, says("leave tabu or annealing"));
  EXPECT_EQ(solve(Problem(frustrated_ring(31)), options.set("disable", "presolve")).objective(), -30);
  EXPECT_THAT([&] { solve(problem, Options().set("min")); }, says("the other sense"));
  EXPECT_THAT([&] { solve(problem, Options().start_from({1})); }, says("1 values for 2 variables"));
  EXPECT_THAT(solve(problem, Options().start_from({-1, 0})).warnings(),
              testing::ElementsAre(testing::HasSubstr("cannot have the value -1")));
  EXPECT_THAT([&] { Problem::read("/no/such/file"); }, says("/no/such/file"));
  EXPECT_THAT([&] { explain(problem, "yaml"); }, says("text, json or lp"));
  EXPECT_THAT([&] { convert(problem, "wcnf", [](std::string_view /*piece*/) {}); }, says("only read"));
  EXPECT_THAT(Options::names(), testing::IsSupersetOf({"timeout", "topology", "prove", "format"}));
}

}  // namespace
}  // namespace kiln
