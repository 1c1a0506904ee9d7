#include "engine/model/mixed/mixed_builder.hpp"
#include "formats/models/model_file.hpp"
#include "tools/python/core/bindings.hpp"

// dimod's constrained, discrete and polynomial models, piece by piece, as the engine's model.
namespace kiln {
namespace {

// dimod takes a row to hold within this tolerance.
constexpr double kDimodAbsoluteTolerance = 1e-8;
// It adds this share of the row's right side to that.
constexpr double kDimodRelativeTolerance = 1e-6;
// That would let a row of whole numbers be off by one, once its right side is a million. A hard one never is.
constexpr double kLargestWholeRowTolerance = 0.25;

using LinearTerms = std::vector<std::pair<Variable, double>>;
using QuadraticTerms = std::vector<std::tuple<Variable, Variable, double>>;

class DimodModelBuilder {
 public:
  explicit DimodModelBuilder(bool maximise) : sign_(maximise ? -1 : 1) {}

  void add_binary_variables(const std::vector<std::string>& names, bool are_spins) {
    for (const std::string& name : names)
      builder_.add_variable(are_spins ? Domain::spin() : Domain::binary(), name);
  }
  // A bit for each case, of which exactly one is set.
  void add_choice(const std::string& name, std::size_t cases) {
    sum_.clear();
    for (std::size_t k = 0; k < cases; ++k)
      sum_.add(1, {builder_.add_variable(Domain::binary(), name + "=" + std::to_string(k))});
    builder_.add_row(sum_, {1, 1});
    row_names_.push_back(name);
  }
  void add_integer(double lower, double upper, const std::string& name) {
    if (std::isnan(lower) || std::isnan(upper)) throw InputError("a bound of " + name + " is NaN");
    builder_.add_variable(Domain::between(lower, upper), name);
  }
  void add_real(double lower, double upper, const std::string& name) {
    builder_.add_variable(MixedVariable{{lower, upper}}, name);
  }

  void add_to_objective(double weight, const std::vector<Variable>& factors) {
    builder_.add_to_objective(sign_ * weight, factors);
  }
  // The variables must be bits, for which a pair of the same one is a linear term.
  void add_pairs_to_objective(const Vector<std::int64_t>& rows, const Vector<std::int64_t>& columns,
                              const Vector<double>& weights) {
    for (std::size_t k = 0; k < weights.size(); ++k)
      builder_.add_to_objective(sign_ * weights(k),
                                {static_cast<Variable>(rows(k)), static_cast<Variable>(columns(k))});
  }
  void set_objective(const LinearTerms& linear, const QuadraticTerms& quadratic, double offset) {
    builder_.add_to_objective(sign_ * offset, {});
    for (const auto& [v, bias] : linear) builder_.add_to_objective(sign_ * bias, {v});
    for (const auto& [u, v, bias] : quadratic) builder_.add_to_objective(sign_ * bias, {u, v});
  }

  // A soft row has a weight, and its penalty is "linear" or "quadratic".
  void add_row(const std::string& name, const LinearTerms& linear, const QuadraticTerms& quadratic,
               double offset, const std::string& sense, double right_side,
               const std::optional<std::pair<double, std::string>>& soft) {
    sum_.clear();
    sum_.add(offset, {});
    for (const auto& [v, bias] : linear) sum_.add(bias, {v});
    for (const auto& [u, v, bias] : quadratic) sum_.add(bias, {u, v});
    RowLimits limits{sense == "<=" ? -kInfinity : right_side, sense == ">=" ? kInfinity : right_side};
    if (soft) {
      const auto& [weight, penalty] = *soft;
      limits = RowLimits::soft(limits.lower, limits.upper, penalty == "linear" ? weight : 0,
                               penalty == "linear" ? 0 : weight);
    }
    limits.tolerance = kDimodAbsoluteTolerance +
                       (std::isfinite(right_side) ? kDimodRelativeTolerance * std::abs(right_side) : 0);
    bool is_whole = true;
    for (std::size_t k = 1; k < sum_.size(); ++k) is_whole &= sum_.coefficient(k).is_integer();
    if (is_whole && !soft) limits.tolerance = std::min(limits.tolerance, kLargestWholeRowTolerance);
    builder_.add_row(sum_, limits);
    row_names_.push_back(name);
  }

  ModelFile build() {
    ModelFile file = model_file_of(std::exchange(builder_, {}).build(), sign_ < 0);
    file.row_names = std::move(row_names_);
    return file;
  }

 private:
  double sign_;
  MixedBuilder builder_;
  std::vector<std::string> row_names_;
  Polynomial sum_;
};

}  // namespace

void bind_constrained_models(nb::module_& module) {
  nb::class_<DimodModelBuilder>(module, "ModelBuilder")
      .def(nb::init<bool>())
      .def("add_binary_variables", &DimodModelBuilder::add_binary_variables)
      .def("add_choice", &DimodModelBuilder::add_choice)
      .def("add_to_objective", &DimodModelBuilder::add_to_objective)
      .def("add_pairs_to_objective", &DimodModelBuilder::add_pairs_to_objective)
      .def("add_integer", &DimodModelBuilder::add_integer)
      .def("add_real", &DimodModelBuilder::add_real)
      .def("set_objective", &DimodModelBuilder::set_objective)
      .def("add_row", &DimodModelBuilder::add_row, nb::arg("name"), nb::arg("linear"), nb::arg("quadratic"),
           nb::arg("offset"), nb::arg("sense"), nb::arg("right_side"), nb::arg("soft").none())
      .def("build", &DimodModelBuilder::build);
}

}  // namespace kiln
