#pragma once

#include "engine/model/mixed/mixed_builder.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

// Each site has a bit and a capacity, and each customer a real for the share that it gets from each site.
inline MixedModel facility_location(Variable sites, Variable customers, Random& random) {
  MixedBuilder builder;
  for (Variable site = 0; site < sites; ++site)
    builder.add_to_objective(20 + random.below(20), {builder.add_variable(Domain::binary())});
  std::vector<Polynomial> loads(sites);
  Polynomial served;
  for (Variable customer = 0; customer < customers; ++customer) {
    const double demand = 1 + random.uniform();
    for (Variable site = 0; site < sites; ++site) {
      const Variable share = builder.add_variable(MixedVariable());
      builder.add_to_objective(10 * random.uniform(), {share});
      served.add(1, {share});
      loads[site].add(demand, {share});
    }
    builder.add_row(served, {1, 1});
  }
  for (Variable site = 0; site < sites; ++site) {
    loads[site].add(-3.0 * customers / sites, {site});
    builder.add_row(loads[site], {-kInfinity, 0});
  }
  return std::move(builder).build();
}

}  // namespace kiln
