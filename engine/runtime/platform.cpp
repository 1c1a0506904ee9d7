#include "engine/runtime/platform.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <thread>

namespace kiln {
namespace {

std::size_t all_cores() { return std::max(1U, std::thread::hardware_concurrency()); }

std::string file_by_loader() {
  Dl_info found{};
  std::error_code ignored;
  if (dladdr(reinterpret_cast<void*>(&all_cores), &found) == 0) return {};
  return std::filesystem::canonical(found.dli_fname, ignored);
}

}  // namespace

int open_temporary_file() {
  std::FILE* file = std::tmpfile();
  if (file == nullptr) return -1;
  const int descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
  std::fclose(file);
  return descriptor;
}

#if defined(__linux__) && !defined(KILN_PORTABLE)

std::size_t allowed_cores() {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : all_cores();
}

void prepare_pages(void* start, std::size_t bytes) {
  constexpr std::size_t kHugePage = 2 << 20;
  // A smaller block is probably one that has been used before.
  constexpr std::size_t kLeastPrepared = 256 << 10;
  // This is MADV_POPULATE_WRITE, which older headers lack, and which kernels before 5.14 refuse.
  constexpr int kPopulate = 23;
  if (bytes < kLeastPrepared) return;
  static const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const bool is_large = bytes >= 2 * kHugePage;
  const std::size_t unit = is_large ? kHugePage : page;
  if (std::align(unit, unit, start, bytes) != nullptr)
    madvise(start, bytes / unit * unit, is_large ? MADV_HUGEPAGE : kPopulate);
}

void discard_pages(void* start, std::size_t bytes) {
  static const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (std::align(page, page, start, bytes) != nullptr) madvise(start, bytes / page * page, MADV_DONTNEED);
}

int open_anonymous_file() { return memfd_create("kiln", MFD_CLOEXEC); }

bool open_private_pipe(int (&ends)[2]) { return pipe2(ends, O_CLOEXEC) == 0; }

bool open_private_socket_pair(int (&ends)[2]) {
  return socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
}

// The loader's own record may be a relative path, or whatever the program was called.
std::string file_of_this_code() {
  const auto address = reinterpret_cast<std::uintptr_t>(&all_cores);
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    std::size_t length = 0;
    const std::uintptr_t begin = std::stoull(line, &length, 16);
    const std::uintptr_t end = std::stoull(line.substr(length + 1), nullptr, 16);
    const std::size_t path = line.find('/');
    if (begin <= address && address < end && path != std::string::npos) return line.substr(path);
  }
  return file_by_loader();
}

bool is_from_terminal(const siginfo_t& signal) { return signal.si_code == SI_KERNEL; }

#else

std::size_t allowed_cores() { return all_cores(); }

void prepare_pages(void* /*start*/, std::size_t /*bytes*/) {}

void discard_pages(void* /*start*/, std::size_t /*bytes*/) {}

int open_anonymous_file() { return open_temporary_file(); }

bool open_private_pipe(int (&ends)[2]) {
  if (pipe(ends) != 0) return false;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  return true;
}

bool open_private_socket_pair(int (&ends)[2]) {
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) return false;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  return true;
}

std::string file_of_this_code() { return file_by_loader(); }

bool is_from_terminal(const siginfo_t& signal) { return signal.si_code != SI_USER && signal.si_pid == 0; }

#endif

}  // namespace kiln
