#include <cadical.hpp>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <optional>
#include <utility>

#include "engine/exact/helper/helper_main.hpp"
#include "engine/exact/sat/sat_messages.hpp"

// kiln-cadical, the helper process that holds CaDiCaL (Biere and others, 2020). See sat_messages.hpp.
namespace kiln {
namespace {

// CaDiCaL does not tell how much it has propagated, so its work is estimated from what can be counted. The
// factors were fitted to its times on the formulas of 26 models, and are usually right within a factor of 3.
constexpr Work kWorkOfQuery = 2e4;
constexpr Work kQueryWorkPerLiteral = 2;
constexpr Work kWorkOfNewLiteral = 110;
constexpr Work kWorkOfNewVariable = 150;
constexpr Work kWorkOfPhase = 50;
// A step is what lies between two calls of the terminator. Most are a decision with its propagation.
constexpr Work kWorkOfStep = 1000;
// A conflict undoes and repeats more propagation in a larger formula.
constexpr Work kConflictWorkPerRootOfLiterals = 130;
constexpr Work kConflictWorkPerVariable = 0.4;
constexpr Work kWorkOfLearntLiteral = 150;
constexpr Work kAssignmentWorkPerVariable = 300;

// What its `solve` returns.
constexpr int kSatisfiable = 10;
constexpr int kUnsatisfiable = 20;

class CadicalSession final : CaDiCaL::Terminator, CaDiCaL::Learner {
 public:
  explicit CadicalSession(Channel& channel) : channel_(channel) {}

  void serve() {
    SatQuery query = waiting_ ? *std::exchange(waiting_, std::nullopt) : channel_.receive<SatQuery>();
    // What it did while it wound down from a pause must not count, since another run may have asked for that.
    work_ = 0;
    if (query.kind == SatQuery::Kind::first) begin_formula(query.settings);
    load(query);
    allowed_ = work_ + query.work;
    const int result = solver_->solve();
    // A query that came during a pause has taken this one's place.
    if (!waiting_) send(answer_to(query, result));
  }

 private:
  // A version that lacks one of these options goes on without it.
  void begin_formula(SatSettings settings) {
    solver_ = std::make_unique<CaDiCaL::Solver>();
    solver_->set("quiet", 1);
    solver_->set("profile", 0);
    solver_->set("seed", static_cast<int>(settings.seed >> 34));
    solver_->set("stabilizeonly", settings.seeks_proof ? 0 : 1);
    // Few variables of a model are set in its solutions.
    solver_->set("phase", 0);
    // The model's own variables have the lowest numbers, and are to be decided before those of the encodings.
    solver_->set("reverse", 1);
    // Those attempts would pass over the whole formula in every query, and ignore the phases.
    solver_->set("lucky", 0);
    solver_->set("terminateint", 0);
    solver_->connect_terminator(this);
    solver_->connect_learner(this);
    literals_ = variables_ = 0;
    phases_.clear();
  }

  void load(SatQuery& query) {
    const auto count = [](const std::vector<Literal>& literals) {
      return static_cast<double>(literals.size());
    };
    work_ += kWorkOfQuery + kQueryWorkPerLiteral * literals_ + kWorkOfNewLiteral * count(query.clauses) +
             kWorkOfNewVariable * (query.variable_count - variables_) +
             kWorkOfStep * count(query.assumptions) + kWorkOfPhase * count(query.phases);
    literals_ += count(query.clauses);
    variables_ = query.variable_count;

    solver_->reset_assumptions();
    solver_->reserve(query.variable_count);
    for (const Literal literal : std::exchange(query.clauses, {})) solver_->add(literal);
    for (const Literal literal : query.frozen) solver_->freeze(literal);
    if (query.has_phases) {
      for (const Literal literal : std::exchange(phases_, std::move(query.phases))) solver_->unphase(literal);
      for (const Literal literal : phases_) solver_->phase(literal);
    }
    for (const Literal literal : query.assumptions) solver_->assume(literal);
  }

  SatAnswer answer_to(const SatQuery& query, int result) {
    SatAnswer answer;
    if (result == kSatisfiable) {
      answer.ending = SatAnswer::Ending::satisfiable;
      answer.assignment.resize(query.variable_count + 1);
      for (Literal v = 1; v <= query.variable_count; ++v) answer.assignment[v] = solver_->val(v) > 0 ? 1 : 0;
      work_ += kAssignmentWorkPerVariable * variables_;
    } else if (result == kUnsatisfiable) {
      answer.ending = SatAnswer::Ending::unsatisfiable;
      for (const Literal literal : query.assumptions) {
        if (solver_->failed(literal)) answer.core.push_back(literal);
      }
    } else {
      // No limit is set, and there would be no search for a resumption to go on with.
      std::abort();
    }
    return answer;
  }

  void send(SatAnswer answer) {
    answer.work = std::exchange(work_, 0);
    channel_.send({}, answer);
  }

  // When its work is used up, the search pauses here. To end it and begin again would reset its schedule of
  // restarts and phases.
  bool terminate() override try {
    work_ += kWorkOfStep;
    if (waiting_ || work_ < allowed_) return waiting_.has_value();
    send({});
    auto query = channel_.receive<SatQuery>();
    allowed_ = query.work;
    if (query.kind != SatQuery::Kind::resumption) waiting_ = std::move(query);
    return waiting_.has_value();
  } catch (const Channel::Closed&) {
    // Kiln has gone, and no exception may pass through CaDiCaL.
    std::_Exit(0);
  }

  // It is called at each conflict, and declines to be told the clause.
  bool learning(int size) override {
    work_ += kConflictWorkPerRootOfLiterals * std::sqrt(literals_) + kConflictWorkPerVariable * variables_ +
             kWorkOfLearntLiteral * size;
    return false;
  }
  void learn(int /*literal*/) override {}

  Channel& channel_;
  std::unique_ptr<CaDiCaL::Solver> solver_;
  std::optional<SatQuery> waiting_;
  std::vector<Literal> phases_;
  double literals_ = 0;  // Of all the clauses that it was given.
  double variables_ = 0;
  Work work_ = 0;  // Since its last answer.
  Work allowed_ = 0;
};

}  // namespace
}  // namespace kiln

int main(int count, char** words) {
  // CaDiCaL would take options from the environment, and runs must repeat.
  clearenv();
  return kiln::run_helper(kiln::kSatHelper, std::span(words, count), [](kiln::Channel& channel) {
    for (kiln::CadicalSession session(channel);;) session.serve();
  });
}
