#include "tests/formats/reading.hpp"

namespace kiln {
namespace {

const std::vector<Term> kUsualTerms{{0, 0, -2.6}, {2, 2, 100}, {0, 2, 0.5}};

std::string as_utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

}  // namespace

TEST(QuboFile, ReadsEverySpellingSilently) {
  const std::string plain = "p qubo 0 3 2 1\n0 0 -2.6\n2 2 100\n0 2 0.5\n";
  for (const std::string& text : std::vector<std::string>{
           plain,
           "p qubo unconstrained 3 3 2\n0 2 0.5\n1 2 0\n2 2 100\n1 1 0\n0 0 -2.6\n",
           "\nC x\n# y\n  P QUBO 0 3 2 1\n\n\t0\t0\t-2.6 \n  c z\n2 2 100 # w\n0 2 0.5",
           "p qubo 0 3 2 1\r\n0 0 -2.6\r\n2 2 100\r\n0 2 0.5\r\n",
           "p qubo 0 3 2 1\r0 0 -2.6\r2 2 100\r0 2 0.5\r",
           "\xef\xbb\xbf" + plain,
           "\xff\xfe" + as_utf16(plain, false),
           "\xfe\xff" + as_utf16(plain, true),
           as_utf16(plain, false),
           "c caf\xe9 \x93\xff\n" + plain,
           "p qubo 0 3 2 1\n+0 0 \xe2\x88\x92"
           "2.6\n2.0 2. 1.0D2\n0 2 .5\n",
           "p qubo 0 3 2 1\n0 0 -26e-1\n2 2 1e+02\n0 2 +0.5\n",
           "My problem, version 2\n2024\n" + plain,
           "p qubo 0 3 2 1\n0 0 -2.6 first node\n2 2 100\n0 2 0.5 c\n",
           "c offset : 5\nc scale : 2\n" + plain,
           "p qubo 0 3 2 1\n0 0 -2,6\n2 2 100\n0 2 0,500\n",
           "p,qubo,0,3,2,1\n0,0,-2.6,,,\n2, 2, 100\n,,,\n0,2,\"0,5\"\n",
           "p qubo 0 3 2 1;;\n0;0;-2,6\n2; 2; 100\n0;2;0.5;\n",
           "p qubo 0 3 2 1,,\n0,0,-2.6\n2,2,100\n0,2,0.5\n",
           "p qubo 0 3 2 1\n0 0 -2.6\n2 2 100\n2 0 0.5\n",
           "# vartype=BINARY\n0 0 -2.6\n2 2 60\n2 2 40\n0 2 0.5\n",
       }) {
    const ReadBack read(text);
    EXPECT_EQ(read.problem.terms(), kUsualTerms) << text;
    EXPECT_EQ(read.problem.bit_string({1, 1}), "101") << text;
    EXPECT_EQ(read.warnings, "") << text;
  }
}

TEST(QuboFile, ReadsDoubtfulFormsWithAWarning) {
  for (const auto& [text, warning] : std::vector<std::pair<std::string, std::string>>{
           {"p qubo 0 3 2 1\n0 0 -2.6\n2 2 100\n0 2 0.5\nEOF\nend\n",
            "f, line 5: a line that is no entry is skipped (2 times)"},
           {"p qubo 0 3 2 2\n0 0 -2.6\n2 2 100\n0 2 0.25\n2 0 0.25\n", "both orders"},
           {"p qubo 0 3 3 1\n0 0 7\n2 2 100\n0 0 -2.6\n0 2 0.5\n", "--duplicates"},
           {"p qubo 0 3 1 1\n0 0 -2.6\n2 2 100\n0 2 0.5\n", "more entries"},
           {"p qubo 0 3 3\n0 0 -2.6\n2 2 100\n0 2 0.5\n", "five fields"},
           {"p qubo 0 3 1\n0 0 -2.6\n2 2 100\n0 2 0.5\n", "five fields"},
           {"p qubo 0 3 2 1\n0 0 -2.6\n2 2 100 7\n0 2 0.5\n", "line 3: a number after an entry is left out"},
           {"my own entries\n0 0 -2.6\n2 2 100\n0 2 0.5\n", "above the entries"},
       }) {
    const ReadBack read(text);
    EXPECT_EQ(read.problem.terms(), kUsualTerms) << text;
    EXPECT_TRUE(mentions(read.warnings, warning));
  }
}

TEST(QuboFile, ErrorsNameTheLineAndTheCause) {
  const std::string head = "p qubo 0 2 2 0\n0 0 1\n";
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {head, "cut short"},
           {head + "1 1 1,000\n", "f, line 3: the weight '1,000' is ambiguous"},
           {head + "1 1 1.000,5\n", "thousands mark"},
           {head + "1,1,-2,6\n", "line 3: '1,1,-2,6' is ambiguous"},
           {head + "1 1 1\xc2\xa0"
                   "000\n",
            "not a number"},
           {head + "1 1 2.5x\n", "line 3: the weight '2.5x' is not a number"},
           {head + "1 1 abc\n", "line 3: the weight 'abc' is not a number"},
           {head + "1 1\n", "line 3: the weight is missing"},
           {head + "1 2 1\n", "line 3: index 2 is out of range"},
           {head + "-1 1 1\n", "line 3: the index '-1' is out of range"},
           {head + "0.5 1 1\n", "not a whole number"},
           {head + "1 1 nan\n", "line 3: the weight 'nan' is not a finite"},
           {head + "1 1 -inf\n", "not a finite"},
           {head + "1 1 1e999\n", "beyond the range"},
           {head + head, "line 3: a second header"},
           {"p qubo 0 2 2 0\n0 0 1e308\n1 1 1e308\n", "overflow"},
           {"p qubo 0 3 5\n0 0 1\n", "five fields"},
           {"p qubo chimera 2 0 0\n", "topology"},
           {"p qubo 0 100000001 0 0\n", "limit of 100000000"},
           {"", "empty"},
           {"hello\n", "line 1: 'hello' is neither"},
           {"3 2\n1 2 1\n2 3 1\n", "line 1: '3 2' looks like a size"},
           {"3\n1 2 1\n", "--format sized for 0 or sized-1 for 1"},
           {"1,2,0\n0,1,2\n0,0,1\n", "--format matrix"},
           {"1 2 3 4\n", "more numbers than an entry"},
           {"% a matrix\n2 2 1\n1 2 3\n", "looks like Matrix Market"},
           {std::string("\x7f"
                        "ELF\x02\0\0\0\n",
                        9),
            "binary data"},
           {"\x1f\x8b\x08 and no more", "gzip data is damaged"},
           {std::string(TextInput::kLongestLine + 9, '7'), "longer than the limit"},
       }) {
    EXPECT_TRUE(mentions(reading_error(text), message));
  }
  EXPECT_TRUE(mentions(error_of([] { TextInput::from_path("/"); }), "directory"));
}

TEST(QuboFile, FollowsTheDuplicatesRule) {
  const std::string text = "p qubo 0 2 0 3\n0 1 2\n1 0 10\n0 1 3\n";
  EXPECT_EQ(ReadBack(text, {{}, Duplicates::last}).problem.qubo.coupler(0, 1), 13);
  EXPECT_EQ(ReadBack(text, {{}, Duplicates::sum}).problem.qubo.coupler(0, 1), 15);
  EXPECT_TRUE(mentions(reading_error(text, {{}, Duplicates::error}), "line 4: entry 0 1 occurs twice"));
}

TEST(QuboFile, SizeComesFromTheHeaderAndMemoryFromTheEntries) {
  EXPECT_EQ(ReadBack("p qubo 0 0 0 0\n").problem.bit_string({}), "");
  const QuboFile problem = ReadBack("p qubo 0 100000000 1 0\n99999999 99999999 -1\n").problem;
  EXPECT_EQ(problem.size, 100'000'000);
  EXPECT_EQ(problem.numbers, std::vector<Variable>{99'999'999});
}

TEST(QuboFile, RoundsDecimalsOfEveryLengthAsTheCLibraryDoes) {
  constexpr Variable kCount = 3000;
  Random random(5);
  const auto digits = [&](std::size_t count) {
    std::string text(count, '0');
    for (char& digit : text) digit = static_cast<char>('0' + random.below(10));
    return text;
  };
  std::string text = "p qubo 0 3000 3000 0\n";
  std::vector<double> expected(kCount);
  for (Variable v = 0; v < kCount; ++v) {
    std::string number = random.coin() ? "-9" : "9";
    number += digits(random.below(12));
    number += '.';
    number += digits(1 + random.below(16));
    if (v % 7 == 0) number += "e-3";
    expected[v] = std::strtod(number.c_str(), nullptr);
    text += std::to_string(v) + " " + std::to_string(v) + " " + number + "\n";
  }
  const Qubo qubo = ReadBack(text).problem.qubo;
  for (Variable v = 0; v < kCount; ++v) ASSERT_EQ(qubo.linear(v), expected[v]) << v;
}

TEST(QuboFile, CountsLinesAcrossBufferEnds) {
  std::string text = "p qubo 0 30000 30001 0\r\n";
  for (int v = 0; v < 30000; ++v) text += std::to_string(v) + " " + std::to_string(v) + " 1\r\n";
  EXPECT_TRUE(mentions(reading_error(text + "0 0 x\r\n"), "line 30002:"));
}

}  // namespace kiln
