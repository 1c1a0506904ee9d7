#pragma once

#include "engine/exact/mixed/completion.hpp"

namespace kiln {

// Branch and bound on a mixed program, with the outside solver's branch and cut at each node. Most programs
// need only the root. A node is split, or solved again, for what the solver was not told or has got wrong:
//
// - an indicator whose row has no big M is branched on, once that row is violated;
// - convex squares get more tangents;
// - the range of a concave square is split, which brings its secants nearer (Falk and Soland, 1969);
// - an integer that was only nearly whole is branched on, if rounding it has cost too much.
class MixedTree {
 public:
  // The completion must outlive this. The aim is a proof or its confirmation.
  MixedTree(const RealCompletion& completion, MipSettings::Aim aim, std::uint64_t seed);

  void note_incumbent(const Solution& solution);
  // Adds its solutions, its work and its bound to the delivery. Throws UnboundedError.
  void advance(Work work, const Stop& stop, Delivery& delivery);

  [[nodiscard]] bool is_finished() const { return !current_ && open_.empty(); }
  // Why a node gives no bound, or none that meets its solution. Empty if there is no such node.
  [[nodiscard]] std::string obstacle() const;

 private:
  struct Node {
    std::vector<std::pair<int, Interval>> ranges{};  // A later one for a column replaces an earlier one.
    double bound = -kInfinity;
  };
  // The node in hand, and the solver's run on it.
  struct Current {
    Node node;
    MipOfProgram mip;
    std::size_t tangent_count;  // When it began.
    std::unique_ptr<MipRun> run{};
    MipState state{};
  };

  [[nodiscard]] double tolerance() const;
  [[nodiscard]] bool is_pruned(double bound) const;
  [[nodiscard]] double bound() const;
  [[nodiscard]] std::optional<MipOfProgram> mip_of(const Node& node) const;
  void add_tangents_of_relaxation(const Stop& stop, Delivery& delivery);
  void begin_node(const Stop& stop, Delivery& delivery);
  void advance_node(Work work, const Stop& stop, Delivery& delivery);
  void take_solution(const Point& point, const Stop& stop, Delivery& delivery);
  [[nodiscard]] double bound_of(const Current& current) const;
  void end_node(Current ended, const Stop& stop, Delivery& delivery);
  void end_unbounded_node(const Current& ended, const Stop& stop, Delivery& delivery);
  bool branch_on_indicator(const Current& ended);
  bool branch_on_concave_square(const Current& ended);
  bool branch_on_fraction(const Current& ended);
  // Each child has the column on one side of the value. An integer's lower side includes it.
  void branch(const Current& ended, int own_column, double value);
  void open(Node node);
  void close(const Node& node, const std::string& obstacle = {});

  const RealCompletion& completion_;
  const MixedProgram& program_;
  MipSettings::Aim aim_;
  std::uint64_t seed_;
  Tangents tangents_{SIZE_MAX};
  bool has_begun_ = false;
  std::optional<Solution> incumbent_;
  bool has_new_incumbent_ = false;
  // By their bounds. Of those that tie, the latest comes first, so that the search dives.
  std::multimap<double, Node> open_;
  std::optional<Current> current_;
  double least_closed_bound_ = kInfinity;
  std::string obstacle_;
};

}  // namespace kiln
