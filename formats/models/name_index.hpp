#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kiln {

// From names to numbers. A reader looks a name up for each term, in no order, so nearly all its time would go
// to the cache misses of a std::unordered_map. This table is one array, and a short name is in its slot.
class NameIndex {
 public:
  [[nodiscard]] bool empty() const { return count_ == 0; }
  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view name) const;
  // The name must not be empty. Returns false, and changes nothing, if it is there already.
  bool add(std::string_view name, std::uint32_t number);

 private:
  struct Slot {
    std::uint64_t key = 0;     // The bytes of a short name, or else where it begins in `long_names_`.
    std::uint32_t length = 0;  // 0 in a free slot.
    std::uint32_t number = 0;
  };
  static constexpr std::size_t kFirstSlots = 64;

  [[nodiscard]] std::string_view name_in(const Slot& slot) const;
  // The slot that has the name, or else the free one where it belongs.
  [[nodiscard]] std::size_t place_of(std::string_view name) const;

  std::vector<Slot> slots_ = std::vector<Slot>(kFirstSlots);  // A power of two, and at most half full.
  std::string long_names_;
  std::size_t count_ = 0;
};

}  // namespace kiln
