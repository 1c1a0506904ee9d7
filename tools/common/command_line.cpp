#include "tools/common/command_line.hpp"

#include <fmt/format.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <sstream>

#include "formats/table.hpp"

namespace kiln {

// Boost needs this of a type of value. It is for po::store, which is not used here.
void validate(boost::any& value, const Arguments& words, Value* /*type*/, int /*preference*/) {
  value = Value("", words.empty() ? "" : words.front());
}

namespace {

namespace po = boost::program_options;

constexpr unsigned kHelpColumns = 100;
constexpr unsigned kLeastDescriptionColumns = 62;

// A negative number is an argument, not a run of one-letter flags.
std::vector<po::option> take_negative_number(Arguments& rest) {
  const std::string& word = rest.front();
  if (word.size() < 2 || word[0] != '-' ||
      std::string_view("0123456789.").find(word[1]) == std::string_view::npos)
    return {};
  po::option argument;
  argument.value = argument.original_tokens = {word};
  rest.erase(rest.begin());
  return {argument};
}

}  // namespace

CommandLine::CommandLine(std::string introduction, std::string examples)
    : introduction_(std::move(introduction)), examples_(std::move(examples)) {
  section("Options");
  add_switch("help,h", "Show this help.", wants_help_);
}

CommandLine::~CommandLine() = default;

void CommandLine::section(const std::string& title) {
  sections_.push_back(
      std::make_unique<po::options_description>(title, kHelpColumns, kLeastDescriptionColumns));
}

void CommandLine::add(const std::string& names, const std::string& placeholder, const std::string& help,
                      Setter setter) {
  auto* value = po::value<Value>()->value_name(placeholder)->notifier(std::move(setter));
  sections_.back()->add_options()(names.c_str(), placeholder.empty() ? value->zero_tokens() : value,
                                  help.c_str());
}

// Boost looks for an abbreviation among all flags at once, so it is asked section by section. A prefix that
// is unknown or ambiguous stays as it is, for Boost to report.
std::string CommandLine::expand(const std::string& prefix) const {
  try {
    for (const bool abbreviated : {false, true}) {
      for (const auto& section : sections_) {
        if (const auto* option = section->find_nothrow(prefix, abbreviated))
          return abbreviated ? option->long_name() : prefix;
      }
    }
  } catch (const po::ambiguous_option&) {
    return prefix;
  }
  return prefix;
}

Arguments CommandLine::parse(Arguments arguments) {
  for (std::string& word : arguments) {
    if (word == "--") break;
    const std::size_t length = std::min(word.find('='), word.size()) - 2;
    if (word.starts_with("--") && length > 0) word.replace(2, length, expand(word.substr(2, length)));
  }
  po::options_description all;
  for (const auto& section : sections_) all.add(*section);
  std::vector<po::option> given;
  try {
    given = po::command_line_parser(arguments)
                .options(all)
                .extra_style_parser(take_negative_number)
                .run()
                .options;
  } catch (const po::error& error) {
    throw InputError(std::string(error.what()) + "; see --help");
  }
  // Unlike po::store, this goes in the order given and lets a flag be repeated, as getopt_long does.
  for (const po::option& item : given) {
    if (item.position_key >= 0) continue;
    const po::option_description& option = all.find(item.string_key, false);
    option.semantic()->notify(Value(option.format_name(), item.value.empty() ? "" : item.value.front()));
  }
  Arguments others = po::collect_unrecognized(given, po::include_positional);
  std::erase(others, "");
  return others;
}

std::string CommandLine::help() const {
  std::ostringstream text;
  text << introduction_ << "\n";
  for (const auto& section : sections_) text << "\n" << *section;
  text << paragraphs_ << "\nExamples:\n" << examples_ << "\n";
  return text.str();
}

}  // namespace kiln
