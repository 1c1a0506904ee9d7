#pragma once

// All that the programs can do with a problem: read any file, solve it, explain it, convert it, and report.
//
// These types are handles, and options go by name. So a later release can add options and results, and a
// program that was built against this one still runs. Every failure but running out of memory throws Error.

#include <string_view>

#include "kiln.hpp"

#pragma GCC visibility push(default)
namespace kiln {
inline namespace v3 {

// A value for each variable of a problem, in its order. Those of a QUBO are bits. A problem with real
// variables has no such list, and its values come as doubles. Those hold every integer exactly too.
using ValueList = std::vector<std::int64_t>;

// Where a run stands. It is valid only during the call that gets it.
class Progress {
 public:
  [[nodiscard]] double seconds() const;
  // Of the best solution so far.
  [[nodiscard]] double objective() const;
  [[nodiscard]] bool is_feasible() const;
  [[nodiscard]] ValueList values() const;
  [[nodiscard]] std::vector<double> real_values() const;
  [[nodiscard]] std::optional<double> bound() const;
  // What has just improved the solution or the bound. Empty if nothing has.
  [[nodiscard]] std::string method() const;

  struct Data;
  explicit Progress(const Data& data) : data_(&data) {}

 private:
  const Data* data_;
};

class Options {
 public:
  Options();
  Options(const Options& other);
  Options& operator=(const Options& other);
  ~Options();

  // The names and values are those of qbsolv's long flags, such as "timeout", "prove" or "topology". A
  // switch takes no value. "max", "min", "format", "duplicates" and "instance" count when a problem is made.
  Options& set(const std::string& name, const std::string& value = "");
  Options& set(const std::string& name, double value);
  // Every name that `set` takes.
  static std::vector<std::string> names();

  // Among doubles, NaN stands for a missing value, which Kiln then finds. So it does in place of a value that
  // a model's variable cannot have, with a warning.
  Options& start_from(ValueList values);
  Options& start_from_reals(std::vector<double> values);
  // It is called after each improvement and each step, from one thread at a time. What it throws comes out of
  // solve().
  Options& on_progress(std::function<void(const Progress&)> function);
  // Gives the subproblems to this function.
  Options& sample_with(WarmSampler sampler);
  Options& cancel_with(Cancellation cancellation);

  struct Data;
  [[nodiscard]] Data& data() { return *data_; }
  [[nodiscard]] const Data& data() const { return *data_; }

 private:
  std::unique_ptr<Data> data_;
};

// A QUBO or a model with constraints. It is immutable, and cheap to copy. Every objective, target and bound
// is in its own terms, with its sense and its constant.
class Problem {
 public:
  explicit Problem(const Model& qubo, const Options& options = {});
  explicit Problem(const ConstrainedModel& model, const Options& options = {});
  // The variables at these places take any value between their bounds. They may be in linear terms anywhere,
  // and in the objective's products of two.
  static Problem with_reals(const ConstrainedModel& model, const std::vector<std::size_t>& reals,
                            const Options& options = {});
  // Any file that qbsolv reads, and the same as text.
  static Problem read(const std::string& path, const Options& options = {});
  static Problem parse(std::string text, const Options& options = {});

  [[nodiscard]] bool is_qubo() const;
  [[nodiscard]] bool is_maximised() const;
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::string name(std::size_t variable) const;
  [[nodiscard]] bool is_real(std::size_t variable) const;
  // Of reading it.
  [[nodiscard]] std::vector<std::string> warnings() const;

  struct Data;
  explicit Problem(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  [[nodiscard]] const Data& data() const { return *data_; }

 private:
  std::shared_ptr<const Data> data_;
};

// The end of a run. It is immutable, and cheap to copy.
class Outcome {
 public:
  // The solutions are distinct, and the best has rank 0. There is at least one, and only that can be
  // infeasible.
  [[nodiscard]] std::size_t solution_count() const;
  [[nodiscard]] ValueList values(std::size_t rank = 0) const;
  [[nodiscard]] std::vector<double> real_values(std::size_t rank = 0) const;
  [[nodiscard]] double objective(std::size_t rank = 0) const;

  // "optimal", "feasible", "infeasible" if that is proved of the problem, or "unknown".
  [[nodiscard]] std::string status() const;
  [[nodiscard]] std::optional<double> bound() const;   // No feasible solution is better than this.
  [[nodiscard]] std::string proved_by() const;         // What has shown the bound, or empty.
  [[nodiscard]] bool rests_on_floating_point() const;  // Whether that is an outside solver's word.
  [[nodiscard]] std::string found_by() const;
  [[nodiscard]] std::string stop_reason() const;  // As in FullResult, or "infeasible" or "gap".
  [[nodiscard]] std::vector<std::string> warnings() const;

  // What qbsolv's --report, --log and --plot write: JSON, text and SVG.
  [[nodiscard]] std::string report() const;
  [[nodiscard]] std::string log() const;
  [[nodiscard]] std::string plot(const std::string& title = "") const;

  struct Data;
  explicit Outcome(std::shared_ptr<Data> data) : data_(std::move(data)) {}
  [[nodiscard]] Data& data() const { return *data_; }

 private:
  std::shared_ptr<Data> data_;
};

// A cancellation or a lack of memory ends the run with the best solutions so far.
Outcome solve(const Problem& problem, const Options& options = {});

// What `qubo explain` prints, in the form "text", "json" or "lp". The first two can judge a solution.
std::string explain(const Problem& problem, const std::string& form = "text",
                    const std::optional<ValueList>& solution = {});

// What `qubo convert --to FORMAT` writes, piece by piece. Returns its warnings. The penalty is for turning a
// model into a QUBO; without one, each row gets enough to be safe.
std::vector<std::string> convert(const Problem& problem, const std::string& format,
                                 const std::function<void(std::string_view)>& write,
                                 std::optional<double> penalty = {});

}  // namespace v3
}  // namespace kiln
#pragma GCC visibility pop
