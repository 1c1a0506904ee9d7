#pragma once

#include <string>
#include <vector>

#include "embed/embedding.hpp"
#include "engine/decompose/frontier.hpp"
#include "engine/search/search.hpp"
#include "engine/transform/eliminate/bucket_tree.hpp"

namespace kiln {

struct Selection {
  std::vector<Variable> variables;  // Sorted.
  // What a sampler has learnt while it chose them: their chains, or how to eliminate them.
  Embedding chains;
  std::optional<BucketTree> plan;
  Work work = 0;  // If it is given, the selection is kept and used again.
};

struct Subproblem {
  Qubo qubo;
  Bits start;
  Embedding chains;
  std::uint64_t seed = 0;
  const BucketTree* plan = nullptr;
  // Above 0 while a solution is being shaken up. A thermal sampler then replies with one draw at this
  // temperature. For any other there is noise in the weights, so a rough answer will do.
  double heat = 0;
};

struct Samples {
  std::vector<Solution> solutions;
  Counters counters;
  Work work = 0;
};

// When a sampler is called beside the searches.
enum class Calls {
  as_earned,      // Built in: it gets a share of the work that follows its gains.
  at_least_once,  // Chosen by the user: even on a problem that is solved exactly, then less while it fails.
  every_pass,     // The same, but its work is unknown, and it never rests.
};

Selection first_offered(Frontier& frontier, std::size_t most, const Stop& stop);

// Solves subproblems.
class Sampler {
 public:
  virtual ~Sampler() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual std::size_t size_limit() const = 0;
  // Whether `sample` may be called from several threads at once.
  [[nodiscard]] virtual bool is_concurrent() const { return true; }
  [[nodiscard]] virtual Calls calls() const { return Calls::every_pass; }
  [[nodiscard]] virtual bool takes_whole(const Qubo& qubo) const { return qubo.size() <= size_limit(); }
  [[nodiscard]] virtual bool is_thermal() const { return false; }
  // Whether it takes subproblems whose variables stand for blocks, and so have other couplers.
  [[nodiscard]] virtual bool takes_blocks() const { return true; }

  // Whether it takes only the variables of the given problem, with their own couplers.
  [[nodiscard]] virtual bool needs_own_variables() const { return false; }

  // By default, the first variables offered, up to the size limit.
  virtual Selection select(const Qubo& /*qubo*/, Frontier& frontier, std::uint64_t /*seed*/,
                           const Stop& stop) const {
    return first_offered(frontier, size_limit(), stop);
  }
  // The same from a QUBO that was made for this sampler, and is used only once.
  virtual Selection select_once(const Qubo& qubo, Frontier& frontier, std::uint64_t seed,
                                const Stop& stop) const {
    return select(qubo, frontier, seed, stop);
  }
  // Throws SamplerError if it cannot deliver.
  [[nodiscard]] virtual Samples sample(const Subproblem& subproblem, const Stop& stop) const = 0;

  // Calls `sample`, counts that, and keeps the best few replies, with the best first.
  [[nodiscard]] Samples best_replies(const Subproblem& subproblem, const Stop& stop) const;
  // The same for as many variables of such a QUBO as this takes. The others stay at `start` in the replies.
  // `before` is called with the part that is sampled, and its variables.
  Samples sample_most_of(const Qubo& qubo, const Bits& start, Random& random, const Stop& stop,
                         const std::function<void(const Qubo&, std::span<const Variable>)>& before) const;
};

inline constexpr std::size_t kDefaultSubproblemSize = 47;

// Makes `runs` short tabu runs: the first from the start, the others from random bits.
class TabuSampler final : public Sampler {
 public:
  explicit TabuSampler(std::size_t size = kDefaultSubproblemSize, std::size_t tenure = 0,
                       std::size_t runs = 2)
      : size_(size), tenure_(tenure), runs_(runs) {}

  [[nodiscard]] std::string name() const override { return "tabu"; }
  [[nodiscard]] std::size_t size_limit() const override { return size_; }
  [[nodiscard]] Calls calls() const override { return Calls::as_earned; }
  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& stop) const override;

 private:
  std::size_t size_;
  std::size_t tenure_;
  std::size_t runs_;
};

}  // namespace kiln
