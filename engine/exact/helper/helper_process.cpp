#include "engine/exact/helper/helper_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <system_error>
#include <utility>

#include "engine/runtime/platform.hpp"

namespace kiln {
namespace {

// Where the helper is, seen from the file that holds this code: the Python extension; a program or the
// library; a program from the wheel; and the library in the folder of an architecture.
constexpr const char* kHelperFolders[] = {"lib", "../lib/kiln", "../lib/kiln-qubo", "../../lib/kiln"};

// What the loader exits with if it cannot map a program or its libraries.
constexpr int kExitOfLoader = 127;

[[noreturn]] void throw_start_failure(int error) {
  if (error == ENOMEM) throw std::bad_alloc();
  throw HelperError("its process could not start: " + std::generic_category().message(error));
}

// The socket becomes its standard input. Returns 0 or an error number.
int spawn_helper(std::string program, std::string protocol, int socket, pid_t& process) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, socket, STDIN_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  // Ctrl-C and the like reach a whole group of processes. What they mean is for us to decide.
  sigset_t blocked;
  sigemptyset(&blocked);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, resume_signal(), suspend_signal()})
    sigaddset(&blocked, signal);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &blocked);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  char* const words[] = {program.data(), protocol.data(), nullptr};
  const int error = posix_spawn(&process, program.c_str(), &actions, &attributes, words, environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

}  // namespace

std::optional<std::string> HelperProcess::find(const HelperProgram& program) {
  if (const char* const named = std::getenv(program.variable)) return named;
  const std::filesystem::path own_folder = std::filesystem::path(file_of_this_code()).parent_path();
  if (own_folder.empty()) return std::nullopt;
  for (const char* const folder : kHelperFolders) {
    const std::filesystem::path path = own_folder / folder / program.file_name;
    if (access(path.c_str(), X_OK) == 0) return path.lexically_normal();
  }
  return std::nullopt;
}

HelperProcess::HelperProcess(const HelperProgram& program, const std::string& path)
    : file_name_(program.file_name) {
  int ends[2];
  if (!open_private_socket_pair(ends)) throw_start_failure(errno);
  const int error = spawn_helper(path, program.protocol, ends[1], process_);
  close(ends[1]);
  if (error != 0) {
    close(ends[0]);
    throw_start_failure(error);
  }
  socket_ = ends[0];
  channel_.connect(socket_);
}

HelperProcess::~HelperProcess() {
  end();
  close(socket_);
}

void HelperProcess::suspend() const { kill(process_, suspend_signal()); }

void HelperProcess::resume() const { kill(process_, resume_signal()); }

std::optional<int> HelperProcess::end() {
  const pid_t process = std::exchange(process_, 0);
  int status = 0;
  if (process == 0) return std::nullopt;
  // If the host has reaped it, or we are a forked copy of its parent, then it is not ours to kill.
  pid_t ended = waitpid(process, &status, WNOHANG);
  if (ended == 0) {
    kill(process, SIGKILL);
    do ended = waitpid(process, &status, 0);
    while (ended < 0 && errno == EINTR);
  }
  return ended == process ? std::optional(status) : std::nullopt;
}

void HelperProcess::throw_cause_of_death() {
  const std::optional<int> status = end();
  if (!status) throw HelperError("its process has ended");
  if (WIFSIGNALED(*status) && WTERMSIG(*status) == SIGPROF)
    throw HelperError("it was stuck in one step, and was ended");
  if (WIFSIGNALED(*status))
    throw HelperError("its process was ended by signal " + std::to_string(WTERMSIG(*status)));
  const int code = WEXITSTATUS(*status);
  if (code == kHelperOutOfMemory) throw std::bad_alloc();
  if (code == kHelperOfOtherVersion)
    throw HelperError(file_name_ + " is of another version than this Kiln needs");
  if (code == kExitOfLoader) throw HelperError(file_name_ + " could not be loaded");
  throw HelperError("its process has ended with exit code " + std::to_string(code));
}

}  // namespace kiln
