#include "engine/runtime/platform.hpp"
#include "formats/problems/format.hpp"
#include "tools/library/support.hpp"

namespace kiln {
namespace {

// Checks the entries of a model as they come.
class QuboBuilder {
 public:
  explicit QuboBuilder(std::size_t size) : size_(size) {
    if (size > kMostVariables)
      throw Error("more variables than the limit of " + std::to_string(kMostVariables));
  }

  void reserve(std::size_t count) { reserve_to_fill(terms_, count); }

  template <class Index>
  void add(Index i, Index j, double weight) {
    for (const Index index : {i, j}) {
      if (static_cast<std::size_t>(index) >= size_)
        throw Error("variable " + std::to_string(index) + " is out of range");
    }
    if (!std::isfinite(weight)) throw Error("a weight is not a finite number");
    if (weight != 0) terms_.push_back({static_cast<Variable>(i), static_cast<Variable>(j), weight});
  }

  Model finish(double offset) {
    if (!std::isfinite(offset)) throw Error("the offset is not a finite number");
    return with_public_errors([&] { return model_of(make_problem(size_, std::move(terms_)), offset); });
  }

 private:
  std::size_t size_;
  std::vector<Term> terms_;
};

}  // namespace

inline namespace v3 {

Model::Model(std::size_t size, const std::vector<Entry>& entries) {
  QuboBuilder builder(size);
  for (const auto& [i, j, weight] : entries) builder.add(i, j, weight);
  *this = builder.finish(0);
}

Model Model::from_arrays(std::size_t size, std::size_t count, const std::int64_t* rows,
                         const std::int64_t* columns, const double* weights, double offset) {
  if (count > 0 && (rows == nullptr || columns == nullptr || weights == nullptr))
    throw Error("an array is null");
  QuboBuilder builder(size);
  builder.reserve(count);
  for (std::size_t k = 0; k < count; ++k) builder.add(rows[k], columns[k], weights[k]);
  return builder.finish(offset);
}

Model Model::from_matrix(std::size_t size, const double* values, double offset) {
  if (size > 0 && values == nullptr) throw Error("the matrix is null");
  QuboBuilder builder(size);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) builder.add(i, j, values[i * size + j]);
  }
  return builder.finish(offset);
}

Model Model::read(const std::string& path, const std::string& format, std::vector<std::string>* warnings) {
  return with_public_errors([&] {
    ReadSettings settings;
    if (!format.empty()) settings.choose_format(format);
    TextInput input = TextInput::from_path(path);
    Warnings found;
    Model model = model_of(read_problem(input, settings, found));
    for (const std::string& message : found.messages()) {
      if (warnings != nullptr) warnings->push_back(message);
    }
    return model;
  });
}

std::size_t Model::size() const { return data_->problem.size; }

double Model::offset() const { return data_->offset; }

std::vector<Entry> Model::entries() const {
  std::vector<Entry> all;
  for (const Term& term : data_->problem.terms()) all.push_back({term.i, term.j, term.weight.value()});
  return all;
}

double Model::energy(const Assignment& bits) const {
  const QuboFile& problem = data_->problem;
  return (problem.qubo.energy(problem.gather(checked_bits(bits, size()))) + offset()).value();
}

}  // namespace v3
}  // namespace kiln
