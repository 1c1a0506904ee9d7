#include "engine/search/model/state/compiled_model.hpp"

#include <numeric>

#include "engine/qubo/components.hpp"

namespace kiln {
namespace {

// With more pairs for each variable, lines for them cost more than their weights gain, and they stay
// couplers.
constexpr std::size_t kMostPairsPerVariable = 10;

// Variables that are in one row, and have nothing else but a cost.
Bits private_variables(const Penalties& model) {
  std::vector<Variable> ties(model.objective.size());
  for (const RowPenalty& row : model.rows) {
    for (const Summand summand : row.terms) ties[summand.variable] += row.serves_slack ? 2 : 1;
  }
  for (const PairPenalty& pair : model.pairs) ties[pair.first] = ties[pair.second] = 0;
  for (const ProductPenalty& product : model.products)
    ties[product.result] = ties[product.left] = ties[product.right] = 0;
  Bits is_private(ties.size());
  for (Variable v = 0; v < ties.size(); ++v)
    is_private[v] = ties[v] == 1 && model.objective.degree(v) == 0 ? 1 : 0;
  return is_private;
}

// The variables that no path of couplers leads from to any constraint are left to the plain searches.
Bits near_constraints(const Penalties& model) {
  const Blocks components = connected_components(model.objective);
  Bits is_near = model.constrained_variables(model.objective.size());
  for (const Variable ancilla : model.ancillas) is_near[ancilla] = 1;
  for (Variable c = 0; c < components.count(); ++c) {
    const auto members = components[c];
    if (std::none_of(members.begin(), members.end(), [&](Variable v) { return is_near[v] != 0; })) continue;
    for (const Variable v : members) is_near[v] = 1;
  }
  return is_near;
}

}  // namespace

CompiledModel::CompiledModel(const Penalties& source, const Stop& stop)
    : model(source), is_searched(near_constraints(source)), integer_of(source.objective.size()) {
  const Variable size = model.objective.size();
  const Bits is_private = private_variables(model);
  tabled_rows_.reserve(model.rows.size());
  for (const RowPenalty& row : model.rows) {
    if (!row.serves_slack) add_row(row, is_private, stop);
  }
  for (const Variable ancilla : model.ancillas) add_ancilla(ancilla);
  std::vector<Term> terms = model.objective.terms();
  std::erase_if(terms,
                [&](const Term& term) { return is_searched[term.i] == 0 || is_searched[term.j] == 0; });
  for (const PairPenalty& pair : model.pairs) {
    if (pair.serves_slack) continue;
    if (model.pairs.size() > kMostPairsPerVariable * size) {
      pair.add_to(terms);
    } else {
      add_row(pair.as_row(), is_private, stop);
    }
  }
  objective = Qubo(size, std::move(terms));
  sort_entries();
  mark_kept_choices();

  if (!model.products.empty()) products_of.resize(size);
  for (const ProductPenalty& product : model.products) {
    is_searched[product.result] = 0;
    for (const Variable factor : {product.left, product.right}) products_of[factor].push_back(product);
  }
  for (Variable v = 0; v < size; ++v) {
    if (is_searched[v] != 0) searched.push_back(v);
  }
  for (const EncodedInteger& integer : model.integers) {
    for (const Summand bit : integer.bits) integer_of[bit.variable] = &integer;
  }
  couplers_.emplace(objective);
}

void CompiledModel::add_row(const RowPenalty& row, const Bits& is_private, const Stop& stop) {
  for (const Summand bit : row.slack.bits) is_searched[bit.variable] = 0;
  Line line{static_cast<double>(row.lower()), static_cast<double>(row.upper()), row.penalty,
            static_cast<double>(row.width)};
  Sum shared;
  Sum own;
  for (const Summand summand : row.terms)
    (is_private[summand.variable] != 0 ? own : shared).push_back(summand);
  // A choice among shared and private variables is best left as it is, for moves that change the choice.
  const bool worth_a_table = !own.empty() && (shared.empty() || !row.is_choice());
  if (std::optional<RowTable> table =
          worth_a_table ? RowTable::of(row, shared, own, model.objective, stop) : std::nullopt) {
    for (const Summand summand : own) is_searched[summand.variable] = 0;
    tabled_rows_.push_back({shared, std::move(*table)});
    line.table = tabled_rows_.back().table.entries().data();
    line.table_first = static_cast<double>(lowest_value(shared));
    line.lower -= static_cast<double>(highest_value(own));
    line.upper -= static_cast<double>(lowest_value(own));
  } else {
    shared = row.terms;
    line.is_choice = row.is_choice() && row.terms.size() > 2;
  }
  for (const auto [v, coefficient] : shared)
    entries.push_back({static_cast<std::uint32_t>(lines.size()), v, static_cast<double>(coefficient)});
  for (const Summand summand : shared)
    line.step = std::max(line.step, std::abs(static_cast<double>(summand.coefficient)));
  lines.push_back(line);
}

void CompiledModel::add_ancilla(Variable ancilla) {
  is_searched[ancilla] = 0;
  for (const auto [to, weight] : model.objective.row(ancilla))
    entries.push_back({static_cast<std::uint32_t>(lines.size()), to, weight});
  lines.push_back({.start = model.objective.linear(ancilla), .is_ancilla = true});
}

void CompiledModel::sort_entries() {
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry& a, const Entry& b) { return a.variable < b.variable; });
  column_starts.resize(objective.size() + 1);
  for (const Entry& entry : entries) ++column_starts[entry.variable + 1];
  std::partial_sum(column_starts.begin(), column_starts.end(), column_starts.begin());
}

void CompiledModel::mark_kept_choices() {
  for (Line& line : lines) line.is_kept = line.is_choice && line.lower == line.upper;
  for (Variable v = 0; v < objective.size(); ++v) {
    const auto is_in_choice = [&](const Entry& entry) { return lines[entry.line].is_choice; };
    if (std::count_if(column(v).begin(), column(v).end(), is_in_choice) < 2) continue;
    for (const Entry& entry : column(v)) lines[entry.line].is_kept = false;
  }
}

Bits CompiledModel::with_private_variables(Bits bits) const {
  for (const auto& [shared, table] : tabled_rows_)
    table.encode(value_of(shared, bits) - lowest_value(shared), bits);
  return bits;
}

}  // namespace kiln
