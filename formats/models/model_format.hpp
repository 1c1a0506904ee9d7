#pragma once

#include <optional>
#include <span>

#include "formats/models/model_file.hpp"
#include "formats/problems/preview.hpp"

namespace kiln {

struct ModelReading {
  TextInput& input;
  Warnings& warnings;
  std::optional<bool> maximise{};  // In place of the file's own sense.
};

struct ModelFormat {
  std::string_view name;     // For --format and --to. With a dot before it, it is the extension too.
  std::string_view summary;  // For --help.
  std::string_view noun;     // For messages.
  ModelFile (*read)(const ModelReading& reading);
  // Throws InputError, before anything is written, if the format cannot hold the model. May be null.
  void (*write)(const ModelFile& file, const TextSink& sink);
  // Whether the start of a text is that of this format, and of none in an earlier row.
  bool (*announces_itself)(std::string_view start);
};

std::span<const ModelFormat> model_formats();
// These two give null if there is none.
const ModelFormat* model_format_named(std::string_view name);
const ModelFormat* recognise_model(const Preview& preview);

}  // namespace kiln
