#include "engine/model/evaluation.hpp"
#include "formats/files/model_solutions.hpp"
#include "tests/engine/random_models.hpp"
#include "tests/formats/model_reading.hpp"

namespace kiln {
namespace {

std::string model_text(const ModelFile& file, std::string_view format) {
  std::string text;
  model_format_named(format)->write(file, [&](std::string_view piece) { text += piece; });
  return text;
}

std::vector<PrintedValues> solutions_in(const std::string& text, const ModelFile& file) {
  TextInput input = TextInput::from_text(text, "s");
  return read_solutions(input, file);
}

}  // namespace

TEST(ModelWriters, RandomModelsComeBackWithTheSameWorthEverywhere) {
  RandomModels models(71);
  std::map<std::string, int> written;
  for (int trial = 0; trial < model_trials(3000); ++trial) {
    PlainModel plain = models.next();
    // No format has spins. A third of the models have only bits and whole numbers, for OPB.
    const bool suits_opb = trial % 3 == 0;
    for (Domain& domain : plain.domains)
      domain = suits_opb ? Domain::binary() : Domain{domain.lower, domain.upper};
    for (auto& term : plain.objective)
      term.coefficient = suits_opb ? std::round(term.coefficient) : term.coefficient;
    for (auto& row : plain.rows) {
      if (!suits_opb) break;
      row = {row.terms, std::round(row.lower), std::round(row.upper)};
      for (auto& term : row.terms) term.coefficient = std::round(term.coefficient);
    }
    const ModelFile file{plain.build(), trial % 2 == 0};
    for (const std::string format : {"lp", "mps", "opb"}) {
      std::string text;
      if (!error_of([&] { text = model_text(file, format); }).empty() && text.empty()) continue;
      const ModelRead back(text);
      ASSERT_EQ(back.warnings, "") << text;
      ASSERT_EQ(back.file.was_maximised, file.was_maximised);
      ASSERT_EQ(back.file.model.domains(), plain.domains) << text;
      ++written[format];
      plain.for_each_point([&](const Values& values) {
        const Solution before = evaluated(file.model, values);
        const Solution after = evaluated(back.file.model, values);
        // Two entries for one product are written as the double that is nearest to their sum.
        ASSERT_NEAR(after.energy.value(), before.energy.value(), 1e-7) << text;
        ASSERT_NEAR(after.violation, before.violation, 1e-5 + 1e-14 * before.violation) << text;
      });
    }
  }
  for (const auto& format : {"lp", "mps", "opb"}) EXPECT_GT(written[format], model_trials(900)) << format;
}

TEST(ModelWriters, AnyNameStaysText) {
  const std::vector<std::string> names{
      "end",       "1st",      "a b",         "a_b", "x2",       "x1",
      "+ y <= 3",  "\\c",      "*",           "$x",  "'MARKER'", "RHS",
      "objective", "infinity", "caf\xc3\xa9", "%41", "a\tb",     std::string(600, 'n')};
  ModelBuilder builder;
  Polynomial sum;
  for (const std::string& name : names) {
    const Variable v = builder.add_variable(Domain::binary(), name);
    builder.add_to_objective(v + 1, {v});
    sum.add(2, {v});
    builder.add_row(sum, {1});
  }
  const ModelFile file{std::move(builder).build(), false, names};
  for (const std::string format : {"lp", "mps", "opb"}) {
    const ModelFile back = ModelRead(model_text(file, format)).file;
    EXPECT_EQ(described(back), described(file)) << format;
    EXPECT_EQ(back.row_names, names) << format;
  }
  std::string sol;
  const Point ones(names.size(), 1);
  write_sol([&](Variable v) { return names[v]; }, ones, 171, [&](std::string_view piece) { sol += piece; });
  EXPECT_EQ(solutions_in(sol, file).at(0).values, ones);
}

TEST(ModelWriters, WhatWouldBeLostIsRefused) {
  const auto error = [](const std::string& source, const std::string& format) {
    return error_of([&] { return model_text(ModelRead(source).file, format); });
  };
  EXPECT_TRUE(mentions(error("min: 1 x1 x2 x3;", "lp"), "the objective has a product of 3 variables"));
  EXPECT_TRUE(mentions(error(example_in("wcnf"), "mps"), "the row 'line 5' is soft"));
  EXPECT_TRUE(mentions(error("min\n x\nst\ngen\n x\nend", "opb"), "'x' is not a bit"));
  EXPECT_TRUE(mentions(error("min\n x\nst\n r: 0.5 x <= 1\nbin\n x\nend", "opb"),
                       "the row 'r': -0.5 is not a whole number"));
}

TEST(ModelSolutions, AreReadByNameOrByPosition) {
  const ModelFile named = ModelRead(example_in("lp")).file;
  for (const std::string text :
       {"=obj= 5\nz 1\nx -2\n", "# Objective value = 5\r\nx -2.0000001\r\ny[1,2] -0\r\nz 1e0\r\n", "-2 0 1\n",
        "solution status: optimal solution found\nobjective value:  5\nx  -2 \t(obj:3)\nz 1 \t(obj:0)\n",
        "3 bits,  find Max\n-2 0 1\n 5.00000 Energy of solution\n0 Number of Partitioned calls\n"})
    EXPECT_EQ(solutions_in(text, named).at(0).values, (Point{-2, 0, 1})) << text;
  const ModelFile numbered = ModelRead(example_in("wcnf")).file;
  for (const std::string text : {"101\n", "1 0 1\n", "1 1\n3 1\n"})
    EXPECT_EQ(solutions_in(text, numbered).at(0).values, (Point{1, 0, 1}));
  for (const auto& each : std::vector<std::pair<std::string, std::string>>{
           {"x 1\nw 1\n", "line 2: the model has no variable 'w'"},
           {"x 1\nx 2\n", "line 2: 'x' has two values"},
           {"x 0.5\n", "'0.5' is not an integer"},
           {"1 0 1 1\n", "4 values for 3 variables"},
           {"=infeas=\n", "holds no solution"},
           {"# nothing\n", "holds no solution"}})
    EXPECT_TRUE(mentions(error_of([&] { return solutions_in(each.first, named); }), each.second))
        << each.first;
}

}  // namespace kiln
