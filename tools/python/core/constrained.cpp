#include "engine/model/model_builder.hpp"
#include "tools/python/core/bindings.hpp"

// A dimod ConstrainedQuadraticModel, piece by piece, as the engine's model.
namespace kiln {
namespace {

// dimod takes a row to hold within the first of these, plus the second times its right side.
constexpr double kDimodAbsoluteTolerance = 1e-8;
constexpr double kDimodRelativeTolerance = 1e-6;
// That would let a row of whole numbers be off by one, once its right side is a million. A hard one never is.
constexpr double kLargestWholeRowTolerance = 0.25;

using LinearTerms = std::vector<std::pair<Variable, double>>;
using QuadraticTerms = std::vector<std::tuple<Variable, Variable, double>>;

class CqmBuilder {
 public:
  void add_bits(std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) builder_.add_variable(Domain::binary());
  }
  void add_spin() { builder_.add_variable(Domain::spin()); }
  void add_integer(double lower, double upper, const std::string& name) {
    if (std::isnan(lower) || std::isnan(upper)) throw InputError("a bound of " + name + " is NaN");
    builder_.add_variable(Domain::between(lower, upper), name);
  }

  void set_objective(const LinearTerms& linear, const QuadraticTerms& quadratic, double offset) {
    builder_.add_to_objective(offset, {});
    for (const auto& [v, bias] : linear) builder_.add_to_objective(bias, {v});
    for (const auto& [u, v, bias] : quadratic) builder_.add_to_objective(bias, {u, v});
  }

  // A soft row has a weight, and its penalty is "linear" or "quadratic".
  void add_row(const LinearTerms& linear, const QuadraticTerms& quadratic, double offset,
               const std::string& sense, double right_side,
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
  }

  IntegerModel build() { return std::exchange(builder_, {}).build(); }

 private:
  ModelBuilder builder_;
  Polynomial sum_;
};

}  // namespace

void bind_constrained_models(nb::module_& module) {
  nb::class_<IntegerModel>(module, "IntegerModel").def_prop_ro("size", &IntegerModel::size);
  nb::class_<CqmBuilder>(module, "CqmBuilder")
      .def(nb::init<>())
      .def("add_bits", &CqmBuilder::add_bits)
      .def("add_spin", &CqmBuilder::add_spin)
      .def("add_integer", &CqmBuilder::add_integer)
      .def("set_objective", &CqmBuilder::set_objective)
      .def("add_row", &CqmBuilder::add_row, nb::arg("linear"), nb::arg("quadratic"), nb::arg("offset"),
           nb::arg("sense"), nb::arg("right_side"), nb::arg("soft").none())
      .def("build", &CqmBuilder::build);
}

}  // namespace kiln
