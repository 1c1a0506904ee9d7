#include "tools/reports/subproblems.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "engine/emulator/emulator.hpp"

namespace kiln {
namespace {

// A name stays on its line, whatever it holds.
std::string name_in_comment(GivenFile file, Variable v) {
  if (file.model() == nullptr) return std::to_string(file.problem()->numbers[v]);
  std::string name = file.model()->model.name(v);
  std::ranges::replace_if(
      name, [](unsigned char letter) { return letter < ' '; }, '?');
  return name;
}

std::string moves_as_comments(GivenFile file, const SubproblemMeaning& meaning) {
  std::string comments =
      "c To be minimised. Each variable makes a move if it is 1, which changes these of the whole problem:\n";
  for (std::size_t bit = 0; bit < meaning.moves.size(); ++bit) {
    std::vector<std::string> changes;
    for (const auto& [v, from, to] : meaning.moves[bit])
      changes.push_back(fmt::format("{} from {} to {}", name_in_comment(file, v), from, to));
    comments += fmt::format("c move {}: {}\n", bit, fmt::join(changes, ", "));
  }
  return comments;
}

std::string variables_as_comments(const QuboFile& problem, const SubproblemMeaning& meaning) {
  std::vector<Variable> numbers;
  numbers.reserve(meaning.variables.size());
  for (const Variable v : meaning.variables) numbers.push_back(problem.numbers[v]);
  std::string comments =
      fmt::format("c To be minimised. Its variables stand for these of the whole problem:\nc {}\n",
                  fmt::join(numbers, " "));
  if (meaning.followers.empty()) return comments;
  comments += "c These others follow them, as equals (=) or as opposites (!):\nc";
  for (const auto& [variable, leader, is_opposite] : meaning.followers)
    comments +=
        fmt::format(" {}{}{}", problem.numbers[variable], is_opposite ? '!' : '=', problem.numbers[leader]);
  return comments + '\n';
}

double broken_percentage(const Counters& counters) {
  return 100 * static_cast<double>(counters["chains_broken"]) /
         static_cast<double>(std::max<std::size_t>(counters["chains_read"], 1));
}

}  // namespace

std::string meaning_as_comments(GivenFile file, const SubproblemMeaning& meaning) {
  const std::string comments = meaning.moves.empty() ? variables_as_comments(*file.problem(), meaning)
                                                     : moves_as_comments(file, meaning);
  return meaning.has_prices
             ? comments + "c Some constraints have prices in these weights, in place of their penalties.\n"
             : comments;
}

std::string describe_sampling(bool is_emulator, const RunResult& outcome) {
  const Counters& counters = outcome.ledger.counters;
  const std::string_view sampler = is_emulator ? "the emulator" : "the sampler command";
  const std::size_t count = counters["subproblems"];
  std::string text = fmt::format("{} got {} subproblem{}", sampler, count, count == 1 ? "" : "s");
  if (count > 0)
    text += fmt::format(" of up to {} variables, and {} gained", counters["max_subproblem_size"],
                        counters["subproblems_improved"]);
  if (counters["chains_read"] > 0) {
    text += fmt::format("; up to {} qubits, longest chain {}, {:.1f}% of the chains broke",
                        counters["max_qubits"], counters["max_chain_length"], broken_percentage(counters));
  }
  if (outcome.found_by == "start") return text + "; nothing improved on the start";
  return fmt::format("{}; {} found the answer", text,
                     outcome.found_by.ends_with(" sampler") ? sampler : outcome.found_by);
}

std::vector<std::string> warnings_of_sampling(const Counters& counters) {
  std::vector<std::string> warnings;
  if (2 * counters["chains_broken"] > counters["chains_read"])
    warnings.emplace_back(
        "most chains broke, so the reads say little about the subproblems; raise --chain-strength, or lower "
        "--temperature");
  if (counters["lost_weights"] > 0)
    warnings.push_back("over all subproblems, " +
                       describe_lost_weights(counters["lost_weights"], counters["embedded_weights"]));
  return warnings;
}

}  // namespace kiln
