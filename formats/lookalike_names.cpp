#include "formats/lookalike_names.hpp"

#include <unordered_set>

namespace kiln {
namespace {

// The length in bytes of the combining mark that begins the text, or 0. These are the accents from U+0300 to
// U+036F, and the two voicing marks of Japanese.
std::size_t length_of_mark(std::string_view text) {
  if (text.starts_with("\u3099") || text.starts_with("\u309a")) return 3;
  return text.size() >= 2 && text.substr(0, 2) >= "\u0300" && text.substr(0, 2) <= "\u036f" ? 2 : 0;
}

bool has_mark(std::string_view name) {
  for (; !name.empty(); name.remove_prefix(1)) {
    if (length_of_mark(name) > 0) return true;
  }
  return false;
}

// The name with one placeholder for each character that is not plain ASCII, together with its marks. Both
// forms of a name have the same outline, which spares us Unicode's tables.
std::string outline_of(std::string_view name) {
  constexpr char kPlaceholder = '\xff';
  std::string outline;
  while (!name.empty()) {
    const std::size_t mark = length_of_mark(name);
    const auto byte = static_cast<unsigned char>(name[0]);
    if (mark > 0 && !outline.empty()) outline.back() = kPlaceholder;
    if (mark == 0 && byte < 0x80) outline += name[0];
    if (mark == 0 && byte >= 0xc0) outline += kPlaceholder;
    name.remove_prefix(std::max<std::size_t>(mark, 1));
  }
  return outline;
}

}  // namespace

void warn_of_lookalike_names(std::size_t count, const std::function<std::string_view(std::size_t)>& name_of,
                             const TextInput& input, Warnings& warnings) {
  std::unordered_set<std::string> with_marks;
  for (std::size_t k = 0; k < count; ++k) {
    if (has_mark(name_of(k))) with_marks.insert(outline_of(name_of(k)));
  }
  for (std::size_t k = 0; k < count && !with_marks.empty(); ++k) {
    if (has_mark(name_of(k)) || !with_marks.contains(outline_of(name_of(k)))) continue;
    warnings.add(
        "a name seems to be written in two Unicode forms, which count as two variables; normalise the file "
        "to NFC",
        input.name() + ", " + quote(name_of(k)));
  }
}

}  // namespace kiln
