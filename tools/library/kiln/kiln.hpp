#pragma once

// Kiln's library: read a QUBO, solve it, embed it, sample it; or solve a model with constraints.
// solver.hpp has the newer way in, which takes any file and every option.

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#pragma GCC visibility push(default)
namespace kiln {
// The number is that of the binary interface, and of the shared library's name.
inline namespace v3 {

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

  // `count` entries from three arrays, as in a sparse matrix of SciPy's. The offset is part of every energy.
  static Model from_arrays(std::size_t size, std::size_t count, const std::int64_t* rows,
                           const std::int64_t* columns, const double* weights, double offset = 0);
  // The energy x'Qx + offset, from the size * size values of Q, row after row.
  static Model from_matrix(std::size_t size, const double* values, double offset = 0);

  // `format` is a name that --format takes, or empty for .qubo. Warnings are appended if asked for.
  static Model read(const std::string& path, const std::string& format = "",
                    std::vector<std::string>* warnings = nullptr);

  [[nodiscard]] std::size_t size() const;
  // Each pair once, with i <= j.
  [[nodiscard]] std::vector<Entry> entries() const;
  // 0 for a model that was read: as in qbsolv, energies leave out the constant of a file.
  [[nodiscard]] double offset() const;
  [[nodiscard]] double energy(const Assignment& bits) const;

  struct Data;
  explicit Model(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  [[nodiscard]] const Data& data() const { return *data_; }

 private:
  std::shared_ptr<const Data> data_;
};

// Ends calls early, from any thread. Copies share their state, and once cancelled they stay so.
class Cancellation {
 public:
  void cancel() const { *flag_ = 1; }
  [[nodiscard]] bool cancelled() const { return *flag_ != 0; }
  [[nodiscard]] const std::atomic<int>& flag() const { return *flag_; }

 private:
  std::shared_ptr<std::atomic<int>> flag_ = std::make_shared<std::atomic<int>>(0);
};

// A chip as its couplers; (q, q) names a qubit without any. If not empty, it takes the place of `topology`.
using TargetGraph = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

// The emulator's flags of the same names. What is left empty has the flag's default.
struct EmulatorControls {
  enum class ChainRule { majority, energy, discard };
  struct ScheduleRow {
    double s = 0;
    double a = 0;  // GHz
    double b = 0;
  };
  struct Hold {
    double s = 0;
    std::size_t sweeps = 0;
  };

  bool hardware_mode = false;
  std::optional<std::size_t> slices{};
  std::optional<double> millikelvin{};
  std::vector<ScheduleRow> schedule{};
  std::vector<Hold> pauses{};
  std::optional<double> reverse{};
  std::size_t spin_reversals = 0;
  ChainRule broken_chains = ChainRule::majority;
  std::optional<unsigned> precision_bits{};
  std::optional<double> noise{};
  std::optional<bool> polish{};
};

// Returns one or more candidates for the minimum of a subproblem. It is called from one thread at a time,
// and what it throws comes out of solve().
using CustomSampler = std::function<std::vector<Assignment>(const Model& subproblem)>;

// The same, also given the values that the subproblem's variables have now.
using WarmSampler =
    std::function<std::vector<Assignment>(const Model& subproblem, const Assignment& current)>;

struct SolveProgress {
  const Assignment& bits;  // The best so far; valid during the call.
  double energy;
  std::uint64_t passes;
  std::size_t subproblems;
  double seconds;
};

struct SolveOptions {
  bool maximise = false;
  std::optional<double> target;
  std::optional<double> timeout;  // Seconds of wall time.
  // Passes without a better energy. Left at 50, the run goes by how sure it is, as qbsolv does without -n.
  std::uint64_t repeats = 50;
  std::optional<std::uint64_t> seed;
  std::size_t threads = 0;  // 0 is every available core.
  std::optional<Assignment> start;

  // Subproblems go to `warm_sampler` or `sampler` if one is set, else to the emulator if there is a
  // `target_graph` or `topology`, else to tabu search or, on a sparse problem without a size, to elimination.
  CustomSampler sampler;
  std::string topology;
  std::size_t subproblem_size = 0;  // 0 is 47, or what suits the topology or elimination.
  bool partition_only = false;

  WarmSampler warm_sampler{};
  TargetGraph target_graph{};
  EmulatorControls emulator{};
  std::optional<std::size_t> reads{};  // For each subproblem, like the next two.
  std::optional<std::size_t> sweeps{};
  std::optional<double> chain_strength{};

  std::size_t solutions = 1;  // How many solve_fully lists.
  // Called after each step of the search, about a millisecond apart on small problems, and once at the end.
  // It is called from one thread at a time, and what it throws comes out of solve().
  std::function<void(const SolveProgress&)> on_progress{};
  std::optional<Cancellation> cancellation{};  // The result is then the best so far.

  // Go on until the optimum is proved or the time is up, whatever `repeats` is. Without a timeout, the run
  // ends by itself if no method can prove the problem.
  bool prove = false;
};

struct Result {
  Assignment bits;
  double energy = 0;
  bool proved_optimal = false;
  std::string found_by;
};

Result solve(const Model& model, const SolveOptions& options = {});

struct CountedSolution {
  Assignment bits;
  double energy = 0;
  std::size_t count = 0;  // How often the search arrived at it. It is no probability.
};

// Later releases may add members, so read them by name.
struct FullResult {
  Result best;
  std::vector<CountedSolution> solutions;  // Distinct, best first.
  // As in qbsolv's report, with "cancelled" for "signal". After "out_of_memory", this is the best so far.
  std::string stop_reason;
  std::uint64_t passes = 0;
  std::size_t subproblems = 0;
  std::optional<double> bound{};  // No solution is better than this.
  // What has shown the bound, or empty. "branch and cut" rests on linear programming in floating point.
  std::string proved_by{};
};

FullResult solve_fully(const Model& model, const SolveOptions& options = {});

// Integer variables, a polynomial objective, and rows that hold a polynomial between two bounds.
struct ConstrainedModel {
  static constexpr double kNoBound = std::numeric_limits<double>::infinity();

  // The integers from `lower` to `upper`, which makes a bit by default. A spin is -1 or 1, whatever its
  // bounds.
  struct Variable {
    double lower = 0;
    double upper = 1;
    bool is_spin = false;
  };
  // The coefficient times the product of these variables, by their places. A power repeats its variable.
  struct Term {
    double coefficient = 0;
    std::vector<std::size_t> variables{};
  };
  // A soft row that is violated by t makes the objective worse by linear * t + quadratic * t^2.
  struct SoftCost {
    double linear = 0;
    double quadratic = 0;
  };
  // It holds if the sum of its terms is within 1e-6 of its bounds.
  struct Row {
    std::vector<Term> terms{};
    double lower = -kNoBound;
    double upper = kNoBound;
    std::optional<SoftCost> soft{};
  };

  std::vector<Variable> variables{};
  std::vector<Term> objective{};
  std::vector<Row> rows{};
};

// As in SolveOptions.
struct ConstrainedOptions {
  bool maximise = false;
  std::optional<double> target{};  // Only a feasible solution can reach it.
  std::optional<double> timeout{};
  std::optional<std::uint64_t> repeats{};  // Left empty, the run goes by how sure it is.
  std::optional<std::uint64_t> seed{};
  std::size_t threads = 0;
  std::optional<std::vector<std::int64_t>> start{};
  std::optional<Cancellation> cancellation{};
  bool prove = false;
};

// Later releases may add members, so read them by name.
struct ConstrainedResult {
  std::vector<std::int64_t> values;  // If none is feasible, the least violated solution that was found.
  double objective = 0;              // With the cost of the soft rows.
  double violation = 0;  // Of the hard rows, summed. It is 0 exactly when the values are feasible.
  // "optimal", "feasible", "infeasible" if that is proved of the model, or "unknown".
  std::string status;
  std::optional<double> bound;  // No feasible solution is better than this.
  std::string found_by;
  std::string stop_reason;  // As in FullResult, or "infeasible".
  std::string proved_by{};  // As in FullResult.
};

// Throws Error if it can show that the objective is unbounded.
ConstrainedResult solve_constrained(const ConstrainedModel& model, const ConstrainedOptions& options = {});

struct EmbedOptions {
  std::string topology = "pegasus:16";
  double timeout = 30;
  std::optional<std::uint64_t> seed;
  std::size_t threads = 0;
  TargetGraph target_graph{};
  // Like the timeout, it throws Error if no chains are found yet.
  std::optional<Cancellation> cancellation{};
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
  TargetGraph target_graph{};
  EmulatorControls emulator{};
  std::optional<Assignment> start{};                 // For a reverse anneal.
  std::vector<std::vector<std::uint32_t>> chains{};  // An embedding to use, as from embed().
  std::optional<Cancellation> cancellation{};        // The result is then the reads that are done.
};

struct Sample {
  Assignment bits;
  double energy = 0;
  std::size_t broken_chains = 0;
};

// One sample for each read of the annealing emulator, a classical simulation; best first.
std::vector<Sample> sample(const Model& model, const SampleOptions& options = {});

}  // namespace v3

namespace v1 = v3;
namespace v2 = v3;
}  // namespace kiln
#pragma GCC visibility pop
