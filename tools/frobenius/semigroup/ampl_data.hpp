#pragma once

#include "tools/frobenius/semigroup/generator_text.hpp"

namespace kiln {

// Whether a line near the start gives a parameter its value. It consumes nothing.
bool is_ampl_data(TextInput& input);

// The data file of Ossorio-Castillo and Tornero: the generators are the parameter a, indexed from 1 to n. The
// modulus s and the residue i may be there too.
GeneratorFile read_ampl_data(TextInput& input, Warnings& warnings);

}  // namespace kiln
