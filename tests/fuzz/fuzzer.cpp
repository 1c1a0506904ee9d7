#include <cstdint>

#include "tests/fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  kiln::run_fuzz_target(KILN_FUZZ_TARGET, {data, data + size});
  return 0;
}
