#include "engine/transform/clauses/summands.hpp"

#include <unordered_map>

namespace kiln {
namespace {

// A variable is known to be in at most this many choices, so that gathering takes linear time.
constexpr std::size_t kMostChoicesOfVariable = 8;
constexpr std::uint32_t kNoChoice = UINT32_MAX;

void raise_by(OrderedSummand& summand, Literal literal, LiteralWeight increment) {
  summand.push_back({literal, increment + (summand.empty() ? 0 : summand.back().weight)});
}

// Each of these variables implies the one before it. So the negations of those with negative weights imply
// each other in the opposite order.
void add_ordered(std::span<const WeightedLiteral> entries, ShiftedSum& shifted) {
  OrderedSummand rising;
  OrderedSummand falling;
  for (const auto [variable, weight] : entries) {
    if (weight > 0) raise_by(rising, variable, weight);
  }
  for (const auto [variable, weight] : std::vector(entries.rbegin(), entries.rend())) {
    if (weight < 0) raise_by(falling, -variable, -weight);
    shifted.offset += std::min<LiteralWeight>(weight, 0);
  }
  if (!rising.empty()) shifted.sum.push_back(std::move(rising));
  if (!falling.empty()) shifted.sum.push_back(std::move(falling));
}

// At most one of the options is true. Each implies the level of its weight above the lightest.
void add_options(std::vector<WeightedLiteral> options, bool is_one_true, ShiftedSum& shifted,
                 Formula& formula) {
  std::ranges::stable_sort(options, {}, &WeightedLiteral::weight);
  const LiteralWeight lightest =
      is_one_true ? options.front().weight : std::min<LiteralWeight>(options.front().weight, 0);
  shifted.offset += lightest;
  if (!is_one_true && lightest < 0) {
    const Literal none = formula.add_variable();
    std::vector<Literal> one_or_none{none};
    for (const WeightedLiteral& option : options) one_or_none.push_back(option.literal);
    formula.add(one_or_none);
    options.insert(std::ranges::upper_bound(options, 0, {}, &WeightedLiteral::weight), {none, 0});
  }
  OrderedSummand summand;
  for (std::size_t k = 0; k < options.size(); ++k) {
    const auto [literal, weight] = options[k];
    if (weight == lightest) continue;
    if (summand.empty() || summand.back().weight != weight - lightest) {
      const Literal level = k + 1 == options.size() ? literal : formula.add_variable();
      if (!summand.empty()) formula.add({-level, summand.back().literal});
      summand.push_back({level, weight - lightest});
    }
    if (literal != summand.back().literal) formula.add({-literal, summand.back().literal});
  }
  if (!summand.empty()) shifted.sum.push_back(std::move(summand));
}

}  // namespace

ShiftedSum with_lone_literals(const RoundedForm& form) {
  ShiftedSum shifted;
  for (const WeightedLiteral& entry : form.entries) add_ordered({&entry, 1}, shifted);
  return shifted;
}

void SummandGatherer::add_choice(std::span<const Literal> variables, bool is_exactly_one) {
  for (const Literal variable : variables) {
    choices_of_.resize(std::max<std::size_t>(choices_of_.size(), variable + 1));
    if (choices_of_[variable].size() < kMostChoicesOfVariable)
      choices_of_[variable].push_back(static_cast<std::uint32_t>(choices_.size()));
  }
  choices_.push_back({variables.size(), is_exactly_one});
}

// For each entry, the choice that has most of the form's variables among those that have its own.
std::vector<std::uint32_t> SummandGatherer::best_choices(const RoundedForm& form) const {
  const auto choices_of = [&](const WeightedLiteral& entry) {
    return static_cast<std::size_t>(entry.literal) < choices_of_.size() ? choices_of_[entry.literal]
                                                                        : std::span<const std::uint32_t>();
  };
  std::unordered_map<std::uint32_t, std::size_t> members;
  for (const WeightedLiteral& entry : form.entries) {
    for (const std::uint32_t choice : choices_of(entry)) ++members[choice];
  }
  const auto merit = [&](std::uint32_t choice) {
    return std::pair(members[choice], choices_[choice].is_exactly_one);
  };
  std::vector<std::uint32_t> best;
  best.reserve(form.entries.size());
  for (const WeightedLiteral& entry : form.entries)
    best.push_back(choices_of(entry).empty() ? kNoChoice : std::ranges::max(choices_of(entry), {}, merit));
  return best;
}

ShiftedSum SummandGatherer::gather(const RoundedForm& form, const IntegerLiterals& integers,
                                   Formula& formula) const {
  const std::span<const WeightedLiteral> entries = form.entries;
  const std::vector<std::uint32_t> choice_of_entry = best_choices(form);
  std::map<std::uint32_t, std::vector<WeightedLiteral>> options_of_choice;
  ShiftedSum shifted;
  for (std::size_t first = 0, end = 1; first < entries.size(); first = end++) {
    if (choice_of_entry[first] != kNoChoice) {
      options_of_choice[choice_of_entry[first]].push_back(entries[first]);
      continue;
    }
    const Variable integer = integers.ordered_integer_of(entries[first].literal);
    while (integer != kNoVariable && end < entries.size() &&
           integers.ordered_integer_of(entries[end].literal) == integer)
      ++end;
    add_ordered(entries.subspan(first, end - first), shifted);
  }
  for (const auto& [choice, options] : options_of_choice) {
    if (options.size() == 1) {
      add_ordered(options, shifted);
    } else {
      add_options(options, choices_[choice].is_exactly_one && options.size() == choices_[choice].size,
                  shifted, formula);
    }
  }
  return shifted;
}

}  // namespace kiln
