#include "formats/problems/serialised/python_dict.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/json_input.hpp"
#include "formats/problems/collector.hpp"
#include "formats/problems/labels.hpp"
#include "formats/problems/serialised/python_literal.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
namespace {

using Dict = std::vector<std::pair<PythonScanner::Key, Energy>>;

struct PrintedModel {
  Dict linear;
  Dict quadratic;
  std::optional<Energy> offset;
  bool has_fields = false;  // Whether `linear` was given, as h is beside J.
  std::optional<Vartype> vartype;
};

Dict read_dict(PythonScanner& scanner) {
  const bool has_default = scanner.take("defaultdict(");
  if (has_default) {
    if (!scanner.take("<class 'int'>") && !scanner.take("<class 'float'>")) scanner.take_name();
    scanner.expect(",");
  }
  Dict dict;
  for (scanner.expect("{"); !scanner.take("}");) {
    PythonScanner::Key key = scanner.key();
    scanner.expect(":");
    dict.emplace_back(std::move(key), scanner.number());
    if (!scanner.is_at("}")) scanner.expect(",");
  }
  if (has_default) scanner.expect(")");
  return dict;
}

bool is_at_dict(PythonScanner& scanner) { return scanner.is_at("{") || scanner.is_at("defaultdict("); }

// Skips "Q =" and the name of dimod's class.
void skip_names(PythonScanner& scanner) {
  while (!is_at_dict(scanner) && !scanner.take_name().empty() && scanner.take("=")) {
  }
}

// Q, (Q, offset), (h, J), (h, J, offset) or BinaryQuadraticModel(linear, quadratic, offset, vartype). The
// brackets and commas are missing where the parts were printed one after the other.
PrintedModel read_model(PythonScanner& scanner) {
  PrintedModel model;
  skip_names(scanner);
  const bool has_brackets = scanner.take("(");
  model.quadratic = read_dict(scanner);
  const auto has_more = [&] {
    return (scanner.take(",") || !has_brackets) && !scanner.is_at(")") && !scanner.is_done();
  };
  bool goes_on = has_more();
  if (goes_on && is_at_dict(scanner)) {
    const auto is_pair = [](const auto& item) { return item.first.items.size() == 2; };
    if (!has_brackets && std::ranges::any_of(model.quadratic, is_pair)) scanner.fail("the end of the file");
    model.linear = std::exchange(model.quadratic, read_dict(scanner));
    model.has_fields = true;
    goes_on = has_more();
  }
  if (goes_on) model.offset = scanner.number();
  if (goes_on && has_more()) {
    const auto is_at_word = [&](const std::string& word) {
      return scanner.is_at("'" + word + "'") || scanner.is_at('"' + word + '"');
    };
    if (!is_at_word("SPIN") && !is_at_word("BINARY")) scanner.fail("'SPIN' or 'BINARY'");
    model.vartype = scanner.string() == "SPIN" ? Vartype::spin : Vartype::binary;
  }
  if (has_brackets) scanner.expect(")");
  if (!scanner.is_done()) scanner.fail("the end of the file");
  return model;
}

// The labels of the variables in a key: two, or as qubovert has them, one or none. The keys of JSON are
// strings, so there a pair is written as "(0, 1)" or "0,1".
std::vector<std::string> variables_in(const PythonScanner::Key& key, const TextInput& input) {
  std::optional<std::vector<std::string>> variables;
  if (key.label.starts_with('[')) variables = key.items;
  if (key.label.starts_with('"')) {
    const std::string text = Json::parse(key.label);
    const std::vector<std::string_view> names = split_outside_brackets(trim(text, "()"), ",");
    if (const auto tuple = tuple_in(text)) {
      variables = tuple->items;
    } else if (names.size() == 2 && !names[0].empty() && !names[1].empty()) {
      variables = std::vector{label_of_cell(names[0]), label_of_cell(names[1])};
    }
  }
  if (!variables || variables->size() > 2)
    input.fail_file("the key " + quote(python_literal(key.label)) + " is not a pair (u, v) of variables");
  return *variables;
}

// A single dict of pairs is a QUBO, whatever a comment says.
bool is_printed_over_spins(const PrintedModel& model, const Statements& stated, const Reading& reading) {
  if (model.vartype) return model.vartype == Vartype::spin;
  const auto is_single = [](const auto& item) { return item.first.items.size() == 1; };
  if (!model.has_fields)
    return stated.vartype == Vartype::spin && std::ranges::any_of(model.quadratic, is_single);
  if (stated.vartype == Vartype::spin || stated.vartype == Vartype::binary)
    return stated.vartype == Vartype::spin;
  reading.warnings.add(
      "two dicts are taken as h and J over spins; for bits, put a line '# vartype=BINARY' above them",
      reading.input.name());
  return true;
}

}  // namespace

bool starts_as_python_dict(const Preview& preview) {
  const TextInput nowhere = TextInput::from_text("");
  PythonScanner scanner(preview.text(), nowhere);
  skip_names(scanner);
  const bool has_brackets = scanner.take("(");
  if (scanner.is_at("defaultdict(")) return true;
  if (!scanner.take("{") || scanner.is_at("/")) return false;
  if (has_brackets || !scanner.is_at("\"")) return true;
  // The JSON of other formats has words as its keys.
  const std::string_view text = preview.text();
  const std::string_view from_key = text.substr(text.find('"') + 1);
  return from_key.substr(0, from_key.find('"')).find_first_of("(,") != std::string_view::npos;
}

QuboFile read_python_dict(const Reading& reading) {
  Collector collector(reading, Duplicates::last);
  const std::string text = read_python_text(
      reading.input, [&](std::string_view comment) { collector.stated.read_comment(comment, reading); });
  PythonScanner scanner(text, reading.input);
  PrintedModel model = read_model(scanner);
  const bool is_over_spins = is_printed_over_spins(model, collector.stated, reading);

  Labels labels;
  for (const auto& [key, weight] : model.linear) labels.add(key.label);
  for (auto& [key, weight] : model.quadratic) {
    key.items = variables_in(key, reading.input);
    if (is_over_spins && key.items.size() == 2 && key.items[0] == key.items[1])
      reading.input.fail_file("the key " + quote(python_literal(key.label)) + " joins a spin to itself");
    for (const std::string& label : key.items) labels.add(label);
  }
  for (const auto& [key, weight] : model.linear)
    collector.add(labels.number_of(key.label), labels.number_of(key.label), weight);
  for (const auto& [key, weight] : model.quadratic) {
    if (key.items.empty()) {
      model.offset = model.offset.value_or(0) + weight;
    } else {
      collector.add(labels.number_of(key.items.front()), labels.number_of(key.items.back()), weight);
    }
  }
  if (model.offset.value_or(0) != 0) collector.stated.offset = model.offset;
  if (is_over_spins) collector.convert_spins();
  return labels.attached_to(collector.finish(labels.size()));
}

void write_python_dict(const Writing& writing) {
  LineWriter out(writing, LineWriter::kKeepsLabels);
  out.write_constants("#");
  // A dict has no other list of its variables, nor of their order, than its keys.
  auto linear = out.terms.begin();
  const auto couplers =
      std::stable_partition(linear, out.terms.end(), [](const Term& term) { return term.i == term.j; });
  const auto write_item = [&](const Term& term) {
    writing.sink(fmt::format("  ({}, {}): {},\n", python_literal(out.label_of(term.i)),
                             python_literal(out.label_of(term.j)), out.text_of(term.weight)));
  };
  writing.sink("{\n");
  for (const Variable v : writing.problem.file_variables())
    write_item(linear != couplers && linear->i == v ? *linear++ : Term{v, v, 0});
  std::for_each(couplers, out.terms.end(), write_item);
  writing.sink("}\n");
}

}  // namespace kiln
