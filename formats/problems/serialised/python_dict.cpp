#include "formats/problems/serialised/python_dict.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/problems/collector.hpp"
#include "formats/problems/labels.hpp"
#include "formats/problems/serialised/python_literal.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
namespace {

constexpr std::size_t kLongestPythonText = 256 << 20;

using Dict = std::vector<std::pair<PythonScanner::Key, Energy>>;

struct PrintedModel {
  Dict linear;
  Dict quadratic;
  std::optional<Energy> offset;
  bool is_over_spins = false;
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

// Q, (Q, offset), (h, J), (h, J, offset) or BinaryQuadraticModel(linear, quadratic, offset, vartype).
PrintedModel read_model(PythonScanner& scanner) {
  PrintedModel model;
  skip_names(scanner);
  const bool has_brackets = scanner.take("(");
  model.quadratic = read_dict(scanner);
  const auto has_more = [&] { return has_brackets && scanner.take(",") && !scanner.is_at(")"); };
  bool goes_on = has_more();
  if (goes_on && is_at_dict(scanner)) {
    model.linear = std::exchange(model.quadratic, read_dict(scanner));
    model.is_over_spins = true;
    goes_on = has_more();
  }
  if (goes_on) model.offset = scanner.number();
  if (goes_on && has_more()) {
    if (!scanner.is_at("'SPIN'") && !scanner.is_at("'BINARY'")) scanner.fail("'SPIN' or 'BINARY'");
    model.is_over_spins = scanner.string() == "SPIN";
  }
  if (has_brackets) scanner.expect(")");
  if (!scanner.is_done()) scanner.fail("the end of the file");
  return model;
}

}  // namespace

bool starts_as_python_dict(const Preview& preview) {
  const TextInput nowhere = TextInput::from_text("");
  PythonScanner scanner(preview.text(), nowhere);
  skip_names(scanner);
  scanner.take("(");
  // JSON's keys are in double quotes.
  return scanner.is_at("defaultdict(") || (scanner.take("{") && !scanner.is_at("\"") && !scanner.is_at("/"));
}

Problem read_python_dict(const Reading& reading) {
  Collector collector(reading, Duplicates::last);
  std::string text;
  for (std::string_view line; reading.input.peek() == '#' && reading.input.next_line(line); text += '\n')
    collector.stated.read_comment(trim(line, " \t#"), reading);
  text += reading.input.rest(kLongestPythonText);
  PythonScanner scanner(text, reading.input);
  const PrintedModel model = read_model(scanner);

  Labels labels;
  for (const auto& [key, weight] : model.linear) labels.add(key.label);
  for (const auto& [key, weight] : model.quadratic) {
    if (key.items.size() != 2)
      reading.input.fail_file("the key " + quote(python_literal(key.label)) +
                              " is not a pair (u, v) of variables");
    if (model.is_over_spins && key.items[0] == key.items[1])
      reading.input.fail_file("the key " + quote(python_literal(key.label)) + " joins a spin to itself");
    for (const std::string& label : key.items) labels.add(label);
  }
  for (const auto& [key, weight] : model.linear)
    collector.add(labels.number_of(key.label), labels.number_of(key.label), weight);
  for (const auto& [key, weight] : model.quadratic)
    collector.add(labels.number_of(key.items[0]), labels.number_of(key.items[1]), weight);
  if (model.offset.value_or(0) != 0) collector.stated.offset = model.offset;
  if (model.is_over_spins) collector.convert_spins();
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
