#include "formats/problems/serialised/bqpjson.hpp"

#include <fmt/format.h>

#include <set>

#include "formats/json.hpp"
#include "formats/json_input.hpp"
#include "formats/problems/collector.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {

bool starts_as_bqpjson(const Preview& preview) { return preview.text().starts_with('{'); }

QuboFile read_bqpjson(const Reading& reading) {
  TextInput& input = reading.input;
  const Json root = parse_json(input);
  const Json& domain = json_member(root, "variable_domain", input);
  if (domain != "spin" && domain != "boolean")
    input.fail_file("'variable_domain' must be spin or boolean, not " + json_shown(domain));
  std::set<Variable> ids;
  for (const Json& id : json_list(json_member(root, "variable_ids", input), "'variable_ids'", input))
    ids.insert(json_index(id, input));
  const auto variable = [&](const Json& term, const char* key) {
    const Variable id = json_index(json_member(term, key, input), input);
    if (!ids.contains(id)) input.fail_file(fmt::format("variable {} is not in 'variable_ids'", id));
    return id;
  };

  Collector collector(reading, Duplicates::error);
  if (const Energy offset = json_weight(json_member(root, "offset", input), input); offset != 0)
    collector.stated.offset = offset;
  collector.stated.scale = json_weight(json_member(root, "scale", input), input).value();
  // Kiln 1.0 wrote such files.
  if (collector.stated.scale < 0)
    reading.warnings.add("'scale' must not be negative; the terms are minimised as they stand", input.name());
  for (const Json& term : json_list(json_member(root, "linear_terms", input), "'linear_terms'", input)) {
    const Variable id = variable(term, "id");
    collector.add(id, id, json_weight(json_member(term, "coeff", input), input));
  }
  for (const Json& term :
       json_list(json_member(root, "quadratic_terms", input), "'quadratic_terms'", input)) {
    const Variable tail = variable(term, "id_tail");
    const Variable head = variable(term, "id_head");
    if (tail == head) input.fail_file(fmt::format("a quadratic term joins variable {} to itself", tail));
    collector.add(tail, head, json_weight(json_member(term, "coeff", input), input));
  }
  if (domain == "spin") collector.convert_spins();
  QuboFile problem = collector.finish(ids.empty() ? 0 : *ids.rbegin() + 1);
  problem.declared.assign(ids.begin(), ids.end());
  return problem;
}

void write_bqpjson(const Writing& writing) {
  const QuboFile& problem = writing.problem;
  const LineWriter out(writing);
  if (problem.scale < 0)
    writing.warnings.add("bqpjson has no negative scale, so its objective is minus the input's", "output");
  std::vector<std::string> linear;
  std::vector<std::string> quadratic;
  for (const auto& [i, j, weight] : out.terms) {
    if (i == j) {
      linear.push_back(fmt::format(R"({{"id": {}, "coeff": {}}})", i, format_weight(weight)));
    } else {
      quadratic.push_back(
          fmt::format(R"({{"id_tail": {}, "id_head": {}, "coeff": {}}})", i, j, format_weight(weight)));
    }
  }
  const auto as_is = [](const std::string& item) { return item; };
  writing.sink(JsonObject()
                   .text("version", "1.0.0")
                   .count("id", 0)
                   .raw("metadata", "{}")
                   .raw("variable_ids", json_array(problem.file_variables()))
                   .text("variable_domain", "boolean")
                   .number("scale", std::abs(problem.scale))
                   .number("offset", problem.offset)
                   .raw("linear_terms", json_array(linear, as_is))
                   .raw("quadratic_terms", json_array(quadratic, as_is))
                   .indented());
}

}  // namespace kiln
