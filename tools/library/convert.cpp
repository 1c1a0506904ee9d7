#include "tools/library/converted_model.hpp"
#include "tools/library/handles.hpp"
#include "tools/library/support.hpp"

namespace kiln {

ReadSettings written_format(std::string_view name) {
  ReadSettings target;
  target.choose_format(name);
  if (target.model_format != nullptr && target.model_format->write == nullptr)
    throw InputError(quote(name) + " is only read; models are written as lp, mps or opb");
  return target;
}

std::string write_converted(GivenFile file, const ReadSettings& target, const Conversion& conversion,
                            const TextSink& sink, Warnings& warnings) {
  if ((conversion.penalty || conversion.step) && (file.model() == nullptr || target.format == nullptr))
    throw InputError(std::string(conversion.penalty ? "--penalty" : "--step") +
                     " is for turning a model into a QUBO");
  if (target.model_format != nullptr) {
    target.model_format->write(file.model() != nullptr ? *file.model() : model_file_of(*file.problem()),
                               sink);
    if (file.problem() != nullptr && !file.problem()->labels.empty())
      warnings.add("the variables are called x and their numbers, and lose their names", "output");
    return {};
  }
  if (file.model() == nullptr) {
    target.format->write({*file.problem(), sink, warnings});
    return {};
  }
  const ConvertedModel converted = convert_model(*file.model(), conversion, warnings);
  target.format->write({converted.problem, sink, warnings});
  if (target.format == &qubo_format()) {
    write_value_map(converted.variables, sink);
  } else {
    warnings.add("only --to qubo keeps the way back from the bits to the model's values", "output");
  }
  return converted.description;
}

inline namespace v3 {

std::vector<std::string> convert(const Problem& problem, const std::string& format,
                                 const std::function<void(std::string_view)>& write,
                                 std::optional<double> penalty) {
  if (penalty && !(*penalty > 0 && std::isfinite(*penalty)))
    throw Error("the penalty must be a positive number");
  Warnings warnings;
  with_public_errors(
      [&] { write_converted(problem.data().file, written_format(format), {penalty}, write, warnings); });
  return warnings.messages();
}

}  // namespace v3
}  // namespace kiln
