#pragma once

#include <string>
#include <vector>

// Plots as SVG. Their texts are Kiln's own, and are not escaped.
namespace kiln {

// In pixels.
inline constexpr int kPictureWidth = 720;

struct PlotLabels {
  std::string title;
  std::string x;
  std::string y;
};

struct Histogram {
  std::vector<std::pair<double, std::size_t>> bars;  // By rising value.
  double width = 0;  // If not 0, a bar counts all values from its own to this much above.
};

// Elements of SVG to show below a plot. They are drawn from their own top left corner.
struct Panel {
  std::string elements;
  double height = 0;
};

std::string plot_histogram(const Histogram& histogram, const PlotLabels& labels, const Panel& below = {});

struct ShareCurve {
  std::string name;
  std::vector<double> shares;  // From 0 to 1; one for each x.
};

// `xs` rise. Their axis is logarithmic if they are positive and span a wide range.
std::string plot_shares(const std::vector<double>& xs, const std::vector<ShareCurve>& curves,
                        const PlotLabels& labels);

// A point of a plot to draw attention to, with a line from `low` to `high`.
struct Span {
  double x = 0;
  double low = 0;
  double high = 0;
  std::string label;
};

// One line for each column of `rows`, which has a row for each of the rising `xs`. Where the marked point is
// tiny beside the rest, the axis is logarithmic, and far smaller values lie on its floor.
std::string plot_lines(const std::vector<double>& xs, const std::vector<std::vector<double>>& rows,
                       const Span& marked, const PlotLabels& labels);

}  // namespace kiln
