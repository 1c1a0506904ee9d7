#include "engine/transform/clauses/clauses_of_model.hpp"

#include "engine/model/objective_bound.hpp"
#include "engine/model/row_forms.hpp"
#include "engine/transform/clauses/sum_limits.hpp"

namespace kiln {
namespace {

// An integer with more steps than this is binary.
constexpr std::int64_t kMostOrderedSteps = 1024;
// That number is halved until the rows and the objective have at most this many entries for integers.
constexpr double kMostOrderedEntries = 5e6;
// The violation of a soft row is binary if it can be more than this.
constexpr std::int64_t kMostOrderedViolation = 64;

// The decision diagrams of the rows share this many clauses, in proportion to their entries.
constexpr double kClausesOfAllDiagrams = 2e6;
// A diagram may have this many for each entry in any case, since adders would take as many.
constexpr double kLeastClausesPerEntry = 12;
// It may never have more than this many for each.
constexpr double kMostClausesPerEntry = 200;

constexpr Work kEncodingWorkPerEntry = 150;
constexpr Work kEncodingWorkPerClause = 40;

}  // namespace

// Fills a ClausesOfModel. Its functions return false if the model turns out too large.
class ClauseEncoder {
 public:
  ClauseEncoder(const IntegerModel& model, ClausesOfModel::SoftRows soft_rows, std::size_t most_clauses,
                const Stop& stop)
      : model_(model),
        hardens_(soft_rows == ClausesOfModel::SoftRows::made_hard),
        most_clauses_(most_clauses),
        stop_(stop) {}

  std::optional<ClausesOfModel> encode() && {
    result_.model_size_ = model_.size();
    result_.is_restriction_ = hardens_ && model_.has_soft_rows();
    if (!add_integers()) return std::nullopt;
    // The other rows are encoded with the help of the choices, so those come first.
    std::vector<std::uint32_t> other_rows;
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      stop_.poll(k);
      if (!add_if_choice(model_.row(k))) other_rows.push_back(k);
    }
    share_out_diagram_clauses(other_rows);
    for (const std::uint32_t k : other_rows) {
      if (!add_row(model_.row(k)) || !has_room()) return std::nullopt;
    }
    if (!add_objective() || !has_room()) return std::nullopt;
    result_.work_ += kEncodingWorkPerEntry * static_cast<double>(model_.term_count()) +
                     kEncodingWorkPerClause * static_cast<double>(formula_.clause_count());
    return std::move(result_);
  }

 private:
  using Encoding = IntegerLiterals::Encoding;

  // It also heeds the stop.
  bool has_room() {
    stop_.poll(++looks_);
    return formula_.clause_count() <= most_clauses_;
  }

  bool add_integers() {
    domains_ = model_.domains();
    if (!std::ranges::all_of(domains_, &Domain::is_bounded)) {
      const std::vector<Domain> guessed = with_guessed_bounds(model_);
      domains_ = implied_domains(model_, std::nullopt);
      for (Variable v = 0; v < model_.size(); ++v) {
        if (domains_[v].is_bounded()) continue;
        result_.is_restriction_ = true;
        const std::int64_t width = guessed[v].steps();
        const std::int64_t lower = domains_[v].has_lower()   ? domains_[v].lower
                                   : domains_[v].has_upper() ? domains_[v].upper - width
                                                             : guessed[v].lower;
        domains_[v] = {lower, lower + width};
      }
    }
    std::vector<double> uses(model_.size(), 1);
    Bits is_in_product(model_.size());
    const auto note_term = [&](Energy /*coefficient*/, std::span<const Variable> factors) {
      ++uses[factors.front()];
      for (const Variable v : factors) is_in_product[v] |= factors.front() != factors.back() ? 1 : 0;
    };
    model_.for_each_objective_term(note_term);
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      for (const ModelTerm& term : model_.row(k).terms) note_term(term.coefficient, model_.factors(term));
    }
    const std::int64_t most_steps = most_ordered_steps(uses);
    for (Variable v = 0; v < model_.size(); ++v) {
      const bool is_ordered = is_in_product[v] == 0 && domains_[v].steps() <= most_steps;
      integers_.add(domains_[v], is_ordered ? Encoding::order : Encoding::binary, formula_);
      if (!has_room()) return false;
    }
    return true;
  }

  [[nodiscard]] std::int64_t most_ordered_steps(const std::vector<double>& uses) const {
    for (std::int64_t most_steps = kMostOrderedSteps;; most_steps /= 2) {
      double entries = 0;
      for (Variable v = 0; v < model_.size(); ++v) {
        const std::int64_t steps = domains_[v].steps();
        if (steps > 1 && steps <= most_steps) entries += uses[v] * static_cast<double>(steps);
      }
      if (entries <= std::min(kMostOrderedEntries, static_cast<double>(most_clauses_))) return most_steps;
    }
  }

  bool add_if_choice(const Row& row) {
    const std::optional<CountLimits> count = row.is_hard || hardens_ ? as_count(model_, row) : std::nullopt;
    if (!count || !count->is_choice()) return false;
    std::vector<Literal> variables;
    for (const ModelTerm& term : row.terms) {
      if (!domains_[term.variable].is_binary()) return false;
      variables.push_back(integers_.first_literal(term.variable));
    }
    require_at_most_one(variables, formula_);
    if (count->lower == 1) formula_.add(variables);
    gatherer_.add_choice(variables, count->lower == 1);
    return true;
  }

  void share_out_diagram_clauses(const std::vector<std::uint32_t>& rows) {
    double entries = 1;
    for (const std::uint32_t k : rows) {
      for (const ModelTerm& term : model_.row(k).terms)
        entries += integers_.literal_count(model_.factors(term).front());
    }
    const double clauses = std::min(kClausesOfAllDiagrams, static_cast<double>(most_clauses_) / 2);
    clauses_per_entry_ = std::clamp(clauses / entries, kLeastClausesPerEntry, kMostClausesPerEntry);
  }

  bool add_row(const Row& row) {
    BooleanForm form;
    for (const ModelTerm& term : row.terms) {
      if (!integers_.expand(model_.exact_coefficient(term), model_.factors(term), form, formula_) ||
          !has_room())
        return false;
    }
    form.normalise();
    return (!row.has_upper() || add_side(row, form, row.upper)) &&
           (!row.has_lower() || add_side(row, form.negated(), -row.lower));
  }

  // The form is to be at most the limit.
  bool add_side(const Row& row, BooleanForm form, Energy limit) {
    if (!row.is_hard && !hardens_) {
      if (!is_whole(form) || !limit.is_integer() || row.tolerance >= 1) {
        result_.lacks_soft_rows_ = true;
        return true;
      }
      if (!add_violation(row, form, limit)) return false;
    }
    const std::optional<RoundedForm> rounded = RoundedForm::of(form);
    if (!rounded) return false;
    const LiteralWeight largest_sum = rounded->largest_sum_within(limit + row.tolerance);
    result_.work_ += kEncodingWorkPerEntry * static_cast<double>(form.entries.size());
    if (const auto [sum, offset] = with_lone_literals(*rounded);
        require_if_simple(sum, largest_sum - offset, formula_))
      return true;
    auto [sum, offset] = gatherer_.gather(*rounded, integers_, formula_);
    if (require_if_simple(sum, largest_sum - offset, formula_)) return true;
    const double most_clauses = clauses_per_entry_ * static_cast<double>(form.entries.size());
    SumLimits limits(std::move(sum), static_cast<std::size_t>(most_clauses));
    formula_.add({limits.at_most(largest_sum - offset, formula_)});
    if (limits.uses_adders()) result_.work_ += kEncodingWorkPerClause * most_clauses;
    return true;
  }

  static bool is_whole(const BooleanForm& form) {
    return form.constant.is_integer() &&
           std::ranges::all_of(form.entries, &Energy::is_integer, &BooleanForm::Entry::coefficient);
  }

  // Takes a new integer from the form, and charges the row's cost for it.
  bool add_violation(const Row& row, BooleanForm& form, Energy limit) {
    Energy most = form.constant - limit;
    for (const auto& entry : form.entries) most += std::max(entry.coefficient, Energy());
    const Domain domain = Domain::between(0, std::max(most.value(), 0.0));
    const Variable violation = integers_.add(
        domain, domain.upper <= kMostOrderedViolation ? Encoding::order : Encoding::binary, formula_);
    const Variable square[] = {violation, violation};
    const std::span<const Variable> alone(square, 1);
    if (!integers_.expand(-1, alone, form, formula_) ||
        !integers_.expand(row.linear_cost, alone, objective_, formula_))
      return false;
    form.normalise();
    return row.quadratic_cost == 0 || integers_.expand(row.quadratic_cost, square, objective_, formula_);
  }

  bool add_objective() {
    bool fits = true;
    objective_.constant += model_.constant();
    model_.for_each_objective_term([&](Energy cost, std::span<const Variable> factors) {
      fits = fits && has_room() && integers_.expand(cost, factors, objective_, formula_);
    });
    objective_.normalise();
    std::optional<RoundedForm> rounded = fits ? RoundedForm::of(objective_) : std::nullopt;
    if (!rounded) return false;
    result_.cost_ = gatherer_.gather(*rounded, integers_, formula_);
    result_.objective_ = std::move(*rounded);
    return true;
  }

  const IntegerModel& model_;
  bool hardens_;
  std::size_t most_clauses_;
  const Stop& stop_;
  ClausesOfModel result_;
  Formula& formula_ = result_.formula_;
  IntegerLiterals& integers_ = result_.integers_;
  std::vector<Domain> domains_;
  SummandGatherer gatherer_;
  BooleanForm objective_;
  double clauses_per_entry_ = 0;
  std::size_t looks_ = 0;
};

std::optional<ClausesOfModel> ClausesOfModel::of(const IntegerModel& model, SoftRows soft_rows,
                                                 std::size_t most_clauses, const Stop& stop) {
  return ClauseEncoder(model, soft_rows, most_clauses, stop).encode();
}

bool ClausesOfModel::can_prove() const {
  return !is_restriction_ && !lacks_soft_rows_ && objective_.error == 0;
}

std::vector<Literal> ClausesOfModel::forward(const Values& values) const {
  std::vector<Literal> literals;
  for (Variable v = 0; v < model_size_; ++v) integers_.append_literals(v, values[v], literals);
  return literals;
}

Values ClausesOfModel::back(const TruthValues& assignment) const {
  Values values(model_size_);
  for (Variable v = 0; v < model_size_; ++v) values[v] = integers_.value_of(v, assignment);
  return values;
}

// It is the least sum at which the objective may be that high.
LiteralWeight ClausesOfModel::cost_to_beat(Energy objective) const {
  const RoundedForm negative{-objective_.constant, {}, objective_.unit, objective_.error};
  return -negative.largest_sum_within(-objective) - cost_.offset;
}

ProvedBound ClausesOfModel::bound_back(std::optional<LiteralWeight> cost) const {
  if (is_restriction_) return {};
  return {cost ? objective_.least_value_at(*cost + cost_.offset) : kInfinity};
}

}  // namespace kiln
