#include "formats/files/blocks.hpp"
#include "formats/files/chains.hpp"
#include "formats/files/edge_list.hpp"
#include "formats/files/qubit_values.hpp"
#include "formats/files/schedule.hpp"
#include "formats/files/svg.hpp"
#include "formats/json.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

template <class Reader>
auto read_text(const std::string& text, Reader reader) {
  TextInput input = TextInput::from_text(text, "f");
  return reader(input);
}

std::vector<Edge> edges_in(TextInput& input) {
  Warnings warnings;
  return read_edges(input, EdgeUse::source, warnings).edges;
}

std::vector<double> qubit_values_in(TextInput& input) {
  Warnings warnings;
  return read_qubit_values(input, warnings);
}

std::vector<ScheduleRow> schedule_in(TextInput& input) {
  Warnings warnings;
  return read_schedule_rows(input, warnings);
}

Bits last_of_three_bits(TextInput& input) { return read_solutions(input, 3).back().bits; }

}  // namespace

TEST(SideFiles, EdgeLists) {
  for (const char* text : {"0 1\n5\n",
                           "\xef\xbb\xbf"
                           "from,to\r\n0,1\r\n5,5\r\n",
                           "# c\n0;1;2.5\r5", "0 1 {}\n5 5 {}\n", "\t0\t1\n0\t0\t1\n1\t5\t5\n",
                           "weight,source,target\n7,0,1\n7,5,5\n"}) {
    EXPECT_EQ(read_text(text, edges_in), (std::vector<Edge>{{0, 1}, {5, 5}})) << text;
  }
  EXPECT_TRUE(mentions(error_of([] { read_text("0 1\n1 b\n", edges_in); }), "line 2: the vertex 'b'"));
}

TEST(SideFiles, Schedules) {
  for (const char* text : {"0,5.5,0\n1,0,7\n", "s;A(s) (GHz);B(s) (GHz);C\r\n0;5,5;0;9\r\n1;0;7;9\r\n",
                           "s,B (GHz),A (GHz)\n0,0,5.5\n1,7,0\n", "# B_GHz, A(s) [MHz], s\n0,5500,0\n7,0,1\n",
                           "# Based on a schedule\n0 5.5 0\n1 0 7\n", "0,1,2\n0,5.5,0\n1,0,7\n",
                           ",0,1,2\n0,0,5.5,0\n1,1,0,7\n"}) {
    EXPECT_EQ(read_text(text, schedule_in), (std::vector<ScheduleRow>{{0, 5.5, 0, 0}, {1, 0, 7, 1}})) << text;
  }
  for (const char* text : {"s A (J) B (J)\n0 6.62607015e-25 0\n1 0 0\n", "0 6.62607015e-25 0\n1 0 0\n"})
    EXPECT_DOUBLE_EQ(read_text(text, schedule_in)[0][1], 1) << text;
  EXPECT_TRUE(mentions(error_of([] { read_text("0,1,0\n0,1,1\n", schedule_in); }), "line 2: s must"));
  EXPECT_TRUE(mentions(error_of([] { read_text("0,1,0\n0.5,1,1\n", schedule_in); }), "ends at s = 1"));
}

TEST(SideFiles, AScheduleKeepsAControlBiasThatRises) {
  EXPECT_EQ(read_text("s,A,B,C (normalized)\n0,5,0,0\n0.5,1,1,0.3\n1,0,7,1\n", schedule_in)[1],
            (ScheduleRow{0.5, 1, 1, 0.3}));
  EXPECT_EQ(read_text("s,A,B,c\n0,5,0,0\n0.5,1,1,\n1,0,7,1\n", schedule_in)[1],
            (ScheduleRow{0.5, 1, 1, 0.5}));
}

TEST(SideFiles, ValuesOfQubits) {
  for (const char* text :
       {"2 0.25\n1 -1e-4\n", "qubit;offset\r\n1;-0,0001\r\n2;0,25\r\n", "flux,qubit\n-1e-4,1\n0.25,2\n",
        "0\n-1e-4\n0.25\n", "[0, -1e-4, 0.25]", "note,qubit,value\n7,1,-1e-4\n7,2,0.25\n",
        ",qubit,flux\n0,1,-1e-4\n1,2,0.25\n", ",0\n1,-1e-4\n2,0.25\n"})
    EXPECT_EQ(read_text(text, qubit_values_in), (std::vector{0.0, -1e-4, 0.25})) << text;
  for (const auto& bad :
       {std::pair("1 0.1\n1 0.2\n", "line 2: qubit 1 is given twice"), std::pair("1 0.1\n0.2\n", "line 2"),
        std::pair("0.5 0.1\n", "qubit"), std::pair("1 2 3\n", "a qubit and its value"),
        std::pair("qubit,flux\n0,\n", "a qubit and its value"), std::pair("q7 0.1\n", "qubit"),
        std::pair("", "no rows")})
    EXPECT_TRUE(mentions(error_of([&] { read_text(bad.first, qubit_values_in); }), bad.second));
}

TEST(SideFiles, Embeddings) {
  const NamedChains chains{{0, {30, 2940}}, {12, {4}}};
  EXPECT_EQ(chains_to_json(chains), "{\"0\": [30, 2940], \"12\": [4]}\n");
  EXPECT_EQ(read_text("\xef\xbb\xbf" + chains_to_json(chains), read_chains), chains);
  EXPECT_TRUE(mentions(error_of([] { read_text(R"({"a": [1]})", read_chains); }), "variable 'a'"));
  EXPECT_TRUE(mentions(error_of([] { read_text(R"({"0": [1.5]})", read_chains); }), "whole number"));
}

TEST(SideFiles, Solutions) {
  for (const char* text : {"011", "111\r\n011 -2.5 7\r\n", "0 1 1\n", "0,1,1\n", "3 bits,  find Min\n011\n",
                           "3 bits,  find Min\nij, ,0,1,2\n0,0,,,,\n011\n-1.0 Energy of solution\n0 Number "
                           "of Partitioned calls\n"}) {
    EXPECT_EQ(read_text(text, last_of_three_bits), (Bits{0, 1, 1})) << text;
  }
  EXPECT_TRUE(mentions(error_of([] { read_text("0110\n", last_of_three_bits); }), "4 bits for 3 variables"));
  EXPECT_TRUE(mentions(error_of([] { read_text("012\n", last_of_three_bits); }), "not a bit string"));
  EXPECT_TRUE(mentions(error_of([] { read_text("", last_of_three_bits); }), "no solution"));
}

TEST(SideFiles, UsersTextStaysText) {
  EXPECT_TRUE(mentions(draw_embedding(chip_from_edges("<b>&", {{0, 1}}), {{0, {0}}}), "&lt;b&gt;&amp;"));
  EXPECT_EQ(JsonObject().text("k", "a\"\n\xff").compact(), "{\"k\": \"a\\\"\\n\xef\xbf\xbd\"}");
  EXPECT_EQ(quote("\x1b[2J"), "'\\x1b[2J'");
}

}  // namespace kiln
