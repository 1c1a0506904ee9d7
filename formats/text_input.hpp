#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/runtime/errors.hpp"
#include "formats/bytes.hpp"
#include "formats/numbers.hpp"

namespace kiln {

// Things worth telling the user that do not stop the reading: one message for each kind, with a count.
class Warnings {
 public:
  // `where` describes the first case; later ones of the same kind are only counted.
  void add(std::string_view kind, const std::string& where, std::size_t count = 1);
  [[nodiscard]] std::vector<std::string> messages() const;

 private:
  struct Entry {
    std::string kind;
    std::string where;
    std::size_t count;
  };
  std::vector<Entry> entries_;
};

// Every file that Kiln reads comes through here, whatever its compression, encoding and line ends.
class TextInput {
 public:
  static constexpr std::size_t kLongestLine = 16 << 20;

  // "-" is standard input.
  static TextInput from_path(const std::string& path);
  static TextInput from_text(std::string text, std::string name = "text");

  // The line is valid until the next call.
  bool next_line(std::string_view& line);
  // For a reader that takes whole lines straight from the buffer.
  [[nodiscard]] std::string_view buffered() const { return {buffer_.data() + start_, end_ - start_}; }
  void consume_line(std::size_t bytes) {
    start_ += bytes;
    ++line_number_;
  }
  // This many bytes, or all that are left, without consuming them. Valid until the next call.
  std::string_view look_ahead(std::size_t bytes);
  // Exactly this many.
  std::string take(std::size_t bytes);
  // All that is left, up to a limit in bytes.
  std::string rest(std::size_t limit);
  // The first byte that is not white space, without consuming it; 0 if none comes soon.
  char peek();
  void allow_lines_of(std::size_t bytes) { longest_line_ = std::max(longest_line_, bytes); }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t line_number() const { return line_number_; }
  // "name, line 7"
  [[nodiscard]] std::string place() const;
  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void fail_file(const std::string& cause) const;

  DecimalMarks marks;  // Whoever reads a fraction shows it to this.

 private:
  TextInput(std::unique_ptr<ByteSource> source, std::string name);
  bool fill();

  std::unique_ptr<ByteSource> source_;
  std::string name_;
  std::string buffer_;
  std::size_t start_ = 0;
  std::size_t end_ = 0;
  std::size_t line_number_ = 0;
  std::size_t longest_line_ = kLongestLine;
  bool exhausted_ = false;
};

// A piece of the user's text, quoted, shortened and safe to show on a terminal.
std::string quote(std::string_view text);

}  // namespace kiln
