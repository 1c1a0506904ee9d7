#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace kiln {

// A stream of bytes. Failures throw InputError with the cause alone; the caller adds the file's name.
class ByteSource {
 public:
  virtual ~ByteSource() = default;
  // Returns how many bytes it put in the buffer; 0 only at the end.
  virtual std::size_t read(char* buffer, std::size_t capacity) = 0;
};

// "-" is standard input.
std::unique_ptr<ByteSource> open_file(const std::string& path);
std::unique_ptr<ByteSource> open_memory(std::string bytes);

// Undoes gzip or xz, turns UTF-16 into UTF-8, and drops a byte-order mark, going by the first bytes.
std::unique_ptr<ByteSource> decode(std::unique_ptr<ByteSource> source);

}  // namespace kiln
