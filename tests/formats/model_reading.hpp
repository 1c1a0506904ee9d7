#pragma once

#include <fmt/format.h>

#include <fstream>

#include "formats/problems/format.hpp"
#include "tests/support.hpp"

namespace kiln {

struct ModelRead {
  explicit ModelRead(const std::string& text, const std::string& name = "f")
      : file(read(text, name, found_)) {
    for (const std::string& message : found_.messages()) warnings += message + "\n";
  }

 private:
  static ModelFile read(const std::string& text, const std::string& name, Warnings& warnings) {
    TextInput input = TextInput::from_text(text, name);
    return std::get<ModelFile>(read_problem_or_model(input, {}, warnings));
  }
  Warnings found_;

 public:
  ModelFile file;
  std::string warnings;
};

// All that a model means, in one line: "min +1 x | x 0..1 | 1 <= +1 x <= inf".
inline std::string described(const ModelFile& file) {
  const IntegerModel& model = file.model;
  const auto number = [](Energy value) {
    return std::isinf(value.value()) ? fmt::format("{}", value.value()) : format_weight(value + 0.0);
  };
  std::string text = file.was_maximised ? "max" : "min";
  const auto add_term = [&](Energy coefficient, std::span<const Variable> factors) {
    text += (coefficient < 0 ? " " : " +") + number(coefficient);
    for (const Variable v : factors) text += " " + model.name(v);
  };
  const double sign = file.objective().factor;
  if (model.constant() != 0) add_term(model.constant().times(sign), {});
  model.for_each_objective_term(
      [&](Energy coefficient, auto factors) { add_term(coefficient.times(sign), factors); });
  text += " |";
  for (Variable v = 0; v < model.size(); ++v) {
    const Domain& domain = model.domain(v);
    text += fmt::format(" {} {}..{}", model.name(v), domain.has_lower() ? std::to_string(domain.lower) : "",
                        domain.has_upper() ? std::to_string(domain.upper) : "");
  }
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    text += " | " + number(row.lower) + " <=";
    for (const ModelTerm& term : row.terms) add_term(model.exact_coefficient(term), model.factors(term));
    text += " <= " + number(row.upper) + (row.is_hard ? "" : " at " + number(row.linear_cost));
  }
  return text;
}

// A file that uses every part of a format.
inline std::string example_in(const std::string& format) {
  std::ifstream file(KILN_FUZZ_CASES "/" + format + "/good-every-part");
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace kiln
