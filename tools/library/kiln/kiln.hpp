#pragma once

// Kiln's library: read a QUBO, solve it, embed it, sample it. This is the only installed header.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
namespace kiln {
inline namespace v1 {

// Every failure but running out of memory. The message names the cause.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// One value, 0 or 1, for each variable.
using Assignment = std::vector<std::uint8_t>;

// Adds weight * x_i * x_j to the energy; linear when i == j.
struct Entry {
  std::size_t i = 0;
  std::size_t j = 0;
  double weight = 0;
};

// An immutable QUBO, cheap to copy. A variable without a weight is 0 in every solution.
class Model {
 public:
  // Entries on the same pair add up.
  Model(std::size_t size, const std::vector<Entry>& entries);

  // `format` is a name that --format takes, or empty for .qubo. Warnings are appended if asked for.
  static Model read(const std::string& path, const std::string& format = "",
                    std::vector<std::string>* warnings = nullptr);

  [[nodiscard]] std::size_t size() const;
  // Each pair once, with i <= j.
  [[nodiscard]] std::vector<Entry> entries() const;
  [[nodiscard]] double energy(const Assignment& bits) const;

  struct Data;
  explicit Model(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  [[nodiscard]] const Data& data() const { return *data_; }

 private:
  std::shared_ptr<const Data> data_;
};

// Returns one or more candidates for the minimum of a subproblem. It is called from one thread at a time,
// and what it throws comes out of solve().
using CustomSampler = std::function<std::vector<Assignment>(const Model& subproblem)>;

struct SolveOptions {
  bool maximise = false;
  std::optional<double> target;
  std::optional<double> timeout;  // Seconds of wall time.
  std::uint64_t repeats = 50;     // Passes without a better energy.
  std::optional<std::uint64_t> seed;
  std::size_t threads = 0;  // 0 is every available core.
  std::optional<Assignment> start;

  // Subproblems go to `sampler` if it is set, else to the emulator if `topology` is, else to tabu search.
  CustomSampler sampler;
  std::string topology;
  std::size_t subproblem_size = 0;  // 0 is 47, or what suits the topology.
  bool partition_only = false;
};

struct Result {
  Assignment bits;
  double energy = 0;
  bool proved_optimal = false;
  std::string found_by;
};

Result solve(const Model& model, const SolveOptions& options = {});

struct EmbedOptions {
  std::string topology = "pegasus:16";
  double timeout = 30;
  std::optional<std::uint64_t> seed;
  std::size_t threads = 0;
};

// The chain of qubits for each variable.
std::vector<std::vector<std::uint32_t>> embed(const Model& model, const EmbedOptions& options = {});

struct SampleOptions {
  std::string topology;  // Empty makes the problem's own graph the hardware.
  std::size_t reads = 128;
  std::size_t sweeps = 1000;
  std::optional<double> chain_strength;
  std::optional<std::uint64_t> seed;
  std::size_t threads = 0;
};

struct Sample {
  Assignment bits;
  double energy = 0;
  std::size_t broken_chains = 0;
};

// One sample for each read of the annealing emulator, a classical simulation; best first.
std::vector<Sample> sample(const Model& model, const SampleOptions& options = {});

}  // namespace v1
}  // namespace kiln
#pragma GCC visibility pop
