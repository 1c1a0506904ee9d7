#include "engine/search/special/subset_sum/meet_in_the_middle.hpp"

#include <bit>

#include "engine/model/evaluation.hpp"
#include "engine/model/interval.hpp"
#include "engine/model/row_forms.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/model/anytime_search.hpp"

namespace kiln {
namespace {

// Fewer bits are enumerated. With more, the look-ups would take minutes.
constexpr Variable kFewestSubsetBits = 24;
constexpr Variable kMostSubsetBits = 52;
constexpr std::uint32_t kMostSubsetRows = 16;
// The table has twice as many places as sums, and so takes up to 32 MB.
constexpr Variable kMostTabledBits = 21;
// Bits that pass for a solution by chance are about one in 2^43 look-ups, and each is checked.
constexpr std::uint64_t kTabledBitsMask = (std::uint64_t{1} << kMostTabledBits) - 1;
constexpr int kLookUpsPerStep = 256;
constexpr Work kLookUpWork = 25;

// Of a range, the limit that is nearer to the middle of what the row can add up to.
double limit_aimed_at(const IntegerModel& model, const Row& row) {
  const auto [lower, upper] = *whole_limits(model, row);
  const Interval range = range_of_sum(model, row.terms, model.domains());
  const double middle = (range.lower + range.upper) / 2;
  return std::clamp(std::abs(upper - middle) <= std::abs(lower - middle) ? upper : lower, range.lower,
                    range.upper);
}

// A random combination of the rows, modulo 2^64, stands for all of them.
struct SubsetSums {
  explicit SubsetSums(const IntegerModel& model, const Stop& stop)
      : columns(model.size()),
        tabled_bits(std::min(model.size() / 2, kMostTabledBits)),
        places(2 << tabled_bits) {
    Random random(model.size());
    for (std::uint32_t k = 0; k < model.row_count(); ++k) {
      const Row row = model.row(k);
      const std::uint64_t factor = random.next() | 1;
      target += factor * static_cast<std::uint64_t>(std::llround(limit_aimed_at(model, row)));
      for (const ModelTerm& term : row.terms)
        columns[term.variable] += factor * static_cast<std::uint64_t>(std::llround(term.coefficient));
    }
    // In Gray's order, each setting differs from the last in one bit.
    std::uint64_t sum = 0;
    for (std::uint64_t count = 1, setting = 0; count <= std::uint64_t{1} << tabled_bits; ++count) {
      stop.poll(count);
      const std::size_t place = place_of(sum);
      if (places[place] == 0) places[place] = key_of(sum) | setting;
      const int bit = std::countr_zero(count);
      setting ^= std::uint64_t{1} << bit;
      sum += (setting >> bit & 1) != 0 ? columns[bit] : 0 - columns[bit];
    }
  }

  // A place holds a sum's key, which is never 0, and below that the setting of the tabled bits.
  static std::uint64_t key_of(std::uint64_t sum) { return (sum << 1 | 1) << kMostTabledBits; }
  // Where that sum is, or else the empty place where it would be.
  [[nodiscard]] std::size_t place_of(std::uint64_t sum) const {
    std::size_t place = sum >> (63 - tabled_bits);
    while (places[place] != 0 && (places[place] & ~kTabledBitsMask) != key_of(sum))
      place = (place + 1) & (places.size() - 1);
    return place;
  }

  std::vector<std::uint64_t> columns;
  std::uint64_t target = 0;
  Variable tabled_bits;
  std::vector<std::uint64_t> places;
};

class MeetInTheMiddle final : public AnytimeSearch {
 public:
  // Each worker begins at a setting of its own.
  MeetInTheMiddle(const Views& views, std::shared_ptr<const SubsetSums> sums, std::uint64_t seed)
      : AnytimeSearch(views),
        sums_(std::move(sums)),
        best_(evaluated(views.model(), views.model().default_values())),
        rest_(sums_->target) {
    Random random(seed);
    for (Variable v = sums_->tabled_bits; v < views.model().size(); ++v) {
      if (random.coin()) flip(v);
    }
  }

 private:
  Work step() override {
    const Variable other_bits = views().model().size() - sums_->tabled_bits;
    Work work = kLookUpsPerStep * kLookUpWork;
    for (int k = 0; k < kLookUpsPerStep && count_ >> other_bits == 0; ++k) {
      if (const std::uint64_t entry = sums_->places[sums_->place_of(rest_)]; entry != 0) {
        check(setting_ | (entry & kTabledBitsMask));
        work += views().delivery_work();
      }
      if (++count_ >> other_bits == 0) flip(sums_->tabled_bits + std::countr_zero(count_));
    }
    return work;
  }

  void flip(Variable v) {
    setting_ ^= std::uint64_t{1} << v;
    rest_ += (setting_ >> v & 1) != 0 ? 0 - sums_->columns[v] : sums_->columns[v];
  }

  void check(std::uint64_t setting) {
    Values values(views().model().size());
    for (Variable v = 0; v < values.size(); ++v) values[v] = static_cast<std::int64_t>(setting >> v & 1);
    Solution found = evaluated(views().model(), std::move(values));
    if (found.score() >= best_.score()) return;
    best_ = std::move(found);
    note_improvement();
  }

  void move_to(const Values& values) override { best_ = evaluated(views().model(), values); }
  void write_best_values(Values& values) const override { values = best_.values; }

  std::shared_ptr<const SubsetSums> sums_;
  Solution best_;
  std::uint64_t count_ = 0;    // Of the settings that it has looked up.
  std::uint64_t setting_ = 0;  // Of the bits that are not tabled.
  std::uint64_t rest_;         // What those leave of the target.
};

}  // namespace

Role subset_sum_role(const Views& views) {
  const IntegerModel& model = views.model();
  if (model.size() < kFewestSubsetBits || model.size() > kMostSubsetBits || model.row_count() == 0 ||
      model.row_count() > kMostSubsetRows)
    return Role::absent;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    const bool is_dense = 2 * row.terms.size() >= model.size();
    if (!is_dense || !row.is_linear() || !whole_limits(model, row) || as_count(model, row))
      return Role::absent;
  }
  return Role::starts_late;
}

SearchFactory meet_in_the_middle(const Views& views) {
  const auto sums = std::make_shared<const SubsetSums>(views.model(), views.stop());
  return copies_of<MeetInTheMiddle>(views, sums);
}

}  // namespace kiln
