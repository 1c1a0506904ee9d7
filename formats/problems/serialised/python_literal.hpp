#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/qubo/energy.hpp"
#include "formats/text_input.hpp"

namespace kiln {

// Reads the literals that Python prints, piece by piece; nothing is ever run. Failures name the line.
class PythonScanner {
 public:
  // A key of a dict: its JSON, and that of its items if it is a tuple.
  struct Key {
    std::string label;
    std::vector<std::string> items;
  };

  PythonScanner(std::string_view text, const TextInput& input) : text_(text), input_(input) {}

  // Each of these first skips white space and comments.
  [[nodiscard]] bool is_at(std::string_view piece);
  [[nodiscard]] bool is_done();
  // Whether the piece comes next; if so it is consumed.
  bool take(std::string_view piece);
  void expect(std::string_view piece);
  // A name such as np.float64; empty if none comes.
  std::string_view take_name();
  // Perhaps wrapped in one of NumPy's types, like the numbers and strings in a key.
  Energy number();
  std::string string();
  Key key(int depth = 0);

  [[noreturn]] void fail(std::string_view expected);

 private:
  void skip_space();
  bool take_numpy_type();
  std::string_view take_while(std::string_view marks);
  void append_escape(std::string& value);

  std::string_view text_;
  std::size_t at_ = 0;
  const TextInput& input_;
};

// The rest of the input, with blank lines in place of the comments at its start.
std::string read_python_text(TextInput& input, const std::function<void(std::string_view)>& on_comment);

// The tuple, if the text is one.
std::optional<PythonScanner::Key> tuple_in(std::string_view text);

// The Python literal for a label, which is JSON.
std::string python_literal(const std::string& label);

}  // namespace kiln
