#include "engine/transform/recover/forms/integers/columns.hpp"

// A chain of implications whose bits are in no other pair is a domain wall. Its value is the number of bits
// that are set. It can be one variable of the model if all its bits have the same coefficients and couplers,
// and the energies of its values lie on a parabola.
namespace kiln {
namespace {

bool is_seen_only_as_number(const EncodedInteger& wall, const Columns& columns, const Residual& residual) {
  std::vector<Variable> own_bits;
  for (const Summand bit : wall.bits) own_bits.push_back(bit.variable);
  std::ranges::sort(own_bits);
  std::vector<double> energies{0};
  for (auto bit = wall.bits.rbegin(); bit != wall.bits.rend(); ++bit) {
    if (bit != wall.bits.rbegin() && !columns.cancel({*bit, {bit[-1].variable, -1}}, own_bits)) return false;
    energies.push_back(energies.back() + residual.linear(bit->variable));
    for (auto before = wall.bits.rbegin(); before != bit; ++before)
      energies.back() += residual.coupler(bit->variable, before->variable);
    const auto last = energies.rbegin();
    if (energies.size() > 3 && !columns.is_on_parabola({last[3], last[2], last[1], last[0]}, bit->variable))
      return false;
  }
  return true;
}

}  // namespace

void find_domain_wall_integers(Findings& findings) {
  Penalties& penalties = findings.penalties;
  const auto is_implication = [](const PairPenalty& pair) {
    return pair.kind == PairPenalty::Kind::implication;
  };
  if (std::ranges::none_of(penalties.pairs, is_implication)) return;
  const Columns columns(findings);
  std::vector<PairPenalty*> link_from(findings.residual.size());
  for (PairPenalty& pair : penalties.pairs) {
    if (is_implication(pair)) link_from[pair.first] = &pair;
  }
  std::vector<EncodedInteger> walls;
  std::ptrdiff_t links = 0;
  for (Variable first = 0; first < link_from.size(); ++first) {
    if (link_from[first] == nullptr || columns.pair_count(first) != 1) continue;
    EncodedInteger wall{{{first, 1}}, EncodedInteger::Code::domain_wall};
    Variable last = link_from[first]->second;
    for (; link_from[last] != nullptr && columns.pair_count(last) == 2; last = link_from[last]->second)
      wall.bits.push_back({last, 1});
    wall.bits.push_back({last, 1});
    const auto is_taken = [&](Summand bit) { return columns.is_taken(bit.variable); };
    if (columns.pair_count(last) != 1 || std::ranges::any_of(wall.bits, is_taken)) continue;
    links += std::ssize(wall.bits) - 1;
    walls.push_back(std::move(wall));
  }
  // Among many implications, a few form such chains by chance.
  const auto is_own_implication = [&](const PairPenalty& pair) {
    return is_implication(pair) && !pair.serves_slack;
  };
  if (2 * links <= std::ranges::count_if(penalties.pairs, is_own_implication)) return;
  for (EncodedInteger& wall : walls) {
    if (!is_seen_only_as_number(wall, columns, findings.residual)) {
      penalties.other_domain_walls.push_back(std::move(wall));
      continue;
    }
    for (const Summand bit : std::span(wall.bits).first(wall.bits.size() - 1))
      link_from[bit.variable]->serves_integer = true;
    penalties.integers.push_back(std::move(wall));
  }
}

}  // namespace kiln
