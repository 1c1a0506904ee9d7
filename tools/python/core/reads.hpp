#pragma once

#include "tools/library/handles.hpp"

namespace kiln {

// The reads of one call of a sampler. Each is a whole run, on all the threads, and they share one time limit.
//
// No read is hurried for the sake of the later ones, so the first is just what a single read would be, and
// more reads never make the best one worse. Reads for which no time is left repeat the finished ones in turn.
//
// An exact method gives every read the same optimum, where users of a sampler expect to see those that tie
// with it too. So a read that only repeats an earlier one takes such a solution instead, if one can be found.
class SamplerReads {
 public:
  struct Read {
    Solution solution;
    std::string found_by;
    StopReason reason;
    Claim claim;
  };

  // `start_of_read` has a place among `starts` for each read, or a negative number for none. No read ends
  // worse than its own start. The settings' seed gives those of the reads. If the settings ask for more
  // distinct solutions than the reads have, the runners-up are added, and all rows are sorted. With a
  // distance there must be one read, and the rows are the solutions of its run.
  SamplerReads(GivenFile file, const Sampler& sampler, SolverSettings settings, std::vector<Solution> starts,
               std::span<const std::int64_t> start_of_read, const Observer& observer, const Stop& stop);

  [[nodiscard]] const Read& best() const;

  std::vector<Read> distinct;
  std::vector<std::int64_t> place_of_row;  // Among those.
  std::vector<std::string> warnings;       // Of all the runs, each once.

 private:
  void take_reads(const Sampler& sampler, SolverSettings settings, const Observer& observer,
                  const Stop& stop);
  [[nodiscard]] Read as_runner_up(Solution solution) const;
  // The best solutions that no read has, best first.
  [[nodiscard]] std::vector<Read> runners_up(std::size_t wanted);
  void spread_over_ties();
  void repeat_for_reads_without_time();
  void add_rows(std::vector<Read> reads);

  GivenFile file_;
  GivenProblem problem_;
  std::vector<Solution> starts_;
  std::span<const std::int64_t> start_of_read_;
  const Stop& stop_;
  Random random_;
  std::vector<Solution> seen_by_first_read_;
};

}  // namespace kiln
