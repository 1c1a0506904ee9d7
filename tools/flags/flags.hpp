#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/qubo/energy.hpp"

namespace kiln {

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

// What flags are declared to: a command line, or the library's options.
class Flags {
 public:
  using Setter = std::function<void(const Value&)>;

  virtual ~Flags() = default;

  // `names` lists long names and then perhaps a letter, as in "outfile,output,o". A switch has no
  // placeholder.
  virtual void add(const std::string& names, const std::string& placeholder, const std::string& help,
                   Setter setter) = 0;
  void add_text(const std::string& names, const std::string& placeholder, const std::string& help,
                std::string& target) {
    add(names, placeholder, help, [&target](const Value& value) { target = value.text(); });
  }
  void add_switch(const std::string& names, const std::string& help, bool& target) {
    add(names, "", help, [&target](const Value& /*value*/) { target = true; });
  }
  // A heading in the help. An abbreviation means a flag of the earliest section that it fits, so that new
  // sections never break a script.
  virtual void section(const std::string& /*title*/) {}
  // Text for the help, between the flags and the examples.
  virtual void add_paragraph(const std::string& /*text*/) {}
};

}  // namespace kiln
