#pragma once

#include <poll.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>
#include <functional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <type_traits>

namespace kiln {

// Carries values over a socket between two processes on one machine. A value is plain data, a vector or a
// string of plain data, or a struct whose `fields` function ties its members.
class Channel {
 public:
  // The other end has gone.
  struct Closed : std::runtime_error {
    Closed() : std::runtime_error("the other process has ended") {}
  };

  // Is called every few milliseconds while the other end is not ready. It may throw to end the wait, after
  // which the channel is of no further use.
  using WhileWaiting = std::function<void()>;

  // The socket stays the caller's.
  explicit Channel(int socket = -1) : socket_(socket) {}
  void connect(int socket) { socket_ = socket; }

  template <class... Values>
  void send(const WhileWaiting& while_waiting, const Values&... values) {
    std::string bytes;
    (append(values, bytes), ...);
    for (std::size_t done = 0; done < bytes.size();) {
      const ssize_t count = ::send(socket_, &bytes[done], bytes.size() - done, MSG_DONTWAIT | MSG_NOSIGNAL);
      done += transferred(count, POLLOUT, while_waiting);
    }
  }

  template <class Value>
  Value receive(const WhileWaiting& while_waiting = {}) {
    Value value{};
    read(value, while_waiting);
    return value;
  }

  // Whether the other end has sent something or has gone. It waits a few milliseconds for that.
  [[nodiscard]] bool has_news() const {
    pollfd waiting{socket_, POLLIN, 0};
    return first_unread_ < end_of_unread_ || poll(&waiting, 1, kPollMilliseconds) > 0;
  }

 private:
  // The time between two calls of a WhileWaiting.
  static constexpr int kPollMilliseconds = 2;
  // The most that one call takes from the socket.
  static constexpr std::size_t kBufferBytes = 1 << 16;

  template <class Value>
  static void append(const Value& value, std::string& bytes) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (requires { value.data(); }) {
      append(value.size(), bytes);
      if (!value.empty())
        bytes.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof(value[0]));
    } else {
      std::apply([&](const auto&... field) { (append(field, bytes), ...); }, Value::fields(value));
    }
  }

  template <class Value>
  void read(Value& value, const WhileWaiting& while_waiting) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
      read_bytes(reinterpret_cast<char*>(&value), sizeof value, while_waiting);
    } else if constexpr (requires { value.data(); }) {
      value.resize(receive<std::size_t>(while_waiting));
      read_bytes(reinterpret_cast<char*>(value.data()), value.size() * sizeof(value[0]), while_waiting);
    } else {
      std::apply([&](auto&... field) { (this->read(field, while_waiting), ...); }, Value::fields(value));
    }
  }

  void read_bytes(char* to, std::size_t size, const WhileWaiting& while_waiting) {
    while (size > 0) {
      while (first_unread_ == end_of_unread_) {
        first_unread_ = end_of_unread_ = 0;
        end_of_unread_ =
            transferred(recv(socket_, buffer_.data(), buffer_.size(), MSG_DONTWAIT), POLLIN, while_waiting);
      }
      const std::size_t count = std::min(size, end_of_unread_ - first_unread_);
      std::memcpy(to, &buffer_[first_unread_], count);
      first_unread_ += count;
      to += count;
      size -= count;
    }
  }

  // Takes the result of a call that does not block. If that moved nothing, this waits a while for the event.
  [[nodiscard]] std::size_t transferred(ssize_t count, short event, const WhileWaiting& while_waiting) const {
    if (count > 0) return static_cast<std::size_t>(count);
    if (count == 0 || (errno != EAGAIN && errno != EINTR)) throw Closed();
    pollfd waiting{socket_, event, 0};
    poll(&waiting, 1, while_waiting ? kPollMilliseconds : -1);
    if (while_waiting) while_waiting();
    return 0;
  }

  int socket_;
  std::string buffer_ = std::string(kBufferBytes, '\0');
  std::size_t first_unread_ = 0;
  std::size_t end_of_unread_ = 0;
};

}  // namespace kiln
