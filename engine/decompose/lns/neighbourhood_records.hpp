#pragma once

#include <array>

#include "engine/decompose/lns/neighbourhood_kinds.hpp"
#include "engine/runtime/work.hpp"

namespace kiln {

// What a neighbourhood search learns from its subproblems: which kind goes next, how many variables it sets
// free, and how much work it gets. That makes the search adaptive (Ropke and Pisinger, 2006).
class NeighbourhoodRecords {
 public:
  struct Result {
    bool has_gained;
    bool is_solved;
    Work solving_work;
    Work work;  // With that of making the subproblem.
  };

  // No subproblem gets less work than this.
  explicit NeighbourhoodRecords(Work least_work) : least_work_(least_work) {}

  // Forgets all. The relaxation's kind begins as if it had had this much work.
  void reset(Work head_start_on_relaxation);

  [[nodiscard]] NeighbourhoodKind next_kind() const;
  // See NeighbourhoodRequest. The count is that of candidate_count, and matters only the first time.
  double share_of(NeighbourhoodKind kind, std::size_t candidates);
  // Sets that share, unless the kind has had a subproblem.
  void begin_with_share(NeighbourhoodKind kind, double share);
  [[nodiscard]] Work usual_work() const;
  [[nodiscard]] Work work_for(NeighbourhoodKind kind) const;

  void note(NeighbourhoodKind kind, const Result& result);
  // For a subproblem that was too large to be tried.
  void note_too_large(NeighbourhoodKind kind);
  // For work that was spent on no subproblem. After infinite work, that kind never has another turn.
  void put_off(NeighbourhoodKind kind, Work work);

 private:
  struct Record {
    double share = 0;  // 0 before its first subproblem.
    double steps = 0;
    double gains = 0;         // The earlier ones count for less.
    double virtual_time = 0;  // Its work, each part divided by the share deserved then. The least goes next.

    void adapt_share(bool was_solved, bool was_easy);
  };

  Record& record_of(NeighbourhoodKind kind) { return records_[static_cast<std::size_t>(kind)]; }

  Work least_work_;
  std::array<Record, kNeighbourhoodKinds> records_;
  Work fruitless_work_ = 0;
};

}  // namespace kiln
