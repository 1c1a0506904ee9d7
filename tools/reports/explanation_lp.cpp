#include "tools/reports/explanation_lp.hpp"

#include <fmt/format.h>

#include "formats/numbers.hpp"

namespace kiln {
namespace {

// Some readers take no more than 255 characters on a line.
constexpr std::size_t kTermsPerLine = 5;
constexpr std::string_view kLineBreak = "\n   ";

std::string signed_text(Energy weight) {
  return (weight < 0 ? "- " : "+ ") + format_weight(std::max(weight, -weight));
}

class LpWriter {
 public:
  LpWriter(const Problem& problem, const Penalties& penalties, const TextSink& sink)
      : problem_(problem), penalties_(penalties), sink_(sink), factor_(problem.objective().factor) {}

  void write() {
    sink_("\\ The model behind a QUBO. Variable xN is its bit N, counted from 0.\n");
    sink_(problem_.was_maximised ? "Maximize\n" : "Minimize\n");
    write_objective();
    // Not every reader takes a bare constant, or a model without rows.
    sink_("Subject To\n constant: one = 1\n");
    std::size_t number = 0;
    for (const RowPenalty& row : penalties_.rows) {
      if (!row.serves_slack) write_row(row, ++number);
    }
    for (const PairPenalty& pair : penalties_.pairs) {
      if (!pair.serves_slack) write_row(pair.as_row(), ++number);
    }
    for (const ProductPenalty& product : penalties_.products) {
      sink_(
          fmt::format(" c{0}_left: x{1} - x{2} <= 0\n c{0}_right: x{1} - x{3} <= 0\n c{0}_both: x{2} + x{3} "
                      "- x{1} <= 1\n",
                      ++number, problem_.numbers[product.result], problem_.numbers[product.left],
                      problem_.numbers[product.right]));
    }
    write_variables();
    sink_("End\n");
  }

 private:
  void write_term(const std::string& text) {
    sink_(std::string(++terms_ % kTermsPerLine == 0 ? kLineBreak : " ") + text);
  }

  void write_objective() {
    sink_(fmt::format(" objective: {} one",
                      signed_text(objective_constant(problem_, penalties_).exactly_times(factor_))));
    const std::vector<Term> terms = (penalties_.empty() ? problem_.qubo : penalties_.objective).terms();
    bool is_quadratic = false;
    for (const auto& [i, j, weight] : terms) {
      if (i == j) {
        write_term(fmt::format("{} x{}", signed_text(weight.exactly_times(factor_)), problem_.numbers[i]));
        continue;
      }
      if (!std::exchange(is_quadratic, true)) write_term("+ [");
      write_term(fmt::format("{} x{} * x{}", signed_text(weight.exactly_times(2 * factor_)),
                             problem_.numbers[i], problem_.numbers[j]));
    }
    sink_(is_quadratic ? " ] / 2\n" : "\n");
  }

  void write_row(const RowPenalty& row, std::size_t number) {
    const std::string sum = sum_text(row.terms, problem_, kLineBreak);
    const bool has_lower = row.lower() > lowest_value(row.terms);
    const bool has_upper = row.upper() < highest_value(row.terms);
    if (row.lower() == row.upper()) {
      sink_(fmt::format(" c{}: {} = {}\n", number, sum, row.lower()));
    } else if (has_lower && has_upper) {
      sink_(fmt::format(" c{0}_lower: {1} >= {2}\n c{0}_upper: {1} <= {3}\n", number, sum, row.lower(),
                        row.upper()));
    } else {
      sink_(fmt::format(" c{}: {} {} {}\n", number, sum,
                        has_lower ? ">=" : "<=", has_lower ? row.lower() : row.upper()));
    }
  }

  void write_variables() {
    Bits is_slack(problem_.qubo.size());
    for (const RowPenalty& row : penalties_.rows) {
      for (const Summand bit : row.slack.bits) is_slack[bit.variable] = 1;
    }
    sink_("Binary\n one");
    for (Variable v = 0; v < is_slack.size(); ++v) {
      if (is_slack[v] == 0) write_term(fmt::format("x{}", problem_.numbers[v]));
    }
    sink_("\n");
  }

  const Problem& problem_;
  const Penalties& penalties_;
  const TextSink& sink_;
  double factor_;
  std::size_t terms_ = 0;
};

}  // namespace

Energy objective_constant(const Problem& problem, const Penalties& penalties) {
  return problem.has_offset ? penalties.constant + problem.offset : 0;
}

std::string sum_text(const Sum& sum, const Problem& problem, std::string_view line_break) {
  std::string text;
  for (std::size_t k = 0; k < sum.size(); ++k) {
    const auto [v, coefficient] = sum[k];
    if (k > 0) text += k % kTermsPerLine == 0 ? line_break : " ";
    text += coefficient < 0 ? "- " : k > 0 ? "+ " : "";
    if (std::abs(coefficient) != 1) text += fmt::format("{} ", std::abs(coefficient));
    text += fmt::format("x{}", problem.numbers[v]);
  }
  return text;
}

void write_lp(const Problem& problem, const Penalties& penalties, const TextSink& sink) {
  LpWriter(problem, penalties, sink).write();
}

}  // namespace kiln
