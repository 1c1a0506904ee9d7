#include "formats/models/model_format.hpp"

#include "formats/models/clauses.hpp"
#include "formats/models/lp/lp.hpp"
#include "formats/models/mps/mps.hpp"
#include "formats/models/opb/opb.hpp"
#include "formats/models/qplib.hpp"

namespace kiln {
namespace {

constexpr ModelFormat kModelFormats[] = {
    {"qplib", "A model in QPLIB's own format.", "a QPLIB file", read_qplib, nullptr, starts_as_qplib},
    {"cnf", "A model of clauses; the unmet ones are counted.", "a SAT formula in DIMACS CNF", read_cnf,
     nullptr, starts_as_cnf},
    {"wcnf", "A model of hard and weighted clauses.", "a weighted SAT formula", read_wcnf, nullptr,
     starts_as_wcnf},
    {"mps", "A model in MPS, fixed or free.", "an MPS file", read_mps, write_mps, starts_as_mps},
    {"opb", "A pseudo-Boolean model.", "an OPB file", read_opb, write_opb, starts_as_opb},
    {"lp", "A model in CPLEX LP format.", "an LP file", read_lp, write_lp, starts_as_lp},
};

// A list of a QUBO's entries has always been read as one, whatever its file is called.
bool starts_with_entry(const Preview& preview) {
  if (preview.rows().empty() || preview.rows()[0].size() != 3) return false;
  const Preview::Row& row = preview.rows()[0];
  return parse_count(row[0]) && parse_count(row[1]) && parse_number(row[2]) && row[2] != "0";
}

}  // namespace

std::span<const ModelFormat> model_formats() { return kModelFormats; }

const ModelFormat* model_format_named(std::string_view name) {
  for (const ModelFormat& format : kModelFormats) {
    if (format.name == name) return &format;
  }
  return nullptr;
}

const ModelFormat* recognise_model(const Preview& preview) {
  if (preview.has_header("qubo") || preview.has_header("ising") || preview.has_header("edge")) return nullptr;
  const ModelFormat* by_content = nullptr;
  const ModelFormat* by_name = nullptr;
  for (const ModelFormat& format : kModelFormats) {
    if (by_content == nullptr && format.announces_itself(preview.bytes())) by_content = &format;
    if (preview.has_extension("." + std::string(format.name))) by_name = &format;
  }
  // The .lp files of lp_solve can look like OPB, in which their real variables would be bits.
  const bool may_be_lp_solves =
      by_name != nullptr && by_name->read == read_lp && by_content != nullptr && by_content->read == read_opb;
  if (by_content != nullptr && !may_be_lp_solves) return by_content;
  return starts_with_entry(preview) ? nullptr : by_name;
}

}  // namespace kiln
