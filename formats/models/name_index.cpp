#include "formats/models/name_index.hpp"

#include <cstring>
#include <utility>

namespace kiln {

std::string_view NameIndex::name_in(const Slot& slot) const {
  const bool is_short = slot.length <= sizeof slot.key;
  return {is_short ? reinterpret_cast<const char*>(&slot.key) : long_names_.data() + slot.key, slot.length};
}

std::size_t NameIndex::place_of(std::string_view name) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t place = std::hash<std::string_view>()(name) & mask;
  while (slots_[place].length != 0 && name_in(slots_[place]) != name) place = (place + 1) & mask;
  return place;
}

std::optional<std::uint32_t> NameIndex::find(std::string_view name) const {
  const Slot& slot = slots_[place_of(name)];
  return slot.length == 0 ? std::nullopt : std::optional(slot.number);
}

bool NameIndex::add(std::string_view name, std::uint32_t number) {
  Slot& slot = slots_[place_of(name)];
  if (slot.length != 0) return false;
  slot = {long_names_.size(), static_cast<std::uint32_t>(name.size()), number};
  if (name.size() <= sizeof slot.key) {
    std::memcpy(&slot.key, name.data(), name.size());
  } else {
    long_names_ += name;
  }
  if (2 * ++count_ <= slots_.size()) return true;
  for (const Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
    if (old.length != 0) slots_[place_of(name_in(old))] = old;
  }
  return true;
}

}  // namespace kiln
