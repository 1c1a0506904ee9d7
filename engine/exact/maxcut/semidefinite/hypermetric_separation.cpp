#include "engine/exact/maxcut/semidefinite/hypermetric_separation.hpp"

#include <cmath>
#include <unordered_map>
#include <unordered_set>

namespace kiln::maxcut {
namespace {

// For each vertex: the searches, and the inequalities that are taken from them.
constexpr double kSearchesPerVertex = 15;
constexpr double kNewInequalitiesPerVertex = 6;
constexpr double kLeastHypermetricViolation = 0.02;
// The shares of the searches that begin from random vertices, and from a known inequality with two more
// members. The rest begin from a known one with some members replaced.
constexpr double kShareOfRandomStarts = 0.3;
constexpr double kShareOfGrownStarts = 0.3;

constexpr double kWorkPerSearch = 100;
constexpr double kWorkPerScan = 8;
constexpr double kWorkPerScannedEntry = 0.1;

// The same for any order of the members, and for all signs reversed.
std::uint64_t hash_of(const Hypermetric& inequality) {
  std::uint64_t sum = 0;
  for (const Hypermetric::Member member : inequality.members())
    sum += Hypermetric::sign_of(member) * Random(Hypermetric::vertex_of(member)).next();
  return std::min(sum, -sum);
}

// Does nothing if the vertex is a member already.
void add_if_new(Hypermetric& inequality, Hypermetric::Member added) {
  const auto is_same_vertex = [&](Hypermetric::Member member) {
    return Hypermetric::vertex_of(member) == Hypermetric::vertex_of(added);
  };
  if (std::ranges::none_of(inequality.members(), is_same_vertex)) inequality.slots[inequality.size++] = added;
}

struct SearchStart {
  Hypermetric members;
  std::size_t size;
};

SearchStart choose_start(std::size_t vertices, const std::vector<Hypermetric>& known, Random& random) {
  SearchStart start{{}, 3};
  const double kind = random.uniform();
  if (!known.empty()) {
    const Hypermetric& model = known[random.below(known.size())];
    start.size = model.size;
    if (kind >= kShareOfRandomStarts) {
      const bool grows = kind >= 1 - kShareOfGrownStarts && model.size < Hypermetric::kMostMembers;
      const std::size_t first = random.below(model.size);
      for (std::size_t k = 0; k < (grows ? model.size : model.size - 2U); ++k)
        add_if_new(start.members, model.slots[(first + k) % model.size]);
      start.size += grows ? 2 : 0;
    }
  }
  do {
    add_if_new(start.members, static_cast<Hypermetric::Member>(random.below(2 * vertices)));
  } while (start.members.size < 2);
  return start;
}

}  // namespace

std::vector<Hypermetric> separate_hypermetric(const GramMatrix& gram, const std::vector<Hypermetric>& known,
                                              Random& random, Work& work) {
  const VectorKernels kernels = vector_kernels(best_simd_target());
  const auto vertices = static_cast<double>(gram.size);
  const auto searches = static_cast<std::size_t>(kSearchesPerVertex * vertices);
  std::unordered_set<std::uint64_t> seen(known.size() + searches);
  for (const Hypermetric& inequality : known) seen.insert(hash_of(inequality));

  // With their ranks. A small inequality is cheaper to keep, and so comes first among equally violated ones.
  std::vector<std::pair<float, Hypermetric>> violated;
  std::size_t scans = 0;
  for (std::size_t search = 0; search < searches; ++search) {
    auto [inequality, size] = choose_start(gram.size, known, random);
    if (size > gram.size) continue;
    const float violation = 1 - kernels.shorten(gram, inequality, size, scans);
    if (violation > kLeastHypermetricViolation && seen.insert(hash_of(inequality)).second)
      violated.emplace_back(violation / std::sqrt(static_cast<float>(size)), inequality);
  }
  work += kWorkPerSearch * static_cast<double>(searches + known.size()) +
          static_cast<double>(scans) * (kWorkPerScan + kWorkPerScannedEntry * vertices);

  std::stable_sort(violated.begin(), violated.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  violated.resize(std::min(violated.size(), static_cast<std::size_t>(kNewInequalitiesPerVertex * vertices)));
  std::vector<Hypermetric> best;
  best.reserve(violated.size());
  for (const auto& each : violated) best.push_back(each.second);
  return best;
}

std::vector<Hypermetric> contracted(const std::vector<Hypermetric>& inequalities,
                                    const std::vector<SignedVertex>& images) {
  std::vector<Hypermetric> result;
  std::unordered_map<std::uint64_t, std::size_t> places(inequalities.size());
  for (const Hypermetric& inequality : inequalities) {
    Hypermetric image;
    for (const Hypermetric::Member member : inequality.members()) {
      const auto [vertex, is_opposite] = images[Hypermetric::vertex_of(member)];
      const Hypermetric::Member added =
          Hypermetric::member(vertex, (Hypermetric::sign_of(member) < 0) != is_opposite);
      // Two that cancel both go, which keeps the number odd.
      const auto end = image.slots.begin() + image.size;
      if (const auto opposite = std::find(image.slots.begin(), end, added ^ 1); opposite != end) {
        *opposite = image.slots[--image.size];
      } else {
        image.slots[image.size++] = added;
      }
    }
    if (image.size == 1) continue;
    const auto [place, is_new] = places.try_emplace(hash_of(image), result.size());
    if (is_new) result.push_back(image);
    result[place->second].multiplier += inequality.multiplier;
  }
  return result;
}

}  // namespace kiln::maxcut
