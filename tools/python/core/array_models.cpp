#include "engine/model/mixed/mixed_builder.hpp"
#include "formats/models/model_file.hpp"
#include "tools/python/core/bindings.hpp"

// kiln_qubo.Model as the engine's model.
namespace kiln {
namespace {

// As in _model.py.
enum class VariableKind : std::uint8_t { binary, spin, integer, real, semi_integer, semi_continuous };
constexpr std::int64_t kRowOfObjective = -1;

// The kinds, the lower bounds, the upper bounds and the names.
using VariableArrays =
    std::tuple<Vector<std::uint8_t>, Vector<double>, Vector<double>, std::vector<std::string>>;
// Terms of one degree, by rising row: their rows, their coefficients and their factors.
using TermArrays = std::tuple<Vector<std::int64_t>, Vector<double>, Matrix<std::int64_t>>;
// The type, the members and their weights.
using SetArrays = std::tuple<std::size_t, std::vector<Variable>, std::vector<double>>;

class ArrayModelReader {
 public:
  ArrayModelReader(const std::vector<TermArrays>& terms, const std::vector<std::string>& constraint_names)
      : terms_(terms), constraint_names_(constraint_names), next_terms_(terms.size()) {}

  void add_variables(const VariableArrays& variables) {
    using enum VariableKind;
    const auto& [kinds, lower, upper, names] = variables;
    for (std::size_t v = 0; v < names.size(); ++v) {
      const auto kind = static_cast<VariableKind>(kinds(v));
      const MixedVariable variable{{lower(v), upper(v)},
                                   kind != real && kind != semi_continuous,
                                   kind == semi_integer || kind == semi_continuous};
      kind == spin ? builder_.add_variable(Domain::spin(), names[v])
                   : builder_.add_variable(variable, names[v]);
    }
  }

  void add_objective(double sign) {
    gather(kRowOfObjective);
    in_part("the objective", [&] {
      for (std::size_t k = 0; k < sum_.size(); ++k)
        builder_.add_to_objective(sum_.coefficient(k).times(sign), sum_.factors(k));
    });
    sum_.clear();
  }

  void add_rows(const Vector<double>& lower, const Vector<double>& upper) {
    for (std::size_t k = 0; k < lower.size(); ++k) {
      gather(static_cast<std::int64_t>(k));
      in_part("row " + constraint_names_[k], [&] { builder_.add_row(sum_, {lower(k), upper(k)}); });
    }
  }

  void add_sets(const std::vector<SetArrays>& sets) {
    for (const auto& [type, members, weights] : sets) {
      SpecialOrderedSet set{type};
      for (std::size_t k = 0; k < members.size(); ++k) set.members.push_back({weights[k], members[k]});
      builder_.add_set(std::move(set));
    }
  }

  MixedModel build() && { return std::move(builder_).build(); }

 private:
  void gather(std::int64_t row) {
    for (std::size_t degree = 0; degree < terms_.size(); ++degree) {
      const auto& [rows, coefficients, factors] = terms_[degree];
      for (std::size_t& k = next_terms_[degree]; k < rows.size() && rows(k) == row; ++k) {
        const std::int64_t* const first = factors.data() + k * factors.shape(1);
        factors_.assign(first, first + factors.shape(1));
        sum_.add(coefficients(k), factors_);
      }
    }
  }

  const std::vector<TermArrays>& terms_;
  const std::vector<std::string>& constraint_names_;
  std::vector<std::size_t> next_terms_;
  MixedBuilder builder_;
  Polynomial sum_;
  std::vector<Variable> factors_;
};

// The names of the constraints are for errors. The model's own go by their places, as GivenModel expects.
ModelFile model_file_from_arrays(bool maximise, const VariableArrays& variables,
                                 const std::vector<TermArrays>& terms, const Vector<double>& lower,
                                 const Vector<double>& upper, const std::vector<SetArrays>& sets,
                                 const std::vector<std::string>& constraint_names) {
  const nb::gil_scoped_release released;
  ArrayModelReader reader(terms, constraint_names);
  reader.add_variables(variables);
  reader.add_objective(maximise ? -1 : 1);
  reader.add_rows(lower, upper);
  reader.add_sets(sets);
  ModelFile file = model_file_of(std::move(reader).build(), maximise);
  for (std::size_t k = 0; k < constraint_names.size(); ++k) file.row_names.push_back(std::to_string(k));
  return file;
}

}  // namespace

void bind_array_models(nb::module_& module) { module.def("model_file_from_arrays", model_file_from_arrays); }

}  // namespace kiln
