#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "formats/given_file.hpp"
#include "formats/models/model_format.hpp"
#include "formats/problems/preview.hpp"
#include "formats/problems/problem.hpp"

namespace kiln {

struct Reading;
struct Writing;

struct Format {
  std::string_view name;     // For --format and --to.
  std::string_view summary;  // For --help.
  QuboFile (*read)(const Reading& reading);
  void (*write)(const Writing& writing);
  // Whether the input's name and start are those of this format alone, or of none in an earlier row.
  bool (*announces_itself)(const Preview& preview) = nullptr;
  bool holds_several_problems = false;
};

std::span<const Format> problem_formats();
// .qubo, which is the default.
inline const Format& qubo_format() { return problem_formats().front(); }
// Throws InputError, listing the names.
const Format& format_named(std::string_view name);

enum class Duplicates { last, sum, error };

struct ReadSettings {
  const Format* format = nullptr;             // Without it: .qubo, or a format that announces itself.
  std::optional<Duplicates> duplicates;       // Without it: the format's own rule.
  std::size_t instance = 0;                   // Of a file that holds several, from 1.
  const ModelFormat* model_format = nullptr;  // In place of `format`.

  // Sets one of the two formats. Throws InputError, listing the names.
  void choose_format(std::string_view name);
};

struct Reading {
  TextInput& input;
  const Preview& preview;
  const ReadSettings& settings;
  Warnings& warnings;
};

struct Writing {
  const QuboFile& problem;
  const TextSink& sink;
  Warnings& warnings;
};

// Refuses a model, and says what to do instead.
QuboFile read_problem(TextInput& input, const ReadSettings& settings, Warnings& warnings);
// `maximise` takes the place of the sense that the file has.
QuboOrModelFile read_problem_or_model(TextInput& input, const ReadSettings& settings, Warnings& warnings,
                                      std::optional<bool> maximise = {});
// The whole file as text, for small problems and where warnings have no reader.
std::string qubo_text(const QuboFile& problem);

}  // namespace kiln
