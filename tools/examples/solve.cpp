#include <iostream>
#include <kiln/kiln.hpp>

int main(int count, char** words) {
  try {
    const kiln::Model model = kiln::Model::read(count > 1 ? words[1] : "-");
    kiln::SolveOptions options;
    options.timeout = 10;
    const kiln::Result result = kiln::solve(model, options);
    for (const int bit : result.bits) std::cout << bit;
    std::cout << ' ' << result.energy << '\n';
    return 0;
  } catch (const kiln::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
