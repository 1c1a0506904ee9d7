#include "engine/exact/helper/helper_main.hpp"
#include "engine/exact/mip/highs/calls.hpp"

// kiln-highs, the helper process that holds HiGHS. See messages.hpp.
namespace kiln {
namespace {

// What Kiln trusts was decided by the headers, and a system's library may have been replaced since.
bool is_older_than_its_headers() {
  return std::tuple(Highs_versionMajor(), Highs_versionMinor(), Highs_versionPatch()) <
         std::tuple(HIGHS_VERSION_MAJOR, HIGHS_VERSION_MINOR, HIGHS_VERSION_PATCH);
}

}  // namespace
}  // namespace kiln

int main(int count, char** words) {
  using namespace kiln;  // NOLINT(google-build-using-namespace): within one function
  if (is_older_than_its_headers()) return kHelperOfOtherVersion;
  // The host may ignore the signal on which expect_progress_within relies, and we would inherit that.
  std::signal(SIGPROF, SIG_DFL);
  return run_helper(kMipHelper, std::span(words, count), [](Channel& channel) {
    channel.receive<Request>() == Request::mip ? serve_mip(channel) : serve_simplex(channel);
  });
}
