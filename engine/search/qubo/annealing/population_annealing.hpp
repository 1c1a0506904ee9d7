#pragma once

#include "engine/search/search.hpp"

// Population annealing (Hukushima and Iba, 2003). Many replicas cool together, and every few sweeps the
// better ones are copied over the worse ones, so that the effort goes to the valleys that promise most. That
// leads on random graphs, in which everything is near everything else. At the end of a run the replicas are
// recombined.
namespace kiln {

// With local temperatures where those suit the problem, and otherwise with a shared one.
Role annealing_role(const Views& views);
SearchFactory annealing(const Views& views);

// With a shared temperature, beside the local ones. Those do better on nearly all problems without penalties,
// but penalties can be overlooked.
Role metropolis_role(const Views& views);
SearchFactory metropolis_annealing(const Views& views);

}  // namespace kiln
