#include "engine/model/trailed_domains.hpp"
#include "engine/transform/presolve/reductions.hpp"

namespace kiln {
namespace {

// Probing may look at each term about this many times.
constexpr double kProbingPasses = 10;
// The most terms that it may look at.
constexpr double kMostProbingEffort = 5e5;
// Each domain that it narrows earns it this share of its effort again.
constexpr double kEarnedShareOfProbing = 0.02;

// The domains that setting a variable narrows, by rising variable. Nothing if that setting fails.
std::optional<std::vector<Narrowing>> consequences(TrailedDomains& trail, Variable v, std::int64_t value) {
  const TrailedDomains::Mark mark = trail.mark();
  std::optional<std::vector<Narrowing>> found;
  if (trail.narrow(v, {value, value, trail.domains()[v].step})) {
    const auto narrowings = trail.narrowings().subspan(mark.narrowings);
    found.emplace(narrowings.begin(), narrowings.end());
    for (Narrowing& each : *found) each.after = trail.domains()[each.variable];
    std::sort(found->begin(), found->end(),
              [](const Narrowing& a, const Narrowing& b) { return a.variable < b.variable; });
  }
  trail.undo(mark);
  return found;
}

// Narrows each domain to what it is with one value or the other. Returns false if that fails.
bool keep_common_consequences(TrailedDomains& trail, const std::vector<Narrowing>& of_lower,
                              const std::vector<Narrowing>& of_upper) {
  auto other = of_upper.begin();
  for (const Narrowing& one : of_lower) {
    while (other != of_upper.end() && other->variable < one.variable) ++other;
    if (other == of_upper.end() || other->variable != one.variable) continue;
    Domain domain = trail.domains()[one.variable];
    domain.lower = std::max(domain.lower, std::min(one.after.lower, other->after.lower));
    domain.upper = std::min(domain.upper, std::max(one.after.upper, other->after.upper));
    if (domain.lower > domain.upper || !trail.narrow(one.variable, domain)) return false;
  }
  return true;
}

bool probe_variable(TrailedDomains& trail, Variable v) {
  const Domain domain = trail.domains()[v];
  const auto of_lower = consequences(trail, v, domain.lower);
  if (!of_lower) return trail.narrow(v, {domain.upper, domain.upper, domain.step});
  const auto of_upper = consequences(trail, v, domain.upper);
  if (!of_upper) return trail.narrow(v, {domain.lower, domain.lower, domain.step});
  return keep_common_consequences(trail, *of_lower, *of_upper);
}

}  // namespace

bool probe(const IntegerModel& model, Reductions& reductions, const Stop& stop) {
  if (!model.has_hard_rows()) return true;
  TrailedDomains trail(model, reductions.domains, hard_rows_of(model));
  const double allowance =
      std::min(kProbingPasses * static_cast<double>(model.term_count()), kMostProbingEffort);
  double effort_left = allowance;
  for (Variable v = 0; v < model.size() && effort_left > 0; ++v) {
    stop.poll(v);
    if (!trail.domains()[v].has_two_values()) continue;
    const std::size_t narrowed_before = trail.narrowings().size();
    if (!probe_variable(trail, v)) return false;
    if (trail.narrowings().size() > narrowed_before) effort_left += kEarnedShareOfProbing * allowance;
    effort_left -= static_cast<double>(trail.take_effort());
  }
  reductions.domains = trail.domains();
  return true;
}

}  // namespace kiln
