#include <fmt/core.h>

#include <algorithm>

#include "formats/readers.hpp"

namespace kiln {
namespace {

class ProblemWriter {
 public:
  ProblemWriter(const Problem& problem, const TextSink& sink, Warnings& warnings)
      : problem_(problem),
        sink_(sink),
        warnings_(warnings),
        terms_(problem.terms()),
        size_(problem.size),
        offset_(problem.offset) {}

  void write_qubo() {
    const auto linear = static_cast<std::size_t>(
        std::count_if(terms_.begin(), terms_.end(), [](const Term& t) { return t.i == t.j; }));
    write_constants("c");
    sink_(fmt::format("p qubo 0 {} {} {}\n", size_, linear, terms_.size() - linear));
    write_terms(0);
  }

  void write_coo(bool spins) {
    if (spins) bits_to_spins();
    sink_(spins ? "# vartype=SPIN\n" : "# vartype=BINARY\n");
    write_constants("#");
    // The format has no size, so the last variable is named to keep it.
    const auto last = static_cast<Variable>(size_ - 1);
    if (size_ > 0 && std::none_of(terms_.begin(), terms_.end(), [&](const Term& t) { return t.j == last; }))
      terms_.push_back({last, last, 0});
    write_terms(0, false);  // dimod skips a line with an exponent.
  }

  // These formats maximise, and count a listed pair twice.
  void write_symmetric_list(bool count_problems) {
    for (Term& term : terms_) term.weight = term.weight.times(term.i == term.j ? -1 : -0.5);
    write_maximised(count_problems ? "1\n" : "");
  }

  // Linear terms that no cut explains become edges to one more vertex, which stands for the value 0.
  void write_gset() {
    const auto anchor = static_cast<Variable>(size_);
    std::vector<Term> edges;
    for (const auto& [i, j, weight] : terms_) {
      if (i == j) {
        edges.push_back({i, anchor, -weight});
      } else {
        edges.insert(
            edges.end(),
            {{i, j, weight.times(0.5)}, {i, anchor, weight.times(-0.5)}, {j, anchor, weight.times(-0.5)}});
      }
    }
    terms_ = make_problem(size_ + 1, std::move(edges)).terms();
    if (std::any_of(terms_.begin(), terms_.end(), [&](const Term& t) { return t.j == anchor; })) {
      warnings_.add("one vertex is added; a variable is 1 when the cut parts it from that vertex",
                    fmt::format("gset, vertex {}", ++size_));
    }
    write_maximised("");
  }

  void write_matrix_market() {
    sink_("%%MatrixMarket matrix coordinate real general\n");
    write_constants("%");
    sink_(fmt::format("{0} {0} {1}\n", size_, terms_.size()));
    write_terms(1);
  }

  void write_dense() {
    constexpr std::size_t kLargestMatrix = 20'000;
    if (size_ == 0 || size_ > kLargestMatrix) {
      throw InputError(
          fmt::format("a dense matrix is limited to 1 to {} variables, and this problem has {}; use mtx",
                      kLargestMatrix, size_));
    }
    write_constants("#");
    std::sort(terms_.begin(), terms_.end(),
              [](const Term& a, const Term& b) { return std::pair(a.i, a.j) < std::pair(b.i, b.j); });
    auto next = terms_.begin();
    for (Variable i = 0; i < size_; ++i) {
      std::string line;
      for (Variable j = 0; j < size_; ++j) {
        line += next != terms_.end() && next->i == i && next->j == j ? text_of((next++)->weight) : "0";
        line += j + 1 < size_ ? ',' : '\n';
      }
      sink_(line);
    }
  }

 private:
  std::string text_of(Energy weight, bool allow_exponent = true) {
    if (weight.remainder() != 0 && !is_exact_integer(weight)) {
      if (std::abs(weight.value()) >= 0x1p52) {
        throw InputError("a weight has too many digits to write exactly in this format");
      }
      warnings_.add("a sum of fractional weights is rounded to the nearest double", "output");
    }
    return format_weight(weight, allow_exponent);
  }

  void bits_to_spins() {
    std::vector<Term> spin_terms;
    for (const auto& [i, j, weight] : terms_) {
      const Energy part = weight.times(i == j ? 0.5 : 0.25);
      offset_ += part;
      spin_terms.push_back({i, j, part});
      if (i != j) spin_terms.insert(spin_terms.end(), {{i, i, part}, {j, j, part}});
    }
    terms_ = make_problem(size_, std::move(spin_terms)).terms();
  }

  void write_maximised(std::string_view first_line) {
    offset_ = 0 - offset_;
    write_constants("#");
    sink_(fmt::format("{}{} {}\n", first_line, size_, terms_.size()));
    write_terms(1);
  }

  void write_constants(std::string_view mark) {
    if (offset_ != 0) sink_(fmt::format("{} offset : {}\n", mark, text_of(offset_)));
    if (problem_.scale != 1) sink_(fmt::format("{} scale : {}\n", mark, text_of(problem_.scale)));
  }

  void write_terms(Variable base, bool allow_exponent = true) {
    for (const auto& [i, j, weight] : terms_)
      sink_(fmt::format("{} {} {}\n", i + base, j + base, text_of(weight, allow_exponent)));
  }

  const Problem& problem_;
  const TextSink& sink_;
  Warnings& warnings_;
  std::vector<Term> terms_;
  std::size_t size_;
  Energy offset_;
};

}  // namespace

void write_problem(const Problem& problem, Format format, const TextSink& sink, Warnings& warnings) {
  ProblemWriter writer(problem, sink, warnings);
  switch (format) {
    case Format::qubo:
      return writer.write_qubo();
    case Format::coo:
    case Format::coo_spin:
      return writer.write_coo(format == Format::coo_spin);
    case Format::gset:
      return writer.write_gset();
    case Format::mqlib:
    case Format::orlib:
      return writer.write_symmetric_list(format == Format::orlib);
    case Format::matrix:
      return writer.write_dense();
    case Format::mtx:
      return writer.write_matrix_market();
    case Format::bqpjson:
      return write_bqpjson(problem, sink);
  }
}

}  // namespace kiln
