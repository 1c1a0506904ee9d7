#include "formats/files/sample_set.hpp"

#include <numeric>

#include "formats/numbers.hpp"

namespace kiln {
namespace {

std::string typed_array(std::string_view type, const std::string& data,
                        const std::vector<std::size_t>& shape) {
  return JsonObject()
      .text("type", "array")
      .raw("data", data)
      .text("data_type", type)
      .raw("shape", json_array(shape))
      .raw("use_bytes", "false")
      .compact();
}

}  // namespace

void write_sample_set(const QuboFile& problem, const std::vector<SampleCount>& samples,
                      const JsonObject& info, bool as_in_file, const TextSink& sink) {
  const auto column = [&](std::string_view type, auto value_of) {
    return typed_array(type,
                       json_array(samples, [&](const SampleCount& s) { return format_weight(value_of(s)); }),
                       {samples.size()});
  };
  JsonObject vectors;
  vectors.raw("energy", column("float64", [](const SampleCount& s) { return s.solution.energy; }))
      .raw("num_occurrences",
           column("int64", [](const SampleCount& s) { return static_cast<double>(s.count); }))
      .raw("chain_break_fraction",
           column("float64", [](const SampleCount& s) { return s.chain_break_fraction; }));
  std::vector<Variable> variables(problem.size);
  std::iota(variables.begin(), variables.end(), 0);
  if (as_in_file) variables = problem.file_variables();
  const bool is_over_spins = as_in_file && problem.was_over_spins;
  const std::string rows = json_array(samples, [&](const SampleCount& s) {
    const std::string bits = problem.bit_string(s.solution.bits);
    return json_array(variables, [&](Variable v) {
      return std::string(bits[v] == '1' ? "1" : is_over_spins ? "-1" : "0");
    });
  });
  const auto label_of = [&](Variable v) { return as_in_file ? problem.label_of(v) : std::to_string(v); };
  sink(JsonObject()
           .text("type", "SampleSet")
           .raw("version", JsonObject().text("sampleset_schema", "3.2.0").compact())
           .count("num_variables", variables.size())
           .count("num_rows", samples.size())
           .raw("sample_data", typed_array("int8", rows, {samples.size(), variables.size()}))
           .text("sample_type", "int8")
           .raw("sample_packed", "false")
           .raw("vectors", vectors.compact())
           .raw("variable_labels", json_array(variables, label_of))
           .text("variable_type", is_over_spins ? "SPIN" : "BINARY")
           .raw("info", info.compact())
           .indented());
}

}  // namespace kiln
