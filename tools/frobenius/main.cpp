#include "tools/common/output.hpp"
#include "tools/common/program.hpp"
#include "tools/frobenius/request.hpp"

namespace kiln {
namespace {

int run_command(const Request& request) {
  SharedProgressLine progress;
  const WorkLimits limits{Stop(nullptr, request.timeout.value_or(Stop::kNoLimit)), request.megabytes,
                          request.threads,
                          [&](const WorkLimits::Description& state) { progress.show(state); }};
  using Rule = Generators::CommonDivisor;
  Semigroup semigroup(
      Generators(request.generators, asks_about_value(request.command) ? Rule::divided_out : Rule::refused),
      limits);
  try {
    if (request.command == Command::qubo) return write_qubos(request, semigroup, progress);
    if (request.command == Command::decode) return decode_sample(request, semigroup, progress);
    return answer_question(request, std::move(semigroup), progress);
  } catch (const Interrupted&) {
    if (!limits.stop.requested()) throw;
    throw std::runtime_error(fmt::format("no answer within the timeout of {} s", *request.timeout));
  }
}

}  // namespace
}  // namespace kiln

int main(int count, char** words) {
  return kiln::run_program("frobenius", [&] {
    const kiln::Request request = kiln::parse_request({words + 1, words + count});
    if (!request.reply) return kiln::run_command(request);
    kiln::print(*request.reply);
    return 0;
  });
}
