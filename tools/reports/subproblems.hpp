#pragma once

#include "engine/solver.hpp"
#include "formats/given_file.hpp"

// What a sampler was given, and what it did, in words.
namespace kiln {

// The comments that go above a subproblem in its .qubo file.
std::string meaning_as_comments(GivenFile file, const SubproblemMeaning& meaning);

// One line about the emulator, or else about an outside sampler.
std::string describe_sampling(bool is_emulator, const RunResult& outcome);
std::vector<std::string> warnings_of_sampling(const Counters& counters);

}  // namespace kiln
