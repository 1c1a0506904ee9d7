#pragma once

#include <csignal>
#include <cstddef>
#include <string>
#include <vector>

// The calls that only Linux has. Elsewhere, or with KILN_PORTABLE defined, each falls back on POSIX.
namespace kiln {

// The cores on which this process may be scheduled.
std::size_t allowed_cores();

// A hint that this memory is about to be filled. Touching its pages one by one would take longer than filling
// them. So a large block gets huge pages, which also spare address translation, and a smaller one is mapped
// in a single call.
void prepare_pages(void* start, std::size_t bytes);

template <class Value>
void reserve_to_fill(std::vector<Value>& values, std::size_t count) {
  values.reserve(count);
  prepare_pages(values.data(), count * sizeof(Value));
}

// A hint that this memory will not be read again before it is freed. Its contents may be lost.
void discard_pages(void* start, std::size_t bytes);

// The descriptor of a small file without a name, which children do not inherit; -1 and errno on failure.
int open_anonymous_file();
// The same on disk, for a large one.
int open_temporary_file();

// A pipe that children do not inherit; false and errno on failure.
bool open_private_pipe(int (&ends)[2]);
// The same for two connected sockets.
bool open_private_socket_pair(int (&ends)[2]);

// The path of the program or the shared library that holds the engine, without links. Empty if it is unknown.
std::string file_of_this_code();

// Whether a signal comes from a key at the terminal or its hang-up, rather than from another process.
bool is_from_terminal(const siginfo_t& signal);

}  // namespace kiln
