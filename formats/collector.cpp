#include <fmt/core.h>

#include <algorithm>

#include "formats/readers.hpp"

namespace kiln {

Collector::Collector(const Reading& reading, Duplicates rule) : reading_(reading), rule_(reading.settings.duplicates.value_or(rule)) {}

void Collector::expect(std::size_t count) { expected_ = count; }

void Collector::add(Variable i, Variable j, Energy weight) {
  if (++count_ > kMostEntries) reading_.input.fail(fmt::format("more entries than the limit of {}", kMostEntries));
  const Term term{i, j, weight};
  if (rule_ == Duplicates::error && !seen_.insert(std::uint64_t{i} << 32 | j).second) {
    reading_.input.fail(fmt::format("{} occurs twice; choose with --duplicates last or sum", describe(term)));
  }
  if (terms_.size() == terms_.capacity()) {
    // A small compressed file can repeat one entry without end.
    if (terms_.size() >= 1 << 20) settle_repeats();
    // The header is believed only as far as the entries so far bear it out.
    const std::size_t least = 2 * terms_.size() + 1024;
    terms_.reserve(expected_ > terms_.size() ? std::min(expected_, 16 * least) : least);
  }
  terms_.push_back(term);
}

void Collector::add_row(const Table& row, std::size_t size, std::size_t base, bool weight_is_one) {
  base_ = base;
  const auto index = [&](std::size_t field) {
    const std::uint64_t value = row.whole_number(field, "index");
    if (value < base || value - base >= size) {
      reading_.input.fail(size == kMostVariables ? fmt::format("index {} is past the limit of {} variables", value, size)
                                                 : fmt::format("index {} is out of range: there are {} variables, counted from {}", value, size, base));
    }
    return static_cast<Variable>(value - base);
  };
  const Variable i = index(0);
  const Variable j = index(1);
  if (row.split_at_commas() && row.size() > 3 && row.is_numeric(3)) {
    reading_.input.fail(quote(row.line()) + " is ambiguous: its last comma could be a decimal comma or a thousands mark");
  }
  add(i, j, weight_is_one ? 1 : row.number(2, "weight"));
}

void Collector::read_comment(std::string_view comment) {
  const std::size_t colon = comment.find_first_of(":=");
  if (colon == std::string_view::npos) return;
  const std::string_view key = trim(comment.substr(0, colon));
  const ParsedNumber value = parse_number(trim(comment.substr(colon + 1), " \t,;"));
  if (value && key == "offset") offset = value.value;
  if (value && key == "scale") scale = value.value.value();
}

std::string Collector::describe(const Term& term) const { return fmt::format("entry {} {}", term.i + base_, term.j + base_); }

void Collector::settle_repeats() {
  sort_terms(terms_);
  mirrored_ = 0;
  std::size_t kept = 0;
  std::size_t repeats = 0;
  Term first_repeat;
  for (const Term& term : terms_) {
    // An earlier copy is the last entry kept, or the one before if the mirror image came between.
    Term* earlier = nullptr;
    for (std::size_t back = 1; back <= std::min<std::size_t>(kept, 2); ++back) {
      if (terms_[kept - back].i == term.i && terms_[kept - back].j == term.j) earlier = &terms_[kept - back];
    }
    if (earlier != nullptr) {
      if (repeats++ == 0) first_repeat = term;
      earlier->weight = rule_ == Duplicates::sum ? earlier->weight + term.weight : term.weight;
      continue;
    }
    if (kept > 0 && terms_[kept - 1].i == term.j && terms_[kept - 1].j == term.i && mirrored_++ == 0) first_mirrored_ = term;
    terms_[kept++] = term;
  }
  terms_.resize(kept);
  if (rule_ == Duplicates::last && !reading_.settings.duplicates) {
    reading_.warnings.add("repeated, and the last one counts; --duplicates sum adds them",
                          reading_.input.name() + ", first at " + describe(first_repeat), repeats);
  }
}

std::vector<Term>& Collector::entries() {
  if (!std::exchange(settled_, true)) settle_repeats();
  return terms_;
}

void Collector::convert_spins() {
  const std::size_t count = entries().size();
  for (std::size_t k = 0; k < count; ++k) {
    const auto [i, j, weight] = terms_[k];
    terms_[k].weight = weight.times(i == j ? 2 : 4);
    offset += i == j ? -weight : weight;
    if (i != j) terms_.insert(terms_.end(), {{i, i, weight.times(-2)}, {j, j, weight.times(-2)}});
  }
}

void Collector::check_size(std::size_t size) const {
  if (size > kMostVariables) reading_.input.fail(fmt::format("{} variables are more than the limit of {}", size, kMostVariables));
}

Problem Collector::finish(std::size_t size, bool maximise) {
  Problem problem;
  try {
    problem = make_problem(size, std::move(entries()));
  } catch (const InputError& error) {
    reading_.input.fail_file(error.what());
  }
  problem.offset = offset;
  problem.scale = scale;
  if (maximise) problem.maximise();
  return problem;
}

}  // namespace kiln
