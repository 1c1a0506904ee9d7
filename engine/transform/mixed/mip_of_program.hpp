#pragma once

#include <map>

#include "engine/transform/linearize/trust_limits.hpp"
#include "engine/transform/mixed/clamped_program.hpp"

namespace kiln {

// For each convex square of a separable program: the values of its column at which it gets a tangent.
class Tangents {
 public:
  // A square keeps the latest, up to this many.
  explicit Tangents(std::size_t most) : most_(most) {}

  void add(const MixedProgram& program, const Point& point);
  // How many have ever been new.
  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::vector<double> of(int column) const;

 private:
  std::size_t most_;
  std::size_t count_ = 0;
  std::map<int, std::vector<double>> values_;
};

// A clamped program for the outside solver. The rows that still have an indicator are left out.
class MipOfProgram {
 public:
  struct Settings {
    // With these, a column that lies above its tangents takes the place of each convex square. That is outer
    // approximation (Duran and Grossmann, 1986). Without them the squares stay, and the integers are relaxed.
    const Tangents* tangents = nullptr;
    // With this, a concave square is replaced by its tangent there, which lies above it. Without it, by its
    // secant, which lies below it.
    const Point* centre = nullptr;
  };

  MipOfProgram(ClampedProgram clamped, const Settings& settings);

  [[nodiscard]] const ClampedProgram& clamped() const { return clamped_; }
  [[nodiscard]] const LinearProgram& program() const { return program_; }
  // From the columns of the whole separable program, and back. Nothing is rounded.
  [[nodiscard]] std::vector<double> forward(const Point& point) const;
  [[nodiscard]] Point back(const std::vector<double>& columns) const { return clamped_.back(columns); }
  [[nodiscard]] double objective_back(double objective) const { return constant_ + cost_scale_ * objective; }

  // Whether its objective is nowhere above the true one.
  [[nodiscard]] bool is_relaxation() const { return is_relaxation_; }
  [[nodiscard]] Trust trust() const { return trust_; }

 private:
  void copy_rows();
  void replace_concave_square(int column, double weight, const Point* centre);
  void scale_costs();
  void add_tangents(int column, double weight, std::vector<double> values, int switching_bit);

  ClampedProgram clamped_;
  LinearProgram program_;
  std::vector<MixedProgram::Product> outer_squares_;  // One for each further column, with its scaled weight.
  double constant_;
  double cost_scale_ = 1;
  bool is_relaxation_ = true;
  Trust trust_ = Trust::within_limits;
};

}  // namespace kiln
