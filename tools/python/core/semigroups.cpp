#include <fmt/format.h>

#include "engine/runtime/parallel.hpp"
#include "engine/solver.hpp"
#include "tools/frobenius/semigroup/apery_table.hpp"
#include "tools/frobenius/semigroup/denumerant.hpp"
#include "tools/frobenius/semigroup/sampled/solvers.hpp"
#include "tools/frobenius/semigroup/semigroup.hpp"
#include "tools/python/core/big_integer_caster.hpp"
#include "tools/python/core/bindings.hpp"

namespace kiln {
namespace {

QuboSolver solver_named(const std::string& method, Encoding encoding) {
  if (method == "tabu") return tabu_solver(encoding);
  EmulatorSettings settings;
  settings.polish = true;
  if (encoding == Encoding::lattice) settings.reads = kLatticeSamples;
  return anneal_solver(target_chip({}, EmbedOptions().topology), settings);
}

// The method's name, the samplers' seed, and the limits in seconds and megabytes.
using Route =
    std::tuple<std::string, std::optional<std::uint64_t>, std::optional<double>, std::optional<std::size_t>>;

BigVector sampled_apery_set(const Generators& generators, const BigInt& modulus, const Route& route,
                            const Call& call) {
  const auto& [method, seed, timeout, megabytes] = route;
  SamplingSettings settings;
  settings.encoding = best_encoding(generators, modulus);
  settings.seed = seed.value_or(kDefaultSeed);
  const QuboSolver solver = solver_named(method, settings.encoding);
  SamplingCounts counts;
  const Stop stop = call.stop(timeout.value_or(kDefaultSamplingSeconds));
  SampledTable sampled;
  with_threads(0, [&] { sampled = sample_apery_set(generators, modulus, solver, settings, counts, stop); });
  if (!sampled.uncertified.empty())
    throw SamplerError(
        fmt::format("the time ended with {} of {} residues unproved", sampled.uncertified.size(), modulus));
  return sampled.elements();
}

using Rule = Generators::CommonDivisor;

// Gives `question` the semigroup and its modulus, without the GIL.
template <class Question>
auto ask(const BigVector& given, Rule rule, const std::optional<BigInt>& modulus, const Route& route,
         Question question) {
  std::invoke_result_t<Question, const Semigroup&, const BigInt&> answer;
  Call call;
  call.run([&] {
    const auto& [method, seed, timeout, megabytes] = route;
    const WorkLimits limits{call.stop(timeout.value_or(Stop::kNoLimit)),
                            megabytes.value_or(kDefaultMegabytes)};
    try {
      Semigroup semigroup(Generators(given, rule), limits);
      const BigInt checked = semigroup.checked_modulus(modulus);
      const Generators& generators = semigroup.generators();
      if (method != "exact")
        semigroup.rely_on(
            apery_table(generators, sampled_apery_set(generators, checked, route, call), limits));
      answer = question(semigroup, checked);
    } catch (const Interrupted&) {
      if (limits.stop.flagged() || !timeout) throw;
      throw std::runtime_error(fmt::format("no answer within the timeout of {} s", *timeout));
    }
  });
  return answer;
}

template <auto kInvariant>
auto invariant_of(const BigVector& given, const Route& route) {
  return ask(given, Rule::refused, std::nullopt, route,
             [](const Semigroup& semigroup, const BigInt& /*modulus*/) { return (semigroup.*kInvariant)(); });
}

// The table stays in words until its elements become Python's.
nb::list apery_set_of(const BigVector& given, const std::optional<BigInt>& asked, const Route& route) {
  const auto table =
      ask(given, Rule::refused, asked, route,
          [](const Semigroup& semigroup, const BigInt& modulus) { return semigroup.table(modulus); });
  nb::list elements;
  for (Integer residue = 0, size = to_word(table->modulus()); residue < size; ++residue)
    elements.append(table->element(residue));
  return elements;
}

BigInt apery_element_of(const BigVector& given, const std::optional<BigInt>& asked, const BigInt& residue,
                        const Route& route) {
  return ask(given, Rule::refused, asked, route, [&](const Semigroup& semigroup, const BigInt& modulus) {
    return semigroup.apery_element(modulus, residue_of(residue, modulus));
  });
}

std::optional<Coefficients> representation_as_given(const Generators& generators, const BigInt& value,
                                                    const WorkLimits& limits) {
  const std::optional<BigInt> divided = generators.divided(value);
  const std::optional<Coefficients> found =
      divided ? Semigroup(generators, limits).representation(*divided) : std::nullopt;
  return found ? std::optional(generators.as_given(*found)) : std::nullopt;
}

template <auto kQuestion>
auto about_value(const BigVector& given, const BigInt& value, const Route& route) {
  return ask(given, Rule::divided_out, std::nullopt, route,
             [&](const Semigroup& semigroup, const BigInt& /*modulus*/) {
               return kQuestion(semigroup.generators(), value, semigroup.limits());
             });
}

}  // namespace

void bind_semigroups(nb::module_& module) {
  module.def("frobenius_number", &invariant_of<&Semigroup::frobenius_number>);
  module.def("genus", &invariant_of<&Semigroup::genus>);
  module.def("pseudo_frobenius", &invariant_of<&Semigroup::pseudo_frobenius_numbers>);
  module.def("betti_elements", &invariant_of<&Semigroup::betti_elements>);
  module.def("presentation", &invariant_of<&Semigroup::presentation>);
  module.def("apery_set", apery_set_of, nb::arg("generators"), nb::arg("modulus").none(), nb::arg("route"));
  module.def("apery_element", apery_element_of, nb::arg("generators"), nb::arg("modulus").none(),
             nb::arg("residue"), nb::arg("route"));
  module.def("representation", &about_value<representation_as_given>);
  module.def("factorizations", &about_value<factorizations>);
  module.def("denumerant", &about_value<denumerant>);
}

}  // namespace kiln
