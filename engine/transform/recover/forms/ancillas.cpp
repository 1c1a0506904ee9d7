#include "engine/qubo/components.hpp"
#include "engine/transform/recover/forms/forms.hpp"

// A gate or a clause that has no penalty as a square gets one with ancillas, often by linear programming.
// Recovery need not know what such a penalty means. It is enough to know that the best values of the ancillas
// follow from those of a few inputs.
namespace kiln {
namespace {

// Without any constraint, ancillas are believed only if there is one for this many variables. Those of
// gadgets must always be that many.
constexpr std::size_t kMostVariablesPerAncilla = 4;
constexpr std::size_t kMostGadgetAncillas = 4;
constexpr std::size_t kMostGadgetInputs = 6;
// A gadget couples most pairs of its variables.
constexpr double kLeastShareOfGadgetCouplers = 0.66;

// An input serves several gadgets, so many of its neighbours are strangers to each other. An ancilla's are
// not.
bool has_one_gadget(const Residual& residual, Variable v) {
  const auto others = residual.links(v).to;
  if (others.size() < 2 || others.size() >= kMostGadgetInputs + kMostGadgetAncillas) return false;
  std::size_t coupled = 0;
  for (std::size_t a = 0; a < others.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) coupled += residual.coupler(others[a], others[b]) != 0 ? 2 : 0;
  }
  return static_cast<double>(coupled) >=
         kLeastShareOfGadgetCouplers * static_cast<double>(others.size() * (others.size() - 1));
}

// The ancillas' terms, for settings of both as in Gadget::table.
double energy_of(const Gadget& gadget, std::size_t inputs, std::size_t ancillas, const Residual& residual) {
  double energy = 0;
  for (std::size_t a = 0; a < gadget.ancillas.size(); ++a) {
    if ((ancillas >> a & 1) == 0) continue;
    const Variable ancilla = gadget.ancillas[a];
    energy += residual.linear(ancilla);
    for (std::size_t b = 0; b < a; ++b)
      energy += (ancillas >> b & 1) != 0 ? residual.coupler(ancilla, gadget.ancillas[b]) : 0;
    for (std::size_t k = 0; k < gadget.inputs.size(); ++k)
      energy += (inputs >> k & 1) != 0 ? residual.coupler(ancilla, gadget.inputs[k]) : 0;
  }
  return energy;
}

void tabulate(Gadget& gadget, const Residual& residual) {
  gadget.table.resize(std::size_t{1} << gadget.inputs.size());
  gadget.best_ancillas.resize(gadget.table.size());
  for (std::size_t inputs = 0; inputs < gadget.table.size(); ++inputs) {
    for (std::size_t ancillas = 1; ancillas < std::size_t{1} << gadget.ancillas.size(); ++ancillas) {
      const double energy = energy_of(gadget, inputs, ancillas, residual);
      if (energy >= gadget.table[inputs]) continue;
      gadget.table[inputs] = energy;
      gadget.best_ancillas[inputs] = static_cast<std::uint8_t>(ancillas);
    }
  }
}

// The connected sets of the marked variables, each with its other neighbours as inputs.
std::vector<Gadget> gadgets_of(const Bits& is_ancilla, const Residual& residual) {
  DisjointSets sets(residual.size());
  for (Variable v = 0; v < residual.size(); ++v) {
    if (is_ancilla[v] == 0) continue;
    for (const Variable to : residual.links(v).to) {
      if (is_ancilla[to] != 0) sets.join(v, to);
    }
  }
  const Blocks blocks = sets.blocks();
  std::vector<Gadget> gadgets;
  for (Variable block = 0; block < blocks.count(); ++block) {
    if (is_ancilla[blocks[block].front()] == 0 || blocks[block].size() > kMostGadgetAncillas) continue;
    Gadget gadget;
    for (const Variable ancilla : blocks[block]) {
      gadget.ancillas.push_back(ancilla);
      for (const Variable to : residual.links(ancilla).to) {
        if (is_ancilla[to] == 0 && std::ranges::count(gadget.inputs, to) == 0) gadget.inputs.push_back(to);
      }
    }
    if (!gadget.inputs.empty() && gadget.inputs.size() <= kMostGadgetInputs)
      gadgets.push_back(std::move(gadget));
  }
  return gadgets;
}

}  // namespace

// These are coupled to no other ancilla, so each needs no table: it is set if its field is negative.
void find_ancillas(Findings& findings) {
  const Residual& residual = findings.residual;
  const Bits is_constrained = findings.penalties.constrained_variables(residual.size());
  const auto degree_of = [&](Variable input) { return residual.original().degree(input); };
  std::vector<Variable> ancillas;
  for (Variable v = 0; v < residual.size(); ++v) {
    if (is_constrained[v] == 0 && !residual.is_symmetric(v) &&
        looks_like_ancilla(residual.links(v).to, degree_of))
      ancillas.push_back(v);
  }
  if (findings.penalties.has_constraints() || kMostVariablesPerAncilla * ancillas.size() >= residual.size())
    findings.penalties.ancillas = std::move(ancillas);
}

void find_gadgets(Findings& findings) {
  const Residual& residual = findings.residual;
  Bits is_excluded = findings.penalties.constrained_variables(residual.size());
  for (const Variable ancilla : findings.penalties.ancillas) {
    is_excluded[ancilla] = 1;
    for (const Variable input : residual.links(ancilla).to) is_excluded[input] = 1;
  }
  Bits is_ancilla(residual.size());
  for (Variable v = 0; v < residual.size(); ++v) {
    findings.stop.poll(v);
    is_ancilla[v] = is_excluded[v] == 0 && !residual.is_in_max_cut(v) && has_one_gadget(residual, v) ? 1 : 0;
  }
  const auto are_too_few = [&](std::size_t count) {
    return kMostVariablesPerAncilla * count < residual.size();
  };
  if (are_too_few(std::ranges::count(is_ancilla, 1))) return;
  std::vector<Gadget> gadgets = gadgets_of(is_ancilla, residual);
  std::size_t ancillas = 0;
  for (const Gadget& gadget : gadgets) ancillas += gadget.ancillas.size();
  if (are_too_few(ancillas) || gadgets.size() < 2) return;
  for (Gadget& gadget : gadgets) tabulate(gadget, residual);
  findings.penalties.gadgets = std::move(gadgets);
}

}  // namespace kiln
