#pragma once

#include <string>

#include "formats/files/chains.hpp"

namespace kiln {

// The part of the chip that the chains use, each in its own colour.
std::string draw_embedding(const Chip& chip, const NamedChains& chains);

// Text as the content of an element. Whatever is not plain ASCII becomes a question mark.
std::string escape_xml(std::string_view text);

}  // namespace kiln
