#pragma once

namespace kiln {

// Effort is counted, never timed, so that runs repeat. One unit is roughly a nanosecond.
using Work = double;

}  // namespace kiln
