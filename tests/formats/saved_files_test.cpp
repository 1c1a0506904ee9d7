#include <bit>

#include "tests/formats/reading.hpp"

// Problems as other programs save them.
namespace kiln {
namespace {

ReadSettings in_format_or_none(const std::string& name) {
  return name.empty() ? ReadSettings() : in_format(name);
}

std::string npy_file(const std::string& descr, const std::string& shape, const std::string& cells) {
  const std::string header = "{'descr': '" + descr + "', 'fortran_order': False, 'shape': " + shape + ", }\n";
  return std::string("\x93NUMPY\x01\0", 8) + static_cast<char>(header.size()) + '\0' + header + cells;
}

std::string cells_of(std::initializer_list<std::uint64_t> values, std::size_t bytes,
                     bool is_big_endian = false) {
  std::string cells;
  for (const std::uint64_t value : values) {
    for (std::size_t k = 0; k < bytes; ++k)
      cells += static_cast<char>(value >> 8 * (is_big_endian ? bytes - 1 - k : k));
  }
  return cells;
}

}  // namespace

TEST(SavedFiles, AllGiveTheSameProblem) {
  const std::vector<Term> expected{{0, 0, 2}, {0, 1, -6}};
  const auto minus_six = static_cast<std::uint64_t>(-6);
  for (
      const auto& [format, text] : std::vector<std::pair<std::string, std::string>>{
          {"", "2\n0 0 2\n0 1 -6\n"},
          {"", "2\n1 1 2\n1 2 -6\n"},
          {"coo", "2 2\n1 1 2\n1 2 -6\n"},
          {"sized", "2 2 2\n0 0 2\n1 0 -6\n"},
          {"sized-1", "2 2\n1 1 2\n1 2 -6\n"},
          {"headed", "0 1 2\n0 0 2\n0 1 -6\n"},
          {"headed", "col,row,w\n0,0,2\n0,1,-6\n"},
          {"", ",0,1,2\n0,0,0,2\n1,0,1,-6\n"},
          {"", "\t0\t1\t2\n0\t0\t0\t2\n1\t0\t1\t-6\n"},
          {"", "\"i\" \"j\" \"w\"\n\"1\" 0 0 2\n\"2\" 0 1 -6\n"},
          {"", "weight,first end,second end\n2,0,0\n-6,0,1\n"},
          {"", "Weight of terms\n0 0 2\n0 1 -6\n"},
          {"ising", "0 -0.5\n1 -1.5\n0 1 -1.5\n"},
          {"ising", "2 3\n1 -0.5\n2 -1.5\n1 2 -1.5\n"},
          {"", "# Vartype: dimod.Vartype.SPIN (2 spins)\n0 -0.5\n1 1 -1.5\n0 1 -1.5\n"},
          {"", "p ising 0 2 2 1\n0 0 -0.5\n1 1 -1.5\n0 1 -1.5\n"},
          {"", "# ObjectiveOffset 0\n2 2\n1 1 2\n1 2 -3\n"},
          {"biqmac", "2 2\n1 1 2\n2 1 -3\n"},
          {"", "%%MatrixMarket matrix coordinate integer general\n2 2 2\n1 1 2\n1 2 -6\n"},
          {"matrix", "0,1\n2,-6\n0,0\n"},
          {"matrix", "2 2\n2 -6\n0 0\n"},
          {"matrix", "0,2,-6\n1,0,0\n"},
          {"matrix", "a,2,-6\nb,0,0\n"},
          {"matrix", "name,item a,item b\nitem b,0,0\nitem a,2,-6\n"},
          {"matrix", "A title\n   a  b\na  2 -6\nb  0  0\n"},
          {"matrix", ",a,b\n0,2,-6\n1,0,0\n"},
          {"", ",7,5\n5,0,0\n7,2,-6\n"},
          {"", "{(0, 0): 2, (1, 0): -6.0,}"},
          {"", "# a comment\nQ = {('a', 'a'): np.float64(2.0),\n ('a', \"b'\"): -6}"},
          {"", "(defaultdict(<class 'int'>, {(np.int64(0), 0): 2, (0, 1): -6}), 0.0)"},
          {"", "BinaryQuadraticModel({('x', 1): 2.0, 'y': 0.0}, {('y', ('x', 1)): -6.0}, 0.0, 'BINARY')"},
          {"", "({0: -0.5, 1: -1.5}, {(0, 1): -1.5})"},
          {"",
           R"({"type": "BinaryQuadraticModel", "variable_labels": [1, 0], "variable_type": "SPIN", "offset": 0,
              "linear_biases": [-1.5, -0.5], "quadratic_biases": [-1.5], "quadratic_head": [0], "quadratic_tail": [1]})"},
          {"", npy_file("|i1", "(2, 2)", cells_of({2, minus_six, 0, 0}, 1))},
          {"", npy_file(">i8", "(2, 2)", cells_of({2, 0, minus_six, 0}, 8, true))},
          {"", npy_file("<f2", "(2, 2)", cells_of({0x4000, 0xc600, 0, 0}, 2))},
          {"", npy_file("<f4", "(2, 2)", cells_of({0x40000000, 0xc0c00000, 0, 0}, 4))},
      }) {
    ASSERT_EQ(reading_error(text, in_format_or_none(format)), "no error") << text;
    const QuboFile problem = ReadBack(text, in_format_or_none(format)).problem;
    EXPECT_EQ(problem.terms(), expected) << text;
    EXPECT_EQ(problem.size, 2) << text;
  }
  EXPECT_EQ(ReadBack("%%MatrixMarket matrix array unsigned-integer general\n1 1\n7\n").problem.qubo.linear(0),
            7);
}

TEST(SavedFiles, GraphsAreCut) {
  // A path 0 - 1 - 2.
  const std::vector<Term> expected{{0, 0, -1}, {1, 1, -2}, {2, 2, -1}, {0, 1, 2}, {1, 2, 2}};
  for (const auto& [format, text] : std::vector<std::pair<std::string, std::string>>{
           {"gset", "3 2\n1 2\n2 3\n"},
           {"", "c both ways\np col 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n"},
           {"dimacs", "p edge 3 4\ne 1 2 1\ne 2 3\n"},
           {"adjlist", "a: b\nb: a c\nc\n"},
           {"edges", "0 1 {}\n1 2 {'colour': 7, 'weight': 1.0}\n"},
           {"edges", "Index from A to B\n0 1 1\n1 2 1\n"},
           {"edges", ",weight,source,target\n0,1,0,1\n1,1,1,2\n"},
       }) {
    EXPECT_EQ(ReadBack(text, in_format_or_none(format)).problem.terms(), expected) << text;
  }
  EXPECT_EQ(ReadBack("0 1 {'weight': np.float64(2.5)}\n", in_format("edges")).problem.qubo.coupler(0, 1), 5);
}

TEST(SavedFiles, KeepTheirNames) {
  using Labels = std::vector<std::string>;
  EXPECT_EQ(ReadBack(",b,a\na,1,2\nb,3,4\n").problem.labels, (Labels{"\"b\"", "\"a\""}));
  EXPECT_EQ(ReadBack(",0,1\n0,1,2\n1,3,4\n").problem.labels, Labels());
  const QuboFile named = ReadBack(R"({('\u20ac\n', (1, ('x',))): 1, (5, 5): 0})").problem;
  EXPECT_EQ(named.labels, (Labels{"\"\xe2\x82\xac\\n\"", "[1,[\"x\"]]", "5"}));
  for (const char* format : {"python", "dimod"})
    EXPECT_EQ(ReadBack(written(named, format)).problem.labels, named.labels);
  const QuboFile sparse = ReadBack("{(9, 4): 1, (6, 6): 0}").problem;
  EXPECT_EQ(ReadBack(written(sparse, "bqpjson")).problem.file_variables(), (std::vector<Variable>{4, 6, 9}));
}

TEST(SavedFiles, WhatIsLeftOutOrAssumedIsSaid) {
  for (const auto& [format, text, warning] : std::vector<std::tuple<std::string, std::string, std::string>>{
           {"gset", "2 1\n1 2 1 000\n", "line 2: a number after an entry"},
           {"", "p qubo 0 1 1 0\nc vartype=SPIN\n0 0 1\n", "line 2: 'vartype=SPIN': this is not followed"},
           {"matrix", "# vartype: spin\n1\n", "not followed"},
           {"coo", "# vartype=INTEGER\n0 0 1\n", "not followed"},
           {"", "c offset : 1,000\np qubo 0 0 0 0\n", "offset or scale is no plain number"},
           {"matrix", ",a,b\nx,1,2\ny,3,4\n", "taken in order"},
           {"coo", "0,1,2\n0,0,1\n", "--format headed"},
           {"", "0,1,2\n1,2,3\n0,1,2\n0,0,1\n", "--format matrix"},
           {"", "2 2 1\n0 1 5\n", "use --format sized "},
           {"coo", "0;0;2,5\n1;1;-2.000\n", "could be a thousands mark"},
           {"", "p qubo 0 2 2 1\n0 1 1\n1 1 -2.000\n0 0 2,5\n", "could be a thousands mark"},
           {"edges", "0 1 5 7\n", "further numbers"},
       }) {
    EXPECT_TRUE(mentions(ReadBack(text, in_format_or_none(format)).warnings, warning)) << text;
  }
}

TEST(SavedFiles, RefusalsNameTheCause) {
  for (const auto& [format, text, message] : std::vector<std::tuple<std::string, std::string, std::string>>{
           {"", "# vartype=INTEGER\n0 0 1\n", "neither BINARY nor SPIN"},
           {"", "# vartype=SPIN\n# vartype=BINARY\n0 0 1\n", "neither BINARY nor SPIN"},
           {"", "3 2\n0 1 1\n1 2 1\n", "--format sized"},
           {"", "3 2\n1 1 1\n2 3 1\n", "--format mqlib, biqmac or sized-1"},
           {"", "1\n2 1\n1 2 1\n", "--format orlib"},
           {"", "1 -2 3\n0 1 2\n0 0 1\n", "--format matrix"},
           {"", ",0,1,2\n0,1,2,0\n1,0,1,2\n2,0,0,1\n", "entries or a matrix"},
           {"matrix", ",a,b\na,1,n/a\nb,0,1\n", "line 2: the weight 'n/a'"},
           {"", ",source,target\n0,0,1\n1,1,2\n2,0,2\n", "--format edges"},
           {"", "0 1 {}\n", "--format edges"},
           {"", "0,0,0,-3\n1,0,1,4\n", "',i,j,w'"},
           {"sized", "2 1\n1 2 1\n", "use --format sized-1"},
           {"sized", "2 3\n0 1 1\n", "cut short"},
           {"coo", "p edge 2 1\ne 1 2\n", "looks like --format dimacs"},
           {"gset", "3 2\n1 2\n2 3 5\n", "the first has none"},
           {"dimacs", "p edge 3 3\ne 1 2\n", "cut short"},
           {"dimacs", "p edge 2 2\ne 1 2 1\ne 2 1 3\n", "another weight"},
           {"", "{(0, 1, 2): 1}", "'(0, 1, 2)' is not a pair"},
           {"", "{(0, 1): 1,\n(1, 2): nan}", "line 2: expected a finite number"},
           {"", "{(0, 1): 1, ...}", "expected"},
           {"", "{(0, 1): 1", "cut short"},
           {"", R"({"type": "SampleSet", "variable_labels": []})", "not a BinaryQuadraticModel"},
           {"", npy_file("<f8", "(2, 3)", ""), "its shape is '(2, 3)'"},
           {"", npy_file("<c16", "(1, 1)", ""), "'<c16'"},
           {"", npy_file("<f8", "(99999999, 99999999)", "x"), "cut short"},
           {"", npy_file("|i1", "(1, 1)", "xy"), "more data"},
           {"", npy_file("<f8", "(1, 1)", cells_of({std::bit_cast<std::uint64_t>(double{NAN})}, 8)),
            "not a finite"},
           {"", std::string("DIMODBQM\x02\0\xb2\0\0\0{", 15), "dimod's binary files"},
           {"", "\\ a model\nMinimize\n obj: x + y\nSubject To\n c: x + y >= 1\nEnd\n", "an LP file"},
           {"", "p cnf 2 1\n1 2 0\n", "SAT formula"},
       }) {
    EXPECT_TRUE(mentions(reading_error(text, in_format_or_none(format)), message)) << text;
  }
}

TEST(SavedFiles, WhatWeWriteIsValidForItsOwner) {
  const QuboFile problem = ReadBack("c offset : 5\nc scale : -2\np qubo 0 4 1 0\n1 1 3\n").problem;
  EXPECT_EQ(written(problem, "orlib"), "1\n4 1\n2 2 -3\n");
  EXPECT_EQ(written(problem, "biqmac"), "4 1\n2 2 3\n");
  const std::string json = written(problem, "bqpjson");
  EXPECT_TRUE(mentions(json, "\"variable_ids\": [0, 1, 2, 3]"));
  EXPECT_TRUE(mentions(json, "\"scale\": 2,"));
}

TEST(SavedFiles, ThoseThatVersion1WroteStillOpen) {
  const QuboFile orlib =
      ReadBack("# offset : -5\n# scale : -2\n1\n4 1\n2 2 -3\n", in_format("orlib")).problem;
  const QuboFile json = ReadBack(R"({"version": "1.0.0", "id": 0, "metadata": {}, "variable_ids": [1, 3],
      "variable_domain": "boolean", "scale": -2, "offset": 5, "linear_terms": [{"id": 1, "coeff": 3}],
      "quadratic_terms": []})")
                            .problem;
  for (const QuboFile* problem : {&orlib, &json})
    EXPECT_EQ(qubo_text(*problem), "c offset : 5\nc scale : -2\np qubo 0 4 1 0\n1 1 3\n");
}

}  // namespace kiln
