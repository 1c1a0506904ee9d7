#include "formats/text_input.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace kiln {

void Warnings::add(std::string_view kind, const std::string& where, std::size_t count) {
  if (count == 0) return;
  const auto known =
      std::find_if(entries_.begin(), entries_.end(), [&](const Entry& e) { return e.kind == kind; });
  if (known == entries_.end()) {
    entries_.push_back({std::string(kind), where, count});
  } else {
    known->count += count;
  }
}

std::vector<std::string> Warnings::messages() const {
  std::vector<std::string> result;
  result.reserve(entries_.size());
  for (const Entry& entry : entries_) {
    result.push_back(fmt::format("{}: {} ({} {})", entry.where, entry.kind, entry.count,
                                 entry.count == 1 ? "time" : "times"));
  }
  return result;
}

TextInput::TextInput(std::unique_ptr<ByteSource> source, std::string name)
    : name_(std::move(name)), buffer_(1 << 16, '\0') {
  try {
    source_ = decode(std::move(source));
  } catch (const InputError& error) {
    fail_file(error.what());
  }
}

TextInput TextInput::from_path(const std::string& path) {
  std::unique_ptr<ByteSource> source;
  try {
    source = open_file(path);
  } catch (const InputError& error) {
    throw InputError(path + ": " + error.what());
  }
  return {std::move(source), path == "-" ? "standard input" : path};
}

TextInput TextInput::from_text(std::string text, std::string name) {
  return {open_memory(std::move(text)), std::move(name)};
}

bool TextInput::fill() {
  if (exhausted_) return false;
  if (start_ > 0) {
    std::copy(buffer_.data() + start_, buffer_.data() + end_, buffer_.data());
    end_ -= start_;
    start_ = 0;
  }
  if (end_ == buffer_.size()) buffer_.resize(2 * end_);
  std::size_t count = 0;
  try {
    count = source_->read(&buffer_[end_], buffer_.size() - end_);
  } catch (const InputError& error) {
    fail_file(error.what());
  }
  end_ += count;
  exhausted_ = count == 0;
  return count != 0;
}

bool TextInput::next_line(std::string_view& line) {
  std::size_t length = 0;
  for (;;) {
    const char* text = buffer_.data() + start_;
    const std::size_t available = end_ - start_;
    while (length < available && (text[length] > '\r' || (text[length] != '\n' && text[length] != '\r')))
      ++length;
    if (length > longest_line_) {
      ++line_number_;
      fail(fmt::format("the line is longer than the limit of {} bytes; is this binary data?", longest_line_));
    }
    // A carriage return needs the next byte too, to tell CR from CRLF.
    if (length + 1 < available || (length < available && text[length] == '\n') || !fill()) break;
  }
  if (start_ == end_) return false;
  line = {buffer_.data() + start_, length};
  start_ += length;
  if (start_ < end_ && buffer_[start_++] == '\r' && start_ < end_ && buffer_[start_] == '\n') ++start_;
  ++line_number_;
  return true;
}

std::string_view TextInput::look_ahead(std::size_t bytes) {
  while (end_ - start_ < bytes && fill()) {
  }
  return buffered().substr(0, bytes);
}

std::string TextInput::take(std::size_t bytes) {
  std::string taken(look_ahead(bytes));
  if (taken.size() < bytes) fail_file("the data ends too soon; the file may have been cut short");
  start_ += bytes;
  return taken;
}

std::string TextInput::rest(std::size_t limit) {
  do {
    if (end_ - start_ > limit) fail_file(fmt::format("the text is longer than the limit of {} bytes", limit));
  } while (fill());
  const std::size_t from = std::exchange(start_, end_);
  return buffer_.substr(from, end_ - from);
}

char TextInput::peek() {
  do {
    const std::size_t at = std::string_view(buffer_).substr(0, end_).find_first_not_of(" \t\r\n", start_);
    if (at != std::string_view::npos) return buffer_[at];
  } while (end_ - start_ < 4096 && fill());
  return 0;
}

std::string TextInput::place() const {
  return line_number_ == 0 ? name_ : fmt::format("{}, line {}", name_, line_number_);
}

void TextInput::fail(const std::string& cause) const { throw InputError(place() + ": " + cause); }

void TextInput::fail_file(const std::string& cause) const { throw InputError(name_ + ": " + cause); }

std::string quote(std::string_view text) {
  constexpr std::size_t kMostShown = 60;
  std::string quoted = "'";
  for (const char c : text.substr(0, kMostShown)) {
    const auto byte = static_cast<unsigned char>(c);
    quoted += byte >= 0x20 && byte < 0x7f ? std::string(1, c)
              : c == '\t'                 ? " "
                                          : fmt::format("\\x{:02x}", byte);
  }
  return quoted + (text.size() > kMostShown ? "...'" : "'");
}

}  // namespace kiln
