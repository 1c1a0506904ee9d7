#include "formats/problems/matrices/nested_lists.hpp"

#include <fmt/format.h>

#include "formats/problems/collector.hpp"
#include "formats/problems/serialised/python_literal.hpp"

namespace kiln {
namespace {

// Skips "Q =" and a call such as "np.array(". Returns whether there was such a call.
bool skip_to_rows(PythonScanner& scanner) {
  while (!scanner.take_name().empty() && scanner.take("=")) continue;
  return scanner.take("(");
}

// Returns the length of the row.
template <class Take>
Variable read_row(PythonScanner& scanner, Take take) {
  Variable column = 0;
  for (scanner.expect("["); !scanner.take("]"); scanner.take(",")) {
    if (scanner.is_at("..."))
      scanner.fail("all the weights; NumPy has left some out, so save the array with numpy.save");
    take(column++, scanner.number());
  }
  return column;
}

}  // namespace

bool starts_as_nested_lists(const Preview& preview) {
  const TextInput nowhere = TextInput::from_text("");
  PythonScanner scanner(preview.text(), nowhere);
  skip_to_rows(scanner);
  return scanner.take("[") && scanner.is_at("[");
}

QuboFile read_nested_lists(const Reading& reading) {
  Collector collector(reading, Duplicates::sum);
  const std::string text = read_python_text(
      reading.input, [&](std::string_view comment) { collector.stated.read_comment(comment, reading); });
  PythonScanner scanner(text, reading.input);
  const bool is_call = skip_to_rows(scanner);
  Variable rows = 0;
  Variable columns = 0;
  bool could_be_entries = true;
  for (scanner.expect("["); !scanner.take("]"); scanner.take(","), ++rows) {
    const Variable length = read_row(scanner, [&](Variable column, Energy weight) {
      could_be_entries &= column >= 2 || (weight >= 0 && weight.is_integer());
      if (weight != 0) collector.add(rows, column, weight);
    });
    if (rows > 0 && length != columns)
      reading.input.fail_file(
          fmt::format("row {} has {} numbers, and the first has {}", rows + 1, length, columns));
    columns = length;
  }
  // Such as the dtype of an array.
  while (is_call && scanner.take(",") && !scanner.take_name().empty() && scanner.take("="))
    scanner.take_name();
  if (is_call) scanner.expect(")");
  if (!scanner.is_done()) scanner.fail("the end of the file");

  const std::string advice = "entries 'i j weight' go one to a line, without brackets";
  could_be_entries &= columns == 3;
  if (rows != columns) {
    reading.input.fail_file(fmt::format("the matrix is not square: it has {} rows and {} columns{}", rows,
                                        columns, could_be_entries ? "; " + advice : ""));
  }
  if (could_be_entries && reading.settings.format == nullptr)
    reading.input.fail_file(
        "these rows could be entries or a matrix; for a matrix use --format matrix, and " + advice);
  return collector.finish(rows);
}

}  // namespace kiln
