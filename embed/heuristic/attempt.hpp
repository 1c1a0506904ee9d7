#pragma once

#include "embed/heuristic/heuristic.hpp"
#include "embed/heuristic/layout.hpp"
#include "embed/heuristic/router.hpp"

namespace kiln {

// Graphs up to this size embed so quickly that they always get the full effort.
inline constexpr Vertex kSmallSource = 24;

// One try at embedding: seed the chains, part those that overlap, then shorten them. Empty on failure.
class Attempt {
 public:
  Attempt(const Graph& source, const Chip& chip, const std::vector<Position>& qubit_positions,
          std::uint64_t seed, const EmbeddingSettings& settings);

  // Later rounds spread the layout wider, and are more patient.
  Embedding from_layout(std::size_t round);
  // Variables beyond the clique's size are routed around it.
  Embedding from_clique(const Embedding& clique);
  // The chains may be missing, broken or overlapping. `effort` scales the work of shortening them.
  Embedding from_chains(const Embedding& chains, double effort);

  // The denser the graph, the less there is to gain.
  [[nodiscard]] double effort_for_density(double density) const;
  // As they are now, whether valid or not.
  [[nodiscard]] Embedding chains() const { return router_.embedding(); }

 private:
  // Parting starts gently on chains that are nearly right, so as not to melt them.
  enum class Start { rough, nearly_right };

  [[nodiscard]] double work_scale() const;
  void apply_rules();
  bool lay_out_unplaced(std::size_t round);
  [[nodiscard]] bool is_contested(Vertex v, Qubit q) const {
    return router_.users(q) > 1 || !router_.may_use(v, q);
  }
  // Charges a toll on each qubit that a chain shares or may not use, and counts those.
  std::size_t charge_contested();
  bool part_chains(double patience, Start start = Start::rough);
  bool lay_all_chains();
  void reroute_if_cheaper(Vertex v);
  void shorten(double work_limit);
  void try_shorter_chain(Vertex v, std::size_t target_length, double slack);
  void keep_if_best();
  Embedding finish();

  const Graph& source_;
  const Chip& chip_;
  const std::vector<Position>& qubit_positions_;
  const EmbeddingSettings& settings_;
  Random random_;
  Router router_;
  std::vector<Vertex>
      connected_;  // Those that can move. Variables without couplers get spare qubits at the end.
  Embedding best_;
  ChainStatistics best_statistics_;  // Of the chains that can move.
};

}  // namespace kiln
