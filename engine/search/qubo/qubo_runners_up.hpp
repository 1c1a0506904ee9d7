#pragma once

#include <optional>

#include "engine/model/pool.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// The time that the search for runners-up gets after a stop.
class RunnersUpGrace {
 public:
  explicit RunnersUpGrace(const Stop& stop) : stop_(stop) {}

  // `has_enough` says whether there are as many solutions as were asked for, however poor.
  bool is_over(bool has_enough) {
    // How long the user waits for that many.
    constexpr double kSecondsToFillList = 0.5;
    // A search that ran to its time limit has kept only what it met on its way, so a full list gets this long
    // to become a good one. After a signal it gets none.
    constexpr double kSecondsToImproveList = 0.1;
    if (!since_stop_ && stop_.requested()) since_stop_.emplace();
    if (!since_stop_) return false;
    return since_stop_->seconds() >= (!has_enough       ? kSecondsToFillList
                                      : stop_.flagged() ? 0
                                                        : kSecondsToImproveList);
  }

 private:
  const Stop& stop_;
  std::optional<Stopwatch> since_stop_;
};

// The runners-up are mostly a flip away from something better, where no search pauses to report them. This
// goes through the pool from the best down, and offers it each neighbour that is new and good enough, until
// it has been round `wanted` members. After a stop it goes on only for a moment.
void offer_runners_up(const Qubo& qubo, Pool& pool, std::size_t wanted, const Stop& stop);

}  // namespace kiln
