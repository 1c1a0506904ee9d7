#pragma once

#include <optional>
#include <vector>

#include "formats/given_file.hpp"

// qbsolv's output: five-line blocks that scripts cut by column.
namespace kiln {

inline constexpr std::size_t kLargestPrintedMatrix = 20'000;
// qbsolv 2.5's default: thirty days.
inline constexpr double kLegacyTimeout = 2592000;

// What every block of a run has in common. Energies and weights are the engine's, which minimises.
struct BlockStyle {
  EnergyScale scale;
  std::size_t subproblem_size = 0;
  char algorithm = 'o';
  std::optional<Energy> target;  // As the user gave it.
  double timeout = 0;
  bool with_matrix = false;
};

struct BlockCounts {
  std::size_t subproblems = 0;
  std::size_t sample = 1;
  double processor_seconds = 0;
};

void write_block_heading(GivenFile file, const BlockStyle& style, const TextSink& sink);
// What -w prints: the whole matrix, and then the terms that these bits switch on.
void write_matrices(const QuboFile& problem, const BlockStyle& style, const Bits& bits, const TextSink& sink);
void write_block(GivenFile file, const BlockStyle& style, const Solution& solution, BlockCounts counts,
                 const TextSink& sink);

double processor_seconds();
// The lines that verbosity 2 adds after the first search, as pass 0, and after each later pass.
std::string pass_trace(const EnergyScale& scale, std::uint64_t passes, Energy latest, Energy best);

struct PrintedSolution {
  Bits bits;
  std::optional<Energy> energy;
  bool says_maximum = false;
};

// The solutions in qbsolv's output at any verbosity, or else in lines that each hold a bit string, perhaps
// followed by an energy and a count. Fails unless there is at least one, and each has `size` bits.
std::vector<PrintedSolution> read_solutions(TextInput& input, std::size_t size);

// The one of those with the least energy, over the variables of problem.qubo.
Solution read_best_solution(TextInput& input, const QuboFile& problem);

}  // namespace kiln
