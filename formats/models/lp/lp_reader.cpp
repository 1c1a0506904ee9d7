#include <fmt/format.h>

#include <algorithm>

#include "formats/models/lp/lp.hpp"
#include "formats/models/lp/lp_logic.hpp"
#include "formats/models/model_collector.hpp"
#include "formats/models/words.hpp"

namespace kiln {
namespace {

enum class LpSection {
  minimise,
  maximise,
  rows,
  more_rows,
  bounds,
  integers,
  bits,
  semis,
  sets,
  general,
  unsupported,
  end
};

struct LpKeyword {
  std::string_view first;
  std::string_view second;  // Empty if it is one word.
  LpSection section;
  std::string_view content{};  // What a section that is not supported holds.
};

// One of two words comes before any that is its first word alone.
constexpr LpKeyword kLpKeywords[] = {
    {"min", "", LpSection::minimise},
    {"minimize", "", LpSection::minimise},
    {"minimise", "", LpSection::minimise},
    {"minimum", "", LpSection::minimise},
    {"max", "", LpSection::maximise},
    {"maximize", "", LpSection::maximise},
    {"maximise", "", LpSection::maximise},
    {"maximum", "", LpSection::maximise},
    {"subject", "to", LpSection::rows},
    {"such", "that", LpSection::rows},
    {"st", "", LpSection::rows},
    {"st.", "", LpSection::rows},
    {"s.t.", "", LpSection::rows},
    {"lazy", "constraints", LpSection::more_rows},
    {"user", "cuts", LpSection::more_rows},
    {"bounds", "", LpSection::bounds},
    {"bound", "", LpSection::bounds},
    {"general", "constraints", LpSection::general},
    {"general", "constraint", LpSection::general},
    {"general", "", LpSection::integers},
    {"generals", "", LpSection::integers},
    {"gen", "", LpSection::integers},
    {"integer", "", LpSection::integers},
    {"integers", "", LpSection::integers},
    {"int", "", LpSection::integers},
    {"binary", "", LpSection::bits},
    {"binaries", "", LpSection::bits},
    {"bin", "", LpSection::bits},
    {"semi", "", LpSection::semis},
    {"semis", "", LpSection::semis},
    {"sos", "", LpSection::sets},
    {"gencons", "", LpSection::general},
    {"g.c.", "", LpSection::general},
    {"pwlobj", "", LpSection::unsupported, "piecewise-linear objectives"},
    {"scenario", "", LpSection::unsupported, "scenarios"},
    {"end", "", LpSection::end},
};

const LpKeyword* lp_keyword(std::string_view first, std::string_view second) {
  for (const LpKeyword& keyword : kLpKeywords) {
    if (is_word(first, keyword.first) && (keyword.second.empty() || is_word(second, keyword.second)))
      return &keyword;
  }
  return nullptr;
}

bool is_lp_sense(LpSection section) {
  return section == LpSection::minimise || section == LpSection::maximise;
}

bool is_list_heading(std::string_view word) {
  const LpKeyword* keyword = lp_keyword(word, "");
  return keyword != nullptr &&
         (keyword->section == LpSection::integers || keyword->section == LpSection::bits);
}

class LpReader {
 public:
  explicit LpReader(const ModelReading& reading)
      : reading_(reading),
        input_(reading.input),
        collector_(reading),
        tokens_(
            input_, [this](std::string_view comment) { collector_.read_comment(comment); }, is_list_heading) {
  }

  ModelFile read() && {
    skip_title();
    LpSection last = LpSection::minimise;
    while (last != LpSection::end && tokens_.current().kind != Kind::end_of_file) last = read_section();
    if (tokens_.current().kind != Kind::end_of_file) input_.fail(shown_token() + " comes after End");
    if (last != LpSection::end) {
      // A list of integers that is cut short leaves real variables, so a file that has none is whole.
      if ((last != LpSection::integers && last != LpSection::bits) || collector_.has_reals())
        input_.fail("the file ends without End; it may have been cut short");
      reading_.warnings.add("the file ends without End, and is taken as it is", input_.place());
    }
    for (const Variable v : bits_) collector_.variable(v).make_binary();
    for (const Variable v : disputed_integers_) {
      if (collector_.variable(v).upper < kInfinity) continue;
      reading_.warnings.add(
          "a variable under Integers has no upper bound here, as in Gurobi, though CPLEX and Xpress "
          "give it one of 1; list it under Generals or Binaries",
          input_.name() + ", " + quote(collector_.variable(v).name));
    }
    return std::move(collector_).finish(maximises_);
  }

 private:
  using Kind = LpToken::Kind;

  std::string shown_token() {
    return tokens_.current().kind == Kind::end_of_file ? "the end of the file"
                                                       : quote(tokens_.current().text);
  }
  [[noreturn]] void expected(const std::string& what) {
    input_.fail(what + " must come here, and not " + shown_token());
  }

  bool is_at_label() { return tokens_.current().kind == Kind::name && tokens_.ahead(1).kind == Kind::colon; }

  // Rows and variables may be called like a keyword. A colon tells a row, and a variable has been seen before
  // and is indented.
  const LpKeyword* keyword_here() {
    const LpToken& token = tokens_.current();
    if (token.kind != Kind::name || !tokens_.starts_line()) return nullptr;
    const LpKeyword* keyword = lp_keyword(token.text, tokens_.ahead(1).text);
    if (keyword == nullptr || !has_begun_ || !keyword->second.empty()) return keyword;
    const bool is_past = is_lp_sense(keyword->section) || (keyword->section == LpSection::rows && has_rows_);
    const bool is_variable = tokens_.is_indented() && collector_.find_variable(token.text);
    return is_past || is_at_label() || is_variable ? nullptr : keyword;
  }
  bool is_at_end_of_section() {
    return tokens_.current().kind == Kind::end_of_file || keyword_here() != nullptr;
  }

  // Text above the objective is a title or a broken comment. Where no objective follows, it may have been
  // one.
  void skip_title() {
    if (is_at_end_of_section()) return;
    const std::string place = input_.place();
    const std::string first = shown_token();
    while (!is_at_end_of_section()) tokens_.skip();
    if (keyword_here() == nullptr || !is_lp_sense(keyword_here()->section))
      throw InputError(place + ": Minimize, Maximize or Subject To must come here, and not " + first);
    reading_.warnings.add("the text above the objective is left out", place);
  }

  LpSection read_section() {
    const LpKeyword* keyword = keyword_here();
    if (keyword == nullptr) expected("a sign or a section");
    tokens_.skip(keyword->second.empty() ? 1 : 2);
    // In lp_solve's format no heading has a line to itself.
    if (tokens_.ahead(0).kind == Kind::end_of_line) tokens_.allow_semicolons();
    if (tokens_.ahead(0).kind == Kind::colon) tokens_.skip();
    // Gurobi says how lazy its lazy constraints are, which changes nothing of what they mean.
    if (keyword->section == LpSection::more_rows) {
      const std::size_t sign = tokens_.ahead(0).kind == Kind::minus ? 1 : 0;
      if (tokens_.ahead(sign).kind == Kind::number && tokens_.ahead(sign + 1).kind == Kind::end_of_line)
        tokens_.skip(sign + 1);
    }
    if (tokens_.ahead(0).kind == Kind::minus && is_word(tokens_.ahead(1).text, "continuous")) tokens_.skip(2);
    has_begun_ = true;
    tokens_.allow_commas(keyword->section == LpSection::general);
    has_rows_ |= keyword->section == LpSection::rows;
    if (is_lp_sense(keyword->section)) {
      maximises_ = keyword->section == LpSection::maximise;
      read_objective();
      return keyword->section;
    }
    while (keyword->section != LpSection::end && !is_at_end_of_section()) read_item_of(*keyword);
    return keyword->section;
  }

  void read_item_of(const LpKeyword& keyword) {
    if (keyword.section == LpSection::unsupported)
      input_.fail(fmt::format("{} are not supported, and {} begins one", keyword.content, shown_token()));
    if (keyword.section == LpSection::rows || keyword.section == LpSection::more_rows) return read_row();
    if (keyword.section == LpSection::bounds) return read_bound();
    if (keyword.section == LpSection::sets) return logic_.read_set();
    if (keyword.section == LpSection::general) return logic_.read_general_constraint();
    const Variable v = read_declared_variable();
    (keyword.section == LpSection::semis ? collector_.variable(v).is_semi
                                         : collector_.variable(v).is_integer) = true;
    if (keyword.section == LpSection::bits) bits_.push_back(v);
    if (keyword.first.starts_with("int")) disputed_integers_.push_back(v);
  }

  void read_objective() {
    if (is_word(tokens_.ahead(0).text, "multi") && tokens_.ahead(1).kind == Kind::minus)
      input_.fail("several objectives are not supported");
    if (!is_at_end_of_section() && is_at_label()) tokens_.skip(2);
    read_sum(ModelCollector::kObjective);
  }

  // Nothing if there is no sign.
  std::optional<double> read_signs() {
    std::optional<double> sign;
    for (; tokens_.current().is_sign(); tokens_.skip())
      sign = sign.value_or(1) * (tokens_.current().kind == Kind::minus ? -1 : 1);
    return sign;
  }

  std::optional<Energy> read_coefficient() {
    if (tokens_.current().kind != Kind::number) return std::nullopt;
    const Energy number = number_in(input_, tokens_.current().text, "coefficient");
    tokens_.skip();
    return number;
  }

  Variable read_variable() {
    if (tokens_.current().kind != Kind::name || is_at_label()) expected("a variable");
    const Variable v = collector_.variable_named(tokens_.current().text);
    tokens_.skip();
    return v;
  }

  // Up to the first token that cannot go on with it.
  void read_sum(std::uint32_t row) {
    for (bool is_first = true;; is_first = false) {
      const std::optional<double> sign = read_signs();
      const Kind kind = tokens_.current().kind;
      const bool starts_term = kind == Kind::name || kind == Kind::number || kind == Kind::open_bracket;
      if (!sign && (!is_first || !starts_term || keyword_here() != nullptr)) return;
      if (tokens_.take(Kind::open_bracket)) {
        read_products(row, sign.value_or(1));
      } else {
        read_linear_term(row, sign.value_or(1));
      }
    }
  }

  void read_linear_term(std::uint32_t row, double sign) {
    const std::optional<Energy> number = read_coefficient();
    const bool has_times = number && tokens_.take(Kind::times);
    if (number && !has_times && (tokens_.current().kind != Kind::name || keyword_here() != nullptr))
      return collector_.add_term(row, number->times(sign), {});
    collector_.add_term(row, number.value_or(1).times(sign), {read_variable()});
    if (const Kind next = tokens_.current().kind; next == Kind::times || next == Kind::power)
      input_.fail("a product must stand within [ and ]");
  }

  // After the opening bracket.
  void read_products(std::uint32_t row, double outer_sign) {
    products_.clear();
    while (!tokens_.take(Kind::close_bracket)) {
      const std::optional<double> sign = read_signs();
      if (!sign && products_.size() > 0) expected("a sign or ]");
      const std::optional<Energy> number = read_coefficient();
      if (number) tokens_.take(Kind::times);
      const Variable first = read_variable();
      products_.add(number.value_or(1).times(sign.value_or(1)), {first, read_second_factor(first)});
    }
    const bool is_halved = tokens_.take(Kind::divide);
    if (is_halved && row != ModelCollector::kObjective)
      input_.fail("only the objective's products are divided by 2");
    if (is_halved && read_coefficient() != Energy(2))
      input_.fail("the objective's products can be divided only by 2");
    if (!is_halved && row == ModelCollector::kObjective)
      reading_.warnings.add("no / 2 follows the objective's products, so they are not halved",
                            input_.place());
    for (std::size_t k = 0; k < products_.size(); ++k)
      collector_.add_term(row, products_.coefficient(k).times(is_halved ? outer_sign / 2 : outer_sign),
                          products_.factors(k));
  }

  Variable read_second_factor(Variable first) {
    if (tokens_.take(Kind::times)) return read_variable();
    if (!tokens_.take(Kind::power)) expected("* or ^");
    if (read_coefficient() != Energy(2)) input_.fail("the only power in an LP file is ^ 2");
    return first;
  }

  // Whether the tokens from here on are a number or infinity, with any signs, and what follows them.
  std::optional<LpToken> token_after_constant() {
    std::size_t at = 0;
    for (tokens_.current(); tokens_.ahead(at).is_sign();) ++at;
    const LpToken token = tokens_.ahead(at);
    const bool is_constant =
        token.kind == Kind::number || is_word(token.text, "inf") || is_word(token.text, "infinity");
    return is_constant ? std::optional(tokens_.ahead(at + 1)) : std::nullopt;
  }

  Energy read_constant() {
    const double sign = read_signs().value_or(1);
    const LpToken& token = tokens_.current();
    const std::optional<Energy> value =
        token.kind == Kind::end_of_file ? std::nullopt : parse_bound(token.text);
    if (!value) expected("a number");
    tokens_.skip();
    return std::isinf(value->value()) ? sign * value->value() : value->times(sign) + 0.0;
  }

  Kind read_relation() {
    const LpToken token = tokens_.current();
    if (!token.is_relation()) expected("a sign, <=, >= or =");
    tokens_.skip();
    return token.kind;
  }

  // A constant and a relation before the variables, as in "2 <= x". The relation is returned as seen from
  // those.
  std::optional<std::pair<Kind, Energy>> read_left_bound() {
    const std::optional<LpToken> after = token_after_constant();
    if (!after || !after->is_relation()) return std::nullopt;
    const Energy bound = read_constant();
    const Kind relation = read_relation();
    return std::pair(relation == Kind::equals    ? relation
                     : relation == Kind::at_most ? Kind::at_least
                                                 : Kind::at_most,
                     bound);
  }

  static void apply(Kind relation, Energy bound, Energy& lower, Energy& upper) {
    if (relation != Kind::at_most) lower = bound;
    if (relation != Kind::at_least) upper = bound;
  }

  // What follows a row's or a bound's variables. With a bound on the left there need not be one.
  void read_right_bound(std::optional<std::pair<Kind, Energy>> left, Energy& lower, Energy& upper) {
    if (left) apply(left->first, left->second, lower, upper);
    if (left && !tokens_.current().is_relation()) return;
    const Kind relation = read_relation();
    if (left && (relation == left->first || relation == Kind::equals || left->first == Kind::equals))
      input_.fail("a range must have <= on both sides, or >= on both");
    apply(relation, read_constant(), lower, upper);
  }

  void read_row() {
    const bool has_label = is_at_label();
    const std::uint32_t row = collector_.add_row(has_label ? tokens_.current().text : "", {});
    if (has_label) tokens_.skip(2);
    logic_.read_indicator_of(row);
    const std::optional<std::pair<Kind, Energy>> left = read_left_bound();
    const std::optional<LpToken> after = left ? token_after_constant() : std::nullopt;
    // A row without variables, such as "0 <= 5", must not run on into the next.
    if (after && after->kind == Kind::end_of_line) {
      collector_.add_term(row, read_constant(), {});
    } else {
      read_sum(row);
    }
    RowLimits& limits = collector_.limits(row);
    read_right_bound(left, limits.lower, limits.upper);
    if (tokens_.current().kind == Kind::arrow)
      input_.fail("an indicator constraint must begin with a bit and its value, as in b = 1 -> x <= 2");
    if (tokens_.ahead(0).kind == Kind::at_most && tokens_.ahead(1).kind == Kind::minus &&
        !tokens_.starts_line())
      input_.fail("an indicator with <- is not supported, only one with -> or <->");
    if (!tokens_.starts_line() && !is_at_label())
      input_.fail(shown_token() + " follows the right side, which must be one number");
  }

  void read_bound() {
    const std::optional<std::pair<Kind, Energy>> left = read_left_bound();
    ModelCollector::DeclaredVariable& variable =
        collector_.variable(left ? read_variable() : read_declared_variable());
    Energy lower = variable.lower;
    Energy upper = variable.upper;
    if (!left && is_word(tokens_.current().text, "free")) {
      tokens_.skip();
      lower = -kInfinity;
      upper = kInfinity;
    } else {
      read_right_bound(left, lower, upper);
    }
    variable.lower = lower.value();
    variable.upper = upper.value();
  }

  // A section that is not known must not pass for one more name in a list.
  Variable read_declared_variable() {
    const std::string_view name = tokens_.current().text;
    const bool may_be_heading = tokens_.starts_line() && name.size() > 2 &&
                                std::all_of(name.begin(), name.end(), is_letter) &&
                                !tokens_.ahead(1).is_relation() && !is_word(tokens_.ahead(1).text, "free") &&
                                !collector_.find_variable(name);
    if (may_be_heading && !tokens_.is_indented())
      input_.fail(quote(name) + " is neither a section that Kiln knows nor a variable of the model");
    if (may_be_heading)
      reading_.warnings.add("a name that is in no row is taken as a variable", input_.place());
    return read_variable();
  }

  const ModelReading& reading_;
  TextInput& input_;
  ModelCollector collector_;
  LpTokens tokens_;
  LpLogicReader logic_{input_, tokens_, collector_};
  bool has_begun_ = false;
  bool has_rows_ = false;
  bool maximises_ = false;
  std::vector<Variable> bits_;
  std::vector<Variable> disputed_integers_;  // Those under a heading on which programs disagree.
  Polynomial products_;
};

}  // namespace

// A title above a table could be such a word too, so there must be more: a comment, a second section, or a
// label.
bool starts_as_lp(std::string_view start) {
  const auto keyword_of = [](const Words& words) {
    return lp_keyword(words[0].substr(0, words[0].find_first_of(":\\")), words.size() > 1 ? words[1] : "");
  };
  const std::vector<Words> first = first_lines(start, 1, "\\");
  if (first.empty()) return !first_lines(start, 1, "").empty();
  const LpKeyword* keyword = keyword_of(first[0]);
  if (keyword == nullptr || (!is_lp_sense(keyword->section) && keyword->section != LpSection::rows))
    return false;
  const std::vector<Words> lines = first_lines(start, SIZE_MAX, "");
  return lines[0][0].starts_with('\\') ||
         std::any_of(lines.begin() + 1, lines.end(), [&](const Words& words) {
           return keyword_of(words) != nullptr || words[0].ends_with(':') || words[0] == "+" ||
                  words[0] == "[";
         });
}

ModelFile read_lp(const ModelReading& reading) { return LpReader(reading).read(); }

}  // namespace kiln
