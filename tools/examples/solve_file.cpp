#include <iostream>
#include <kiln/solver.hpp>

int main(int count, char** words) {
  try {
    const kiln::Problem problem = kiln::Problem::read(count > 1 ? words[1] : "-");
    kiln::Options options;
    options.set("timeout", 10).set("prove");
    options.on_progress([](const kiln::Progress& now) {
      if (!now.method().empty()) std::cerr << now.objective() << " by " << now.method() << '\n';
    });
    const kiln::Outcome outcome = kiln::solve(problem, options);
    std::cout << outcome.objective() << ' ' << outcome.status() << '\n';
    const kiln::ValueList values = outcome.values();
    for (std::size_t v = 0; v < values.size(); ++v)
      std::cout << problem.name(v) << " = " << values[v] << '\n';
    return 0;
  } catch (const kiln::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
