#include "tools/reports/run_plot.hpp"

#include <fmt/format.h>

#include "formats/files/svg.hpp"
#include "formats/numbers.hpp"

namespace kiln {
namespace {

// The picture and the frame of the curves, in pixels.
constexpr double kPlotWidth = 800;
constexpr double kPlotHeight = 480;
constexpr double kFrameLeft = 130;
constexpr double kFrameRight = 780;
constexpr double kFrameTop = 56;
constexpr double kFrameBottom = 424;

// The time axis begins at this share of the run. Earlier values are mostly so poor that they would flatten
// the rest.
constexpr double kFirstShareOfTime = 1e-3;
// The room above and below the curves, as a share of their range.
constexpr double kValueMargin = 0.05;
// The value axis has at most about this many steps between its labels.
constexpr double kMostValueSteps = 8;

struct Curve {
  std::string_view name;
  std::string_view style;
  std::vector<std::pair<double, Energy>> points{};  // Seconds and values. Each holds until the next.

  void add(double seconds, Energy value, double first_seconds) {
    if (seconds <= first_seconds) points.clear();
    if (points.empty() || points.back().second != value)
      points.emplace_back(std::max(seconds, first_seconds), value);
  }
};

struct Axes {
  double first_seconds;
  double last_seconds;
  double lowest = kInfinity;
  double highest = -kInfinity;

  [[nodiscard]] double x(double seconds) const {
    return std::lerp(kFrameLeft, kFrameRight,
                     std::log(seconds / first_seconds) / std::log(last_seconds / first_seconds));
  }
  [[nodiscard]] double y(double value) const {
    return std::lerp(kFrameBottom, kFrameTop, (value - lowest) / (highest - lowest));
  }
};

std::string label(double x, double y, std::string_view anchor, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)"
                     "\n",
                     x, y, anchor, escape_xml(text));
}

std::string stroke(std::string_view path, std::string_view style) {
  return fmt::format(R"(<path d="{}" fill="none" {}/>)"
                     "\n",
                     path, style);
}

// Lines at the powers of ten in time, and at round values.
std::string grid(const Axes& axes) {
  constexpr std::string_view kStyle = R"(stroke="#ddd")";
  std::string svg;
  for (int power = static_cast<int>(std::ceil(std::log10(axes.first_seconds)));
       std::pow(10, power) <= axes.last_seconds; ++power) {
    const double seconds = std::pow(10, power);
    svg += stroke(fmt::format("M{:.1f} {}V{}", axes.x(seconds), kFrameTop, kFrameBottom), kStyle);
    svg += label(axes.x(seconds), kFrameBottom + 18, "middle", fmt::format("{:g}", seconds));
  }
  if (axes.lowest > axes.highest)
    return svg + label((kFrameLeft + kFrameRight) / 2, kPlotHeight / 2, "middle",
                       "no feasible solution and no bound");
  const double least_step = (axes.highest - axes.lowest) / kMostValueSteps;
  const double decade = std::pow(10, std::floor(std::log10(least_step)));
  const double step = decade * (least_step <= 2 * decade ? 2 : least_step <= 5 * decade ? 5 : 10);
  for (int k = 0; k <= kMostValueSteps; ++k) {
    const double value = (std::ceil(axes.lowest / step) + k) * step + 0;
    if (value > axes.highest) break;
    svg += stroke(fmt::format("M{} {:.1f}H{}", kFrameLeft, axes.y(value), kFrameRight), kStyle);
    svg += label(kFrameLeft - 8, axes.y(value) + 4, "end", fmt::format("{:.13g}", value));
  }
  return svg;
}

}  // namespace

std::string run_plot(const History& history, const EnergyScale& scale, std::string_view title) {
  Axes axes{kFirstShareOfTime * history.seconds(), history.seconds()};
  std::array curves{Curve{"best", R"(stroke="#0072b2" stroke-width="2")"},
                    Curve{"bound", R"(stroke="#d55e00" stroke-width="2" stroke-dasharray="6 3")"}};
  for (const History::Entry& entry : history.entries()) {
    if (entry.best.violation == 0)
      curves[0].add(entry.seconds, scale.shown(entry.best.energy), axes.first_seconds);
    if (entry.bound) curves[1].add(entry.seconds, scale.shown(*entry.bound), axes.first_seconds);
  }
  for (const Curve& curve : curves) {
    for (const auto& [seconds, value] : curve.points) {
      axes.lowest = std::min(axes.lowest, value.value());
      axes.highest = std::max(axes.highest, value.value());
    }
  }
  if (axes.lowest <= axes.highest) {
    const double margin = kValueMargin * (axes.highest > axes.lowest ? axes.highest - axes.lowest
                                                                     : std::max(std::abs(axes.lowest), 1.0));
    axes.lowest -= margin;
    axes.highest += margin;
  }

  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" font-family="sans-serif" font-size="13">)"
      "\n"
      R"(<rect width="100%" height="100%" fill="white"/>)"
      "\n",
      kPlotWidth, kPlotHeight);
  svg += grid(axes) + label(kFrameLeft, 22, "start", title) +
         label((kFrameLeft + kFrameRight) / 2, kPlotHeight - 14, "middle", "seconds");
  svg += stroke(fmt::format("M{} {}V{}H{}", kFrameLeft, kFrameTop, kFrameBottom, kFrameRight),
                R"(stroke="black")");
  double legend = kFrameLeft;
  for (const Curve& curve : curves) {
    if (curve.points.empty()) continue;
    std::string path;
    for (const auto& [seconds, value] : curve.points)
      path += fmt::format(fmt::runtime(path.empty() ? "M{:.1f} {:.1f}" : "H{:.1f}V{:.1f}"), axes.x(seconds),
                          axes.y(value.value()));
    svg += stroke(fmt::format("{}H{}", path, kFrameRight), curve.style) +
           stroke(fmt::format("M{} 40h24", legend), curve.style);
    svg += label(legend + 30, 44, "start",
                 fmt::format("{} {}", curve.name, format_briefly(curve.points.back().second)));
    legend += (kFrameRight - kFrameLeft) / 2;
  }
  return svg + "</svg>\n";
}

}  // namespace kiln
