#include "formats/files/blocks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ctime>

#include "formats/files/model_solutions.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

void write_matrix(const QuboFile& problem, double sign, const Bits& bits, bool only_active,
                  const TextSink& sink) {
  const std::string values = problem.bit_string(bits);
  std::string line = "ij, ";
  for (std::size_t i = 0; i < problem.size; ++i) line += fmt::format(",{}", i);
  line += "\nQ,";
  for (const char value : values) line += {',', value};
  sink(line + "\n");
  Variable v = 0;
  for (std::size_t i = 0; i < problem.size; ++i) {
    line = fmt::format("{},{},", i, values[i]);
    std::size_t column = 0;
    const auto cell = [&](Variable to, double weight) {
      if (weight == 0 || (only_active && (bits[v] == 0 || bits[to] == 0))) return;
      line.append(problem.numbers[to] - column, ',');
      line += fmt::format("{:6.4f},", sign * weight);
      column = problem.numbers[to] + 1;
    };
    if (v < problem.numbers.size() && problem.numbers[v] == i) {
      cell(v, problem.qubo.linear(v));
      for (const auto [to, weight] : problem.qubo.row(v)) cell(to, to > v ? weight : 0);
      ++v;
    }
    sink(line.append(problem.size - column, ',') + "\n");
  }
}

bool is_bit_string(std::string_view text) {
  return !text.empty() && text.find_first_not_of("01") == std::string_view::npos;
}

// The bits of a row that is one bit string, or single bits one to a field.
std::optional<PrintedSolution> parse_bit_row(const Table& row, std::size_t size) {
  std::string text(row[0]);
  std::optional<Energy> energy;
  if (row.size() == size && size > 1 && text.size() == 1) {
    for (std::size_t k = 1; k < size; ++k) text += row[k].size() == 1 ? row[k] : "?";
  } else if (row.size() > 1) {
    const ParsedNumber number = parse_number(row[1]);
    if (!number || row.size() > 3) return std::nullopt;
    energy = number.value;
  }
  if (!is_bit_string(text)) return std::nullopt;
  Bits bits(text.size());
  std::transform(text.begin(), text.end(), bits.begin(), [](char c) { return c == '1'; });
  return PrintedSolution{std::move(bits), energy};
}

}  // namespace

void write_block_heading(GivenFile file, const BlockStyle& style, const TextSink& sink) {
  const std::string target = style.target ? fmt::format(" Target of {},", format_energy(*style.target)) : "";
  sink(fmt::format("{} bits,  find {}, SubMatrix= {}, -a {},{} timeout={:>9.1f} sec\n", file.size(),
                   style.scale.is_maximum() ? "Max" : "Min", style.subproblem_size, style.algorithm, target,
                   style.timeout));
}

void write_matrices(const QuboFile& problem, const BlockStyle& style, const Bits& bits,
                    const TextSink& sink) {
  const double sign = style.scale.is_maximum() ? -1 : 1;
  write_matrix(problem, sign, bits, false, sink);
  sink("  Values that have a Q of 1 ");
  write_matrix(problem, sign, bits, true, sink);
}

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

std::string pass_trace(const EnergyScale& scale, std::uint64_t passes, Energy latest, Energy best) {
  const double now = processor_seconds();
  const double shown = scale.shown(best).value();
  if (passes == 0) return fmt::format("{:f} seconds  V Starting outer loop ={:f} iterations 0\n", now, shown);
  return fmt::format(
      "{0:f} seconds  ***Full Tabu  -- after partition pass \n{0:f} seconds Latest answer  {1} "
      "iterations ={3}\n"
      "{0:f} seconds V Best outer loop ={2:f} iterations {3}\n",
      now, format_energy(scale.shown(latest)), shown, passes);
}

void write_block(GivenFile file, const BlockStyle& style, const Solution& solution, BlockCounts counts,
                 const TextSink& sink) {
  write_block_heading(file, style, sink);
  if (const QuboFile* problem = file.problem()) {
    if (style.with_matrix) write_matrices(*problem, style, solution.bits, sink);
    problem->write_bits(solution.bits, sink);
  } else {
    sink(line_of_values(*file.model(), solution.as_point()));
  }
  sink(fmt::format(
      "\n{} Energy of solution\n{} Number of Partitioned calls, {} output sample \n{:8.5f} seconds of "
      "classic cpu time{}\n",
      format_energy(style.scale.shown(solution.energy)), counts.subproblems, counts.sample,
      counts.processor_seconds, style.target ? " ,Target of " + format_energy(*style.target) : ""));
}

std::vector<PrintedSolution> read_solutions(TextInput& input, std::size_t size) {
  constexpr std::size_t kMostBytes = 1 << 30;
  input.allow_lines_of(3 * size + 1024);
  Table row(input);
  std::vector<PrintedSolution> in_blocks;
  std::vector<PrintedSolution> bare;
  std::string first_fault;
  bool bits_came_last = false;
  bool says_maximum = false;
  std::string bits_place;
  const auto wrong_length = [&](std::size_t length) {
    return fmt::format("{}: {} bits for {} variables", bits_place, length, size);
  };
  while (row.next_row()) {
    if ((in_blocks.size() + bare.size()) * (size + 64) > kMostBytes)
      input.fail("more solutions than the limit of 1 GB");
    says_maximum |= row.line().find("find Max") != std::string_view::npos;
    const bool is_energy = row.line().find("Energy of solution") != std::string_view::npos;
    if (is_energy) {
      if (!bits_came_last && size > 0) input.fail("no line of bits comes before this energy");
      in_blocks.push_back(bits_came_last ? std::move(bare.back()) : PrintedSolution());
      if (in_blocks.back().bits.size() != size) throw InputError(wrong_length(in_blocks.back().bits.size()));
      const std::string_view text = trim(row.line(), " \t\"");
      const ParsedNumber energy = parse_number(text.substr(0, text.find_first_of(" \t")));
      if (energy) in_blocks.back().energy = energy.value;
      in_blocks.back().says_maximum = says_maximum;
      bare.clear();
    }
    std::optional<PrintedSolution> solution = is_energy ? std::nullopt : parse_bit_row(row, size);
    bits_came_last = solution.has_value();
    if (solution) {
      bits_place = input.place();
      if (solution->bits.size() != size && first_fault.empty())
        first_fault = wrong_length(solution->bits.size());
      bare.push_back(std::move(*solution));
    } else if (first_fault.empty() && row.line().find(" bits,") == std::string_view::npos) {
      first_fault = input.place() + ": " + quote(row.line()) + " is not a bit string";
    }
  }
  if (!in_blocks.empty()) return in_blocks;
  if (!first_fault.empty()) throw InputError(first_fault);
  if (bare.empty()) input.fail_file("it holds no solution");
  return bare;
}

Solution read_best_solution(TextInput& input, const QuboFile& problem) {
  std::optional<Solution> best;
  for (const PrintedSolution& printed : read_solutions(input, problem.size)) {
    Solution solution = problem.qubo.evaluated(problem.gather(printed.bits));
    if (!best || solution.energy < best->energy) best = std::move(solution);
  }
  return std::move(*best);
}

}  // namespace kiln
