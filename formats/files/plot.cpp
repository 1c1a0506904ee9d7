#include "formats/files/plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kiln {
namespace {

constexpr int kPlotHeight = 440;
// The frame, in pixels of a picture of kPictureWidth by kPlotHeight.
constexpr double kLeft = 72;
constexpr double kRight = 680;
constexpr double kTop = 64;
constexpr double kBottom = 380;

constexpr double kMostTicks = 7;
constexpr double kLeastLogarithmicRatio = 8;
// A marked value that is this many times below the highest would not show on a linear axis.
constexpr double kMostLinearRatio = 40;
constexpr double kWidestBar = 48;
// These stay apart for colour-blind readers.
constexpr std::string_view kCurveColours[] = {"#0072b2", "#d55e00"};

struct Axis {
  double low = 0;
  double high = 1;
  bool is_logarithmic = false;
  double least_step = 0;

  [[nodiscard]] double share(double value) const {
    return is_logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
  }

  // At 1, 2 or 5 times a power of ten.
  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    if (is_logarithmic) {
      const double decades = std::log10(high) - std::log10(low);
      const auto stride = static_cast<int>(std::ceil(decades / kMostTicks));
      for (auto power = static_cast<int>(std::floor(std::log10(low))); power <= std::log10(high);
           power += stride) {
        for (const double digit : {1, 2, 5}) {
          if (digit == 1 || 2 * decades < kMostTicks) values.push_back(digit * std::pow(10, power));
        }
      }
    } else {
      const double rough = std::max((high - low) / kMostTicks, least_step);
      const double power = std::pow(10, std::floor(std::log10(rough)));
      const double step = power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
      for (int k = 0; k <= kMostTicks; ++k) values.push_back((std::ceil(low / step) + k) * step + 0.0);
    }
    std::erase_if(values, [&](double value) { return share(value) < -1e-9 || share(value) > 1 + 1e-9; });
    return values;
  }
};

// Around these values, with a margin, even if they are the same.
Axis linear_axis(double low, double high) {
  const double margin = high > low ? (high - low) / 16 : std::max(std::abs(low) / 16, 1.0);
  return {low - margin, high + margin};
}

struct Frame {
  Axis x;
  Axis y;

  [[nodiscard]] double across(double value) const { return std::lerp(kLeft, kRight, x.share(value)); }
  [[nodiscard]] double up(double value) const { return std::lerp(kBottom, kTop, y.share(value)); }

  [[nodiscard]] std::string around(std::string marks, const PlotLabels& labels,
                                   const Panel& below = {}) const {
    if (below.height > 0)
      marks += fmt::format("<g transform=\"translate(0 {})\">\n{}</g>\n", kPlotHeight, below.elements);
    std::string grid;
    for (const double tick : y.ticks()) {
      grid += fmt::format(
          R"(<path d="M{0} {1:.1f}H{2}" stroke="#dddddd"/><text x="{3}" y="{4:.1f}" text-anchor="end">{5:.12g}</text>)",
          kLeft, up(tick), kRight, kLeft - 8, up(tick) + 4, tick);
    }
    for (const double tick : x.ticks()) {
      grid +=
          fmt::format(R"(<path d="M{0:.1f} {1}v5" stroke="black"/><text x="{0:.1f}" y="{2}">{3:.12g}</text>)",
                      across(tick), kBottom, kBottom + 20, tick);
    }
    return fmt::format(
        R"svg(<svg xmlns="http://www.w3.org/2000/svg" width="{10}" height="{11}" viewBox="0 0 {10} {11}" font-family="sans-serif" font-size="13" text-anchor="middle">
<title>{0}</title>
<rect width="{10}" height="{11}" fill="white"/>
<text x="{5}" y="26" font-size="16">{0}</text>
<text x="{5}" y="426">{1}</text>
<text transform="translate(20 {6}) rotate(-90)">{2}</text>
{3}
<path d="M{7} {8}H{9}" stroke="black"/>
{4}</svg>
)svg",
        labels.title, labels.x, labels.y, grid, marks, (kLeft + kRight) / 2, (kTop + kBottom) / 2, kLeft,
        kBottom, kRight, kPictureWidth, std::ceil(kPlotHeight + below.height));
  }
};

}  // namespace

std::string plot_histogram(const Histogram& histogram, const PlotLabels& labels, const Panel& below) {
  const auto& bars = histogram.bars;
  Frame frame{linear_axis(bars.front().first, bars.back().first + histogram.width), {0, 1, false, 1}};
  double width = histogram.width > 0 ? kRight : kWidestBar;
  for (std::size_t k = 0; k < bars.size(); ++k) {
    frame.y.high = std::max(frame.y.high, static_cast<double>(bars[k].second));
    if (k > 0) width = std::min(width, frame.across(bars[k].first) - frame.across(bars[k - 1].first) - 1);
  }
  width = std::max(width, 2.0);
  std::string marks;
  for (const auto& [value, count] : bars) {
    const double top = frame.up(static_cast<double>(count));
    marks += fmt::format(
        R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"><title>{:.12g}: {}</title></rect>)"
        "\n",
        frame.across(value + histogram.width / 2) - width / 2, top, width, kBottom - top, kCurveColours[0],
        value, count);
  }
  return frame.around(marks, labels, below);
}

std::string plot_shares(const std::vector<double>& xs, const std::vector<ShareCurve>& curves,
                        const PlotLabels& labels) {
  const bool is_wide = xs.front() > 0 && xs.back() >= kLeastLogarithmicRatio * xs.front();
  const Frame frame{
      is_wide ? Axis{xs.front() / 1.15, xs.back() * 1.15, true} : linear_axis(xs.front(), xs.back()), {}};
  std::string marks;
  for (std::size_t k = 0; k < curves.size(); ++k) {
    std::string line;
    std::string dots;
    for (std::size_t at = 0; at < xs.size(); ++at) {
      const double x = frame.across(xs[at]);
      const double y = frame.up(curves[k].shares[at]);
      line += fmt::format("{:.1f},{:.1f} ", x, y);
      dots += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4"/>)", x, y);
    }
    const double legend =
        std::lerp(kLeft, kRight, static_cast<double>(k) / static_cast<double>(curves.size()));
    marks += fmt::format(
        R"(<g fill="{0}"><polyline points="{1}" fill="none" stroke="{0}" stroke-width="2"/>{2})"
        R"(<circle cx="{3}" cy="46" r="4"/><text x="{4}" y="50" text-anchor="start">{5}</text></g>)"
        "\n",
        kCurveColours[k % std::size(kCurveColours)], line, dots, legend + 4, legend + 14, curves[k].name);
  }
  return frame.around(marks, labels);
}

std::string plot_lines(const std::vector<double>& xs, const std::vector<std::vector<double>>& rows,
                       const Span& marked, const PlotLabels& labels) {
  double lowest = marked.low;
  double highest = marked.high;
  for (const std::vector<double>& row : rows) {
    lowest = std::min(lowest, std::ranges::min(row));
    highest = std::max(highest, std::ranges::max(row));
  }
  const bool is_tiny = marked.high > 0 && highest > kMostLinearRatio * marked.high;
  const Frame frame{linear_axis(xs.front(), xs.back()),
                    is_tiny ? Axis{marked.high / 10, highest * 1.5, true} : linear_axis(lowest, highest)};
  const auto up = [&](double value) { return frame.up(std::max(value, frame.y.low)); };
  std::string marks;
  for (std::size_t column = 0; column < rows.front().size(); ++column) {
    std::string line;
    for (std::size_t at = 0; at < xs.size(); ++at)
      line += fmt::format("{:.1f},{:.1f} ", frame.across(xs[at]), up(rows[at][column]));
    marks += fmt::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="1.5"/>)"
                         "\n",
                         line, kCurveColours[0]);
  }
  marks += fmt::format(
      R"(<g fill="{0}"><path d="M{1:.1f} {2:.1f}V{3:.1f}" stroke="{0}" stroke-width="2"/><circle cx="{1:.1f}" cy="{3:.1f}" r="4"/>)"
      R"(<circle cx="{4}" cy="46" r="4"/><text x="{5}" y="50" text-anchor="start">{6}</text></g>)"
      "\n",
      kCurveColours[1], frame.across(marked.x), up(marked.low), up(marked.high), kLeft + 4, kLeft + 14,
      marked.label);
  return frame.around(marks, labels);
}

}  // namespace kiln
