#include "tools/common/program.hpp"
#include "tools/qbsolv/run.hpp"

int main(int count, char** words) {
  const int code = kiln::run_program("qbsolv", [&] {
    kiln::Cluster alone;
    return kiln::run_qbsolv({words + 1, words + count}, alone);
  });
  return kiln::without_waiting_for_threads(code);
}
