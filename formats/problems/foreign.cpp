#include "formats/problems/foreign.hpp"

namespace kiln {

std::string describe_model_format(const ModelFormat& format) {
  return "this is " + std::string(format.noun) +
         ", which holds a model, and a QUBO is needed here; 'qubo convert --to qubo' makes one";
}

std::optional<std::string> describe_foreign_format(const Preview& preview) {
  const std::string_view bytes = preview.bytes();
  const auto named = [](std::string_view name, std::string_view advice) {
    return "this is " + std::string(name) + ", which is not read; " + std::string(advice);
  };
  constexpr std::string_view kSave = "save the matrix as CSV or with numpy.save";

  if (bytes.starts_with("DIMODBQM"))
    return named("one of dimod's binary files", "save json.dumps(bqm.to_serializable()) instead");
  if (bytes.starts_with("DIMOD"))
    return named("one of dimod's binary files, for a general model", "save it with dimod.lp.dump");
  if (bytes.starts_with("\x80")) return named("a Python pickle", kSave);
  if (bytes.starts_with("\x89HDF") || bytes.starts_with("MATLAB "))
    return named("an HDF5 or MATLAB file", kSave);
  if (bytes.starts_with("PAR1")) return named("a Parquet file", kSave);
  const std::string_view first_line = bytes.substr(0, bytes.find('\n'));
  const bool has_nl_header =
      first_line.find_first_of("gb") == 0 && first_line.find("# problem") != std::string_view::npos;
  if (has_nl_header || preview.has_extension(".nl"))
    return named("an .nl file for AMPL's solvers", "have the modelling tool write LP or MPS");
  if (preview.has_extension(".fzn") || preview.has_extension(".mzn") || preview.mentions("\nsolve ") ||
      preview.mentions("\nconstraint int_"))
    return named("a MiniZinc or FlatZinc model",
                 "have a MIP backend of MiniZinc write LP or MPS, with --writeModel");
  if (const ModelFormat* format = recognise_model(preview)) return describe_model_format(*format);
  return std::nullopt;
}

}  // namespace kiln
