#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "formats/problems/problem.hpp"
#include "tools/common/spool.hpp"

namespace kiln {

// How an existing file gets its new content. In place, whoever holds it open sees that. Atomically, not even
// a crash leaves a part of it.
enum class Replacement { in_place, atomic };

// Where text goes. An existing file stays as it is until commit, and a new one appears at the first flush.
// Standard output, devices and pipes are written directly. Failures throw InputError.
class Output {
 public:
  // An empty path or "-" is standard output. Fails at once if the path cannot be written.
  explicit Output(const std::string& path = "", Replacement replacement = Replacement::in_place);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  void write(std::string_view text);
  [[nodiscard]] TextSink sink() {
    return [this](std::string_view text) { write(text); };
  }
  // Lets readers see the text so far, unless that would replace an existing file.
  void flush();
  void commit();

  [[nodiscard]] bool would_replace() const { return replaces_; }
  [[nodiscard]] bool is_standard() const { return route_ == Route::standard; }

 private:
  enum class Route { standard, direct, spooled, renamed };

  void choose_route(const std::string& path, Replacement replacement);
  void open_temporary();
  void drain();
  void publish();
  void explaining_failure(const std::function<void()>& action) const;

  std::string name_;
  Route route_ = Route::standard;
  std::string target_;
  std::string temporary_;
  bool replaces_ = false;
  Descriptor descriptor_;
  std::string pending_;
  Spool spool_;
};

// Nothing for an empty path.
std::optional<Output> output_if_named(const std::string& path);

// Writes a result that took a search to find, and commits it. If the file fails, the result goes to standard
// output before the error is passed on.
void deliver(Output& output, const std::function<void(Output&)>& write);

void write_file(const std::string& path, std::string_view text);
void print(std::string_view text);
// Creates the folder if need be, and checks that it can be written.
void prepare_folder(const std::string& path);

}  // namespace kiln
