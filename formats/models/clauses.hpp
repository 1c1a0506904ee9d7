#pragma once

#include "formats/models/model_format.hpp"

// DIMACS CNF, and the WCNF of the MaxSAT Evaluations in its old form and that of 2022. A clause is a row that
// asks for at least one of its literals. The objective is the weight of the soft clauses that are unmet.
namespace kiln {

bool starts_as_cnf(std::string_view start);
bool starts_as_wcnf(std::string_view start);

// A header outranks which of these was called.
ModelFile read_cnf(const ModelReading& reading);
ModelFile read_wcnf(const ModelReading& reading);

}  // namespace kiln
