#pragma once

#include <memory>

#include "formats/json.hpp"
#include "tools/common/program.hpp"
#include "tools/frobenius/request.hpp"

namespace kiln {

// Answers by --method tabu or anneal. Throws SamplerError, listing what is unproved, if the budget ends.
class SampledRoute {
 public:
  SampledRoute(const Request& request, const Generators& generators, const BigInt& modulus);

  // Certified.
  BigVector apery_set();
  // The modulus must be the multiplicity.
  std::optional<Coefficients> representation(const BigInt& value);
  // The counts of QUBOs and samples, and each residue's iterations and penalty.
  void add_counts(JsonObject& json) const;
  [[nodiscard]] std::string summary() const;

 private:
  void sample_table();
  [[nodiscard]] std::string unproved() const;

  const Request& request_;
  SamplingSettings settings_;
  const Generators& generators_;
  BigInt modulus_;
  Stop stop_;
  QuboSolver solver_;
  SamplingCounts counts_;
  SampledTable sampled_;
};

}  // namespace kiln
