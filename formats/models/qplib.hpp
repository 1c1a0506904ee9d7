#pragma once

#include "formats/models/model_format.hpp"

// The format of QPLIB (Furini and others, 2019). Its parts come in a fixed order, and the three letters of
// the problem's type say which of them are left out.
namespace kiln {

bool starts_as_qplib(std::string_view start);
ModelFile read_qplib(const ModelReading& reading);

}  // namespace kiln
