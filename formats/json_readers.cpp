#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "formats/json.hpp"
#include "formats/readers.hpp"

namespace kiln {
namespace {

using Json = nlohmann::json;

// Refuses what the parser would accept silently: repeated keys, and nesting deep enough to exhaust memory.
class JsonChecker final : public Json::json_sax_t {
 public:
  explicit JsonChecker(const TextInput& input) : input_(input) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_array(std::size_t size) override { return start_object(size); }
  bool end_array() override { return end_object(); }

  bool start_object(std::size_t /*size*/) override {
    if (keys_.size() == 32) input_.fail_file("the JSON is nested too deeply");
    keys_.emplace_back();
    return true;
  }
  bool end_object() override {
    keys_.pop_back();
    return true;
  }
  bool key(string_t& name) override {
    if (!keys_.back().insert(name).second) input_.fail_file("the key " + quote(name) + " occurs twice");
    return true;
  }
  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) override {
    const std::string_view message = error.what();
    const std::string_view cause = message.substr(message.find("] ") + 2);
    input_.fail_file("bad JSON: " + std::string(cause.substr(0, cause.find("; last read"))));
  }

 private:
  const TextInput& input_;
  std::vector<std::set<std::string>> keys_;
};

Json parse_json(TextInput& input) {
  const std::string text = input.rest(256 << 20);
  JsonChecker checker(input);
  Json::sax_parse(text, &checker, Json::input_format_t::json, true, true);
  return Json::parse(text, nullptr, true, true);
}

std::string shown(const Json& value) {
  return quote(value.dump(-1, ' ', true, Json::error_handler_t::replace));
}

const Json& member(const Json& object, const char* key, const TextInput& input) {
  if (!object.is_object() || !object.contains(key)) input.fail_file(fmt::format("'{}' is missing", key));
  return object[key];
}

const Json& list(const Json& value, std::string_view what, const TextInput& input) {
  if (!value.is_array()) input.fail_file(fmt::format("{} must be a list, not {}", what, shown(value)));
  return value;
}

Energy json_weight(const Json& value, const TextInput& input) {
  if (value.is_number_unsigned()) return Energy::from_integer(value.get<std::uint64_t>());
  if (value.is_number_integer()) return Energy::from_integer(value.get<std::int64_t>());
  if (!value.is_number()) input.fail_file(shown(value) + " is not a number");
  return value.get<double>();
}

Variable as_index(Energy value, const std::string& text, const TextInput& input) {
  if (!value.is_integer() || value < 0 || value >= static_cast<double>(kMostVariables)) {
    input.fail_file(
        fmt::format("{} is not a whole number from 0 to below the limit of {}", text, kMostVariables));
  }
  return static_cast<Variable>(value.value());
}

Variable json_index(const Json& value, const TextInput& input) {
  const Energy number = json_weight(value, input);
  return as_index(number, format_weight(number), input);
}

}  // namespace

std::string json_string(std::string_view text) {
  return Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

NamedChains read_chains(TextInput& input) {
  const Json root = parse_json(input);
  if (!root.is_structured()) input.fail_file(R"(an embedding is an object such as {"0": [30, 2940]})");
  NamedChains chains;
  for (const auto& item : root.items()) {
    const ParsedNumber key = parse_number(item.key());
    const Variable variable = as_index(key ? key.value : -1, "the variable " + quote(item.key()), input);
    const auto [entry, fresh] = chains.try_emplace(variable);
    if (!fresh) input.fail_file(fmt::format("variable {} has two chains", variable));
    for (const Json& qubit : list(item.value(), "a chain", input))
      entry->second.push_back(json_index(qubit, input));
  }
  return chains;
}

Problem read_bqpjson(const Reading& reading) {
  TextInput& input = reading.input;
  const Json root = parse_json(input);
  const Json& domain = member(root, "variable_domain", input);
  if (domain != "spin" && domain != "boolean")
    input.fail_file("'variable_domain' must be spin or boolean, not " + shown(domain));
  std::set<Variable> ids;
  for (const Json& id : list(member(root, "variable_ids", input), "'variable_ids'", input))
    ids.insert(json_index(id, input));
  const auto variable = [&](const Json& term, const char* key) {
    const Variable id = json_index(member(term, key, input), input);
    if (!ids.contains(id)) input.fail_file(fmt::format("variable {} is not in 'variable_ids'", id));
    return id;
  };

  Collector collector(reading, Duplicates::error);
  collector.offset = json_weight(member(root, "offset", input), input);
  collector.scale = json_weight(member(root, "scale", input), input).value();
  if (collector.scale < 0) input.fail_file("'scale' must not be negative");
  for (const Json& term : list(member(root, "linear_terms", input), "'linear_terms'", input)) {
    const Variable id = variable(term, "id");
    collector.add(id, id, json_weight(member(term, "coeff", input), input));
  }
  for (const Json& term : list(member(root, "quadratic_terms", input), "'quadratic_terms'", input)) {
    const Variable tail = variable(term, "id_tail");
    const Variable head = variable(term, "id_head");
    if (tail == head) input.fail_file(fmt::format("a quadratic term joins variable {} to itself", tail));
    collector.add(tail, head, json_weight(member(term, "coeff", input), input));
  }
  if (domain == "spin") collector.convert_spins();
  return collector.finish(ids.empty() ? 0 : *ids.rbegin() + 1);
}

}  // namespace kiln
