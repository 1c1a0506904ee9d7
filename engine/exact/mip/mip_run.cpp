#include "engine/exact/mip/mip_run.hpp"

#include <utility>

namespace kiln {
namespace {

// A cancelled run gets this long to wind down, so that its process can serve again. After that it is quicker
// to start a new one.
constexpr double kWindDownSeconds = 0.01;
// The seconds that a unit of work may take before the solver has overrun, which is about twice the usual.
constexpr double kMostSecondsPerWork = 2e-9;
// It may take this many seconds on top of that, so that most runs repeat.
constexpr double kGraceSeconds = 0.25;

}  // namespace

MipRun::MipRun(MipSolver solver, LinearProgram program, MipSettings settings, const Stop& stop)
    : solver_(std::move(solver)), program_(std::move(program)), settings_(std::move(settings)), stop_(stop) {}

MipRun::~MipRun() {
  if (!process_ || has_ended_ || is_suspended_ || stop_.requested()) return;
  try {
    const auto check_time = [limit = Stop(nullptr, kWindDownSeconds)] { limit.check(); };
    process_->send(check_time, MipOrder{.is_cancelled = true});
    follow_reports(check_time);
  } catch (const std::exception&) {
    process_.reset();
  }
}

MipState MipRun::advance(Work work) {
  if (has_ended_ || stop_.requested()) return state_;
  const double seconds = kMostSecondsPerWork * work + (solver_.has_overrun() ? 0 : kGraceSeconds);
  const Stop overrun(nullptr, stop_.has_time_limit() ? seconds : Stop::kNoLimit);
  const Work allowed = state_.work + work;
  const auto check_stop = [&] { stop_.check(); };
  // A process that is left in the middle of a message is of no further use.
  const auto abandon = [&] {
    process_.reset();
    has_ended_ = true;
  };
  try {
    if (!process_) {
      process_ = solver_.take_process();
      process_->send(check_stop, Request::mip, std::exchange(program_, {}), settings_);
    }
    if (std::exchange(is_suspended_, false)) {
      process_->resume();
    } else {
      process_->send(check_stop, MipOrder{allowed - uncounted_work_, std::exchange(suggestion_, {})});
    }
    follow_reports(check_stop, overrun);
    if (is_suspended_ && state_.work < allowed)
      uncounted_work_ += allowed - std::exchange(state_.work, allowed);
  } catch (const Interrupted&) {
    abandon();
  } catch (const HelperError& error) {
    abandon();
    state_.error = error.what();
    solver_.note_error(state_.error);
  } catch (...) {
    abandon();
    throw;
  }
  return state_;
}

// Until the solver pauses, ends or has overrun.
void MipRun::follow_reports(const Channel::WhileWaiting& while_waiting, const Stop& overrun) {
  for (;;) {
    while (!process_->has_news()) {
      while_waiting();
      if (!overrun.requested()) continue;
      process_->suspend();
      is_suspended_ = true;
      return solver_.note_overrun();
    }
    auto [phase, state] = process_->receive<MipReport>(while_waiting);
    if (state.solution.empty()) state.solution = std::move(state_.solution);
    state_ = std::move(state);
    state_.work += uncounted_work_;
    has_ended_ = phase == MipReport::Phase::ended;
    if (has_ended_) solver_.hand_back(std::move(process_));
    if (phase != MipReport::Phase::running) return;
  }
}

}  // namespace kiln
