#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "engine/exact/helper/channel.hpp"
#include "engine/exact/helper/helper_program.hpp"

namespace kiln {

// The helper could not start, or has died. The message says how.
struct HelperError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// One process of the program that holds an outside solver. It has none of our files or streams, and it ends
// when this object does, or when our process does.
class HelperProcess {
 public:
  // The path of the program. Nothing if Kiln was built without it, or it is not where Kiln installs it.
  static std::optional<std::string> find(const HelperProgram& program);

  // Throws HelperError, or std::bad_alloc.
  HelperProcess(const HelperProgram& program, const std::string& path);
  HelperProcess(const HelperProcess&) = delete;
  HelperProcess& operator=(const HelperProcess&) = delete;
  ~HelperProcess();

  // As Channel's. If the process has died, they throw HelperError, or std::bad_alloc if memory was the cause.
  template <class... Values>
  void send(const Channel::WhileWaiting& while_waiting, const Values&... values) try {
    channel_.send(while_waiting, values...);
  } catch (const Channel::Closed&) {
    throw_cause_of_death();
  }
  template <class Value>
  Value receive(const Channel::WhileWaiting& while_waiting) try {
    return channel_.receive<Value>(while_waiting);
  } catch (const Channel::Closed&) {
    throw_cause_of_death();
  }
  [[nodiscard]] bool has_news() const { return channel_.has_news(); }

  // It uses no processor time between these two.
  void suspend() const;
  void resume() const;

 private:
  // Kills the process if it still runs, and returns its wait status if that can be had.
  std::optional<int> end();
  [[noreturn]] void throw_cause_of_death();

  std::string file_name_;
  Channel channel_;
  int socket_ = -1;
  pid_t process_ = 0;
};

}  // namespace kiln
