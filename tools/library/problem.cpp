#include <nlohmann/json.hpp>

#include "tools/library/handles.hpp"
#include "tools/library/support.hpp"

namespace kiln {
namespace {

std::shared_ptr<const Problem::Data> owning(QuboOrModelFile file, const Warnings& warnings = {}) {
  const auto owned = std::make_shared<const QuboOrModelFile>(std::move(file));
  return std::make_shared<Problem::Data>(Problem::Data{*owned, owned, warnings.messages()});
}

Problem problem_in(TextInput input, const Options& options) {
  Warnings warnings;
  QuboOrModelFile file = options.data().flags.read.read_either(input, warnings);
  return Problem(owning(std::move(file), warnings));
}

bool maximises(const Options& options) {
  return with_public_errors([&] { return options.data().flags.read.chosen_sense().value_or(false); });
}

}  // namespace

Point engines_values(GivenFile file, const Point& point) {
  if (point.size() != file.size())
    throw Error(std::to_string(point.size()) + " values for " + std::to_string(file.size()) + " variables");
  if (file.model() != nullptr) return point;
  if (std::ranges::any_of(point, [](double value) { return value != 0 && value != 1 && !std::isnan(value); }))
    throw Error("a bit must be 0 or 1");
  Point gathered;
  gathered.reserve(file.problem()->numbers.size());
  for (const Variable number : file.problem()->numbers) gathered.push_back(point[number]);
  return gathered;
}

Solution solution_of(GivenFile file, const Point& point) {
  return file.for_engine().checked_at(engines_values(file, point));
}

Point point_of(GivenFile file, const Solution& solution) {
  if (file.model() != nullptr) return solution.as_point();
  const Assignment bits = spread(*file.problem(), solution.bits);
  return {bits.begin(), bits.end()};
}

ValueList values_of(GivenFile file, const Solution& solution) {
  if (file.model() != nullptr && file.model()->has_reals())
    throw Error("the problem has real variables, whose values are in real_values()");
  return values_of(point_of(file, solution));
}

inline namespace v3 {

// The objective is that of Model::energy, whatever file the model came from.
Problem::Problem(const Model& qubo, const Options& options) {
  QuboFile file = qubo.data().problem;
  file.offset = qubo.offset();
  file.scale = 1;
  file.was_maximised = false;
  if (maximises(options)) file.maximise();
  data_ = owning(std::move(file));
}

Problem::Problem(const ConstrainedModel& model, const Options& options)
    : Problem(with_reals(model, {}, options)) {}

Problem Problem::with_reals(const ConstrainedModel& model, const std::vector<std::size_t>& reals,
                            const Options& options) {
  const bool is_maximum = maximises(options);
  return with_public_errors([&] { return Problem(owning(model_file_of(model, reals, is_maximum))); });
}

Problem Problem::read(const std::string& path, const Options& options) {
  return with_public_errors([&] { return problem_in(TextInput::from_path(path), options); });
}

Problem Problem::parse(std::string text, const Options& options) {
  return with_public_errors(
      [&] { return problem_in(TextInput::from_text(std::move(text), "the text"), options); });
}

bool Problem::is_qubo() const { return data_->file.problem() != nullptr; }

bool Problem::is_maximised() const { return data_->file.objective().is_maximum(); }

std::size_t Problem::size() const { return data_->file.size(); }

std::string Problem::name(std::size_t variable) const {
  if (variable >= size()) throw Error("variable " + std::to_string(variable) + " is out of range");
  const auto v = static_cast<Variable>(variable);
  if (!is_qubo()) return data_->file.model()->model.name(v);
  // A QUBO's labels are JSON, so one that is text has quotes.
  const std::string label = data_->file.problem()->label_of(v);
  return label.starts_with('"') ? nlohmann::json::parse(label).get<std::string>() : label;
}

bool Problem::is_real(std::size_t variable) const {
  if (variable >= size()) throw Error("variable " + std::to_string(variable) + " is out of range");
  return !is_qubo() && data_->file.model()->is_real(static_cast<Variable>(variable));
}

std::vector<std::string> Problem::warnings() const { return data_->warnings; }

}  // namespace v3
}  // namespace kiln
