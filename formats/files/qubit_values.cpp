#include "formats/files/qubit_values.hpp"

#include <fmt/format.h>

#include "embed/chip.hpp"
#include "formats/heading.hpp"
#include "formats/json_input.hpp"

namespace kiln {
namespace {

class QubitValueReader {
 public:
  QubitValueReader(TextInput& input, Warnings& warnings) : input_(input), warnings_(warnings), row_(input) {
    row_.expect_names();
  }

  std::vector<double> read() {
    for (bool is_first = true; row_.next_row(); is_first = false) {
      if (is_first && (row_[0].empty() || !row_.is_numeric(0))) {
        heading_.emplace(row_);
      } else {
        take_row();
      }
    }
    if (values_.empty()) input_.fail_file("there are no rows of a qubit and its value");
    if (input_.marks.are_mixed())
      warnings_.add("both commas and points serve as decimal marks", input_.name());
    return std::move(values_);
  }

 private:
  void choose_columns() {
    fields_ = row_.size();
    if (fields_ == 1) return;
    // pandas writes an index before the columns. Those of a Series are the qubits.
    const std::size_t index = fields_ == 3 && heading_ && heading_->is_above_index(fields_) ? 1 : 0;
    if (fields_ != 2 + index) input_.fail("a row has a qubit and its value, or a value alone");
    const std::optional<std::size_t> named =
        heading_ ? heading_->find({"qubit", "qubits", "variable", "node"}) : std::nullopt;
    const bool is_swapped = named == 1;
    place_of_qubit_ = index + (is_swapped ? 1 : 0);
    place_of_value_ = index + (is_swapped ? 0 : 1);
  }

  void take_row() {
    if (fields_ == 0) choose_columns();
    if (row_.size() != fields_)
      input_.fail(fmt::format("this row has {} fields, and the first has {}", row_.size(), fields_));
    const std::size_t qubit = place_of_qubit_ ? row_.whole_number(*place_of_qubit_, "qubit") : values_.size();
    if (qubit > kLargestQubitNumber)
      input_.fail(fmt::format("a qubit's number may be at most {}", kLargestQubitNumber));
    values_.resize(std::max(values_.size(), qubit + 1));
    is_given_.resize(values_.size());
    if (is_given_[qubit]) input_.fail(fmt::format("qubit {} is given twice", qubit));
    is_given_[qubit] = true;
    values_[qubit] = row_.number(place_of_value_, "value").value();
  }

  TextInput& input_;
  Warnings& warnings_;
  Table row_;
  std::optional<Heading> heading_;
  std::size_t fields_ = 0;
  std::optional<std::size_t> place_of_qubit_;
  std::size_t place_of_value_ = 0;
  std::vector<double> values_;
  std::vector<bool> is_given_;
};

}  // namespace

std::vector<double> read_qubit_values(TextInput& input, Warnings& warnings) {
  if (input.peek() != '[' && input.peek() != '{') return QubitValueReader(input, warnings).read();
  const Json list = parse_json(input);
  std::vector<double> values;
  for (const Json& value : json_list(list, "the values of the qubits", input))
    values.push_back(json_weight(value, input).value());
  return values;
}

}  // namespace kiln
