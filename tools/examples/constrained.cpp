#include <iostream>
#include <kiln/kiln.hpp>

int main() {
  kiln::ConstrainedModel model;
  const double none = kiln::ConstrainedModel::kNoBound;
  model.variables = {{0, none}, {0, none}};
  model.objective = {{7, {0}}, {9, {1}}};
  model.rows.push_back({{{3, {0}}, {4, {1}}}, -none, 801});
  model.rows.push_back({{{1, {0}}, {2, {1}}}, -none, 400});
  kiln::ConstrainedOptions options;
  options.maximise = true;
  const kiln::ConstrainedResult result = kiln::solve_constrained(model, options);
  std::cout << result.objective << ' ' << result.status << '\n';  // 1869 optimal
}
