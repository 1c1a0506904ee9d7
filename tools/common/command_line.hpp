#pragma once

#include <memory>

#include "tools/flags/flags.hpp"

namespace boost::program_options {
class options_description;
}

namespace kiln {

using Arguments = std::vector<std::string>;

// A command line with getopt_long's habits, on Boost.Program_options.
class CommandLine final : public Flags {
 public:
  // The help is `introduction`, the flags, then `examples`. Declares --help.
  CommandLine(std::string introduction, std::string examples);
  CommandLine(const CommandLine&) = delete;
  CommandLine& operator=(const CommandLine&) = delete;
  ~CommandLine() override;

  void add(const std::string& names, const std::string& placeholder, const std::string& help,
           Setter setter) override;
  void section(const std::string& title) override;
  void add_paragraph(const std::string& text) override { paragraphs_ += "\n" + text; }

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
