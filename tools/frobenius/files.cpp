#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <sstream>

#include "formats/files/blocks.hpp"
#include "formats/json.hpp"
#include "formats/problems/format.hpp"
#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/frobenius/request.hpp"

// Files for other solvers, and their answers.
namespace kiln {
namespace {

// From here on, a variable that is within 1e-5 of a whole number can move the equation by 1.
constexpr Integer kLeastUnsafeLpCoefficient = 100'000;
constexpr std::size_t kLongestLpComment = 200;

// The exact methods answer at once for this many generators.
constexpr std::size_t kGeneratorsForBound = 7;

Question question_of(const Request& request, const Semigroup& semigroup) {
  if (request.value) return {*request.value, 0};
  return {request.residue.value_or(0), checked_modulus(request, semigroup)};
}

// Schur's bound sizes a file wherever it fits. Beyond that, the Frobenius number of the least generators
// gives a far tighter one. decode must come to the same variables, in every release.
class FileEncoder {
 public:
  FileEncoder(const Request& request, const Semigroup& semigroup)
      : request_(request), semigroup_(semigroup) {}

  Encoded encode(const Question& question) {
    const bool needs_tight_bound =
        question.modulus != 0 && !schur_bound_fits(semigroup_.generators(), question.modulus);
    return {semigroup_.generators(), question, request_.sampling.encoding,
            needs_tight_bound ? std::optional(tight_bound(question)) : std::nullopt};
  }

  // The penalty, and the weights under it.
  std::pair<Integer, Encoded::Weights> weigh(const Encoded& encoded, const Question& question) {
    Integer penalty = request_.sampling.penalty.value_or(encoded.proved_penalty());
    try {
      return {penalty, encoded.weights(penalty)};
    } catch (const InputError&) {
      // The paper's encoding keeps the paper's bound.
      if (request_.sampling.penalty || question.modulus == 0 || request_.sampling.encoding == Encoding::paper)
        throw;
    }
    penalty = to_word(std::min<BigInt>(penalty, tight_bound(question) + 1));
    return {penalty, encoded.weights(penalty)};
  }

 private:
  BigInt tight_bound(const Question& question) {
    if (!frobenius_bound_) {
      // Past the first few, only generators that lower the gcd are needed.
      BigVector few;
      BigInt divisor = 0;
      for (const BigInt& generator : semigroup_.generators().values()) {
        if (few.size() >= kGeneratorsForBound && generator % divisor == 0) continue;
        few.push_back(generator);
        divisor = common_divisor(generator, divisor);
      }
      frobenius_bound_ = Semigroup(Generators(few), semigroup_.limits()).frobenius_number();
    }
    return *frobenius_bound_ + question.modulus;
  }

  const Request& request_;
  const Semigroup& semigroup_;
  std::optional<BigInt> frobenius_bound_;
};

std::string describe(const Generators& generators, const Question& question) {
  const std::string semigroup = fmt::format("<{}>", fmt::join(generators.values(), ", "));
  if (question.modulus == 0) return fmt::format("A representation of {} in {}", question.value, semigroup);
  return fmt::format("The least element of {} that is {} modulo {}", semigroup, question.value,
                     question.modulus);
}

// qbsolv 2.5 needs a variable to work on, so a question that takes no bits gets an idle one.
std::size_t file_size(const Encoded& encoded) { return std::max<std::size_t>(encoded.size(), 1); }

std::string qubo_file(const Request& request, const Generators& generators, FileEncoder& encoder,
                      const Question& question) {
  const Encoded encoded = encoder.encode(question);
  const auto [penalty, weights] = encoder.weigh(encoded, question);
  std::string text = fmt::format(
      "c {}\nc {} encoding, penalty {}\nc The least energy plus the offset is {}.\n",
      describe(generators, question), name_of(request.sampling.encoding), penalty,
      question.modulus == 0 ? "0 exactly when there is one" : "that element, if the penalty exceeds it");
  for (Variable v = 0; v < encoded.size(); ++v)
    text += fmt::format("c variable {} {}\n", v, encoded.meaning(v));
  QuboFile problem = make_problem(file_size(encoded), weights.qubo.terms());
  text += fmt::format("c offset : {}\n", weights.offset);
  return text + qubo_text(problem);
}

// LP readers limit the length of a line, and that of a comment too.
std::string lp_comment(const std::string& text) {
  std::string comment = "\\";
  std::size_t line_start = 0;
  std::istringstream words(text);
  for (std::string word; words >> word; comment += " " + word) {
    if (comment.size() - line_start + word.size() < kLongestLpComment) continue;
    line_start = comment.size() + 1;
    comment += "\n\\";
  }
  return comment;
}

void warn_of_lp_tolerance(const Generators& generators, const Question& question) {
  const BigInt largest = std::max(generators.values().back(), question.modulus);
  if (largest < kLeastUnsafeLpCoefficient) return;
  tell("frobenius",
       fmt::format(
           "warning: with a coefficient of {}, an LP solver can take a fraction for a whole number, and "
           "call a wrong answer optimal. GLPK's tolerance of 1e-5 allows that from {} on; check its "
           "answer in whole numbers",
           largest, kLeastUnsafeLpCoefficient));
}

std::string lp_file(const Generators& generators, const Question& question) {
  if (std::max({generators.values().back(), question.modulus, question.value}) > Integer{1} << 53) {
    throw InputError("an LP solver reads doubles, which hold numbers exactly only up to 2^53");
  }
  std::string sum;
  std::string names;
  for (std::size_t j = 0; j < generators.size(); ++j) {
    sum += fmt::format("\n  + {} x{}", generators[j], j + 1);
    names += fmt::format(" x{}\n", j + 1);
  }
  const bool modular = question.modulus != 0;
  return fmt::format("{}\nMinimize\n T:{}\nSubject To\n C:{}{} = {}\nGeneral\n{}{}End\n",
                     lp_comment(describe(generators, question)), sum, sum,
                     modular ? fmt::format("\n  - {} k", question.modulus) : "", question.value, names,
                     modular ? " k\n" : "");
}

std::string as_sum(const Generators& generators, const Element& element) {
  std::vector<std::string> parts;
  parts.reserve(generators.size());
  for (std::size_t j = 0; j < generators.size(); ++j)
    parts.push_back(fmt::format("{}*{}", element.coefficients[j], generators[j]));
  return fmt::format("{} = {}", element.value, fmt::join(parts, " + "));
}

}  // namespace

int write_qubos(const Request& request, const Semigroup& semigroup, SharedProgressLine& progress) {
  const Generators& generators = semigroup.generators();
  Question question = question_of(request, semigroup);
  FileEncoder encoder(request, semigroup);
  if (request.linear_program) warn_of_lp_tolerance(generators, question);
  const auto text = [&] {
    std::string file = request.linear_program ? lp_file(generators, question)
                                              : qubo_file(request, generators, encoder, question);
    progress.clear();
    return file;
  };
  if (request.folder.empty()) {
    write_file(request.output, text());
    return 0;
  }
  if (question.modulus > kLargestSampledModulus) {
    throw InputError(fmt::format("--all would write {} files, which is past the limit of {}",
                                 question.modulus, kLargestSampledModulus));
  }
  // If any residue is refused, none is written.
  for (question.value = 0; question.value < question.modulus; ++question.value) text();
  prepare_folder(request.folder);
  const std::size_t digits = to_decimal(question.modulus - 1).size();
  for (question.value = 0; question.value < question.modulus; ++question.value) {
    write_file(fmt::format("{}/residue-{:0{}}.{}", request.folder, to_word(question.value), digits,
                           request.linear_program ? "lp" : "qubo"),
               text());
  }
  return 0;
}

int decode_sample(const Request& request, const Semigroup& semigroup, SharedProgressLine& progress) {
  const Generators& generators = semigroup.generators();
  const Question question = question_of(request, semigroup);
  const Encoded encoded = FileEncoder(request, semigroup).encode(question);
  TextInput input = TextInput::from_path(input_path(""));
  std::optional<std::pair<BigInt, Element>> best;
  for (const PrintedSolution& printed : read_solutions(input, file_size(encoded))) {
    std::pair sample{encoded.violation(printed.bits), encoded.element(printed.bits)};
    if (!best || std::tie(sample.first, sample.second.value) < std::tie(best->first, best->second.value))
      best = std::move(sample);
  }
  const auto& [violation, element] = *best;
  const bool feasible = violation == 0;
  // An element is the least of its residue exactly when subtracting the modulus leaves the semigroup.
  const bool minimal =
      feasible && question.modulus != 0 && !semigroup.representation(element.value - question.modulus);
  progress.clear();

  std::string text;
  if (request.json) {
    JsonObject json;
    json.raw("element", to_decimal(element.value))
        .raw("generators", json_numbers(request.generators))
        .raw("coefficients", json_numbers(generators.as_given(element.coefficients)))
        .raw("feasible", feasible ? "true" : "false");
    if (question.modulus != 0) json.raw("minimal", minimal ? "true" : "false");
    text = json.indented();
  } else if (!feasible) {
    text = fmt::format("infeasible\n{}\nthe sample misses its constraints by {}\n",
                       as_sum(generators, element), violation);
  } else {
    const char* verdict = question.modulus == 0 ? "feasible"
                          : minimal             ? "feasible and minimal"
                                                : "feasible but not minimal";
    text = fmt::format("{}\n{}\n{}\n", element.value, as_sum(generators, element), verdict);
  }
  write_file(request.output, text);
  return feasible && (minimal || question.modulus == 0) ? 0 : kExitNoAnswer;
}

}  // namespace kiln
