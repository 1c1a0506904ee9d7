#include "formats/models/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "formats/json.hpp"
#include "formats/models/words.hpp"

namespace kiln {
namespace {

constexpr std::size_t kNamesListed = 10;
// Readers of LP files take 255 characters. The rest is room for a suffix.
constexpr std::size_t kLongestWrittenName = 230;

// What some reader of LP or MPS files takes for a keyword.
constexpr std::string_view kReservedWords[] = {
    "bin",      "binaries", "binary",   "bnd",     "bound",    "bounds",   "columns",  "csection", "end",
    "endata",   "free",     "gen",      "general", "generals", "int",      "integer",  "integers", "lazy",
    "max",      "maximise", "maximize", "maximum", "min",      "minimise", "minimize", "minimum",  "name",
    "objsense", "pwlobj",   "qcmatrix", "qmatrix", "qsection", "quadobj",  "range",    "ranges",   "rhs",
    "rows",     "s.t.",     "scenario", "semi",    "semis",    "sos",      "st",       "st.",      "subject",
    "such",     "user",     "gencons",  "objname"};

bool is_reserved(std::string_view name) {
  // Some readers try each word as a number first, and so find infinity at the start of "info".
  return is_word(name.substr(0, 3), "inf") || is_word(name.substr(0, 3), "nan") ||
         std::any_of(std::begin(kReservedWords), std::end(kReservedWords),
                     [&](std::string_view word) { return is_word(name, word); });
}

std::string harmless_name(std::string name, std::string_view punctuation) {
  name.resize(std::min(name.size(), kLongestWrittenName));
  for (char& c : name) {
    if (!is_letter(c) && !is_digit(c) && punctuation.find(c) == std::string_view::npos) c = '_';
  }
  return (is_letter(name[0]) || name[0] == '_') && !is_reserved(name) ? name : "_" + name;
}

}  // namespace

std::string escaped_name(std::string_view name) {
  constexpr std::string_view kVartype = "vartype";
  std::string word;
  for (std::size_t at = 0; at < name.size(); ++at) {
    const char c = name[at];
    // A comment in a .qubo file can turn its variables into spins with that word.
    const bool is_plain =
        c > ' ' && c < '\x7f' && c != '%' && !is_word(name.substr(at, kVartype.size()), kVartype);
    word += is_plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return word;
}

std::string unescaped_name(const TextInput& input, std::string_view word) {
  std::string name;
  for (std::size_t at = 0; at < word.size(); ++at) {
    if (word[at] != '%') {
      name += word[at];
      continue;
    }
    const std::string_view digits = word.substr(at + 1, 2);
    unsigned char byte = 0;
    const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16).ptr;
    if (end - digits.data() != 2 || byte == '\n' || byte == '\r')
      input.fail("the name " + quote(word) + " is not percent-encoded as Kiln writes names");
    name += static_cast<char>(byte);
    at += 2;
  }
  return name;
}

std::string name_in_utf8(std::string name) {
  const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 0x80; };
  constexpr std::string_view kReplacementCharacter = "\xef\xbf\xbd";
  if (std::all_of(name.begin(), name.end(), is_ascii) ||
      name.find(kReplacementCharacter) != std::string::npos ||
      json_string(name).find(kReplacementCharacter) == std::string::npos)
    return name;
  std::string converted;
  for (const char c : name) {
    const auto byte = static_cast<unsigned char>(c);
    if (!is_ascii(c)) converted += static_cast<char>(0xc0 | byte >> 6);
    converted += is_ascii(c) ? c : static_cast<char>(0x80 | (byte & 0x3f));
  }
  return converted;
}

std::string list_of_names(std::size_t count, const std::function<std::string(std::size_t)>& name_of) {
  std::string list;
  for (std::size_t k = 0; k < std::min(count, kNamesListed); ++k)
    list += (k == 0 ? "" : k + 1 == count ? " and " : ", ") + quote(name_of(k));
  return count > kNamesListed ? fmt::format("{} and {} more", list, count - kNamesListed) : list;
}

WrittenNames::WrittenNames(const std::vector<std::string>& wanted, std::string_view punctuation,
                           std::string_view unnamed, std::string_view comment, const TextSink& sink)
    : names_(wanted.size()) {
  // Names that can stay have the first claim.
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    if (!wanted[k].empty() && harmless_name(wanted[k], punctuation) == wanted[k] &&
        taken_.insert(wanted[k]).second)
      names_[k] = wanted[k];
  }
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    if (!names_[k].empty()) continue;
    names_[k] = another(wanted[k].empty() ? fmt::format("{}{}", unnamed, k + 1)
                                          : harmless_name(wanted[k], punctuation));
    if (!wanted[k].empty()) sink(fmt::format("{} {} {}\n", comment, names_[k], escaped_name(wanted[k])));
  }
}

std::string WrittenNames::another(const std::string& name) {
  std::string free = name;
  while (!taken_.insert(free).second) free = fmt::format("{}_{}", name, ++clashes_);
  return free;
}

}  // namespace kiln
