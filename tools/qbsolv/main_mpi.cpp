#include <fmt/format.h>
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <list>
#include <map>
#include <thread>

#include "engine/runtime/platform.hpp"
#include "tools/common/program.hpp"
#include "tools/qbsolv/rank_messages.hpp"
#include "tools/qbsolv/run.hpp"

namespace kiln {
namespace {

// Each rank has a copy of the shared state, and keeps the others up to date. Its good solutions and its
// bounds go to the next rank on a ring, and to rank 0, which prints.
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
  [[nodiscard]] std::size_t size() const override { return ranks_; }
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

  void start(GivenProblem problem, std::atomic<int>& stop_flag, Observer& observer) override {
    problem_ = problem;
    stop_flag_ = &stop_flag;
    observer.exchange = [this](const News& ours) {
      send(ours);
      return receive();
    };
  }

  // Messages between two ranks keep their order, so after a rank's result nothing of its is in flight.
  void finish(RunResult& outcome, std::size_t solutions) override {
    const bool stopped_by_peer = outcome.reason == StopReason::interrupted && *stop_flag_ == kStoppedByPeer;
    if (stopped_by_peer) outcome.reason = StopReason::repeats;
    std::list<PendingSend> sends;
    for (int to = 0; to < ranks_; ++to) {
      const std::string result = to != rank_ ? bytes_of(outcome, to == 0) : "";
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
    if (rank_ == 0) merge_results(*problem_, solutions, results_, outcome);
  }

 private:
  static constexpr int kNews = 1;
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
    News waiting{};
    PendingSend message{};
  };

  // A slow receiver is never waited for. Once it has caught up, it gets the best that it has missed.
  void send(const News& news) {
    for (auto& [to, waiting, message] : routes_) {
      for (const Solution& solution : news.solutions) {
        if (waiting.solutions.empty() || solution.score() < waiting.solutions.front().score())
          waiting.solutions = {solution};
      }
      if (!news.bounds.empty()) waiting.bounds = news.bounds;
      if ((!waiting.solutions.empty() || !waiting.bounds.empty()) && message.is_delivered())
        message.post(bytes_of(std::exchange(waiting, {})), to, kNews);
    }
  }

  // Takes in all that has arrived, and does not wait.
  News receive() {
    for (News all;;) {
      int waiting = 0;
      MPI_Status status;
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
      if (waiting == 0) return all;
      int size = 0;
      MPI_Get_count(&status, MPI_BYTE, &size);
      std::string bytes(size, '\0');
      MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
      if (status.MPI_TAG == kNews) {
        const News news = news_in(bytes);
        all.solutions.insert(all.solutions.end(), news.solutions.begin(), news.solutions.end());
        all.bounds.insert(all.bounds.end(), news.bounds.begin(), news.bounds.end());
        continue;
      }
      std::string& result = unfinished_results_[status.MPI_SOURCE];
      result += bytes;
      if (status.MPI_TAG == kPieceOfResult) continue;
      int running = 0;
      if (ends_every_rank(results_.emplace_back(result_in(std::exchange(result, {}))).reason))
        stop_flag_->compare_exchange_strong(running, kStoppedByPeer);
    }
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
  std::vector<RunResult> results_;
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
