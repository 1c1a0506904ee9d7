#include <fmt/core.h>

#include <numeric>

#include "formats/json.hpp"
#include "formats/readers.hpp"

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

JsonObject& JsonObject::text(std::string_view key, std::string_view value) {
  return raw(key, json_string(value));
}

JsonObject& JsonObject::number(std::string_view key, Energy value) { return raw(key, format_weight(value)); }

JsonObject& JsonObject::count(std::string_view key, std::uint64_t value) {
  return raw(key, std::to_string(value));
}

JsonObject& JsonObject::raw(std::string_view key, std::string_view value) {
  members_.push_back(fmt::format("{}: {}", json_string(key), value));
  return *this;
}

std::string JsonObject::joined(std::string_view separator) const {
  std::string all;
  for (const std::string& member : members_) {
    if (!all.empty()) all += separator;
    all += member;
  }
  return all;
}

std::string JsonObject::compact() const { return "{" + joined(", ") + "}"; }

std::string JsonObject::indented() const {
  return members_.empty() ? "{}\n" : "{\n  " + joined(",\n  ") + "\n}\n";
}

std::string chains_to_json(const NamedChains& chains) {
  JsonObject object;
  for (const auto& [variable, chain] : chains) object.raw(std::to_string(variable), json_array(chain));
  return object.compact() + "\n";
}

void write_sample_set(const Problem& problem, const std::vector<SampleCount>& samples, const JsonObject& info,
                      const TextSink& sink) {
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
  const std::string rows = json_array(samples, [&](const SampleCount& s) {
    return json_array(problem.bit_string(s.solution.bits), [](char bit) { return std::string(1, bit); });
  });
  std::vector<Variable> labels(problem.size);
  std::iota(labels.begin(), labels.end(), 0);
  sink(JsonObject()
           .text("type", "SampleSet")
           .raw("version", JsonObject().text("sampleset_schema", "3.2.0").compact())
           .count("num_variables", problem.size)
           .count("num_rows", samples.size())
           .raw("sample_data", typed_array("int8", rows, {samples.size(), problem.size}))
           .text("sample_type", "int8")
           .raw("sample_packed", "false")
           .raw("vectors", vectors.compact())
           .raw("variable_labels", json_array(labels))
           .text("variable_type", "BINARY")
           .raw("info", info.compact())
           .indented());
}

void write_bqpjson(const Problem& problem, const TextSink& sink) {
  std::vector<Variable> ids = problem.numbers;
  if (problem.size > (ids.empty() ? 0 : ids.back() + 1))
    ids.push_back(static_cast<Variable>(problem.size - 1));
  std::vector<std::string> linear;
  std::vector<std::string> quadratic;
  for (const auto& [i, j, weight] : problem.terms()) {
    if (i == j) {
      linear.push_back(fmt::format(R"({{"id": {}, "coeff": {}}})", i, format_weight(weight)));
    } else {
      quadratic.push_back(
          fmt::format(R"({{"id_tail": {}, "id_head": {}, "coeff": {}}})", i, j, format_weight(weight)));
    }
  }
  const auto as_is = [](const std::string& item) { return item; };
  sink(JsonObject()
           .text("version", "1.0.0")
           .count("id", 0)
           .raw("metadata", "{}")
           .raw("variable_ids", json_array(ids))
           .text("variable_domain", "boolean")
           .number("scale", problem.scale)
           .number("offset", problem.offset)
           .raw("linear_terms", json_array(linear, as_is))
           .raw("quadratic_terms", json_array(quadratic, as_is))
           .indented());
}

}  // namespace kiln
