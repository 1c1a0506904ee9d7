#include "formats/files/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "embed/heuristic/layout.hpp"

namespace kiln {
namespace {

// Steps of the golden angle keep hues apart for any number of chains.
std::string chain_colour(std::size_t index) {
  const double hue = std::fmod(static_cast<double>(index) * 0.381966, 1.0);
  const double lightness = 0.36 + 0.1 * static_cast<double>(index % 3);
  const auto channel = [&](double shift) {
    const double phase = std::fmod(shift + 12 * hue, 12.0);
    return std::lround(255 * (lightness - 0.33 * std::clamp(std::min(phase - 3, 9 - phase), -1.0, 1.0)));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", channel(0), channel(8), channel(4));
}

// Qubits of a lattice are drawn as the line segments that they are; others as dots.
class Drawing {
 public:
  explicit Drawing(const Chip& chip) : chip_(chip), centres_(qubit_positions(chip)) {
    const double side = chip.lattice ? chip.lattice->tracks : 3 * std::sqrt(chip.qubits().size());
    for (Position& centre : centres_) centre = {centre.x * side, centre.y * side};
  }

  [[nodiscard]] std::pair<Position, Position> ends(Qubit q) const {
    if (!chip_.lattice) return {centres_[q], centres_[q]};
    const double half = chip_.lattice->length / 2.0 - 0.35;
    const Position reach = is_vertical(q) ? Position{0, half} : Position{half, 0};
    return {{centres_[q].x - reach.x, centres_[q].y - reach.y},
            {centres_[q].x + reach.x, centres_[q].y + reach.y}};
  }

  [[nodiscard]] std::string qubit(Qubit q) const {
    return chip_.lattice ? line(ends(q).first, ends(q).second) : dot(centres_[q], 0.5);
  }

  [[nodiscard]] std::string coupler(Qubit a, Qubit b) const {
    if (!chip_.lattice) return line(centres_[a], centres_[b]);
    if (is_vertical(a) != is_vertical(b))
      return dot({centres_[is_vertical(a) ? a : b].x, centres_[is_vertical(a) ? b : a].y}, 0.4);
    const Position middle{(centres_[a].x + centres_[b].x) / 2, (centres_[a].y + centres_[b].y) / 2};
    const bool same_track = chip_.lattice->segments[a].track == chip_.lattice->segments[b].track;
    const Position reach = is_vertical(a) == same_track ? Position{0, 0.5} : Position{0.5, 0};
    return line({middle.x - reach.x, middle.y - reach.y}, {middle.x + reach.x, middle.y + reach.y});
  }

 private:
  [[nodiscard]] bool is_vertical(Qubit q) const { return chip_.lattice->segments[q].direction == 0; }
  static std::string line(Position a, Position b) {
    return fmt::format(R"(<path d="M{:.5g} {:.5g}L{:.5g} {:.5g}"/>)", a.x, a.y, b.x, b.y);
  }
  static std::string dot(Position at, double radius) {
    return fmt::format(R"(<circle cx="{:.5g}" cy="{:.5g}" r="{}"/>)", at.x, at.y, radius);
  }

  const Chip& chip_;
  std::vector<Position> centres_;
};

struct ChainStyle {
  std::string colour;
  std::string title;
};

Panel draw_chains(const Chip& chip, const NamedChains& chains,
                  const std::function<ChainStyle(Variable)>& style_of) {
  const Drawing drawing(chip);
  Position low{1e9, 1e9};
  Position high{0, 0};
  std::string coloured;
  for (const auto& [variable, chain] : chains) {
    const ChainStyle style = style_of(variable);
    coloured += fmt::format(R"(<g stroke="{0}" fill="{0}"><title>{1}</title>)", style.colour, style.title);
    for (const Qubit q : chain) {
      const auto [first, last] = drawing.ends(q);
      low = {std::min(low.x, first.x - 2), std::min(low.y, first.y - 2)};
      high = {std::max(high.x, last.x + 2), std::max(high.y, last.y + 2)};
      coloured += drawing.qubit(q);
      for (const Qubit other : chain) {
        if (q < other && chip.graph.has_edge(q, other)) coloured += drawing.coupler(q, other);
      }
    }
    coloured += "</g>\n";
  }
  if (chains.empty()) std::tie(low, high) = std::pair(Position{0, 0}, Position{8, 8});

  std::string background;
  for (const Qubit q : chip.qubits()) {
    const auto [first, last] = drawing.ends(q);
    if (last.x < low.x || last.y < low.y || first.x > high.x || first.y > high.y) continue;
    background += drawing.qubit(q);
    for (const Qubit other : chip.graph.neighbours(q)) {
      if (!chip.lattice && q < other) background += drawing.coupler(q, other);
    }
  }
  const Position extent{high.x - low.x, high.y - low.y};
  const double zoom = kPictureWidth / std::max(extent.x, extent.y);
  return {
      fmt::format(
          R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="{2:.5g} {3:.5g} {4:.5g} {5:.5g}" stroke-linecap="round">
<title>{6} chains on {7}</title>
<rect x="{2:.5g}" y="{3:.5g}" width="{4:.5g}" height="{5:.5g}" fill="white"/>
<g stroke="#dddddd" fill="#dddddd" stroke-width="0.12">{8}</g>
<g stroke-width="0.4">
{9}</g>
</svg>
)",
          zoom * extent.x, zoom * extent.y, low.x, low.y, extent.x, extent.y, chains.size(),
          escape_xml(chip.name), background, coloured),
      zoom * extent.y};
}

// Chains that never broke.
constexpr std::string_view kWholeColour = "#8fb8d4";
// The room for the words above the chip, in pixels.
constexpr int kCaptionHeight = 64;

// From yellow to dark red, as `heat` goes from 0 to 1.
std::string heat_colour(double heat) {
  return fmt::format("#{:02x}{:02x}00", std::lround(std::lerp(250, 150, heat * heat)),
                     std::lround(std::lerp(190, 0, heat)));
}

}  // namespace

std::string escape_xml(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    const bool plain = c >= ' ' && c <= '~';
    escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : std::string(1, plain ? c : '?');
  }
  return escaped;
}

std::string draw_embedding(const Chip& chip, const NamedChains& chains) {
  std::size_t index = 0;
  const auto style_of = [&](Variable variable) {
    return ChainStyle{chain_colour(index++), fmt::format("variable {}", variable)};
  };
  return draw_chains(chip, chains, style_of).elements;
}

Panel draw_broken_chains(const Chip& chip, const NamedChains& chains,
                         const std::map<Variable, double>& broken_shares) {
  double worst = 0;
  std::size_t broken = 0;
  for (const auto& [variable, share] : broken_shares) {
    worst = std::max(worst, share);
    broken += share > 0 ? 1 : 0;
  }
  const Panel picture = draw_chains(chip, chains, [&](Variable variable) {
    const double share = broken_shares.at(variable);
    return ChainStyle{share > 0 ? heat_colour(share / worst) : std::string(kWholeColour),
                      fmt::format("variable {}: broken in {:.3g}% of the reads", variable, 100 * share)};
  });
  std::string legend;
  const auto add_to_legend = [&](int x, std::string_view colour, const std::string& text) {
    legend += fmt::format(
        R"(<circle cx="{}" cy="46" r="5" fill="{}"/><text x="{}" y="50" text-anchor="start">{}</text>)", x,
        colour, x + 10, text);
  };
  add_to_legend(76, kWholeColour, "never broken");
  if (broken > 0) {
    add_to_legend(260, heat_colour(0), "rarely broken");
    add_to_legend(444, heat_colour(1), fmt::format("broken in {:.3g}% of the reads", 100 * worst));
  }
  return {fmt::format(R"svg(<text x="{}" y="24" font-size="16">{} of {} chains broke on {}</text>
{}
<g transform="translate(0 {})">
{}</g>
)svg",
                      kPictureWidth / 2, broken, chains.size(), escape_xml(chip.name), legend, kCaptionHeight,
                      picture.elements),
          kCaptionHeight + picture.height};
}

}  // namespace kiln
