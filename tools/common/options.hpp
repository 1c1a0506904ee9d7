#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/qubo/energy.hpp"

namespace boost::program_options {
class options_description;
}

namespace kiln {

using Arguments = std::vector<std::string>;

// The text given for a flag. Conversions throw InputError, naming the flag.
class Value {
 public:
  Value(std::string flag, std::string text) : flag_(std::move(flag)), text_(std::move(text)) {}

  [[nodiscard]] const std::string& flag() const { return flag_; }
  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] Energy number() const;
  [[nodiscard]] double real(double lowest, double highest) const;
  [[nodiscard]] std::int64_t integer(std::int64_t lowest, std::int64_t highest) const;
  [[nodiscard]] std::size_t count(std::size_t lowest, std::size_t highest) const {
    return static_cast<std::size_t>(
        integer(static_cast<std::int64_t>(lowest), static_cast<std::int64_t>(highest)));
  }
  // Any 64-bit number, signed or not.
  [[nodiscard]] std::uint64_t seed() const;
  // The position of the text among the names.
  [[nodiscard]] std::size_t choice(const std::vector<std::string_view>& names) const;
  [[nodiscard]] std::vector<Value> split(char separator) const;
  [[noreturn]] void reject(const std::string& expected) const;

 private:
  std::string flag_;
  std::string text_;
};

// A command line with getopt_long's habits, on Boost.Program_options.
class CommandLine {
 public:
  using Setter = std::function<void(const Value&)>;

  // The help is `introduction`, the flags, then `examples`. Declares --help.
  CommandLine(std::string introduction, std::string examples);
  CommandLine(const CommandLine&) = delete;
  CommandLine& operator=(const CommandLine&) = delete;
  ~CommandLine();

  // `names` lists long names and then perhaps a letter, as in "outfile,output,o".
  void add(const std::string& names, const std::string& placeholder, const std::string& help, Setter setter);
  void add(const std::string& names, const std::string& placeholder, const std::string& help,
           std::string& target);
  void add_switch(const std::string& names, const std::string& help, bool& target);
  // A heading in the help. An abbreviation means a flag of the earliest section that it fits, so that new
  // sections never break a script.
  void section(const std::string& title);
  // Text for the help, between the flags and the examples.
  void add_paragraph(const std::string& text) { paragraphs_ += "\n" + text; }

  // Applies the flags in order, and returns the other arguments. An empty one is ignored, unless it is the
  // value of a flag.
  Arguments parse(Arguments arguments);
  [[nodiscard]] bool wants_help() const { return wants_help_; }
  [[nodiscard]] std::string help() const;

 private:
  [[nodiscard]] std::string expand(const std::string& prefix) const;

  std::string introduction_;
  std::string examples_;
  std::string paragraphs_;
  std::vector<std::unique_ptr<boost::program_options::options_description>> sections_;
  bool wants_help_ = false;
};

}  // namespace kiln
