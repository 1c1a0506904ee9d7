#include "tools/common/options.hpp"

#include <fmt/core.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <sstream>

#include "formats/table.hpp"

namespace kiln {
namespace {

namespace po = boost::program_options;

void describe(po::options_description& description, const std::string& names, const std::string& placeholder,
              const std::string& help) {
  if (placeholder.empty()) {
    description.add_options()(names.c_str(), help.c_str());
  } else {
    description.add_options()(names.c_str(), po::value<std::string>()->value_name(placeholder), help.c_str());
  }
}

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

void Value::reject(const std::string& expected) const {
  throw InputError(fmt::format("{} takes {}, not {}", flag_, expected, quote(text_)));
}

Energy Value::number() const {
  const ParsedNumber parsed = parse_number(trim(text_));
  if (!parsed) reject("a number");
  return parsed.value;
}

double Value::real(double lowest, double highest) const {
  const double value = number().value();
  if (value < lowest || value > highest) reject(fmt::format("a number from {} to {}", lowest, highest));
  return value;
}

std::int64_t Value::integer(std::int64_t lowest, std::int64_t highest) const {
  const Energy value = number();
  if (!value.is_integer() || value.to_integer() < lowest || value.to_integer() > highest) {
    reject(fmt::format("a whole number from {} to {}", lowest, highest));
  }
  return static_cast<std::int64_t>(value.to_integer());
}

std::uint64_t Value::seed() const {
  const Energy value = number();
  if (!value.is_integer() || value < -0x1p63 || value >= 0x1p64) reject("a whole number of at most 64 bits");
  return static_cast<std::uint64_t>(value.to_integer());
}

std::size_t Value::choice(const std::vector<std::string_view>& names) const {
  std::string all;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (names[k] == trim(text_)) return k;
    all += fmt::format("{}{}", k == 0 ? "" : k + 1 == names.size() ? " or " : ", ", names[k]);
  }
  reject(all);
}

std::vector<Value> Value::split(char separator) const {
  std::vector<Value> parts;
  for (std::size_t start = 0; start <= text_.size(); start += parts.back().text_.size() + 1) {
    parts.emplace_back(flag_, text_.substr(start, text_.find(separator, start) - start));
  }
  return parts;
}

Options::Options(std::string introduction, std::string examples)
    : introduction_(std::move(introduction)), examples_(std::move(examples)) {
  add_switch("help,h", "Show this help.", wants_help_);
}

void Options::add(std::string names, std::string placeholder, std::string help, Setter setter) {
  options_.push_back(
      {std::move(names), std::move(placeholder), std::move(help), std::move(setter), sections_.size() - 1});
}

void Options::add(std::string names, std::string placeholder, std::string help, std::string& target) {
  add(std::move(names), std::move(placeholder), std::move(help),
      [&target](const Value& value) { target = value.text(); });
}

void Options::add_switch(std::string names, std::string help, bool& target) {
  add(std::move(names), "", std::move(help), [&target](const Value& /*value*/) { target = true; });
}

// Leaves an unknown or ambiguous prefix as it is, for Boost to report.
std::string Options::expand(std::string_view prefix) const {
  std::string found;
  const Option* owner = nullptr;
  bool ambiguous = false;
  for (const Option& option : options_) {
    for (const Value& name : Value("", option.names).split(',')) {
      if (name.text().size() < 2 || !name.text().starts_with(prefix)) continue;
      if (name.text() == prefix) return name.text();
      if (owner != nullptr) {
        ambiguous |= owner != &option && owner->section == option.section;
        continue;
      }
      owner = &option;
      found = name.text();
    }
  }
  return owner == nullptr || ambiguous ? std::string(prefix) : found;
}

Arguments Options::parse(Arguments arguments) {
  std::erase(arguments, "");
  for (std::string& word : arguments) {
    if (word == "--") break;
    const std::size_t length = std::min(word.find('='), word.size()) - 2;
    if (word.starts_with("--") && length > 0) word.replace(2, length, expand(word.substr(2, length)));
  }
  po::options_description description;
  for (const Option& option : options_) describe(description, option.names, option.placeholder, option.help);
  std::vector<po::option> given;
  try {
    given = po::command_line_parser(arguments)
                .options(description)
                .extra_style_parser(take_negative_number)
                .run()
                .options;
  } catch (const po::error& error) {
    throw InputError(std::string(error.what()) + "; see --help");
  }

  Arguments rest;
  for (const po::option& item : given) {
    if (item.position_key >= 0) rest.push_back(item.value.front());
    for (std::size_t k = 0; k < options_.size() && item.position_key < 0; ++k) {
      const po::option_description& declared = *description.options()[k];
      if (declared.key(item.string_key) != item.string_key) continue;
      options_[k].setter({declared.format_name(), item.value.empty() ? "" : item.value.front()});
    }
  }
  return rest;
}

std::string Options::help() const {
  std::ostringstream text;
  text << introduction_ << "\n";
  for (std::size_t section = 0; section < sections_.size(); ++section) {
    po::options_description description(sections_[section], 100, 62);
    for (const Option& option : options_) {
      if (option.section == section) describe(description, option.names, option.placeholder, option.help);
    }
    text << "\n" << description;
  }
  text << "\nExamples:\n" << examples_ << "\n";
  return text.str();
}

}  // namespace kiln
