#include "engine/transform/recover/forms/forms.hpp"
#include "engine/transform/recover/forms/squares/square.hpp"

// A circuit, such as a multiplier for factoring, is a sum of gates and nothing else. The usual gates are
// squares: an adder is (a + b + c - s - 2 k)^2, a column of a long multiplication is a longer sum of that
// kind, and "and" has the couplers of (a + b - 2 z)^2 / 2. Every wire is in two gates or more, so no variable
// is a pivot. But two gates seldom share two wires. So a gate is the two ends of any of its couplers, with
// those of their neighbours whose couplers mostly fit one square exactly.
namespace kiln {
namespace {

// The ends of a gate's coupler have at most this many common neighbours outside the gate.
constexpr std::size_t kMostStrangersOfGate = 4;
// Three couplers fit a square too easily. So gates of at least this many variables are taken first.
constexpr std::size_t kSmallestSureGate = 4;
// Before those go the gates of at least these sizes, in turn.
constexpr std::size_t kSizesOfLongGates[] = {24, 12, 6};
// The least coefficient of a gate is at most this, if all are whole numbers without a common divisor.
constexpr int kLargestLeastCoefficient = 4;
constexpr double kLargestGateCoefficient = 1 << 20;
// Relatively.
constexpr double kGateTolerance = 1e-9;

// The quick look tries this many couplers, and gives up when more than half as many are in no gate.
constexpr std::size_t kCouplersTriedForGates = 16;

bool is_same_in_gate(double a, double b) { return std::abs(a - b) <= kGateTolerance * std::abs(a); }

// A square as far as its couplers show it. The coupler of two members is 2 P a_i a_j, which is the strength
// times both their ratios.
struct GateShape {
  double strength = 0;                              // 2 P a_u^2, where u is the first member.
  std::vector<std::pair<Variable, double>> ratios;  // Each member's a_i / a_u.

  [[nodiscard]] bool contains(Variable v) const {
    return std::ranges::find(ratios, v, &std::pair<Variable, double>::first) != ratios.end();
  }
  // The number of members whose couplers to v are right for that ratio.
  [[nodiscard]] std::size_t votes_for(Variable v, double ratio, const Residual& residual) const {
    return std::ranges::count_if(ratios, [&](const auto& member) {
      return is_same_in_gate(strength * member.second * ratio, residual.coupler(member.first, v));
    });
  }
};

// A wire that shares a second gate with one of the first members has been passed over. The others vote it in.
void add_members_by_vote(GateShape& shape, const Residual& residual) {
  for (std::size_t k = 0; k < kSmallestSureGate; ++k) {
    const auto [member, its_ratio] = shape.ratios[k];
    const Residual::Links links = residual.links(member);
    for (std::size_t at = 0; at < links.size(); ++at) {
      const Variable v = links.to[at];
      const double ratio = links.weights[at] / (shape.strength * its_ratio);
      if (ratio != 0 && !shape.contains(v) && 2 * shape.votes_for(v, ratio, residual) > shape.ratios.size())
        shape.ratios.emplace_back(v, ratio);
    }
  }
}

// Nothing if the ratios are not those of small whole numbers.
std::optional<Square> as_square(GateShape shape) {
  std::ranges::sort(shape.ratios);
  double least = HUGE_VAL;
  double total_sign = 0;
  for (const auto& [v, ratio] : shape.ratios) least = std::min(least, std::abs(ratio));
  for (const auto& [v, ratio] : shape.ratios) total_sign += ratio > 0 ? 1 : -1;
  for (int least_coefficient = 1; least_coefficient <= kLargestLeastCoefficient; ++least_coefficient) {
    const double scale = (total_sign < 0 ? -least_coefficient : least_coefficient) / least;
    Square square{{}, shape.strength / (2 * scale * scale), Square::Evidence::clique_cover};
    for (const auto& [v, ratio] : shape.ratios) {
      const double coefficient = ratio * scale;
      if (std::abs(coefficient) > kLargestGateCoefficient ||
          !is_same_in_gate(coefficient, std::round(coefficient)))
        break;
      square.terms.push_back({v, std::llround(coefficient)});
    }
    if (square.terms.size() == shape.ratios.size()) return square;
  }
  return std::nullopt;
}

// The squares of three or more variables that would explain the coupler of u and v. The largest is the first.
std::vector<Square> gates_of_coupler(const Residual& residual, Variable u, Variable v) {
  const double coupler = residual.coupler(u, v);
  const Residual::Links links = residual.links(residual.links(u).size() < residual.links(v).size() ? u : v);
  std::vector<GateShape> shapes;
  std::size_t common_neighbours = 0;
  std::size_t most_members = 0;
  for (const Variable w : links.to) {
    const double to_u = w != u ? residual.coupler(u, w) : 0;
    const double to_v = w != v ? residual.coupler(v, w) : 0;
    if (to_u == 0 || to_v == 0) continue;
    if (++common_neighbours > most_members + kMostStrangersOfGate + 1) return {};
    const double strength = coupler * to_u / to_v;
    if (strength < 0) continue;
    // The two ends vote for it in any case, so most of the others must too.
    const auto takes_it = [&](const GateShape& shape) {
      return is_same_in_gate(shape.strength, strength) &&
             2 * shape.votes_for(w, to_u / strength, residual) > shape.ratios.size() + 2;
    };
    auto shape = std::ranges::find_if(shapes, takes_it);
    if (shape == shapes.end()) shape = shapes.insert(shape, {strength, {{u, 1}, {v, coupler / strength}}});
    shape->ratios.emplace_back(w, to_u / strength);
    most_members = std::max(most_members, shape->ratios.size() - 2);
  }
  std::vector<Square> gates;
  for (GateShape& shape : shapes) {
    if (shape.ratios.size() >= kSmallestSureGate) add_members_by_vote(shape, residual);
    if (std::optional<Square> gate = as_square(std::move(shape))) gates.push_back(std::move(*gate));
  }
  std::ranges::stable_sort(gates, std::greater<>(), [](const Square& gate) { return gate.terms.size(); });
  return gates;
}

// "And", or a half adder, whose inputs share another gate. Its output has two equal couplers to them.
std::optional<Square> gate_of_output(const Residual& residual, Variable output, Variable input) {
  const double coupler = residual.coupler(output, input);
  for (const Variable other : residual.links(output).to) {
    if (coupler < 0 && other != input && residual.coupler(output, other) == coupler &&
        residual.coupler(input, other) > 0)
      return as_square({-coupler / 2, {{input, 1}, {other, 1}, {output, -2}}});
  }
  return std::nullopt;
}

// Asks `gate_of` about each coupler that is left, and takes the gates that it names.
template <class GateOf>
void take_gates_by(Findings& findings, GateOf gate_of) {
  Residual& residual = findings.residual;
  for (Variable u = 0; u < residual.size(); ++u) {
    findings.stop.poll(u);
    for (const Variable v : residual.original().neighbours(u)) {
      if (v < u || residual.coupler(u, v) == 0) continue;
      std::optional<Square> gate = gate_of(u, v);
      if (!gate) continue;
      residual.add_square(gate->terms, -gate->penalty);
      findings.squares.push_back(std::move(*gate));
    }
  }
}

}  // namespace

void take_gates(Findings& findings) {
  const Residual& residual = findings.residual;
  const auto take_gates_of_at_least = [&](std::size_t size) {
    take_gates_by(findings, [&](Variable u, Variable v) {
      std::vector<Square> gates = gates_of_coupler(residual, u, v);
      const bool has_size = !gates.empty() && gates.front().terms.size() >= size;
      return has_size ? std::optional(std::move(gates.front())) : std::nullopt;
    });
  };
  const auto take_gates_of_outputs = [&](auto may_be_output) {
    take_gates_by(findings, [&](Variable u, Variable v) {
      const std::optional<Square> gate = may_be_output(u) ? gate_of_output(residual, u, v) : std::nullopt;
      return gate || !may_be_output(v) ? gate : gate_of_output(residual, v, u);
    });
  };
  // A short column shares many of its couplers with the long ones, and with the gates that feed those.
  for (const std::size_t size : kSizesOfLongGates) {
    take_gates_of_at_least(size);
    take_gates_of_outputs(
        [&](Variable v) { return residual.links(v).size() == 2 && residual.original().degree(v) > 2; });
  }
  take_gates_of_at_least(kSmallestSureGate);
  // Three gates can form a triangle too. Its couplers then have a choice, and wait until the others are gone.
  const auto only_gate = [&](Variable u, Variable v) {
    std::vector<Square> gates = gates_of_coupler(residual, u, v);
    const auto has_no_choice = [&](Summand other) {
      return other.variable == u || other.variable == v ||
             (gates_of_coupler(residual, u, other.variable).size() == 1 &&
              gates_of_coupler(residual, v, other.variable).size() == 1);
    };
    return gates.size() == 1 && std::ranges::all_of(gates.front().terms, has_no_choice)
               ? std::optional(std::move(gates.front()))
               : std::nullopt;
  };
  take_gates_by(findings, only_gate);
  take_gates_of_outputs([](Variable /*v*/) { return true; });
  take_gates_by(findings, only_gate);
  // One coupler is what is left of a gate whose other wires have been fixed.
  take_gates_by(findings, [&](Variable u, Variable v) {
    const double coupler = residual.coupler(u, v);
    return std::optional(
        Square{{{u, 1}, {v, coupler > 0 ? 1 : -1}}, std::abs(coupler) / 2, Square::Evidence::clique_cover});
  });
}

// A gate has an output, whose sign differs from that of the inputs. A clique of conflicts has none.
bool may_be_circuit(const Qubo& qubo) {
  const auto has_output = [](const Square& gate) { return lowest_value(gate.terms) < 0; };
  const Residual residual(qubo);
  Random random(0);
  std::size_t misses = 0;
  for (std::size_t tried = 0; tried < kCouplersTriedForGates && 2 * misses <= kCouplersTriedForGates;
       ++tried) {
    const auto u = static_cast<Variable>(random.below(qubo.size()));
    const auto others = qubo.neighbours(u);
    const bool is_in_gate =
        !others.empty() && !residual.is_in_max_cut(u) &&
        std::ranges::any_of(gates_of_coupler(residual, u, others[random.below(others.size())]), has_output);
    misses += is_in_gate ? 0 : 1;
  }
  return 2 * misses <= kCouplersTriedForGates;
}

}  // namespace kiln
