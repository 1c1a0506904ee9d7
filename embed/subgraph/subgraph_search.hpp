#pragma once

#include <functional>
#include <set>
#include <tuple>

#include "embed/embedding.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

// Looks for a source as a subgraph of a chip, which is an embedding without chains.
//
// The vertex with the fewest qubits left goes next, and each placement narrows the choices of its neighbours,
// as in the Glasgow solver (McCreesh, Prosser and Trimble, 2020). A dead end takes back the latest
// placements: mostly a few, and now and then very many. So a failure is no proof that there is no such
// subgraph.
class SubgraphSearch {
 public:
  // Both must outlive this.
  SubgraphSearch(const Graph& source, const Chip& chip, std::uint64_t seed);

  // How many times it tries a vertex on a qubit before it gives up. A search that gets far has earned more.
  struct Patience {
    double trials;
    double trials_per_placed_vertex = 0;
  };

  // The first vertex of each connected part goes to the first of `roots` that suits it, and later tries go to
  // the next. Empty if it gives up. The qubits of a result are not used again.
  Embedding find(std::span<const Qubit> roots, Patience patience, const std::function<bool()>& should_stop);

 private:
  // The qubits that are left for a vertex, as a set of the neighbours of one qubit.
  struct Choices {
    Qubit anchor = kNoVertex;  // While no neighbour of the vertex is placed.
    std::uint64_t mask = 0;
  };
  struct Placement {
    Vertex vertex;
    std::size_t trail_before;
  };

  [[nodiscard]] std::vector<Qubit> qubits_left(Vertex v) const;
  [[nodiscard]] Vertex next_vertex() const;
  bool place_somewhere(Vertex v, std::span<const Qubit> roots);
  bool has_room_around(Vertex v, Qubit q);
  bool place(Vertex v, Qubit q);
  void narrow(Vertex v, Choices choices);
  bool narrow_neighbours(Vertex v, Qubit q);
  bool withdraw_qubit(Qubit q);
  void take_back();

  const Graph& source_;
  const Chip& chip_;
  Random random_;
  std::vector<Vertex> central_first_;  // The vertices.
  std::vector<Qubit> qubit_of_;
  std::vector<Vertex> vertex_on_;
  std::vector<std::size_t> unplaced_neighbours_;
  std::vector<std::size_t> free_neighbours_;
  std::vector<Choices> choices_;
  std::vector<std::pair<Vertex, Choices>> trail_;
  std::vector<Placement> placements_;
  // The vertices that have choices and no qubit, by their number of choices and then by when they got their
  // first.
  std::set<std::tuple<int, std::size_t, Vertex>> frontier_;
  std::vector<std::size_t> reached_at_;
  std::vector<std::vector<std::size_t>> balls_of_vertices_;
  std::vector<std::vector<std::size_t>> balls_of_qubits_;
  std::size_t next_root_ = 0;
  double trials_ = 0;
};

// The working qubits, from the middle of the chip outwards.
std::vector<Qubit> central_qubits_first(const Chip& chip);

}  // namespace kiln
