#include "engine/search/special/independent_set/vertex_penalties.hpp"

#include <algorithm>

#include "engine/search/special/independent_set/conflict_graph.hpp"
#include "engine/search/special/specialist.hpp"

namespace kiln {
namespace {

// Rebuilding pays while sets are small, and a move is a pass over a row of the matrix.
constexpr double kLeastConflictDensity = 0.08;
constexpr Variable kLargestConflictMatrix = 5000;

// All penalties fall by one after a number of builds, the delay. The best delay differs from graph to graph,
// but always keeps about this share of the vertices penalised (Pullan, 2006).
constexpr double kPenalisedShare = 0.75;

constexpr Work kSelectionWork = 120;
constexpr Work kSelectionVertexWork = 0.5;

using Count = std::int16_t;
constexpr Count kHighestPenalty = 0x3fff;
constexpr Count kNoCandidate = INT16_MAX;

struct ConflictMatrix {
  explicit ConflictMatrix(const Views& views)
      : graph(views), cells(std::size_t{graph.size()} * graph.size()) {
    for (Variable v = 0; v < graph.size(); ++v) {
      for (const Variable other : graph.neighbours(v)) cells[std::size_t{v} * graph.size() + other] = 1;
    }
  }
  [[nodiscard]] const std::uint8_t* row(Variable v) const { return &cells[std::size_t{v} * graph.size()]; }

  ConflictGraph graph;
  Bits cells;
};

class VertexPenalties final : public Specialist {
 public:
  VertexPenalties(const Views& views, std::shared_ptr<const ConflictMatrix> matrix, std::uint64_t seed)
      : Specialist(views),
        matrix_(std::move(matrix)),
        size_(matrix_->graph.size()),
        random_(seed),
        members_(size_),
        conflicts_(size_),
        penalties_(size_),
        keys_(size_),
        was_on_plateau_(size_) {
    enter(random_.below(size_));
  }

 private:
  // One build: vertices are added, and swapped when none can be, until no new ones are left to try.
  Work step() override {
    selections_ = 0;
    keys_ = penalties_;
    for (const Variable v : members_.members()) keys_[v] = kNoCandidate;
    do {
      for (Variable v = 0; (v = least_penalised(0)) != kNoVariable;) enter(v);
      if (members_.size() > best_.size()) {
        best_ = members_.members();
        note_improvement();
      }
    } while (cross_plateau());
    penalise_members();
    restart_from(last_to_enter_);
    return (selections_ + 3) * (kSelectionWork + kSelectionVertexWork * size_);
  }

  void go_near(const Bits& bits) override {
    while (!members_.empty()) leave(members_.members().back());
    for (const Variable v : matrix_->graph.independent_part(bits)) enter(v);
  }

  void write_best(Bits& bits) const override { matrix_->graph.write(best_, bits); }

  // Swaps until a vertex can be added, and says so, or until no member from before is left.
  bool cross_plateau() {
    std::fill(was_on_plateau_.begin(), was_on_plateau_.end(), 0);
    for (const Variable v : members_.members()) was_on_plateau_[v] = 1;
    for (std::size_t left = members_.size(); left > 0;) {
      const Variable v = least_penalised(1);
      if (v == kNoVariable) return false;
      const auto& members = members_.members();
      const Variable rival = *std::find_if(members.begin(), members.end(),
                                           [&](Variable member) { return matrix_->row(v)[member] != 0; });
      left -= was_on_plateau_[rival];
      leave(rival);
      enter(v);
      if (least_key(0) != kNoCandidate) return true;
    }
    return false;
  }

  [[nodiscard]] Count least_key(Count conflicts) const {
    const Count* keys = keys_.data();
    const Count* counts = conflicts_.data();
    Count least = kNoCandidate;
    for (std::size_t v = 0; v < size_; ++v) {
      least = std::min(least, static_cast<Count>(keys[v] | (counts[v] == conflicts ? 0 : kNoCandidate)));
    }
    return least;
  }

  // Among the vertices not yet used in this build that conflict with this many members.
  Variable least_penalised(Count conflicts) {
    ++selections_;
    const Count least = least_key(conflicts);
    if (least == kNoCandidate) return kNoVariable;
    Variable v = random_.below(size_);
    while (((keys_[v] ^ least) | (conflicts_[v] ^ conflicts)) != 0) v = v + 1 < size_ ? v + 1 : 0;
    return v;
  }

  void count_conflicts(Variable v, int sign) {
    const std::uint8_t* __restrict row = matrix_->row(v);
    Count* __restrict counts = conflicts_.data();
    for (std::size_t other = 0, size = size_; other < size; ++other)
      counts[other] = static_cast<Count>(counts[other] + sign * row[other]);
  }

  void enter(Variable v) {
    members_.insert(v);
    keys_[v] = kNoCandidate;
    last_to_enter_ = v;
    count_conflicts(v, 1);
  }

  void leave(Variable v) {
    members_.erase(v);
    count_conflicts(v, -1);
  }

  void restart_from(Variable v) {
    while (!members_.empty()) members_.erase(members_.members().back());
    std::fill(conflicts_.begin(), conflicts_.end(), 0);
    enter(v);
  }

  void penalise_members() {
    for (const Variable v : members_.members())
      penalties_[v] = std::min<Count>(penalties_[v] + 1, kHighestPenalty);
    if (++builds_ < delay_) return;
    builds_ = 0;
    std::size_t penalised = 0;
    for (Count& penalty : penalties_) {
      penalty = std::max<Count>(penalty - 1, 0);
      penalised += penalty > 0 ? 1 : 0;
    }
    delay_ = static_cast<double>(penalised) < kPenalisedShare * size_ ? delay_ + 1 : std::max(delay_ - 1, 2);
  }

  std::shared_ptr<const ConflictMatrix> matrix_;
  Variable size_;
  Random random_;
  IndexSet members_;
  std::vector<Count> conflicts_;  // With members.
  std::vector<Count> penalties_;
  std::vector<Count> keys_;  // The penalty, or kNoCandidate for a vertex that this build has used.
  Bits was_on_plateau_;
  Variable last_to_enter_ = 0;
  int builds_ = 0;
  int delay_ = 2;
  double selections_ = 0;
  std::vector<Variable> best_;
};

}  // namespace

Role vertex_penalty_role(const Views& views) {
  const auto& vertices = views.structure().conflict_vertices;
  if (!has_equal_rewards(views) || is_colouring(views) || vertices.size() > kLargestConflictMatrix)
    return Role::absent;
  double ends = 0;
  for (const Variable v : vertices) ends += static_cast<double>(views.structure().packing.degree(v));
  const auto size = static_cast<double>(vertices.size());
  return ends >= kLeastConflictDensity * size * size ? Role::keeps_full_share : Role::absent;
}

SearchFactory vertex_penalties(const Views& views) {
  return copies_of<VertexPenalties>(views, std::make_shared<const ConflictMatrix>(views));
}

}  // namespace kiln
