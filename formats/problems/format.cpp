#include "formats/problems/format.hpp"

#include "formats/lookalike_names.hpp"
#include "formats/problems/foreign.hpp"
#include "formats/problems/lists/adjacency_list.hpp"
#include "formats/problems/lists/counted_list.hpp"
#include "formats/problems/lists/entry_writers.hpp"
#include "formats/problems/lists/graph_file.hpp"
#include "formats/problems/lists/qubo_file.hpp"
#include "formats/problems/matrices/matrix.hpp"
#include "formats/problems/matrices/matrix_market.hpp"
#include "formats/problems/matrices/npy.hpp"
#include "formats/problems/serialised/bqpjson.hpp"
#include "formats/problems/serialised/dimod_json.hpp"
#include "formats/problems/serialised/python_dict.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

constexpr Format kFormats[] = {
    {"qubo", "qbsolv's own; the default.", read_qubo, write_qubo, starts_as_qubo},
    {"coo", "dimod's lines 'i j weight', over bits.", read_coo, write_coo},
    {"coo-spin", "The same, over spins.", read_spins, write_coo_spin},
    {"ising", "Lines 'i h' and 'i j J', over spins.", read_spins, write_ising},
    {"headed", "Entries below a heading, as pandas saves them.", read_headed, write_headed},
    {"sized", "Entries from 0, below a line 'n', 'n m' or 'n n m'.", read_sized, write_sized},
    {"sized-1", "The same, counted from 1.", read_sized_1, write_sized_1},
    {"qs", "QOBLIB's: one triangle of a symmetric matrix, minimised.", read_minimised_triangle, write_qs,
     starts_as_qs},
    {"biqmac", "The Biq Mac library's: the same without comments.", read_minimised_triangle, write_biqmac,
     starts_as_biqmac},
    {"mqlib", "The same, maximised.", read_mqlib, write_mqlib},
    {"orlib", "Beasley's OR-Library: several such problems in one file.", read_orlib, write_orlib, nullptr,
     true},
    {"gset", "A graph, whose cut is maximised: 'n m', then edges from 1.", read_gset, write_gset,
     starts_as_gset},
    {"dimacs", "A graph with lines 'e u v'.", read_dimacs, write_dimacs, starts_as_dimacs},
    {"edges", "A graph as lines 'a b' or 'a b weight', from 0.", read_edge_list, write_edge_list},
    {"adjlist", "A graph as lines of a vertex and its neighbours.", read_adjacency_list, write_adjacency_list,
     starts_as_adjacency_list},
    {"matrix", "A dense matrix, as CSV or as lists in brackets.", read_dense_matrix, write_dense_matrix,
     starts_as_dense_matrix},
    {"npy", "A dense matrix from numpy.save.", read_npy, write_npy, starts_as_npy},
    {"mtx", "Matrix Market.", read_matrix_market, write_matrix_market, starts_as_matrix_market},
    {"python", "A printed dict {(u, v): weight}.", read_python_dict, write_python_dict,
     starts_as_python_dict},
    {"dimod", "The JSON of a BinaryQuadraticModel.", read_dimod_json, write_dimod_json, starts_as_dimod_json},
    {"bqpjson", "JSON, over bits or spins.", read_bqpjson, write_bqpjson, starts_as_bqpjson},
};

const Format* recognise(const Preview& preview) {
  for (const Format& format : kFormats) {
    if (format.announces_itself != nullptr && format.announces_itself(preview)) return &format;
  }
  return nullptr;
}

template <class Wanted>
std::string format_names(Wanted wanted) {
  std::string names;
  for (const Format& format : kFormats) {
    if (wanted(format)) names += (names.empty() ? "" : ", ") + std::string(format.name);
  }
  return names;
}

const ModelFormat* model_format_of(const Preview& preview, const ReadSettings& settings) {
  return settings.format != nullptr || settings.model_format != nullptr ? settings.model_format
                                                                        : recognise_model(preview);
}

QuboFile read_previewed(TextInput& input, const Preview& preview, const ReadSettings& settings,
                        Warnings& warnings) {
  const Format* announced = recognise(preview);
  const Format& format = settings.format != nullptr ? *settings.format
                         : announced != nullptr     ? *announced
                                                    : qubo_format();
  if (settings.instance != 0 && !format.holds_several_problems)
    input.fail_file("--instance applies only to --format " +
                    format_names(std::mem_fn(&Format::holds_several_problems)));
  // Several formats have the same layout, and differ in their sense alone.
  const bool is_disputed =
      announced != nullptr && announced->read != format.read && announced != &qubo_format();
  const std::string advice =
      is_disputed ? "the file looks like --format " + std::string(announced->name) : "";
  try {
    QuboFile problem = format.read({input, preview, settings, warnings});
    if (is_disputed && preview.starts_with_two_counts())
      warnings.add(advice + ", which means another problem", input.name());
    if (input.marks.are_mixed()) {
      warnings.add(
          "a point is taken as a decimal one, though beside decimal commas it could be a thousands mark",
          input.name());
    }
    warn_of_lookalike_names(
        problem.labels.size(), [&](std::size_t k) { return trim(problem.labels[k], "\""); }, input, warnings);
    return problem;
  } catch (const InputError& error) {
    if (is_disputed) throw InputError(error.what() + ("; " + advice));
    if (announced == nullptr) {
      if (const auto foreign = describe_foreign_format(preview)) input.fail_file(*foreign);
    }
    throw;
  }
}

}  // namespace

std::span<const Format> problem_formats() { return kFormats; }

const Format& format_named(std::string_view name) {
  for (const Format& format : kFormats) {
    if (format.name == name) return format;
  }
  std::string names = format_names([](const Format&) { return true; });
  for (const ModelFormat& format : model_formats()) names += ", " + std::string(format.name);
  throw InputError("unknown format " + quote(name) + "; the formats are " + names);
}

void ReadSettings::choose_format(std::string_view name) {
  model_format = model_format_named(name);
  format = model_format == nullptr ? &format_named(name) : nullptr;
}

QuboFile read_problem(TextInput& input, const ReadSettings& settings, Warnings& warnings) {
  const Preview preview(input);
  if (const ModelFormat* format = model_format_of(preview, settings))
    input.fail_file(describe_model_format(*format));
  return read_previewed(input, preview, settings, warnings);
}

QuboOrModelFile read_problem_or_model(TextInput& input, const ReadSettings& settings, Warnings& warnings,
                                      std::optional<bool> maximise) {
  const Preview preview(input);
  if (const ModelFormat* format = model_format_of(preview, settings)) {
    if (settings.duplicates || settings.instance != 0)
      input.fail_file("--duplicates and --instance do not apply to " + std::string(format->noun));
    return format->read({input, warnings, maximise});
  }
  QuboFile problem = read_previewed(input, preview, settings, warnings);
  if (maximise) *maximise ? problem.maximise() : problem.minimise();
  return problem;
}

std::string qubo_text(const QuboFile& problem) {
  std::string text;
  Warnings ignored;
  write_qubo({problem, [&](std::string_view piece) { text += piece; }, ignored});
  return text;
}

}  // namespace kiln
