#include "tests/fuzz/targets.hpp"

#include "formats/files/blocks.hpp"
#include "formats/files/chains.hpp"
#include "formats/files/edge_list.hpp"
#include "formats/files/model_solutions.hpp"
#include "formats/files/qubit_values.hpp"
#include "formats/files/schedule.hpp"
#include "formats/files/value_map.hpp"
#include "formats/problems/format.hpp"
#include "tools/frobenius/semigroup/generator_text.hpp"

namespace kiln {
namespace {

bool accepts(const std::string& bytes, const std::function<void(TextInput&, Warnings&)>& parse) {
  try {
    TextInput input = TextInput::from_text(bytes);
    Warnings warnings;
    parse(input, warnings);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

// Whatever is read must survive being written and read again.
bool accepts_problem(const std::string& bytes, const Format* format) {
  QuboFile problem;
  if (!accepts(bytes, [&](TextInput& input, Warnings& warnings) {
        problem = read_problem(input, {format, {}, 0}, warnings);
      }))
    return false;
  std::string text;
  Warnings warnings;
  try {
    qubo_format().write({problem, [&](std::string_view piece) { text += piece; }, warnings});
  } catch (const InputError&) {
    return true;  // A weight that cannot be written exactly.
  }
  TextInput again = TextInput::from_text(text);
  const QuboFile back = read_problem(again, {}, warnings);
  if (back.size != problem.size || (warnings.messages().empty() && back.terms() != problem.terms()))
    throw std::logic_error("round trip failed");
  return true;
}

// Whatever a writer takes must be read again, with the same variables.
void check_round_trip(const ModelFile& file, const ModelFormat& format) {
  std::string text;
  try {
    format.write(file, [&](std::string_view piece) { text += piece; });
  } catch (const InputError&) {
    return;
  }
  TextInput input = TextInput::from_text(text);
  Warnings warnings;
  const ModelFile back = format.read({input, warnings});
  bool is_same = back.was_maximised == file.was_maximised && back.model.size() == file.model.size();
  for (Variable v = 0; v < file.model.size() && is_same; ++v) {
    is_same = back.model.name(v) == file.model.name(v);
    is_same &= back.model.domain(v) == file.model.domain(v) || file.model.domain(v).is_fixed() || file.mixed;
    // A real that its bounds or a row fix at a whole number comes back as an integer.
    is_same &= back.is_real(v) == file.is_real(v) || back.model.domain(v).is_fixed();
  }
  const MixedModel before = file.as_mixed();
  const MixedModel after = back.as_mixed();
  is_same &= before.sets.size() == after.sets.size() &&
             before.general_constraints.size() == after.general_constraints.size();
  if (!is_same) throw std::logic_error("round trip failed");
}

bool accepts_model(const std::string& bytes, const ModelFormat& format) {
  std::optional<ModelFile> file;
  if (!accepts(bytes, [&](TextInput& input, Warnings& warnings) { file = format.read({input, warnings}); }))
    return false;
  // A short header can declare so many variables that the fuzzer would crawl.
  constexpr Variable kMostWrittenBack = 1000;
  for (const ModelFormat& other : model_formats()) {
    if (other.write != nullptr && file->model.size() < kMostWrittenBack) check_round_trip(*file, other);
  }
  return true;
}

bool accepts_model_solutions(const std::string& bytes) {
  TextInput text = TextInput::from_text("min\n x + 2 y\nst\ngen\n x\nend\n");
  Warnings ignored;
  const ModelFile file = model_format_named("lp")->read({text, ignored});
  return accepts(bytes, [&](TextInput& input, Warnings&) { read_best_solution(input, file); });
}

}  // namespace

bool run_fuzz_target(std::string_view target, const std::string& bytes) {
  std::vector<bool> accepted;
  if (target == "qubo") {
    accepted = {accepts_problem(bytes, nullptr), accepts_problem(bytes, &format_named("coo-spin"))};
  } else if (target == "formats") {
    for (const Format& format : problem_formats()) accepted.push_back(accepts_problem(bytes, &format));
  } else if (target == "lists") {
    accepted = {accepts(bytes, [](TextInput& input,
                                  Warnings& warnings) { read_edges(input, EdgeUse::source, warnings); }),
                accepts(bytes, read_schedule_rows), accepts(bytes, read_qubit_values)};
  } else if (target == "json") {
    accepted = {accepts_problem(bytes, &format_named("bqpjson")),
                accepts_problem(bytes, &format_named("dimod")),
                accepts(bytes, [](TextInput& input, Warnings&) { read_chains(input); })};
  } else if (target == "solutions") {
    for (const std::size_t size : {0, 1, 3})
      accepted.push_back(accepts(bytes, [&](TextInput& input, Warnings&) { read_solutions(input, size); }));
    accepted.push_back(accepts_model_solutions(bytes));
    accepted.push_back(accepts(bytes, [](TextInput& input, Warnings&) { read_value_map(input, 3); }));
  } else if (const ModelFormat* format = model_format_named(target)) {
    static_cast<void>(format->announces_itself(bytes));
    accepted = {accepts_model(bytes, *format)};
  } else if (target == "generators") {
    accepted = {accepts(bytes, [](TextInput& input, Warnings& warnings) {
      return Generators(read_generators(input, warnings).generators);
    })};
  } else {
    throw std::logic_error("no such fuzz target");
  }
  return std::find(accepted.begin(), accepted.end(), true) != accepted.end();
}

}  // namespace kiln
