#include "tools/common/output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>

namespace kiln {
namespace {

namespace fs = std::filesystem;

// The file that a symbolic link stands for, even if that does not exist yet.
fs::path follow_links(fs::path path) {
  std::error_code error;
  for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops)
    path = path.parent_path() / fs::read_symlink(path, error);
  return path;
}

}  // namespace

Output::Output(const std::string& path, Replacement replacement) : name_(path) {
  const bool is_standard = path.empty() || path == "-" || path == "/dev/stdout";
  if (is_standard) name_ = "standard output";
  explaining_failure([&] {
    if (is_standard) {
      descriptor_ = Descriptor(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3));
    } else {
      choose_route(path, replacement);
    }
  });
}

Output::~Output() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void Output::choose_route(const std::string& path, Replacement replacement) {
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  check_call(exists || errno == ENOENT);
  if ((exists && !S_ISREG(status.st_mode)) || path == "/dev/stderr" || path.starts_with("/dev/fd/")) {
    route_ = Route::direct;
    descriptor_ = Descriptor(open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    return;
  }
  check_call(!exists || access(path.c_str(), W_OK) == 0);
  replaces_ = exists;
  route_ = exists && replacement == Replacement::in_place ? Route::spooled : Route::renamed;
  target_ = route_ == Route::spooled ? fs::path(path) : follow_links(path);
  if (route_ == Route::spooled) return;
  // Only a trial: a temporary file kept open through a long search would outlive a kill -9.
  open_temporary();
  descriptor_ = {};
  unlink(std::exchange(temporary_, "").c_str());
}

void Output::explaining_failure(const std::function<void()>& action) const {
  try {
    action();
  } catch (const std::system_error& error) {
    // The reader has gone. This is what SIGPIPE would have done, had the parent not ignored it.
    if (error.code() == std::errc::broken_pipe) _exit(128 + SIGPIPE);
    throw InputError(fmt::format("cannot write {}: {}", name_, error.code().message()));
  }
}

void Output::open_temporary() {
  for (int attempt = 0; !descriptor_; ++attempt) {
    const std::string name =
        fs::path(target_).replace_filename(fmt::format(".kiln-{}-{}.tmp", getpid(), attempt));
    const int number = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (number < 0 && errno == EEXIST) continue;
    descriptor_ = Descriptor(number);
    temporary_ = name;
  }
  if (struct stat status{}; stat(target_.c_str(), &status) == 0)
    fchmod(descriptor_.number(), status.st_mode & 07777);
}

void Output::write(std::string_view text) {
  pending_ += text;
  if (pending_.size() >= 1 << 16) drain();
}

void Output::drain() {
  explaining_failure([&] {
    if (route_ == Route::spooled) return spool_.append(pending_);
    if (!descriptor_) open_temporary();
    write_all(descriptor_.number(), pending_);
  });
  pending_.clear();
}

void Output::publish() {
  explaining_failure([&] {
    if (route_ == Route::spooled) {
      // In a sticky folder, Linux may refuse O_CREAT on another user's file.
      const int creation = access(target_.c_str(), F_OK) == 0 ? 0 : O_CREAT;
      const Descriptor file(open(target_.c_str(), O_WRONLY | O_CLOEXEC | creation, 0666));
      spool_.overwrite(file.number());
    } else if (!temporary_.empty()) {
      // Without the sync, a crash could leave the new name on an empty file where the old one was.
      check_call(!replaces_ || fsync(descriptor_.number()) == 0);
      check_call(rename(temporary_.c_str(), target_.c_str()) == 0);
      temporary_.clear();
    }
  });
}

void Output::flush() {
  drain();
  if (!replaces_) publish();
}

void Output::commit() {
  drain();
  publish();
}

std::optional<Output> output_if_named(const std::string& path) {
  return path.empty() ? std::optional<Output>() : std::optional<Output>(std::in_place, path);
}

void deliver(Output& output, const std::function<void(Output&)>& write) {
  try {
    write(output);
    output.commit();
  } catch (const InputError&) {
    if (output.is_standard()) throw;
    Output standard;
    write(standard);
    standard.commit();
    throw;
  }
}

void write_file(const std::string& path, std::string_view text) {
  Output output(path);
  output.write(text);
  output.commit();
}

void print(std::string_view text) { write_file("", text); }

void prepare_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw InputError(fmt::format("cannot create the folder {}: {}", path, error.message()));
  const Output trial(path + "/.kiln-trial");
}

}  // namespace kiln
