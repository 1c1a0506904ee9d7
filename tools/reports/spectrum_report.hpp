#pragma once

#include <string>

#include "engine/emulator/programming.hpp"
#include "engine/emulator/spectrum/spectrum.hpp"

namespace kiln {

std::string spectrum_table(const Spectrum& spectrum, const ProgrammedProblem& problem, bool has_chains);
std::string spectrum_json(const Spectrum& spectrum, const ProgrammedProblem& problem);
// As SVG.
std::string plot_spectrum(const Spectrum& spectrum);

}  // namespace kiln
