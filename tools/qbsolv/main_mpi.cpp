#include <fmt/format.h>
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <list>
#include <map>
#include <nlohmann/json.hpp>
#include <thread>

#include "engine/runtime/platform.hpp"
#include "tools/common/program.hpp"
#include "tools/qbsolv/run.hpp"

namespace kiln {
namespace {

// Ranks are islands on a ring. An elite solution goes to the next rank and to rank 0, which prints.
class MpiCluster final : public Cluster {
 public:
  explicit MpiCluster(bool allows_threads) : allows_threads_(allows_threads) {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &ranks_here_);
    MPI_Comm_free(&machine);
    routes_.push_back({(rank_ + 1) % ranks_});
    if (routes_.front().to != 0) routes_.push_back({0});
    std::erase_if(routes_, [&](const Route& route) { return route.to == rank_; });
  }

  [[nodiscard]] std::size_t rank() const override { return rank_; }
  [[nodiscard]] bool is_searching() const { return stop_flag_ != nullptr; }

  std::size_t threads_for(std::size_t asked, std::vector<std::string>& remarks) const override {
    if (!allows_threads_) {
      remarks.emplace_back("this MPI library does not allow threads, so each rank has one");
      return 1;
    }
    const std::size_t cores = std::thread::hardware_concurrency();
    const std::size_t share = std::max<std::size_t>(cores / ranks_here_, 1);
    if (allowed_cores() < std::min(asked != 0 ? asked : share, cores)) {
      remarks.push_back(
          fmt::format("a rank is bound to {} of the machine's {} cores; to use more, give mpirun "
                      "--bind-to none",
                      allowed_cores(), cores));
    }
    return asked != 0 ? asked : std::min(share, available_threads());
  }

  // Every rank parses the same text, and so meets the same faults in it.
  TextInput open(const std::string& path) override {
    std::string text;
    on_root([&] { text = TextInput::from_path(path).rest(SIZE_MAX); });
    broadcast(text);
    return TextInput::from_text(std::move(text), path == "-" ? "standard input" : path);
  }

  void on_root(const std::function<void()>& action) override {
    std::string failure;
    try {
      if (rank_ == 0) action();
    } catch (const InputError& error) {
      failure = error.what();
    }
    broadcast(failure);
    if (!failure.empty()) throw InputError(failure);
  }

  void start(GivenProblem problem, std::atomic<int>& stop_flag) override {
    problem_ = problem;
    stop_flag_ = &stop_flag;
  }

  // A slow receiver is never waited for. Once it has caught up, it gets the best that it has missed.
  void send(const Solution& solution) override {
    for (Route& route : routes_) {
      if (!route.waiting || solution.score() < route.waiting->score()) route.waiting = solution;
    }
  }

  std::vector<Solution> receive() override {
    for (Route& route : routes_) {
      if (!route.waiting || !route.message.is_delivered()) continue;
      route.message.post(bytes_of(*route.waiting), route.to, kMigrant);
      route.waiting.reset();
    }
    std::vector<Solution> migrants;
    for (;;) {
      int waiting = 0;
      MPI_Status status;
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
      if (waiting == 0) return migrants;
      int size = 0;
      MPI_Get_count(&status, MPI_BYTE, &size);
      std::string bytes(size, '\0');
      MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
      if (status.MPI_TAG == kMigrant) {
        migrants.push_back(solution_from(bytes.data()));
        continue;
      }
      std::string& result = unfinished_results_[status.MPI_SOURCE];
      result += bytes;
      if (status.MPI_TAG == kPieceOfResult) continue;
      int running = 0;
      if (ends_everyone(summary_of(result).reason))
        stop_flag_->compare_exchange_strong(running, kStoppedByPeer);
      results_.push_back(std::move(result));
    }
  }

  // Messages between two ranks keep their order, so after a rank's result nothing of its is in flight.
  void finish(RunResult& outcome, std::size_t solutions) override {
    const bool stopped_by_peer = outcome.reason == StopReason::interrupted && *stop_flag_ == kStoppedByPeer;
    if (stopped_by_peer) outcome.reason = StopReason::repeats;
    for (Route& route : routes_) route.waiting.reset();
    std::list<PendingSend> sends;
    for (int to = 0; to < ranks_; ++to) {
      const std::string result = to != rank_ ? result_message(outcome, to == 0) : "";
      for (std::size_t at = 0; at < result.size(); at += kLargestMessage) {
        const int tag = at + kLargestMessage < result.size() ? kPieceOfResult : kEndOfResult;
        sends.emplace_back().post(result.substr(at, kLargestMessage), to, tag);
      }
    }
    const auto all_delivered = [&] {
      return std::all_of(sends.begin(), sends.end(),
                         [](PendingSend& message) { return message.is_delivered(); }) &&
             std::all_of(routes_.begin(), routes_.end(),
                         [](Route& route) { return route.message.is_delivered(); });
    };
    for (receive(); static_cast<int>(results_.size()) + 1 < ranks_ || !all_delivered(); receive()) {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    stop_flag_ = nullptr;
    if (rank_ == 0) merge_results(outcome, solutions);
  }

 private:
  static constexpr int kMigrant = 1;
  static constexpr int kPieceOfResult = 2;
  static constexpr int kEndOfResult = 3;
  static constexpr int kStoppedByPeer = -1;
  // MPI counts bytes in an int, so files and results go in pieces. A single solution always fits.
  static constexpr std::size_t kLargestMessage = 1 << 20;

  // A message that stays alive until it has been sent.
  class PendingSend {
   public:
    void post(std::string bytes, int to, int tag) {
      bytes_ = std::move(bytes);
      MPI_Isend(bytes_.data(), static_cast<int>(bytes_.size()), MPI_BYTE, to, tag, MPI_COMM_WORLD, &request_);
    }
    bool is_delivered() {
      int done = 0;
      MPI_Test(&request_, &done, MPI_STATUS_IGNORE);
      return done != 0;
    }

   private:
    std::string bytes_;
    MPI_Request request_ = MPI_REQUEST_NULL;
  };

  struct Route {
    int to;
    std::optional<Solution> waiting{};
    PendingSend message{};
  };

  // A rank's last message is this, then what proved its bound, its warnings, the statistics of its methods,
  // the failure message, and the solutions.
  struct Summary {
    StopReason reason;
    Bound bound;
    bool is_confirmed;
    std::size_t proved_by_length;
    std::size_t warnings_length;
    std::size_t method_count;
    std::size_t failure_length;
    PartitionStatistics partition;
    std::uint64_t nodes;
  };

  static bool ends_everyone(StopReason reason) {
    return reason != StopReason::repeats && reason != StopReason::subproblem_limit;
  }

  static Bound bound_of(const Claim& claim) {
    return claim.status == Status::infeasible ? kInfinity : claim.bound;
  }

  // A solution travels as its bits or its values alone.
  static std::string bytes_of(const Solution& solution) {
    if (solution.values.empty()) return {solution.bits.begin(), solution.bits.end()};
    return {reinterpret_cast<const char*>(solution.values.data()),
            solution.values.size() * sizeof(std::int64_t)};
  }
  [[nodiscard]] std::size_t solution_bytes() const {
    return problem_->qubo() != nullptr ? problem_->qubo()->size()
                                       : problem_->model()->size() * sizeof(std::int64_t);
  }
  [[nodiscard]] Solution solution_from(const char* bytes) const {
    if (problem_->qubo() != nullptr) return {Bits(bytes, bytes + solution_bytes())};
    Values values(problem_->model()->size());
    std::copy_n(bytes, solution_bytes(), reinterpret_cast<char*>(values.data()));
    return {.values = std::move(values)};
  }

  static Summary summary_of(const std::string& bytes) {
    Summary summary{};
    std::memcpy(&summary, bytes.data(), sizeof summary);
    return summary;
  }

  static std::string result_message(const RunResult& outcome, bool with_solutions) {
    const std::string warnings = nlohmann::json::array({outcome.refuted_provers, outcome.warnings})
                                     .dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    const Summary summary{outcome.reason,
                          bound_of(outcome.claim),
                          outcome.is_confirmed.value_or(false),
                          outcome.claim.proved_by.size(),
                          warnings.size(),
                          outcome.methods.size(),
                          outcome.failure.size(),
                          outcome.partition,
                          outcome.nodes};
    std::string bytes(reinterpret_cast<const char*>(&summary), sizeof summary);
    bytes += outcome.claim.proved_by + warnings;
    bytes.append(reinterpret_cast<const char*>(outcome.methods.data()),
                 outcome.methods.size() * sizeof(MethodStatistics));
    bytes += outcome.failure;
    for (const Solution& solution : outcome.solutions) {
      if (with_solutions) bytes += bytes_of(solution);
    }
    return bytes;
  }

  static void merge_warnings(const std::string& text, RunResult& outcome) {
    const nlohmann::json theirs = nlohmann::json::parse(text);
    for (const auto& prover : theirs[0]) outcome.note_refuted(prover.get<std::string>());
    for (const auto& warning : theirs[1].get<std::vector<std::string>>()) {
      if (std::ranges::count(outcome.warnings, warning) == 0) outcome.warnings.push_back(warning);
    }
  }

  void merge_results(RunResult& outcome, std::size_t solutions) const {
    Pool pool(solutions);
    BestBounds bounds;
    bool is_confirmed = outcome.is_confirmed.value_or(false);
    bounds.offer({bound_of(outcome.claim), outcome.claim.proved_by});
    for (const Solution& solution : outcome.solutions) pool.offer(solution);
    for (const std::string& bytes : results_) {
      const Summary summary = summary_of(bytes);
      bounds.offer({summary.bound, bytes.substr(sizeof summary, summary.proved_by_length)});
      std::size_t at = sizeof summary + summary.proved_by_length;
      merge_warnings(bytes.substr(at, summary.warnings_length), outcome);
      at += summary.warnings_length;
      is_confirmed |= summary.is_confirmed;
      outcome.methods.resize(std::max(outcome.methods.size(), summary.method_count));
      for (std::size_t entry = 0; entry < summary.method_count; ++entry, at += sizeof(MethodStatistics)) {
        MethodStatistics theirs;
        std::memcpy(&theirs, &bytes[at], sizeof theirs);
        outcome.methods[entry].add(theirs);
      }
      // The first failure outranks every other reason, and a target all the rest.
      const bool outranks = summary.reason == StopReason::target || summary.failure_length > 0;
      if (outcome.failure.empty() && (outranks || !ends_everyone(outcome.reason))) {
        outcome.reason = summary.reason;
        outcome.failure = bytes.substr(at, summary.failure_length);
      }
      outcome.partition.add(summary.partition);
      outcome.nodes += summary.nodes;
      for (at += summary.failure_length; at < bytes.size(); at += solution_bytes())
        pool.offer(problem_->checked(solution_from(&bytes[at])));
    }
    if (pool.best().score() < outcome.solutions.front().score()) outcome.found_by = kAnotherRank;
    outcome.solutions = pool.release(solutions);
    drop_infeasible_runners_up(outcome.solutions);
    bounds.drop_refuted(outcome.solutions.front());
    for (const std::string& prover : bounds.refuted_sources()) outcome.note_refuted(prover);
    BestBounds believed;
    for (const ProvedBound& bound : bounds.all()) {
      if (std::ranges::count(outcome.refuted_provers, bound.source) == 0) believed.offer(bound);
    }
    outcome.claim = claim_for(outcome.solutions.front(), believed);
    outcome.is_confirmed = needs_confirmation(outcome.claim) ? std::optional(is_confirmed) : std::nullopt;
  }

  static void broadcast(std::string& text) {
    std::uint64_t size = text.size();
    MPI_Bcast(&size, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
    text.resize(size);
    for (std::size_t at = 0; at < size; at += kLargestMessage)
      MPI_Bcast(&text[at], static_cast<int>(std::min(kLargestMessage, text.size() - at)), MPI_BYTE, 0,
                MPI_COMM_WORLD);
  }

  bool allows_threads_;
  int rank_ = 0;
  int ranks_ = 1;
  int ranks_here_ = 1;
  std::optional<GivenProblem> problem_;
  std::atomic<int>* stop_flag_ = nullptr;
  std::vector<Route> routes_;
  std::map<int, std::string> unfinished_results_;
  std::vector<std::string> results_;
};

}  // namespace
}  // namespace kiln

int main(int count, char** words) {
  int provided = 0;
  MPI_Init_thread(&count, &words, MPI_THREAD_SERIALIZED, &provided);
  kiln::MpiCluster cluster(provided >= MPI_THREAD_SERIALIZED);
  bool failed_alone = false;
  const int code = kiln::run_program("qbsolv", [&] {
    try {
      return kiln::run_qbsolv({words + 1, words + count}, cluster);
    } catch (const kiln::InputError&) {
      failed_alone = cluster.is_searching();
      // Before the search all ranks meet the same bad input, and one message is enough.
      if (!failed_alone && cluster.rank() != 0) return 0;
      throw;
    } catch (...) {
      failed_alone = true;
      throw;
    }
  });
  if (failed_alone) MPI_Abort(MPI_COMM_WORLD, code);
  MPI_Finalize();
  return code;
}
