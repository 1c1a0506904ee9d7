#include "formats/table.hpp"
#include "tests/formats/model_reading.hpp"

namespace kiln {
namespace {

struct Meaning {
  std::string text;
  std::string model;
  std::string warning{};
};

void expect_meanings(const std::string& name, const std::vector<Meaning>& cases) {
  for (const auto& [text, model, warning] : cases) {
    const ModelRead read(text, name);
    EXPECT_EQ(described(read.file), model) << text;
    EXPECT_TRUE(warning.empty() ? read.warnings.empty() : mentions(read.warnings, warning))
        << text << read.warnings;
  }
}

void expect_refusals(const std::string& name, const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& each : cases)
    EXPECT_TRUE(mentions(error_of([&] { return ModelRead(each.first, name); }), each.second)) << each.first;
}

std::string mps_with(const std::string& rest, const std::string& rows = " L r\n") {
  return "NAME\nROWS\n N o\n" + rows + "COLUMNS\n M 'MARKER' 'INTORG'\n x o 1 r 1\n M 'MARKER' 'INTEND'\n" +
         rest + "ENDATA\n";
}

std::string replaced(std::string text, const std::string& old, const std::string& replacement) {
  for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += replacement.size())
    text.replace(at, old.size(), replacement);
  return text;
}

}  // namespace

TEST(ModelReaders, OneModelIsTheSameInThreeFormats) {
  for (const std::string format : {"lp", "mps", "qplib"}) {
    const ModelRead read(example_in(format));
    EXPECT_EQ(
        described(read.file),
        "max +2 +3 x -1 y[1,2] -1 x z +2 x x | x -2..4 y[1,2] .. z 0..1 | -inf <= +1 x +2 y[1,2] <= 7.5 | "
        "-1 <= +1 x -1 z <= 3 | -2 <= +1 z +1 x z <= inf")
        << format;
    EXPECT_EQ(read.warnings, "");
    EXPECT_EQ(read.file.row_name(2), "third");
  }
}

TEST(ModelReaders, FilesAreReadAsPeopleSaveThem) {
  const std::vector<std::pair<std::string, std::string>> comment_marks{
      {"lp", "\\"}, {"mps", "*"}, {"qplib", "%"}, {"opb", "*"}, {"wcnf", "c"}};
  for (const auto& [format, mark] : comment_marks) {
    const std::string text = example_in(format);
    std::string capitals = text;
    std::transform(text.begin(), text.end(), capitals.begin(), [](char c) { return std::toupper(c); });
    std::string wide = "\xff\xfe";
    for (const char c : text) wide += {c, '\0'};
    for (const std::string& saved :
         {replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"), replaced(text, " ", "\t"),
          replaced(text, "\n", " \n\n"), replaced(text, "\n", "\n  "),
          replaced(text, "\n", "\n" + mark + " caf\xe9; end\n"), "\xef\xbb\xbf" + text,
          text.substr(0, text.size() - 1), capitals, lower_case(text), wide})
      EXPECT_EQ(lower_case(described(ModelRead(saved).file)), described(ModelRead(text).file)) << saved;
  }
}

TEST(ModelReaders, AFileThatIsCutShortIsNeverTakenSilently) {
  for (const std::string format : {"lp", "mps", "qplib", "opb", "wcnf"}) {
    const std::string text = example_in(format);
    // The last word may be a name, which can be of any length.
    for (std::size_t length = 0; length < text.find_last_of(" \n", text.size() - 2); ++length) {
      std::string said;
      const std::string error =
          error_of([&] { said = ModelRead(text.substr(0, length), "f." + format).warnings; });
      EXPECT_TRUE(mentions(error + said, "f." + format)) << text.substr(0, length);
    }
  }
}

TEST(ModelReaders, Lp) {
  expect_meanings(
      "f.lp",
      {
          {"min\nobj:-4x-2e1y+3e+[x*y]/2\nst\nc:x=<1\nd:y=>2 e: e>-1\ngen\nx y e\nend",
           "min -4 x -20 y +3 e +0.5 x y | x 0.. y 0.. e 0.. | -inf <= +1 x <= 1 | 2 <= +1 y <= inf | -1 <= "
           "+1 e <= inf"},
          {"min\no:\n+1\nx\n+ 5\ns.t.\nc:\n-1 x\n<=\n3\nbin\nx\nend",
           "min +5 +1 x | x 0..1 | -inf <= -1 x <= 3"},
          {"Maximize\n x\nsuch that\n end: x - 1 >= 2\n 5 >= x + x\nGenerals\n x\nEnd",
           "max +1 x | x 0.. | 3 <= +1 x <= inf | -inf <= +2 x <= 5"},
          {"min\n obj: bin + gen\nst\n bin + end >= 1\nbinary\n bin\n gen end\nend",
           "min +1 bin +1 gen | bin 0..1 gen 0..1 end 0..1 | 1 <= +1 bin +1 end <= inf"},
          {"min\n a+b+c+d+e\nst\nbounds\n a=2\n -inf<=b<=-1.5\n 3>=c\n d>=-1e30\n 1 <= e\nbin\n e\ngen\n a b "
           "c d\nsemi-continuous\nend",
           "min +1 a +1 b +1 c +1 d +1 e | a 2..2 b ..-2 c 0..3 d .. e 1..1"},
          {"Subject To\n empty: >= -1\n 0 <= 5\n x <= +infinity\nLazy Constraints\n x >= 1\nBin\n x\nEnd",
           "min | x 0..1 | -1 <= <= inf | -5 <= <= inf | -inf <= +1 x <= inf | 1 <= +1 x <= inf"},
          {"min\n - [ x^2 - 3 x * x ]\nst\ngen\n x\nend", "min +2 x x | x 0..", "not halved"},
          {"min\n x\nst\n 12345678901234567891 x >= 1\nbin\n x",
           "min +1 x | x 0..1 | 1 <= +12345678901234567891 x <= inf", "without End"},
          {"My model\nmin\n x\nbin\n x\nend", "min +1 x | x 0..1", "line 1: the text above"},
          // Real variables that stand for a constant or a range.
          {"min\n x + 7 Constant\nst\n r: x - Rgr = 2\nbounds\n Constant = 1\n Rgr <= 3\ngen\n x\nend",
           "min +1 x +7 Constant | x 0.. Constant 1..1 | 2 <= +1 x <= 5"},
          {"min\n 7 ONE\nst\n c: ONE = 1.0\nend", "min +7 ONE | ONE 1..1 | 1 <= +1 ONE <= 1"},
          {"min\n caf\xe9\nst\nbin\n caf\xe9\nend", "min +1 caf\xc3\xa9 | caf\xc3\xa9 0..1"},
      });
  expect_refusals(
      "f.lp",
      {
          {"min\n x\nst\n x <= 3 y\n y >= 1\nbin\n x y\nend", "line 4: 'y' follows the right side"},
          {"min\n x\nst\n x <= y\nend", "line 4: a number must come here"},
          {"min\n x\nst\ngen\n x\nPartial\n x\nend", "line 6: 'Partial' is neither a section"},
          {"min\n x\nst\nbin\n x\nend\nbounds\n", "line 7: 'bounds' comes after End"},
          {"min\n x\nst\n [ x * x ] / 2 <= 1\nend", "line 4: only the objective's"},
          {"min\n [ [ x * x ] ] / 2\nend", "line 2: a variable must come here"},
          {"min\n [ x ^ 3 ] / 2\nend", "only power"},
          {"min\n x * y\nend", "within [ and ]"},
          {"Maximze\n x\nst\nbin\n x\nend", "line 1: Minimize, Maximize or Subject To must come here"},
          {"min\n x y\nend", "line 2: a sign or a section"},
          {"min\n 1,5 x\nend", "comma"},
          {"min\n 1e200 x\nend", "line 2: a coefficient is beyond"},
          {"min\n x\nst\n 1 <= x >= 0\nend", "line 4: a range"},
          {"min\n x\nst\n 3 <= x <= 2\nbin\n x\nend", "line 4: the lower bound is above"},
          {"min\n x\nst\nbounds\n x >= 1e16\ngen\n x\nend",
           "between the bounds of 'x', which are 1e+16 and inf"},
          {"Minimize multi-objectives\n o1: Priority=1\nEnd", "several objectives"},
          {"max: 3 x1 + 2 x2;\n3 x1 + x2 <= 4;\n", "lp_solve"},
      });
}

TEST(ModelReaders, Mps) {
  const std::string bit = "BOUNDS\n BV B x\n";
  const auto ranged = [&](const std::string& type, const std::string& range) {
    return mps_with("RHS\n r 5\nRANGES\n R r " + range + "\n" + bit, " " + type + " r\n");
  };
  const auto bounded = [](const std::string& lines, const std::string& domain,
                          const std::string& warning = "") {
    return Meaning{mps_with("BOUNDS\n" + lines), "min +1 x | x " + domain + " | -inf <= +1 x <= 0", warning};
  };
  expect_meanings(
      "f",
      {
          {ranged("L", "-2"), "min +1 x | x 0..1 | 3 <= +1 x <= 5"},
          {ranged("G", "-2"), "min +1 x | x 0..1 | 5 <= +1 x <= 7"},
          {ranged("E", "2"), "min +1 x | x 0..1 | 5 <= +1 x <= 7"},
          {ranged("E", "-2"), "min +1 x | x 0..1 | 3 <= +1 x <= 5"},
          {ranged("L", "1e30"), "min +1 x | x 0..1 | -inf <= +1 x <= 5"},
          bounded("", "0..1", "taken as a bit"),
          bounded(" LO B x 2\n", "2.."),
          bounded(" UP x 7\n", "0..7"),
          bounded(" UP B x -7\n", "..-7", "negative upper bound"),
          bounded(" UP B x -7\n LO B x -9\n", "-9..-7"),
          bounded(" MI B x\n UI B x 3\n", "..3"),
          bounded(" PL B x\n", "0.."),
          bounded(" FX B x 4\n", "4..4"),
          bounded(" BV x 1\n", "0..1"),
          bounded(" LI B x -1e+30\n UP B x 10E20\n", ".."),
          {"*SENSE:Maximize\n" + mps_with(bit), "max +1 x | x 0..1 | -inf <= +1 x <= 0"},
          {"OBJSENSE MAXIMIZE\n" + mps_with(bit, " N free\n G r\n"), "max +1 x | x 0..1 | 0 <= +1 x <= inf",
           "further row of type N"},
          {"NAME\nOBJNAME\n b\nROWS\n N a\n N b\nCOLUMNS\nx a 1 b 2 $ a remark\nBOUNDS\n UI B x 2\nENDATA",
           "min +2 x | x 0..2", "further row"},
          {"ROWS\n N  cost\n G  my row\nCOLUMNS\n    my var    cost               2.0   my row             "
           "1.0\nRHS\n"
           "              my row             1.0\nBOUNDS\n BV BND       my var\nENDATA\n",
           "min +2 my var | my var 0..1 | 1 <= +1 my var <= inf"},
      });
  const std::string two = "ROWS\n N o\nCOLUMNS\n x o 0\n y o 0\nBOUNDS\n UI B x 2\n UI B y 2\n";
  const std::string products = "min +3 x y +2 x x | x 0..2 y 0..2";
  expect_meanings("f", {{two + "QUADOBJ\n x x 4\n y x 3\nENDATA", products},
                        {two + "QSECTION o\n x x 4\n x y 3\nENDATA", products},
                        {two + "QMATRIX\n x x 4\n y x 3\n x y 3\nENDATA", products},
                        {two + "QUADOBJ\n x x 4\n y x 3\n x y 3\nENDATA", products, "both triangles"}});
  expect_refusals("f", {
                           {two + "QMATRIX\n x y 3\nENDATA", "lacks its mirror image"},
                           {two + "QUADOBJ\n x y 3\n y x 4\nENDATA", "differs from its mirror image"},
                           {two + "QUADOBJ\n x z 3\nENDATA", "line 10: there is no column 'z'"},
                           {two + "QCMATRIX r\nENDATA", "line 9: there is no row 'r'"},
                           {two + "BRANCH\n UP x 1\nENDATA", "line 9: 'BRANCH' is not a section"},
                           {two + " UP OTHER x 3\nENDATA", "two sets"},
                           {two + "ENDATA\nQMATRIX\n", "after ENDATA"},
                           {"ROWS\n N o\nCOLUMNS\n x o one\nENDATA", "line 4: 'one' is not a number"},
                           {"ROWS\n N o\n L o\nENDATA", "line 3: two rows"},
                           {mps_with("RHS\n S r 1\n S r 2\n"), "two values"},
                       });
}

TEST(ModelReaders, Opb) {
  expect_meanings(
      "f",
      {
          {example_in("opb"),
           "min -1 x1 +2 x3 +1 x1 x2 | x1 0..1 x2 0..1 x3 0..1 x4 0..1 | 1 <= +1 x1 +12345678901234567890 x2 "
           "x3 <= inf | 3 <= +1 x1 +3 x2 <= 3"},
          {"max: 2 ~x2 ~x1;\n1 x1\n+ 1*x2 <= +1; -1 x1>=-1;",
           "max +2 -2 x1 -2 x2 +2 x1 x2 | x1 0..1 x2 0..1 | -inf <= +1 x1 +1 x2 <= 1 | -1 <= -1 x1 <= inf"},
          {"+1 x2 +1 x0 >= 1 ;", "min | x0 0..1 x1 0..1 x2 0..1 | 1 <= +1 x0 +1 x2 <= inf"},
      });
  expect_meanings("f.opb", {{"min: 1 b 2 a;", "min +1 b +2 a | b 0..1 a 0..1"}});
  std::string long_product = "min: 1";
  for (int k = 1; k < 40; ++k) long_product += " ~x" + std::to_string(k);
  expect_refusals("f.opb",
                  {
                      {"min: 1 x1\n1 x1 >= 1;", "line 2: the objective lacks its ';'"},
                      {"1 x1 >= 1\n1 x2 >= 1;", "line 2: a ';' must follow"},
                      {"1 x1 > 0;", "none of"},
                      {"1 x1 + x2 >= 1;", "'x2' lacks its coefficient"},
                      {"1 x1 >= x2;", "right side must be a number"},
                      {"soft: 6;\n[2] 1 x1 >= 1;", "WBO"},
                      {"123456789012345678901234567890123 x1 >= 1;", "28 digits"},
                      {long_product + ";", "negated literals"},
                      {"* #variable= 99999999 #constraint= 1\n1 x1 >= 1;", "100,000 that are unused"},
                  });
}

TEST(ModelReaders, Clauses) {
  expect_meanings(
      "f",
      {
          {example_in("wcnf"),
           "min +3 1 | 1 0..1 2 0..1 3 0..1 | 0 <= +1 1 -1 2 <= inf | 0 <= -1 1 +1 2 +1 3 <= inf at 4 | 1 <= "
           "+1 3 <= inf"},
          {"c 2022\n5 2 0\nh -1 -2 0\n", "min +5 -5 2 | 1 0..1 2 0..1 | -1 <= -1 1 -1 2 <= inf"},
          {"p wcnf 2 1\n99 1 2 0\n", "min | 1 0..1 2 0..1 | 1 <= +1 1 +1 2 <= inf at 99"},
          {"p cnf 3 2\n1 1 -2 0 0\n%\n0\n", "min +1 | 1 0..1 2 0..1 3 0..1 | 0 <= +1 1 -1 2 <= inf at 1"},
          {"p cnf 1 1\n1 2", "min | 1 0..1 2 0..1 | 1 <= +1 1 +1 2 <= inf at 1", "does not end with 0"},
          {"p wcnf 2 1\n9007199254740995 1 2 0",
           "min | 1 0..1 2 0..1 | 1 <= +1 1 +1 2 <= inf at 9007199254740994 | 1 <= +1 1 +1 2 <= inf at 1"},
      });
  expect_refusals("f", {{"p cnf 2 1\nx1 2 0\n", "line 2: 'x1' is not a literal"},
                        {"p wcnf 9 1\n-3 1 2 3 4 5 6 7 8 9 0\n", "line 2: a clause with a negative weight"},
                        {"p cnf 2 1\n1 0\np cnf 2 1\n", "line 3: a header must come once"},
                        {"p cnf 99999999 1\n1 0\n", "100,000 that are unused"},
                        {"h 99999999 0\n", "100,000 that are unused"}});
}

TEST(ModelReaders, Qplib) {
  const std::string tail = "0\n0\n0\n0\n0\n0\n";
  expect_meanings("f", {{"n\nQBN\nminimize\n2\n2\n1 1 4\n2 1 -6\n1.5\n0\n0\n1e308\n" + tail,
                         "min +3.5 1 +1.5 2 -3 1 2 | 1 0..1 2 0..1"}});
  expect_refusals("f", {{"n\nQBN\nminimize\n2\n1\n3 1 4\n", "line 6: the index 3 is not from 1 to 2"},
                        {"n\nQBN\nminimize\n2\n1\n1 1 1 4\n",
                         "line 6: one of the quadratic terms in the objective must have 3 fields"},
                        {"n\nLBN\nminimize\n99999999\n1\n0\n0\n1e308\n" + tail, "100,000 that are unused"}});
}

TEST(ModelReaders, AQuboIsOneWhateverItsNameOrItsTitle) {
  for (const auto& [text, name] :
       std::vector<std::pair<std::string, std::string>>{{"Minimize\nbounds\np qubo 0 2 0 1\n0 1 -1\n", "f"},
                                                        {"0 1 -1\n", "f.lp"},
                                                        {"1 1 0\n0 1 -1\n", "f"}}) {
    TextInput input = TextInput::from_text(text, name);
    Warnings warnings;
    EXPECT_EQ(std::get<QuboFile>(read_problem_or_model(input, {}, warnings)).size, 2U) << text;
  }
}

TEST(Numbers, AShortDecimalIsTheNearestDouble) {
  Random random(5);
  for (int trial = 0; trial < 20'000; ++trial) {
    std::string text = std::to_string(random.next()).substr(0, 1 + random.below(16));
    text.insert(random.below(text.size() + 1), ".");
    if (random.coin()) text.insert(0, "-");
    ASSERT_EQ(parse_number(text).value.value(), std::strtod(text.c_str(), nullptr)) << text;
  }
}

TEST(MixedModels, AreTheSameInLpAndMpsAndWhenWrittenBack) {
  const std::string meaning =
      "max +2 x -0.5 y +1 n +1 y b -0.5 x x | real x -1.5..4 real y .. semi n 2..5 b 0..1 semi real s 0.25.. "
      "c 0..1 d 0..1"
      " | -inf <= +1 x +1 y +1 n +1 s <= 12.5 | 1 <= +1 x -1 y <= inf if b=1 | 2 <= +1 y +1 n <= 2 if c=0"
      " | S1 x:1 y:2 | S2 x:-1 n:2.5 s:3 | d = AND b c | y = MAX x s 1.5 | s = ABS x";
  for (const std::string from : {"lp", "mps"}) {
    const ModelRead read(example_in(from, "good-reals-and-logic"));
    EXPECT_EQ(described(read.file), meaning);
    EXPECT_EQ(read.warnings, "");
    for (const std::string_view to : {"lp", "mps"}) {
      std::string text;
      model_format_named(to)->write(read.file, [&](std::string_view piece) { text += piece; });
      EXPECT_EQ(described(ModelRead(text).file), meaning) << text;
      EXPECT_EQ(ModelRead(text).file.row_names, read.file.row_names);
    }
  }
}

TEST(MixedModels, HaveTheirRealsInEveryFormat) {
  expect_meanings("f.lp", {{"min\n x\nst\nbounds\n x = 0.5\nend", "min +1 x | real x 0.5..0.5"},
                           {"min\n x\nst\nbounds\n -1e25 <= x <= 1e18\nend", "min +1 x | real x ..1e+18"},
                           {"min\n x\nst\nbounds\n 2.5 <= x <= 1\nend",
                            "min +1 x | real x 2.5..2.5 | -inf <= +1 x <= 1", "no value lies between"},
                           // A row that need not hold fixes nothing.
                           {"min\n x\nst\n b = 1 -> x = 3\nbin\n b\nend",
                            "min +1 x | real x 0.. b 0..1 | 3 <= +1 x <= 3 if b=1"}});
  expect_meanings("f", {{"ROWS\n N o\nCOLUMNS\n x o 1\nENDATA", "min +1 x | real x 0.."},
                        {"n\nLCB\nminimize\n1\n1\n0\n0\n1e308\n0\n0\n1.5\n0\n0\n0\n0\n0\n0\n0\n",
                         "min +1 1 | real 1 0..1.5"}});
}

TEST(MixedModels, WhatIsNotSupportedIsRefusedByName) {
  const std::string general = "min\n x\nst\nGeneral Constraints\n ";
  expect_refusals(
      "f.lp", {{"min\n x\nst\n [ x * y ] <= 1\nbin\n y\nend", "line 4: the real variable x is in a product"},
               {"min\n x\nst\n b = 1 -> x <= 3\nend", "line 4: b is an indicator, and must be binary"},
               {"min\n x\nst\n b = 2 -> x <= 3\nend", "must be 0 or 1"},
               {"min\n x\nst\n b = 1 <- x <= 3\nend", "<- is not supported"},
               {"min\n x\nst\n b = 1 <-> x <= 3\nbin\n b\nend", "only for a row of integers"},
               {"min\n x\nst\n x + y >= 1\nbin\n x", "it may have been cut short"},
               {"min\n x\nst\nsos\n s: S2:: x:1 y:1\nend",
                "line 5: two members of an SOS2 constraint have the same weight"},
               {"min\n x\nst\nsos\n s: S1:: x:1 x:2\nend", "x is twice"},
               {"min\n x\nst\nsos\n s: S3:: x:1\nend", "must be S1 :: or S2 ::"},
               {general + "g: y = PWL ( x ) : (0, 0) (1, 1)\nend", "'PWL' is not supported"},
               {general + "g: ( FuncPieces=0 ) y = EXP ( x )\nend", "'EXP' is not supported"},
               {general + "g: y = MAX(x,z)\nend", "needs blanks"},
               {general + "g: y = MAX ( x, z )\nend", "with a blank before it"},
               {general + "g: y = ABS ( x , z )\nend", "ABS takes one variable"},
               {general + "g: y = OR ( x , z )\nend", "y is the result of OR, and must be binary"}});
  expect_refusals("f", {{mps_with("GENCONS\n POLY g\n x\n"), "'POLY' is not supported"},
                        {mps_with("GENCONS\n MAX g\n"), "has no variable"},
                        {mps_with("INDICATORS\n IF o x 1\n"), "there is no constraint 'o'"},
                        {mps_with("INDICATORS\n IF r x 1\n IF r x 0\n"), "two indicators"},
                        {mps_with("SOS\n S1 s\n y 1\n"), "there is no column 'y'"},
                        {mps_with("BOUNDS\n SC B x 0\n"), "programs disagree"}});
}

}  // namespace kiln
