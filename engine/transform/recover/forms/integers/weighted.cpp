#include <map>
#include <optional>

#include "engine/runtime/random.hpp"
#include "engine/transform/recover/forms/integers/columns.hpp"

// The bits of an integer in binary, two's complement or unary have all their weights in the proportions of
// their places, such as 1, 2, 4, -8. Any places will do that leave no gaps between the values.
namespace kiln {
namespace {

// Where there are no rows, this many bits are tried first, and half of them must be in an integer.
constexpr std::size_t kProbedBits = 6;
// Bits that are in the same rows are compared with at most this many others.
constexpr std::size_t kMostBitsCompared = 2000;
// The heaviest couplers of a bit are often those to the other bits of its integer, so a quick test needs this
// many.
constexpr std::size_t kCouplersCompared = 24;
constexpr double kLargestPlace = 0x1p40;

class WeightedIntegers {
 public:
  explicit WeightedIntegers(const Findings& findings)
      : penalties_(findings.penalties),
        residual_(findings.residual),
        columns_(findings),
        is_free_(residual_.size()) {
    for (Variable v = 0; v < residual_.size(); ++v) {
      const auto holds_bits = [&](const auto& entry) {
        return penalties_.rows[entry.first].is_choice() || penalties_.rows[entry.first].serves_slack;
      };
      is_free_[v] = !columns_.is_taken(v) &&
                            (columns_.pair_count(v) == 0 || columns_.indicator_of(v) != kNoVariable) &&
                            std::ranges::none_of(columns_.rows_of(v), holds_bits)
                        ? 1
                        : 0;
    }
  }

  std::vector<EncodedInteger> run() {
    const auto free_bits = static_cast<std::size_t>(std::ranges::count(is_free_, 1));
    add_those_in_rows();
    const std::size_t in_rows = integers_.size();
    if (has_some_without_rows()) add_those_without_rows();

    // Two bits may be twins by chance, as two vertices with the same neighbours are, and the specialists need
    // those as bits. So unary integers, and those in no row, are believed only where most bits are in
    // integers.
    std::size_t bits = 0;
    for (const EncodedInteger& integer : integers_) bits += integer.bits.size();
    if (2 * bits > free_bits) return std::move(integers_);
    integers_.resize(in_rows);
    std::erase_if(integers_, [](const EncodedInteger& integer) {
      return std::abs(integer.bits.back().coefficient) == 1;
    });
    return std::move(integers_);
  }

 private:
  // A bit, and a weight of it that is in proportion to its place.
  using Candidate = std::pair<Variable, double>;

  // Whether a bit fits beside those that the integer has so far. The objective may hold the integer's square.
  [[nodiscard]] bool fits(const Sum& bits, Summand bit) const {
    // The highest place so far suffers least from rounding.
    const Summand known = bits.back();
    const Variable indicator = columns_.indicator_of(bit.variable);
    if (indicator != columns_.indicator_of(known.variable) ||
        (indicator != kNoVariable && bit.coefficient < 0))
      return false;
    std::vector<Variable> pair{std::min(known.variable, bit.variable),
                               std::max(known.variable, bit.variable)};
    if (!columns_.cancel({{bit.variable, known.coefficient}, {known.variable, -bit.coefficient}}, pair))
      return false;
    // With places p and q, the linear weights are c p + s p^2 and c q + s q^2, and the coupler is 2 s p q.
    const auto p = static_cast<double>(known.coefficient);
    const auto q = static_cast<double>(bit.coefficient);
    const double error = std::abs(p) * columns_.linear_error(bit.variable) +
                         std::abs(q) * columns_.linear_error(known.variable);
    return std::abs(residual_.linear(bit.variable) * p - residual_.linear(known.variable) * q +
                    residual_.coupler(known.variable, bit.variable) * (p - q) / 2) <= error;
  }

  // The integer that has the first candidate as its lowest bit. They come by rising magnitude.
  [[nodiscard]] Sum integer_from(std::span<const Candidate> candidates) const {
    Sum bits{{candidates.front().first, 1}};
    double range = 1;
    double unit = candidates.front().second;
    for (const auto& [v, weight] :
         candidates.subspan(1, std::min(candidates.size() - 1, kMostBitsCompared))) {
      const double place = std::round(weight / unit);
      if (std::abs(place) > std::min(range + 1, kLargestPlace)) break;
      const Summand bit{v, static_cast<std::int64_t>(place)};
      if (is_free_[v] == 0 || std::abs(bit.coefficient) < std::abs(bits.back().coefficient) ||
          !fits(bits, bit))
        continue;
      bits.push_back(bit);
      range += std::abs(place);
      unit = weight / place;
    }
    return bits;
  }

  static void sort_by_magnitude(std::vector<Candidate>& candidates) {
    std::ranges::stable_sort(candidates, {},
                             [](const Candidate& candidate) { return std::abs(candidate.second); });
  }

  void add(const Sum& bits) {
    for (const Summand bit : bits) is_free_[bit.variable] = 0;
    if (bits.size() > 1)
      integers_.push_back({bits, EncodedInteger::Code::weighted, columns_.indicator_of(bits[0].variable)});
  }

  void add_integers_among(std::vector<Candidate> candidates) {
    sort_by_magnitude(candidates);
    for (std::size_t first = 0; first < candidates.size(); ++first) {
      if (is_free_[candidates[first].first] != 0) add(integer_from(std::span(candidates).subspan(first)));
    }
  }

  // The candidates may hold some of the bits of other integers too, which must be left for later.
  void add_integer_of(Variable v, std::vector<Candidate> candidates) {
    sort_by_magnitude(candidates);
    for (std::size_t first = 0; first < candidates.size() && is_free_[v] != 0; ++first) {
      const Sum bits = integer_from(std::span(candidates).subspan(first));
      if (std::ranges::count(bits, v, &Summand::variable) > 0) add(bits);
    }
  }

  void add_those_in_rows() {
    std::map<std::vector<std::pair<std::size_t, double>>, std::vector<Candidate>> alike;
    for (Variable v = 0; v < residual_.size(); ++v) {
      auto column = columns_.rows_of(v);
      if (is_free_[v] == 0 || column.empty()) continue;
      const double first = column.front().second;
      for (auto& entry : column) entry.second /= first;
      alike[std::move(column)].emplace_back(v, first);
    }
    for (auto& entry : alike) add_integers_among(std::move(entry.second));
  }

  [[nodiscard]] bool is_open(Variable v) const {
    return is_free_[v] != 0 && columns_.rows_of(v).empty() && residual_.links(v).size() > 1 &&
           !residual_.is_in_max_cut(v);
  }

  // A quick test of whether a bit's couplers are in proportion to these, which are the heaviest of another
  // bit and suffer least from rounding.
  [[nodiscard]] bool is_parallel(Variable bit, std::span<const Candidate> heaviest) const {
    std::optional<std::pair<double, double>> first;
    for (const auto& [to, own] : heaviest) {
      if (to == bit) continue;
      const double theirs = residual_.coupler(bit, to);
      if (!first) first = {own, theirs};
      if (first->second == 0 || !columns_.are_in_proportion(own, theirs, first->first, first->second))
        return false;
    }
    return true;
  }

  // The bits that may be in an integer with v, and v itself. They are all coupled to any neighbour of v that
  // is not one of them, and in proportion to their places.
  [[nodiscard]] std::vector<Candidate> parallel_to(Variable v) const {
    const Residual::Links links = residual_.links(v);
    std::vector<Candidate> couplers;
    couplers.reserve(links.size());
    for (std::size_t at = 0; at < links.size(); ++at) couplers.emplace_back(links.to[at], links.weights[at]);
    sort_by_magnitude(couplers);
    std::ranges::reverse(couplers);
    const auto heaviest = std::span(couplers).first(std::min(couplers.size(), kCouplersCompared));
    const auto is_stranger = [&](const Candidate& coupler) { return !is_parallel(coupler.first, heaviest); };
    const auto reference = std::ranges::find_if(couplers, is_stranger);
    if (reference == couplers.end()) return {};
    const Residual::Links theirs = residual_.links(reference->first);
    std::vector<Candidate> candidates;
    for (std::size_t at = 0; at < theirs.size(); ++at) {
      if (is_open(theirs.to[at]) && is_parallel(theirs.to[at], heaviest))
        candidates.emplace_back(theirs.to[at], theirs.weights[at]);
    }
    return candidates;
  }

  [[nodiscard]] bool has_some_without_rows() const {
    Random random(0);
    std::size_t misses = 0;
    for (std::size_t probe = 0; probe < kProbedBits && 2 * misses <= kProbedBits; ++probe) {
      const Variable v = random.below(residual_.size());
      misses += is_open(v) && parallel_to(v).size() > 1 ? 0 : 1;
    }
    return 2 * misses <= kProbedBits;
  }

  void add_those_without_rows() {
    for (Variable v = 0; v < residual_.size(); ++v) {
      if (is_open(v)) add_integer_of(v, parallel_to(v));
    }
  }

  const Penalties& penalties_;
  const Residual& residual_;
  Columns columns_;
  Bits is_free_;
  std::vector<EncodedInteger> integers_;
};

}  // namespace

void find_weighted_integers(Findings& findings) {
  if (findings.residual.size() == 0) return;
  Bits is_lower_bit(findings.residual.size());
  for (EncodedInteger& integer : WeightedIntegers(findings).run()) {
    for (const Summand bit : std::span(integer.bits).first(integer.bits.size() - 1))
      is_lower_bit[bit.variable] = 1;
    findings.penalties.integers.push_back(std::move(integer));
  }
  // The implication of an integer's highest bit will stand for them all.
  for (PairPenalty& pair : findings.penalties.pairs) pair.serves_integer |= is_lower_bit[pair.first] != 0;
}

}  // namespace kiln
