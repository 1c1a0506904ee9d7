#include <set>

#include "formats/numbers.hpp"
#include "tests/formats/reading.hpp"

namespace kiln {
namespace {

Energy objective(const QuboFile& problem, const Bits& all_bits) {
  return problem.qubo.energy(problem.gather(all_bits)) + problem.offset;
}

}  // namespace

TEST(Formats, EachFollowsItsOwnBaseSenseAndFactor) {
  // 2 x0 - 6 x0 x1, except where a constant is noted.
  const std::vector<Term> expected{{0, 0, 2}, {0, 1, -6}};
  for (const auto& [format, text] : std::vector<std::pair<std::string, std::string>>{
           {"coo", "0 0 2\n1 0 -6\n"},
           {"coo", "# vartype=SPIN\n0 0 -0.5\n1 1 -1.5\n0 1 -1.5\n"},
           {"coo-spin", "0 0 -0.5\n1 1 -1.5\n0 1 -1.5\n"},
           {"mqlib", "# comment\n2 2\n1 1 -2\n1 2 3\n"},
           {"orlib", "1\n2 2\n1 1 -2\n1 2 3\n"},
           {"matrix", "2,-3\n-3,0\n"},
           {"matrix", "2.0e+00 -6.0e+00\n0.0e+00 0.0e+00\n"},
           {"matrix", "2,0;-1,5\r\n-4,5;\r\n"},
           {"matrix", ",0,1\n0,2,-6\n1,0,0\n"},
           {"matrix", "a,b\n2,-6\n0,0\n"},
           {"matrix", ",a,b\na,2,-6\nb,0,0\n"},
           {"mtx",
            "%%MatrixMarket matrix coordinate real general\n% comment\n2 2 3\n1 1 2\n1 2 -1\n2 1 -5\n"},
           {"mtx", "%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 1 2\n2 1 -3\n"},
           {"mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n2\n-3\n0\n"},
           {"mtx", "%%MatrixMarket matrix array real general\n2 2\n2\n-2\n-4\n0\n"},
           {"bqpjson",
            R"({"variable_ids": [0, 1], "variable_domain": "spin", "scale": 1, "offset": 0, "linear_terms":
              [{"id": 0, "coeff": -0.5}, {"id": 1, "coeff": -1.5}], "quadratic_terms": [{"id_tail": 0, "id_head": 1, "coeff": -1.5}]})"},
       }) {
    EXPECT_EQ(ReadBack(text, in_format(format)).problem.terms(), expected) << text;
  }
  EXPECT_EQ(ReadBack("0 0 -0.5\n1 1 -1.5\n0 1 -1.5\n", in_format("coo-spin")).problem.offset, 0.5);
  EXPECT_EQ(objective(ReadBack("3 2\n1 2 5\n2 3 -1\n", in_format("gset")).problem, {0, 1, 0}), -4);
  EXPECT_EQ(ReadBack("2\n1 1\n1 1 5\n1 1\n1 1 7\n", {&format_named("orlib"), {}, 2}).problem.qubo.linear(0),
            -7);
}

TEST(Formats, AmbiguityIsAnError) {
  for (const auto& [format, text, message] : std::vector<std::tuple<std::string, std::string, std::string>>{
           {"orlib", "2\n1 1\n1 1 5\n1 1\n1 1 7\n", "--instance"},
           {"mqlib", "2 2\n1 2 3\n2 1 3\n", "both orders"},
           {"mqlib", "2 1\n0 1 3\n", "counted from 1"},
           {"gset", "2 2\n1 2 3\n", "cut short"},
           {"gset", "3 1\n1 2 3\n2 3 1\n", "more entries"},
           {"matrix", "1,2\n3\n", "line 2"},
           {"matrix", "1,2\n3,4\n5,6\n", "not square"},
           {"matrix", "1,2\n3,x\n", "'x' is not a number"},
           {"matrix", "1,x\n3,4\n5,6\n", "mixes"},
           {"mtx", "%%MatrixMarket matrix coordinate complex general\n", "real, integer or pattern"},
           {"coo-spin", "# vartype=BINARY\n0 0 1\n", "BINARY"},
           {"bqpjson", "{\"offset\": 1,\n\"offset\": 2}", "occurs twice"},
           {"bqpjson", "{\n\n]", "line 3"},
           {"bqpjson", std::string(100, '['), "nested"},
       }) {
    EXPECT_TRUE(mentions(reading_error(text, in_format(format)), message)) << text;
  }
}

TEST(Formats, ConversionsKeepEveryEnergy) {
  Random random(37);
  std::vector<Term> terms = random_terms(6, 0.6, random, 0.125);
  terms.push_back({2, 5, 1e9});
  QuboFile problem = make_problem(8, terms);
  problem.offset = -3.5;
  const std::set<std::string_view> graphs{"gset", "dimacs", "edges"};
  const std::set<std::string_view> without_offset{"orlib", "biqmac", "headed", "npy"};
  for (const Format& format : problem_formats()) {
    if (format.name == "adjlist") continue;
    const QuboFile back = ReadBack(written(problem, format.name), in_format(format.name)).problem;
    ASSERT_EQ(back.size, graphs.contains(format.name) ? 9 : 8) << format.name;
    const Energy lost = without_offset.contains(format.name) ? problem.offset : 0;
    for (std::size_t state = 0; state < 64; ++state)
      ASSERT_EQ(objective(back, bits_of(state, 9)) + lost, objective(problem, bits_of(state, 9)))
          << format.name;
  }
  EXPECT_TRUE(mentions(error_of([&] { written(problem, "adjlist"); }), "no weights"));
  EXPECT_EQ(written(ReadBack("3 2\n1 3\n1 2\n", in_format("gset")).problem, "adjlist"), "0 1 2\n1\n2\n");
}

TEST(Formats, ConversionsKeepEveryDigit) {
  const QuboFile problem =
      ReadBack("p qubo 0 3 2 2\n0 0 9223372036854775807\n1 1 1e-300\n0 1 0.1\n1 2 -9007199254740994\n")
          .problem;
  for (const char* format :
       {"qubo", "coo", "mqlib", "orlib", "matrix", "mtx", "bqpjson", "qs", "python", "dimod"}) {
    EXPECT_EQ(ReadBack(written(problem, format), in_format(format)).problem.terms(), problem.terms())
        << format;
  }
  EXPECT_TRUE(mentions(error_of([&] { written(problem, "coo-spin"); }), "exactly"));
}

TEST(Numbers, EnergiesPrintInFull) {
  EXPECT_EQ(format_energy(-1.8), "-1.80000");
  EXPECT_EQ(format_energy(-0.0), " 0.00000");
  EXPECT_EQ(format_energy(parse_number("-18446744073709551615").value), "-18446744073709551615.00000");
  EXPECT_EQ(format_energy(Energy(0x1p60) - 0.25), "1152921504606846975.75000");
}

}  // namespace kiln
