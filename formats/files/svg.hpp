#pragma once

#include <string>

#include "formats/files/chains.hpp"
#include "formats/files/plot.hpp"

namespace kiln {

// The part of the chip that the chains use, each in its own colour.
std::string draw_embedding(const Chip& chip, const NamedChains& chains);

// The same part, with each chain coloured by the share of the reads in which it broke.
Panel draw_broken_chains(const Chip& chip, const NamedChains& chains,
                         const std::map<Variable, double>& broken_shares);

// Text as the content of an element. Whatever is not plain ASCII becomes a question mark.
std::string escape_xml(std::string_view text);

}  // namespace kiln
