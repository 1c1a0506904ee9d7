#pragma once

#include <span>
#include <vector>

#include "engine/qubo/solution.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/work.hpp"

namespace kiln {

struct ReplicaCopy {
  std::uint32_t from;
  std::uint32_t to;
};

// Replicas of one problem that are annealed together, in batches of kLanes. Lanes keeps a byte for each of
// their variables, and Multispin a bit.
class Replicas {
 public:
  virtual ~Replicas() = default;

  virtual void randomise() = 0;
  // Each replica gets the bits that the parents share, and random ones of its own elsewhere.
  virtual void set_between(const Bits& first, const Bits& second) = 0;
  [[nodiscard]] virtual std::size_t batches() const = 0;

  virtual void sweep(double temperature, std::size_t count) = 0;
  // Takes only the flips that do not raise the energy.
  void quench() { sweep(0, kQuenchSweeps); }

  // In the kernel's rounded weights, and up to a constant: a guide, never a result.
  [[nodiscard]] virtual std::vector<double> energies() const = 0;
  // Copies replicas over others. One is e^intensity times as likely to be copied for each standard deviation
  // by which it is ahead.
  void select(double intensity);
  // Up to `most` replicas with distinct states, best first.
  [[nodiscard]] std::vector<Bits> ranked(std::size_t most) const;

  [[nodiscard]] virtual Work sweep_work() const = 0;
  [[nodiscard]] virtual Work selection_work() const = 0;
  // The work that each call of `sweep` adds for setting its temperature.
  [[nodiscard]] virtual Work temperature_work() const = 0;

 protected:
  explicit Replicas(std::uint64_t seed) : random_(seed) {}
  Random& random() { return random_; }

 private:
  // After this many sweeps, a cold replica has hardly a flip left to take.
  static constexpr std::size_t kQuenchSweeps = 3;

  // No replica is both a source and a destination.
  virtual void copy(std::span<const ReplicaCopy> copies) = 0;
  // For each variable, a word with its value in each lane of a batch.
  [[nodiscard]] virtual std::vector<std::uint32_t> packed(std::size_t batch) const = 0;

  Random random_;
};

}  // namespace kiln
