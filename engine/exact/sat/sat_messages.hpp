#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "engine/exact/helper/helper_program.hpp"
#include "engine/runtime/work.hpp"
#include "engine/transform/clauses/literal.hpp"

// All that Kiln asks of an outside SAT solver, and all that it is told. The solver runs in a helper process,
// which answers each SatQuery with a SatAnswer. Only the folder cadical/ knows which solver that is.
namespace kiln {

inline constexpr HelperProgram kSatHelper{"CaDiCaL", "kiln-cadical", "KILN_CADICAL_HELPER", "1"};

struct SatSettings {
  std::uint64_t seed = 0;
  // Whether it is to refute as well as to find. Otherwise it restarts seldom, and keeps near its best trail.
  bool seeks_proof = false;
};

struct SatQuery {
  enum class Kind {
    first,       // The solver forgets the formula that it has.
    next,        // It keeps its clauses, and what it has learnt from them.
    resumption,  // It goes on where its unfinished answer left off. Only the work is read.
  };

  Kind kind = Kind::first;
  Work work = 0;           // What the search may take. Loading the clauses comes on top.
  SatSettings settings{};  // Only read in the first.
  Literal variable_count = 0;
  std::vector<Literal> clauses{};  // The new ones, each ended by 0.
  // Their variables will be assumed in later queries, so the solver should not eliminate them.
  std::vector<Literal> frozen{};
  std::vector<Literal> assumptions{};
  // Whether the next list takes the place of the earlier one.
  bool has_phases = false;
  // Whenever the solver decides one of these variables, it makes this literal true.
  std::vector<Literal> phases{};

  static auto fields(auto& self) {
    return std::tie(self.kind, self.work, self.settings, self.variable_count, self.clauses, self.frozen,
                    self.assumptions, self.has_phases, self.phases);
  }
};

struct SatAnswer {
  enum class Ending { satisfiable, unsatisfiable, unfinished };

  Ending ending = Ending::unfinished;
  Work work = 0;
  TruthValues assignment{};  // If it is satisfiable.
  // If it is not: some assumptions that cannot all hold. It is empty if the clauses alone cannot.
  std::vector<Literal> core{};

  static auto fields(auto& self) { return std::tie(self.ending, self.work, self.assignment, self.core); }
};

}  // namespace kiln
