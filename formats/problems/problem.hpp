#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/model/given_problem.hpp"
#include "formats/text_input.hpp"

namespace kiln {

inline constexpr std::size_t kMostVariables = 100'000'000;
inline constexpr std::size_t kMostEntries = 500'000'000;

// Takes text piece by piece, so that nothing large is held in memory twice.
using TextSink = std::function<void(std::string_view)>;

// How energies are shown to a user: as factor * (energy + offset).
struct EnergyScale {
  double factor = 1;
  Energy offset;

  [[nodiscard]] Energy shown(Energy energy) const { return (energy + offset).exactly_times(factor) + 0.0; }
  // The highest energy that is shown as this value or better. The factor must not be 0.
  [[nodiscard]] Energy energy_for(Energy value) const;
  // The claim's bound as it is shown, rounded to its safe side.
  [[nodiscard]] std::optional<double> shown_bound(const Claim& claim) const;
  [[nodiscard]] bool is_maximum() const { return factor < 0; }
};

// A problem as a file gives it. Only the variables that have a weight are in `qubo`, so that memory
// follows the entries and not the header; the others are 0 in every solution.
struct QuboFile {
  std::size_t size = 0;
  std::vector<Variable> numbers;  // The file's number for each variable of `qubo`, counted from 0; rising.
  Qubo qubo;
  // The file's objective is scale * (energy + offset), or minus that if it was to be maximised.
  Energy offset;
  bool has_offset = false;  // Whether the file gives one, even of 0.
  double scale = 1;
  bool was_maximised = false;
  bool was_over_spins = false;
  // What the file calls its variables: each one's JSON, or else its number counted from first_index.
  std::vector<std::string> labels;
  Variable first_index = 0;
  // The numbers that are variables, rising, if the file lists them. Otherwise all below the size are.
  std::vector<Variable> declared;

  // Negates the problem, unless reading it has done so already.
  void maximise();
  // Undoes that.
  void minimise();
  [[nodiscard]] EnergyScale objective() const { return {was_maximised ? -scale : scale, offset}; }
  [[nodiscard]] std::vector<Variable> file_variables() const;
  [[nodiscard]] std::string label_of(Variable number) const;
  // The terms in the file's numbering.
  [[nodiscard]] std::vector<Term> terms() const;
  void write_bits(const Bits& bits, const TextSink& sink) const;
  [[nodiscard]] std::string bit_string(const Bits& bits) const;
  // From one bit for each of the file's variables.
  [[nodiscard]] Bits gather(const Bits& all_bits) const;
};

// Terms on the same pair add up. Throws InputError if they overflow.
QuboFile make_problem(std::size_t size, std::vector<Term> terms);

}  // namespace kiln
