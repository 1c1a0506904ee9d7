#pragma once

#include <variant>

#include "engine/model/given_problem.hpp"
#include "formats/models/model_file.hpp"
#include "formats/problems/problem.hpp"

namespace kiln {

using QuboOrModelFile = std::variant<QuboFile, ModelFile>;

// What the user's file holds, for code that treats a QUBO and a model alike. That must outlive this.
class GivenFile {
 public:
  // NOLINTBEGIN(google-explicit-constructor): a view
  GivenFile(const QuboFile& problem) : problem_(&problem) {}
  GivenFile(const ModelFile& model) : model_(&model) {}
  GivenFile(const QuboOrModelFile& either)
      : problem_(std::get_if<QuboFile>(&either)), model_(std::get_if<ModelFile>(&either)) {}
  // NOLINTEND(google-explicit-constructor)

  // One of these is null.
  [[nodiscard]] const QuboFile* problem() const { return problem_; }
  [[nodiscard]] const ModelFile* model() const { return model_; }

  [[nodiscard]] GivenProblem for_engine() const {
    return model_ != nullptr ? model_->for_engine() : problem_->qubo;
  }
  // The number of the file's variables.
  [[nodiscard]] std::size_t size() const { return model_ != nullptr ? model_->model.size() : problem_->size; }
  [[nodiscard]] EnergyScale objective() const {
    return model_ != nullptr ? model_->objective() : problem_->objective();
  }

 private:
  const QuboFile* problem_ = nullptr;
  const ModelFile* model_ = nullptr;
};

}  // namespace kiln
