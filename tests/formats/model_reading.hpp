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
  const MixedModel mixed = file.as_mixed();
  const auto bound = [](double value) { return std::isinf(value) ? "" : text_of_value(value); };
  for (Variable v = 0; v < model.size(); ++v) {
    const auto& [bounds, is_integer, is_semi] = mixed.variables[v];
    text += fmt::format(" {}{}{} {}..{}", is_semi ? "semi " : "", is_integer ? "" : "real ", model.name(v),
                        bound(bounds.lower), bound(bounds.upper));
  }
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    text += " | " + number(row.lower) + " <=";
    for (const ModelTerm& term : row.terms) add_term(model.exact_coefficient(term), model.factors(term));
    text += " <= " + number(row.upper) + (row.is_hard ? "" : " at " + number(row.linear_cost));
    if (const auto [bit, value, is_equivalence] = mixed.indicator(k); bit != kNoVariable)
      text += fmt::format(" {} {}={:d}", is_equivalence ? "iff" : "if", model.name(bit), value);
  }
  for (const auto& [type, members] : mixed.sets) {
    text += fmt::format(" | S{}", type);
    for (const auto& [weight, v] : members) text += fmt::format(" {}:{}", model.name(v), weight);
  }
  for (const GeneralConstraint& general : mixed.general_constraints) {
    text += fmt::format(" | {} = {}", model.name(general.result), general.name());
    for (const Variable v : general.arguments) text += " " + model.name(v);
    if (general.constant) text += " " + text_of_value(*general.constant);
  }
  return text;
}

// A file that uses every part of a format.
inline std::string example_in(const std::string& format, const std::string& name = "good-every-part") {
  std::ifstream file(KILN_FUZZ_CASES "/" + format + "/" + name);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace kiln
