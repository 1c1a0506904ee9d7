#include "formats/problems/serialised/dimod_json.hpp"

#include <fmt/format.h>

#include "formats/json.hpp"
#include "formats/json_input.hpp"
#include "formats/problems/collector.hpp"
#include "formats/problems/labels.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {

bool starts_as_dimod_json(const Preview& preview) {
  const bool is_bqpjson = preview.mentions("\"variable_ids\"") || preview.mentions("\"linear_terms\"");
  return preview.text().starts_with('{') && !is_bqpjson &&
         (preview.mentions("\"variable_labels\"") || preview.mentions("\"linear_biases\"") ||
          preview.mentions("\"sampleset_schema\""));
}

QuboFile read_dimod_json(const Reading& reading) {
  TextInput& input = reading.input;
  const Json root = parse_json(input);
  if (const Json& type = json_member(root, "type", input); type != "BinaryQuadraticModel")
    input.fail_file("this is dimod's " + json_shown(type) + ", not a BinaryQuadraticModel");
  const Json& vartype = json_member(root, "variable_type", input);
  if (vartype != "SPIN" && vartype != "BINARY")
    input.fail_file("'variable_type' must be SPIN or BINARY, not " + json_shown(vartype));
  const auto list = [&](const char* key) -> const Json& {
    return json_list(json_member(root, key, input), fmt::format("'{}'", key), input);
  };
  const Json& names = list("variable_labels");
  const Json& linear = list("linear_biases");
  const Json& heads = list("quadratic_head");
  const Json& tails = list("quadratic_tail");
  const Json& quadratic = list("quadratic_biases");
  if (linear.size() != names.size())
    input.fail_file("'linear_biases' and 'variable_labels' differ in length");
  if (heads.size() != quadratic.size() || tails.size() != quadratic.size())
    input.fail_file("'quadratic_head', 'quadratic_tail' and 'quadratic_biases' differ in length");

  Labels labels;
  for (const Json& name : names) {
    if (!labels.add(name.dump())) input.fail_file("the label " + json_shown(name) + " occurs twice");
  }
  std::vector<Variable> numbers;
  for (const Json& name : names) numbers.push_back(labels.number_of(name.dump()));
  const auto number_at = [&](const Json& place) {
    const Variable index = json_index(place, input);
    if (index >= numbers.size())
      input.fail_file(fmt::format("a quadratic term has index {}, which has no label", index));
    return numbers[index];
  };

  Collector collector(reading, Duplicates::sum);
  collector.stated.offset = json_weight(json_member(root, "offset", input), input);
  for (std::size_t k = 0; k < linear.size(); ++k)
    collector.add(numbers[k], numbers[k], json_weight(linear[k], input));
  for (std::size_t k = 0; k < quadratic.size(); ++k) {
    if (heads[k] == tails[k])
      input.fail_file("a quadratic term joins index " + json_shown(heads[k]) + " to itself");
    collector.add(number_at(heads[k]), number_at(tails[k]), json_weight(quadratic[k], input));
  }
  if (vartype == "SPIN") collector.convert_spins();
  // dimod writes an offset of 0 where the model never had one.
  if (collector.stated.offset == 0) collector.stated.offset.reset();
  return labels.attached_to(collector.finish(labels.size()));
}

void write_dimod_json(const Writing& writing) {
  LineWriter out(writing, LineWriter::kKeepsLabels);
  out.leave_out_scale();
  const std::vector<Variable> variables = writing.problem.file_variables();
  const auto place_of = [&](Variable v) {
    return static_cast<std::size_t>(std::lower_bound(variables.begin(), variables.end(), v) -
                                    variables.begin());
  };
  std::vector<Energy> linear(variables.size());
  for (const Term& term : out.terms) {
    if (term.i == term.j) linear[place_of(term.i)] = term.weight;
  }
  std::erase_if(out.terms, [](const Term& term) { return term.i == term.j; });
  const auto column = [&](auto text_of_term) { return json_array(out.terms, text_of_term); };
  writing.sink(
      JsonObject()
          .text("type", "BinaryQuadraticModel")
          .raw("version", JsonObject().text("bqm_schema", "3.0.0").compact())
          .raw("use_bytes", "false")
          .text("index_type", "int32")
          .text("bias_type", "float64")
          .count("num_variables", variables.size())
          .count("num_interactions", out.terms.size())
          .raw("variable_labels", json_array(variables, [&](Variable v) { return out.label_of(v); }))
          .text("variable_type", "BINARY")
          .number("offset", out.offset)
          .raw("info", "{}")
          .raw("linear_biases", json_array(linear, [&](Energy weight) { return out.text_of(weight); }))
          .raw("quadratic_biases", column([&](const Term& term) { return out.text_of(term.weight); }))
          .raw("quadratic_head", column([&](const Term& term) { return std::to_string(place_of(term.i)); }))
          .raw("quadratic_tail", column([&](const Term& term) { return std::to_string(place_of(term.j)); }))
          .indented());
}

}  // namespace kiln
