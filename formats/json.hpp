#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/qubo/energy.hpp"

namespace kiln {

// Quoted and escaped; bytes that are not UTF-8 are replaced.
std::string json_string(std::string_view text);

// Writes one JSON object member by member. Unlike a JSON library it keeps every digit of an energy.
class JsonObject {
 public:
  JsonObject& text(std::string_view key, std::string_view value);
  JsonObject& number(std::string_view key, Energy value);
  JsonObject& count(std::string_view key, std::uint64_t value);
  // `value` is JSON already.
  JsonObject& raw(std::string_view key, std::string_view value);

  [[nodiscard]] std::string compact() const;
  // One member to a line, with a final newline.
  [[nodiscard]] std::string indented() const;

 private:
  [[nodiscard]] std::string joined(std::string_view separator) const;
  std::vector<std::string> members_;
};

// "[a, b, c]", from items that `to_json` turns into JSON.
template <class Items, class ToJson>
std::string json_array(const Items& items, ToJson to_json) {
  std::string text = "[";
  for (const auto& item : items) text += (text.size() > 1 ? ", " : "") + to_json(item);
  return text + "]";
}

template <class Items>
std::string json_array(const Items& items) {
  return json_array(items, [](auto item) { return std::to_string(item); });
}

}  // namespace kiln
