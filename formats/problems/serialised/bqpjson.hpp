#pragma once

#include "formats/problems/format.hpp"

// The JSON format of the bqpjson package.
namespace kiln {

QuboFile read_bqpjson(const Reading& reading);
void write_bqpjson(const Writing& writing);
bool starts_as_bqpjson(const Preview& preview);

}  // namespace kiln
