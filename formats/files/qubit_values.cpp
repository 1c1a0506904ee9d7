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
      if (is_first && is_heading()) {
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
  [[nodiscard]] bool is_heading() const {
    return row_[0].empty() || (!row_.is_numeric(0) && !row_.is_numeric(row_.size() - 1));
  }

  void choose_columns() {
    fields_ = row_.size();
    const auto place_of = [&](std::initializer_list<std::string_view> names) {
      return heading_ ? heading_->find(names) : std::nullopt;
    };
    const std::optional<std::size_t> qubit = place_of({"qubit", "qubits", "variable", "node"});
    const std::optional<std::size_t> value = place_of(
        {"value", "offset", "anneal_offset", "anneal_offsets", "flux", "flux_bias", "flux_biases", "bias"});
    if (fields_ == 1 && !qubit) return;
    // pandas writes an index before the columns. That of a Series holds the qubits.
    const std::size_t index = fields_ > 2 && heading_ && heading_->is_above_index(fields_) ? 1 : 0;
    place_of_qubit_ = index + qubit.value_or(0);
    place_of_value_ = index + (qubit && value ? *value : qubit == 1 ? 0 : 1);
    const bool fits = qubit && value ? std::max(*place_of_qubit_, place_of_value_) < fields_
                                     : fields_ == 2 + index && *place_of_qubit_ < fields_;
    if (!fits) input_.fail("a row needs a qubit and its value, or in a file without qubits a value alone");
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
