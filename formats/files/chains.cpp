#include "formats/files/chains.hpp"

#include <fmt/format.h>

#include "formats/json.hpp"
#include "formats/json_input.hpp"
#include "formats/numbers.hpp"

namespace kiln {
namespace {

NamedChains chains_in(const Json& root, TextInput& input) {
  if (!root.is_structured()) input.fail_file(R"(an embedding is an object such as {"0": [30, 2940]})");
  NamedChains chains;
  for (const auto& item : root.items()) {
    const ParsedNumber key = parse_number(item.key());
    const Variable variable = checked_index(key ? key.value : -1, "the variable " + quote(item.key()), input);
    const auto [entry, fresh] = chains.try_emplace(variable);
    if (!fresh) input.fail_file(fmt::format("variable {} has two chains", variable));
    for (const Json& qubit : json_list(item.value(), "a chain", input))
      entry->second.push_back(json_index(qubit, input));
  }
  return chains;
}

std::string object_of(const NamedChains& chains) {
  JsonObject object;
  for (const auto& [variable, chain] : chains) object.raw(std::to_string(variable), json_array(chain));
  return object.compact();
}

}  // namespace

NamedChains read_chains(TextInput& input) {
  const Json root = parse_json(input);
  if (root.is_array() && !root.empty() && root.front().is_object())
    input.fail_file(
        "this is a list of copies, and one embedding is wanted; 'qubo embed --verify' takes it with "
        "--copies");
  return chains_in(root, input);
}

std::string chains_to_json(const NamedChains& chains) { return object_of(chains) + "\n"; }

std::vector<NamedChains> read_copies(TextInput& input) {
  const Json root = parse_json(input);
  std::vector<NamedChains> copies;
  for (const Json& copy : json_list(root, "a set of copies", input)) copies.push_back(chains_in(copy, input));
  if (copies.empty()) input.fail_file("the list of copies is empty");
  return copies;
}

std::string copies_to_json(std::span<const NamedChains> copies) {
  std::string text = "[";
  for (const NamedChains& copy : copies) text += (&copy == copies.data() ? "" : ",\n ") + object_of(copy);
  return text + "]\n";
}

}  // namespace kiln
