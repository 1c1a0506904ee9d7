#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "engine/runtime/platform.hpp"
#include "formats/problems/collector.hpp"

namespace kiln {

namespace {

// The text must end in a newline, which stops every loop here.
class PlainScanner {
 public:
  explicit PlainScanner(std::string_view text) : at_(text.data()), end_(text.data() + text.size()) {}

  [[nodiscard]] const char* position() const { return at_; }
  [[nodiscard]] bool done() const { return at_ == end_; }

  bool index(std::uint64_t& value) {
    skip_blanks();
    return digits(value) && (*at_ == ' ' || *at_ == '\t');
  }

  bool weight(double& value, DecimalMarks& marks) {
    skip_blanks();
    const char* start = at_;
    const bool negative = *at_ == '-';
    at_ += negative ? 1 : 0;
    std::uint64_t whole = 0;
    if (!digits(whole)) return false;
    value = static_cast<double>(static_cast<std::int64_t>(whole) * (negative ? -1 : 1));
    if (*at_ == '.' || *at_ == 'e') {
      if (!short_fraction(start, whole, value)) {
        const auto [next, error] = std::from_chars(start, end_, value);
        if (error != std::errc()) return false;
        at_ = next;
      }
      marks.see({start, at_});
    }
    skip_blanks();
    at_ += *at_ == '\r' ? 1 : 0;
    return *at_++ == '\n';
  }

 private:
  // A double holds any whole number of this many digits.
  static constexpr std::ptrdiff_t kExactDigits = 15;

  // Goes on from the point of a number, unless that is long or has an exponent. Its digits and the power of
  // ten are then both exact, so their quotient is rounded correctly (Clinger, 1990).
  bool short_fraction(const char* start, std::uint64_t whole, double& value) {
    if (*at_ != '.') return false;
    const char* next = at_ + 1;
    double power = 1;
    for (; *next >= '0' && *next <= '9' && next - start <= kExactDigits; ++next, power *= 10)
      whole = 10 * whole + (*next - '0');
    if (*next > ' ') return false;
    value = static_cast<double>(static_cast<std::int64_t>(whole)) / (*start == '-' ? -power : power);
    at_ = next;
    return true;
  }

  void skip_blanks() {
    while (*at_ == ' ' || *at_ == '\t') ++at_;
  }

  bool digits(std::uint64_t& value) {
    const char* start = at_;
    for (value = 0; *at_ >= '0' && *at_ <= '9'; ++at_) value = 10 * value + (*at_ - '0');
    return at_ != start && at_ - start <= kExactDigits;
  }

  const char* at_;
  const char* end_;
};

}  // namespace

Collector::Collector(const Reading& reading, Duplicates rule)
    : reading_(reading), rule_(reading.settings.duplicates.value_or(rule)) {}

Collector::Collector(const Reading& reading, Duplicates rule, Table& table) : Collector(reading, rule) {
  table.on_comment = [this](std::string_view comment) { stated.read_comment(comment, reading_); };
}

void Collector::start_over(Duplicates rule) {
  rule_ = reading_.settings.duplicates.value_or(rule);
  terms_.clear();
  seen_.clear();
  count_ = 0;
}

void Collector::expect(std::size_t count) { expected_ = count; }

void Collector::add(Variable i, Variable j, Energy weight) {
  if (++count_ > kMostEntries)
    reading_.input.fail(fmt::format("more entries than the limit of {}", kMostEntries));
  const Term term{i, j, weight};
  if (rule_ == Duplicates::error && !seen_.insert(std::uint64_t{i} << 32 | j).second) {
    reading_.input.fail(fmt::format("{} occurs twice; choose with --duplicates last or sum", describe(term)));
  }
  if (terms_.size() == terms_.capacity()) make_room();
  is_strictly_sorted_ &= terms_.empty() || sort_key(terms_.back()) < sort_key(term);
  terms_.push_back(term);
}

void Collector::make_room() {
  // A small compressed file can repeat one entry without end.
  if (terms_.size() >= 1 << 22) settle_repeats();
  // The header is believed only as far as the entries so far bear it out. The steps towards its count are
  // such that the last one, too, copies only a small part.
  constexpr std::size_t kGrowth = 32;
  const std::size_t least = 2 * terms_.size() + 1024;
  std::size_t room = expected_ > terms_.size() ? expected_ : least;
  while (room > kGrowth * least) room /= kGrowth;
  reserve_to_fill(terms_, room);
}

void Collector::add_first(Variable i, Variable j, Energy weight) {
  add(i, j, weight);
  std::rotate(terms_.begin(), terms_.end() - 1, terms_.end());
  settled_ = false;
  is_strictly_sorted_ = false;
}

void Collector::add_row(const Table& row, std::size_t size, std::size_t base, const EntryColumns& columns) {
  base_ = base;
  const auto index = [&](std::size_t field) {
    const std::uint64_t value = row.whole_number(field, "index");
    if (value < base || value - base >= size) {
      reading_.input.fail(
          size == kMostVariables
              ? fmt::format("index {} is past the limit of {} variables", value, size)
              : fmt::format("index {} is out of range: there are {} variables, counted from {}", value, size,
                            base));
    }
    return static_cast<Variable>(value - base);
  };
  const Variable i = index(columns.i);
  const Variable j = index(columns.j);
  const bool has_weight = columns.weight != EntryColumns::kNoWeight;
  if (row.is_numeric(columns.end())) {
    if (row.split_at_commas() && has_weight)
      reading_.input.fail(quote(row.line()) +
                          " is ambiguous: its last comma could be a decimal comma or a thousands mark");
    reading_.warnings.add(
        "a number after an entry is left out: a term has at most two variables, and a weight no blanks",
        reading_.input.place());
  }
  add(i, j, has_weight ? row.number(columns.weight, "weight") : 1);
}

void Collector::add_plain_lines(std::size_t size, std::size_t base, std::size_t most) {
  base_ = base;
  // Looking for the last newline must not cost much in a file that has none.
  const std::string_view text = reading_.input.buffered().substr(0, 2048);
  for (PlainScanner scanner(text.substr(0, text.rfind('\n') + 1)); !scanner.done() && count_ < most;) {
    const char* start = scanner.position();
    std::uint64_t i = 0;
    std::uint64_t j = 0;
    double weight = 0;
    if (!scanner.index(i) || !scanner.index(j) || !scanner.weight(weight, reading_.input.marks) ||
        i - base >= size || j - base >= size)
      return;
    reading_.input.consume_line(scanner.position() - start);
    add(static_cast<Variable>(i - base), static_cast<Variable>(j - base), weight);
  }
}

void Collector::fail_cut_short(std::size_t promised) const {
  reading_.input.fail(
      fmt::format("the header promises {} entries, and there are {}; the file may have been cut short",
                  promised, count_));
}

std::string Collector::describe(const Term& term) const {
  if (!labels.empty())
    return fmt::format("entry {} {}", quote(trim(labels[term.i], "\"")), quote(trim(labels[term.j], "\"")));
  return fmt::format("entry {} {}", term.i + base_, term.j + base_);
}

void Collector::settle_repeats() {
  mirrored_ = 0;
  if (is_strictly_sorted_) return;
  sort_terms(terms_);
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
    if (kept > 0 && terms_[kept - 1].i == term.j && terms_[kept - 1].j == term.i && mirrored_++ == 0)
      first_mirrored_ = term;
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

void Collector::refuse_mirror_images() {
  entries();
  if (mirrored_ == 0 || reading_.settings.duplicates == Duplicates::sum) return;
  reading_.input.fail_file(
      first_mirrored() +
      " is given in both orders, but this format lists each pair once; --duplicates sum counts both");
}

void Collector::drop_mirror_images() {
  const auto is_image = [&](const Term& a, const Term& b) {
    if (a.i != b.j || a.j != b.i) return false;
    if (a.weight != b.weight)
      reading_.input.fail_file(describe(a) + " has another weight in the other order");
    return true;
  };
  entries();
  terms_.erase(std::unique(terms_.begin(), terms_.end(), is_image), terms_.end());
}

void Collector::count_from(std::size_t base) {
  base_ = base;
  for (Term& term : entries())
    term = {static_cast<Variable>(term.i - base), static_cast<Variable>(term.j - base), term.weight};
}

void Collector::convert_spins() {
  is_over_spins_ = true;
  Energy offset;
  const std::size_t count = entries().size();
  for (std::size_t k = 0; k < count; ++k) {
    const auto [i, j, weight] = terms_[k];
    terms_[k].weight = weight.times(i == j ? 2 : 4);
    offset += i == j ? -weight : weight;
    if (i != j) terms_.insert(terms_.end(), {{i, i, weight.times(-2)}, {j, j, weight.times(-2)}});
  }
  if (offset != 0) stated.offset = stated.offset.value_or(0) + offset;
}

void Collector::check_size(std::size_t size) const {
  if (size > kMostVariables)
    reading_.input.fail(fmt::format("{} variables are more than the limit of {}", size, kMostVariables));
}

QuboFile Collector::finish(std::size_t size, bool maximise) {
  QuboFile problem;
  try {
    problem = make_problem(size, std::move(entries()));
  } catch (const InputError& error) {
    reading_.input.fail_file(error.what());
  }
  if (stated.vartype.value_or(Vartype::binary) != Vartype::binary && !is_over_spins_)
    reading_.warnings.add("this is not followed, and the variables are taken as bits",
                          stated.vartype_comment);
  problem.offset = stated.offset.value_or(0);
  problem.has_offset = stated.offset.has_value();
  problem.scale = stated.scale;
  problem.was_over_spins = is_over_spins_;
  problem.first_index = static_cast<Variable>(base_);
  if (maximise) problem.maximise();
  return problem;
}

}  // namespace kiln
