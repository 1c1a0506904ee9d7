#include "engine/exact/maxcut/semidefinite/semidefinite_node.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include "engine/exact/maxcut/semidefinite/dual_check.hpp"
#include "engine/exact/maxcut/semidefinite/hypermetric_separation.hpp"

namespace kiln::maxcut {
namespace {

// A round is a search for inequalities, and this many descents, each followed by an update of the
// multipliers.
constexpr int kDescentsPerRound = 2;
// Descents are very short, since the multipliers gain more from many updates than from exact ones.
constexpr int kStepsPerDescent = 5;
// The pace at which a node's bound falls is taken over at least this many of its last rounds.
constexpr std::size_t kRoundsOfPace = 3;
// It is taken over this share of the rounds so far, if that is more.
constexpr double kShareOfRoundsOfPace = 0.25;
// A node branches if this many more rounds at that pace would not close it.
constexpr double kRoundsAhead = 10;
// The root looks this many rounds ahead.
constexpr double kRoundsAheadAtRoot = 30;
// A large root looks this many rounds ahead for each vertex.
constexpr double kRoundsAheadAtRootPerVertex = 0.3;
constexpr std::size_t kMostRounds = 300;

// To close a node, the estimate must be below the cutoff by the margin of the check. The margin shrinks when
// the descent goes on with the multipliers held. That is tried once the room is this share of the likely
// margin.
constexpr double kShareOfMarginToPolish = 0.1;
constexpr int kStepsToPolish = 15;
constexpr int kMostPolishingDescents = 16;
constexpr int kMostFailedPolishes = 3;
// A check is tried once the room is this share of the likely margin. It takes nearly all of the room.
constexpr double kShareOfMarginToCheck = 0.3;
constexpr double kShareOfRoomAsMargin = 0.99;
// A root of this many vertices takes long, and its bound is what the user sees. So it is polished too.
constexpr Vertex kFewestVerticesToPolishRoot = 400;
// The steps of that polishing, for each round that the root has had.
constexpr int kPolishingStepsPerRound = 2;
// For a bound that will not close the node, the margin grows until it holds.
constexpr double kMarginGrowth = 2.5;
constexpr int kMostMargins = 7;

// A little noise lets a child's vectors leave the dimensions that its parent's have settled in.
constexpr double kNoiseOfChild = 0.01;
// Keeps the pairs that are all but decided in the order of their importance.
constexpr double kLeastPairFractionality = 1e-3;
constexpr int kRoundingsPerNode = 2;

constexpr double kContractionWorkPerEdge = 80;
constexpr double kGramWorkPerEntry = 2.5;

// What a node hands on to its children.
struct SemidefiniteWarmStart {
  SideRelations relations;
  std::vector<Vertex> representatives;  // For each vertex of the node's graph, one of the root's on its side.
  LowRankSolver::State state;
};

// About two vertices of the root's graph.
struct PairDecision {
  Vertex a;
  Vertex b;
  bool are_apart;
};

class SemidefiniteNode final : public Node {
 public:
  SemidefiniteNode(const CutGraph& root_graph, std::shared_ptr<const SemidefiniteWarmStart> warm_start,
                   std::optional<PairDecision> decision, Weight bound, std::uint64_t seed)
      : Node(bound),
        root_graph_(root_graph),
        warm_start_(std::move(warm_start)),
        decision_(decision),
        random_(seed) {}

  [[nodiscard]] std::size_t bytes() const override {
    const LowRankSolver::State& state = warm_start_->state;
    return sizeof(*this) + (sizeof(SignedVertex) + sizeof(Vertex)) * root_graph_.size() +
           sizeof(float) * state.vectors.size() + sizeof(Hypermetric) * state.inequalities.size();
  }

  Step advance(Weight cutoff, const Stop& stop) override {
    Step step;
    if (!contraction_) begin(step.work, stop);
    if (graph().edge_count() == 0) {
      step.sides = contraction_->back(Bits(graph().size()));
      step.is_closed = true;
      return step;
    }
    tighten(step.work, stop);
    const double gap = gap_to(cutoff);
    gaps_.push_back(gap);
    const bool branches = !is_making_headway();
    if (gap < (branches ? 0 : -kShareOfMarginToPolish * solver_->likely_margin()))
      try_to_close(cutoff, step.work, stop);
    step.is_closed = bound() <= cutoff;
    if (step.is_closed) return step;
    // The root shows its progress from time to time, since on a large graph it takes long.
    if (branches || (!decision_ && std::has_single_bit(gaps_.size()))) verify_bound(step.work, stop);
    if (branches) {
      branch(step);
    } else {
      solver_->update_multipliers();
    }
    return step;
  }

 private:
  [[nodiscard]] const CutGraph& graph() const { return contraction_->graph; }

  void begin(Work& work, const Stop& stop) {
    relations_ = warm_start_->relations;
    if (decision_) relations_->decide(decision_->a, decision_->b, decision_->are_apart);
    const Contraction& contraction = contraction_.emplace(root_graph_, *relations_, stop);
    work += kContractionWorkPerEdge * root_graph_.edge_count();
    lower_bound_to(contraction.offset + graph().positive_weight());

    const LowRankSolver::State& before = warm_start_->state;
    std::vector<SignedVertex> images;
    for (const Vertex v : warm_start_->representatives) images.push_back(contraction.images[v]);
    LowRankSolver::State state{before.rank, AlignedVector<float>(graph().size() * before.rank),
                               contracted(before.inequalities, images), before.scale};
    for (float& each : state.vectors) each = static_cast<float>(kNoiseOfChild * (random_.uniform() - 0.5));
    for (std::size_t v = 0; v < images.size(); ++v) {
      for (std::size_t k = 0; k < before.rank; ++k) {
        const float part = before.vectors[v * before.rank + k];
        state.vectors[images[v].vertex * before.rank + k] += images[v].is_opposite ? -part : part;
      }
    }
    solver_.emplace(graph(), std::move(state));
    plan_ = CholeskyPlan::dense(graph().size());
  }

  // Ends with a descent, so that the dual is at hand.
  void tighten(Work& work, const Stop& stop) {
    if (!gaps_.empty()) {
      work += kGramWorkPerEntry * graph().size() * graph().size();
      solver_->add(separate_hypermetric(solver_->gram_matrix(), solver_->inequalities(), random_, work));
    }
    for (int descent = 0; descent < kDescentsPerRound; ++descent) {
      if (descent > 0) solver_->update_multipliers();
      work += solver_->descend(kStepsPerDescent, stop);
    }
  }

  // How far the estimate is above the lowest cut that would be of interest.
  [[nodiscard]] double gap_to(Weight cutoff) const {
    const Weight step = graph().cut_step();
    return solver_->estimate() -
           as_estimate(graph(), rounded_down(cutoff - contraction_->offset, step) + step);
  }

  // Returns whether the margin was enough.
  bool check(const DualCheck& dual, double margin, Work& work, const Stop& stop) {
    work += dual.work();
    const std::optional<Weight> safe = dual.bound(margin, stop);
    if (safe) lower_bound_to(contraction_->offset + *safe);
    return safe.has_value();
  }

  // Descends with the multipliers held, until the dual is so nearly feasible that a check may succeed.
  void try_to_close(Weight cutoff, Work& work, const Stop& stop) {
    for (int descents = 0; descents < kMostPolishingDescents && gap_to(cutoff) < 0; ++descents) {
      const double room = -gap_to(cutoff);
      if (kShareOfMarginToCheck * solver_->likely_margin() < room &&
          check({graph(), plan_, solver_->dual()}, kShareOfRoomAsMargin * room, work, stop))
        return;
      work += solver_->descend(kStepsToPolish, stop);
    }
    ++failed_polishes_;
  }

  void verify_bound(Work& work, const Stop& stop) {
    // A copy is polished, since the rounds and the children take longer if they go on from polished vectors.
    std::optional<LowRankSolver> polished;
    if (!decision_ && graph().size() >= kFewestVerticesToPolishRoot)
      work +=
          polished.emplace(*solver_).descend(kPolishingStepsPerRound * static_cast<int>(gaps_.size()), stop);
    const LowRankSolver& solver = polished ? *polished : *solver_;
    const DualCheck dual(graph(), plan_, solver.dual());
    double margin = solver.likely_margin();
    for (int attempt = 0; attempt < kMostMargins && !check(dual, margin, work, stop); ++attempt)
      margin *= kMarginGrowth;
  }

  [[nodiscard]] bool is_making_headway() const {
    if (gaps_.size() <= kRoundsOfPace) return true;
    if (gaps_.size() >= kMostRounds || failed_polishes_ >= kMostFailedPolishes) return false;
    const std::size_t rounds = std::max(
        kRoundsOfPace, static_cast<std::size_t>(kShareOfRoundsOfPace * static_cast<double>(gaps_.size())));
    const double pace = (gaps_[gaps_.size() - 1 - rounds] - gaps_.back()) / static_cast<double>(rounds);
    return gaps_.back() + kShareOfMarginToPolish * solver_->likely_margin() <
           pace * (decision_ ? kRoundsAhead
                             : std::max(kRoundsAheadAtRoot, kRoundsAheadAtRootPerVertex * graph().size()));
  }

  // Two vectors that are nearly at right angles, so that both children have to move far. A vertex matters by
  // the force that holds its vector, and by how many others are aligned with it.
  [[nodiscard]] std::pair<Vertex, Vertex> pair_to_branch_on() const {
    const GramMatrix gram = solver_->gram_matrix();
    std::vector<double> importance;
    for (const float along : solver_->diagonal()) {
      const float* row = gram.row(importance.size());
      importance.push_back(std::abs(along) * std::inner_product(row, row + gram.size, row, 0.0));
    }
    std::pair<Vertex, Vertex> best{0, 1};
    double best_score = -1;
    for (Vertex a = 0; a < graph().size(); ++a) {
      for (Vertex b = 0; b < a; ++b) {
        const double score =
            (1 + kLeastPairFractionality - std::abs(gram.row(a)[b])) * importance[a] * importance[b];
        if (score <= best_score) continue;
        best_score = score;
        best = {a, b};
      }
    }
    return best;
  }

  Bits best_rounding() {
    std::optional<std::pair<Weight, Bits>> best;
    for (int k = 0; k < kRoundingsPerNode; ++k) {
      Bits sides = solver_->rounded(random_);
      improve_locally(graph(), sides);
      if (const Weight cut = graph().cut(sides); !best || cut > best->first) best = {cut, std::move(sides)};
    }
    return contraction_->back(best->second);
  }

  void branch(Step& step) {
    step.sides = best_rounding();
    step.work += kContractionWorkPerEdge * graph().edge_count();
    std::vector<Vertex> representatives(graph().size());
    for (Vertex v = 0; v < root_graph_.size(); ++v) {
      if (!contraction_->images[v].is_opposite) representatives[contraction_->images[v].vertex] = v;
    }
    const auto [a, b] = pair_to_branch_on();
    solver_->update_multipliers();
    const auto warm_start = std::make_shared<const SemidefiniteWarmStart>(
        SemidefiniteWarmStart{std::move(*relations_), representatives, solver_->state()});
    for (const bool are_apart : {false, true}) {
      step.children.push_back(std::make_unique<SemidefiniteNode>(
          root_graph_, warm_start, PairDecision{representatives[a], representatives[b], are_apart}, bound(),
          random_.next()));
    }
    step.is_closed = true;
  }

  const CutGraph& root_graph_;
  std::shared_ptr<const SemidefiniteWarmStart> warm_start_;
  std::optional<PairDecision> decision_;  // The root has none.
  Random random_;

  // From the first step on.
  std::optional<SideRelations> relations_;
  std::optional<Contraction> contraction_;
  std::optional<LowRankSolver> solver_;
  CholeskyPlan plan_;
  std::vector<double> gaps_;  // After each round.
  int failed_polishes_ = 0;
};

}  // namespace

std::unique_ptr<Node> semidefinite_root(const CutGraph& graph, LowRankSolver::State start, Weight bound,
                                        std::uint64_t seed) {
  std::vector<Vertex> representatives(graph.size());
  std::iota(representatives.begin(), representatives.end(), 0);
  auto warm_start = std::make_shared<const SemidefiniteWarmStart>(
      SemidefiniteWarmStart{SideRelations(graph.size()), std::move(representatives), std::move(start)});
  return std::make_unique<SemidefiniteNode>(graph, std::move(warm_start), std::nullopt, bound, seed);
}

}  // namespace kiln::maxcut
