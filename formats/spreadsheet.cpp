#include "formats/spreadsheet.hpp"

#include <algorithm>

#include "formats/table.hpp"

namespace kiln {
namespace {

// Those of Excel, Google Sheets and LibreOffice, in English and in the commonest other languages.
constexpr std::string_view kErrorValues[] = {
    "#N/A",   "#DIV/0!",  "#VALUE!",   "#REF!",     "#NAME?",   "#NUM!",     "#NULL!",        "#SPILL!",
    "#CALC!", "#FIELD!",  "#BLOCKED!", "#CONNECT!", "#BUSY!",   "#UNKNOWN!", "#GETTING_DATA", "#ERROR!",
    "#NV",    "#WERT!",   "#BEZUG!",   "#ZAHL!",    "#VALEUR!", "#NOM?",     "#NOMBRE!",      "#NUL!",
    "#N/D",   "#¡DIV/0!", "#¡VALOR!",  "#¡REF!",    "#¡NUM!",   "#¿NOMBRE?", "#VALOR!",       "#NOME?",
    "#NÚM!",  "#VALORE!", "#RIF!",     "#N/B",      "#DEEL/0!", "#WAARDE!",  "#VERW!",        "#NAAM?"};

}  // namespace

std::optional<std::string_view> error_value_at(std::string_view line, std::size_t at) {
  const std::string_view cell = line.substr(at, line.find_first_of(" \t,;|\"", at) - at);
  // A column that is too narrow for its number shows a row of these signs.
  const bool is_too_narrow = cell.size() > 2 && trim(cell, "#").empty() && at > 0 &&
                             (line[at - 1] == ',' || line[at - 1] == ';') &&
                             line.substr(at + cell.size(), 1) != " ";
  if (is_too_narrow || std::ranges::find(kErrorValues, cell) != std::end(kErrorValues)) return cell;
  return std::nullopt;
}

std::optional<char> declared_separator(std::string_view line) {
  line = trim(line, "\" ");
  if (line.size() != 5 || lower_case(line.substr(0, 4)) != "sep=") return std::nullopt;
  return line.back();
}

}  // namespace kiln
