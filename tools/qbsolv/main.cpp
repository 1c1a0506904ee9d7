#include "tools/common/program.hpp"
#include "tools/qbsolv/run.hpp"

int main(int count, char** words) {
  return kiln::run_program("qbsolv", [&] {
    kiln::Cluster alone;
    return kiln::run_qbsolv({words + 1, words + count}, alone);
  });
}
