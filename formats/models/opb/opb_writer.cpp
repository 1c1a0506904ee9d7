#include <fmt/format.h>

#include "formats/models/opb/opb.hpp"
#include "formats/models/written_model.hpp"

namespace kiln {
namespace {

constexpr double kLargestOpbNumber = 1e28;

// The competition's grammar has only >= and =, whole numbers, and variables called x1, x2 and so on.
class OpbWriter {
 public:
  explicit OpbWriter(const ModelFile& file) : file_(file), model_(file.model) {}

  // The header counts the rows, and nothing must be written for a model that is refused.
  void write(const TextSink& sink) {
    if (file_.mixed)
      throw InputError(fmt::format("the model has {}, and OPB has none",
                                   file_.has_reals() ? "real variables" : "logical constraints"));
    check_writable(file_, "OPB", SIZE_MAX);
    add_objective();
    for (std::uint32_t k = 0; k < model_.row_count(); ++k)
      in_part("the row " + quote(file_.row_name(k)), [&] { add_row(k); });
    for (Variable v = 0; v < model_.size(); ++v) add_variable(v);
    sink(fmt::format("* #variable= {} #constraint= {}", model_.size(), rows_));
    sink(products_ > 0 ? fmt::format(" #product= {} sizeproduct= {}\n", products_, product_factors_) : "\n");
    sink(comments_);
    sink(statements_);
  }

 private:
  static std::string whole_text(Energy number) {
    if (!number.is_integer() || std::abs(number.value()) > kLargestOpbNumber)
      throw InputError(format_weight(number) +
                       " is not a whole number of up to 28 digits, and OPB has no others");
    return (number < 0 ? "" : "+") + format_weight(number + 0.0);
  }

  void add_term(Energy coefficient, std::span<const Variable> factors) {
    statements_ += whole_text(coefficient);
    for (const Variable v : factors) statements_ += fmt::format(" x{}", v + 1);
    statements_ += ' ';
    if (factors.size() < 2) return;
    ++products_;
    product_factors_ += factors.size();
  }

  // The grammar has no constants and no empty sums, but x + ~x is 1.
  void add_constant(Energy constant) {
    if (model_.size() == 0) throw InputError("OPB cannot hold a model without variables");
    statements_ += constant == 0 ? "+0 x1 " : fmt::format("{0} x1 {0} ~x1 ", whole_text(constant));
  }

  void add_objective() {
    const double sign = file_.objective().factor;
    statements_ = file_.was_maximised ? "max: " : "min: ";
    const std::size_t without_terms = statements_.size();
    in_part("the objective", [&] {
      model_.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
        add_term(coefficient.times(sign), factors);
      });
      if (model_.constant() != 0 || statements_.size() == without_terms)
        add_constant(model_.constant().times(sign));
    });
    statements_ += ";\n";
  }

  void add_row(std::uint32_t k) {
    const Row row = model_.row(k);
    for (const RowSide& side : sides_of(row)) {
      const double sign = side.relation == "<=" ? -1 : 1;
      for (const ModelTerm& term : row.terms)
        add_term(model_.exact_coefficient(term).times(sign), model_.factors(term));
      if (row.terms.empty()) add_constant(0);
      statements_ +=
          fmt::format("{} {} ;\n", side.relation == "=" ? "=" : ">=", whole_text(side.bound.times(sign)));
      ++rows_;
      if (file_.row_has_name(k))
        comments_ +=
            fmt::format("* renamed row {} {}{}\n", rows_, escaped_name(file_.row_name(k)), side.suffix);
    }
  }

  void add_variable(Variable v) {
    const Domain& domain = model_.domain(v);
    const std::string name = model_.name(v);
    if (domain.lower < 0 || domain.upper > 1)
      throw InputError(quote(name) + " is not a bit, and OPB has only bits");
    if (name != fmt::format("x{}", v + 1))
      comments_ += fmt::format("* renamed variable x{} {}\n", v + 1, escaped_name(name));
    if (!domain.is_fixed()) return;
    statements_ += fmt::format("+1 x{} = {} ;\n", v + 1, domain.lower);
    ++rows_;
  }

  const ModelFile& file_;
  const IntegerModel& model_;
  std::string comments_;
  std::string statements_;
  std::size_t rows_ = 0;
  std::size_t products_ = 0;
  std::size_t product_factors_ = 0;
};

}  // namespace

void write_opb(const ModelFile& file, const TextSink& sink) { OpbWriter(file).write(sink); }

}  // namespace kiln
