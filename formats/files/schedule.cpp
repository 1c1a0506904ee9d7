#include "formats/files/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/heading.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostScheduleRows = 1'000'000;
constexpr double kLargestGigahertz = 1e12;
// From the SI's exact constants of Planck and Boltzmann.
constexpr double kGigahertzPerJoule = 1e-9 / 6.62607015e-34;
constexpr double kGigahertzPerKelvin = 1.380649e-23 * kGigahertzPerJoule;
constexpr std::pair<std::string_view, double> kUnits[] = {
    {"thz", 1e3},
    {"ghz", 1},
    {"mhz", 1e-3},
    {"khz", 1e-6},
    {"hz", 1e-9},
    {"j", kGigahertzPerJoule},
    {"joule", kGigahertzPerJoule},
    {"joules", kGigahertzPerJoule},
    {"k", kGigahertzPerKelvin},
    {"mk", 1e-3 * kGigahertzPerKelvin},
};
// No schedule in GHz is this weak, and none in joules is as strong.
constexpr double kLargestInJoules = 1e-15;

// "A(s) (GHz)" is the words a, s and ghz.
using ColumnName = std::vector<std::string>;

std::vector<ColumnName> column_names(const Heading& heading) {
  std::vector<ColumnName> columns;
  for (const std::string& name : heading.names()) {
    // Where blanks separate the fields, a unit is one of its own.
    if (columns.empty() || name.find_first_of("([") != 0) columns.emplace_back();
    const std::string lower = lower_case(name);
    constexpr const char* kMarks = " ()[]_/";
    for (std::size_t at = lower.find_first_not_of(kMarks); at != std::string::npos;) {
      const std::size_t end = lower.find_first_of(kMarks, at);
      columns.back().push_back(lower.substr(at, end - at));
      at = lower.find_first_not_of(kMarks, end);
    }
  }
  return columns;
}

// Where s, A and B are, by their names or else by their initials.
std::optional<std::array<std::size_t, 3>> places_in(const std::vector<ColumnName>& columns,
                                                    bool by_initials) {
  std::array<std::size_t, 3> places{};
  for (std::size_t k = 0; k < 3; ++k) {
    const auto found = std::find_if(columns.begin(), columns.end(), [&](const ColumnName& words) {
      return !words.empty() && words[0][0] == "sab"[k] && (by_initials || words[0].size() == 1);
    });
    if (found == columns.end()) return std::nullopt;
    places[k] = static_cast<std::size_t>(found - columns.begin());
  }
  return places;
}

class ScheduleReader {
 public:
  ScheduleReader(TextInput& input, Warnings& warnings) : input_(input), warnings_(warnings), row_(input) {
    row_.expect_names();
    row_.on_comment = [this](std::string_view comment) { take_comment(comment); };
  }

  std::vector<ScheduleRow> read() {
    while (row_.next_row()) {
      if (points_.empty() && is_heading()) {
        heading_.emplace(row_);
        heading_place_ = input_.place();
      } else {
        take_point();
      }
    }
    if (points_.empty() || points_.back()[0] != 1)
      input_.fail("a schedule has rows 's, A, B' and ends at s = 1");
    const auto is_tiny = [](const ScheduleRow& point) {
      return std::max(point[1], point[2]) < kLargestInJoules;
    };
    const auto is_zero = [](const ScheduleRow& point) { return std::max(point[1], point[2]) == 0; };
    if (std::all_of(points_.begin(), points_.end(), is_tiny) &&
        !std::all_of(points_.begin(), points_.end(), is_zero)) {
      warnings_.add("A and B are too small for GHz, and are taken as joules", input_.name());
      for (ScheduleRow& point : points_)
        point = {point[0], point[1] * kGigahertzPerJoule, point[2] * kGigahertzPerJoule, point[3]};
    }
    const auto does_not_rise = [](const ScheduleRow& point, const ScheduleRow& next) {
      return !(next[3] > point[3]);
    };
    if (std::ranges::adjacent_find(points_, does_not_rise) != points_.end()) {
      if (place_of_bias_)
        warnings_.add("the column c does not rise, so s is taken as the control bias", input_.name());
      for (ScheduleRow& point : points_) point[3] = point[0];
    }
    return std::move(points_);
  }

 private:
  [[nodiscard]] bool is_heading() const {
    return row_[0].empty() || (!row_.is_numeric(0) && !(row_.is_numeric(1) && row_.is_numeric(2)));
  }

  // As numpy.savetxt writes a heading.
  void take_comment(std::string_view comment) {
    if (!points_.empty() || comment.find('\0') != std::string_view::npos) return;
    TextInput text = TextInput::from_text(" " + std::string(comment), input_.place());
    Table words(text);
    words.expect_names();
    if (!words.next_row()) return;
    const Heading heading(words);
    if (!places_in(column_names(heading), false)) return;
    commented_heading_ = heading;
  }

  double gigahertz_per_unit(const ColumnName& words) {
    for (const auto& [unit, gigahertz] : kUnits) {
      if (std::find(words.begin() + 1, words.end(), unit) != words.end()) return gigahertz;
    }
    if (words.size() > 1 && words.back() != "s")
      warnings_.add("the unit " + quote(words.back()) + " is not known, and is taken as GHz", input_.name());
    return 1;
  }

  void choose_columns() {
    const bool is_commented = commented_heading_ && row_.size() == column_names(*commented_heading_).size() &&
                              !(heading_ && places_in(column_names(*heading_), true));
    const std::optional<Heading>& heading = is_commented ? commented_heading_ : heading_;
    const std::vector<ColumnName> columns = heading ? column_names(*heading) : std::vector<ColumnName>();
    auto named = places_in(columns, false);
    if (!named) named = places_in(columns, true);
    if (named) {
      places_ = *named;
      factors_ = {1, gigahertz_per_unit(columns[places_[1]]), gigahertz_per_unit(columns[places_[2]])};
    } else if (heading) {
      warnings_.add("the heading does not name s, A and B, so the columns are taken in that order",
                    heading_place_);
    }
    const std::size_t index = heading && heading->is_above_index(row_.size()) && row_.size() > 3 ? 1 : 0;
    for (std::size_t& place : places_) place += index;
    for (std::size_t k = 0; k < columns.size() && named; ++k) {
      if (!columns[k].empty() && columns[k][0] == "c") place_of_bias_ = k + index;
    }
    if (!named && row_.size() > 3 + index)
      warnings_.add("columns after s, A and B are left out", input_.place());
  }

  // Only anneal offsets need it, so a row without it is no error.
  [[nodiscard]] double control_bias() const {
    const bool is_there = place_of_bias_ && *place_of_bias_ < row_.size();
    const ParsedNumber bias = is_there ? parse_number(row_[*place_of_bias_]) : ParsedNumber();
    return bias ? bias.value.value() : NAN;
  }

  void take_point() {
    if (points_.empty()) choose_columns();
    const ScheduleRow point{row_.number(places_[0], "value of s").value(),
                            factors_[1] * row_.number(places_[1], "value of A").value(),
                            factors_[2] * row_.number(places_[2], "value of B").value(), control_bias()};
    // Those were pandas' own names for the columns.
    if (point[0] == 0 && !heading_ && points_.size() == 1 && points_[0][1] == 1 && points_[0][2] == 2)
      points_.clear();
    if (points_.empty() ? point[0] != 0 : point[0] <= points_.back()[0])
      input_.fail("s must start at 0 and rise from row to row");
    if (std::min(point[1], point[2]) < 0 || std::max(point[1], point[2]) > kLargestGigahertz)
      input_.fail("A and B must be from 0 to 1e12 GHz");
    if (points_.size() == kMostScheduleRows)
      input_.fail(fmt::format("more rows than the limit of {}", kMostScheduleRows));
    points_.push_back(point);
  }

  TextInput& input_;
  Warnings& warnings_;
  Table row_;
  std::optional<Heading> heading_;
  std::string heading_place_;
  std::optional<Heading> commented_heading_;
  std::array<std::size_t, 3> places_{0, 1, 2};
  std::optional<std::size_t> place_of_bias_;
  std::array<double, 3> factors_{1, 1, 1};
  std::vector<ScheduleRow> points_;
};

}  // namespace

std::vector<ScheduleRow> read_schedule_rows(TextInput& input, Warnings& warnings) {
  return ScheduleReader(input, warnings).read();
}

}  // namespace kiln
