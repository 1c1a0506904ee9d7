#pragma once

#include "engine/schedule/method.hpp"

namespace kiln {

// Brings the pool up to the number of solutions that the user wants, as far as it can.
Role runners_up_role(const Views& views);
MethodFactory runners_up(const Views& views);

}  // namespace kiln
