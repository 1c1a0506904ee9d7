#pragma once

#include "engine/transform/recover/findings.hpp"

// The steps of recovery, in the order of the table in recovery.cpp. Each form of penalty has a file in this
// folder, which explains how it is told.
namespace kiln {

// products.cpp
void take_products(Findings& findings);

// squares/peeling.cpp, squares/clique_cover.cpp and squares/spurious.cpp
void take_squares_with_slack(Findings& findings);
void take_clique_cover(Findings& findings);
void take_squares(Findings& findings);
void restore_spurious_squares(Findings& findings);

// squares/gates.cpp
void take_gates(Findings& findings);

// squares/rewarded_cliques.cpp
void take_rewarded_cliques(Findings& findings);

// These have linear weights of their own, which would pass for a part of the squares' targets.
// implications_in_squares.cpp and domain_walls.cpp
void take_implications_out_of_squares(Findings& findings);
void take_domain_walls(Findings& findings);

// squares/targets.cpp, implications_in_squares.cpp and squares/spurious.cpp
void take_targets_from_slack(Findings& findings);
void take_implications_between_squares(Findings& findings);
void take_targets_from_costs(Findings& findings);
void take_targets_of_gates(Findings& findings);
void restore_spurious_rows(Findings& findings);

// pairs/
void propose_covers(Findings& findings);
void propose_implications(Findings& findings);
void propose_conflicts(Findings& findings);
void take_proposed_pairs(Findings& findings);

// What is left of the residual from here on is the objective. These steps only say what its variables are.
// ancillas.cpp, slack.cpp and integers/
void find_ancillas(Findings& findings);
void find_gadgets(Findings& findings);
void find_slack(Findings& findings);
void find_weighted_integers(Findings& findings);
void find_one_hot_integers(Findings& findings);
void find_domain_wall_integers(Findings& findings);

// A quick look at a few couplers, which says whether take_clique_cover could find anything.
bool may_have_clique_cover(const Qubo& qubo);
// The same for take_rewarded_cliques.
bool may_have_rewarded_cliques(const Qubo& qubo);
// The same for take_gates.
bool may_be_circuit(const Qubo& qubo);

}  // namespace kiln
