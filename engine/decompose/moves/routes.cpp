#include "engine/decompose/moves/routes.hpp"

#include "engine/search/special/assignment/assignment.hpp"
#include "engine/search/special/choices/choice_network.hpp"
#include "engine/search/special/tour/tour.hpp"

namespace kiln::moves {
namespace {

// The most stops that a relocation moves.
constexpr std::size_t kMostRelocatedStops = 3;

}  // namespace

Routes::Routes(const Views& views) {
  if (!views.has(View::model)) return;
  if (const Groups& matrix = views.structure().matrix; !matrix.empty()) {
    if (std::optional<Tour> tour = as_tour(matrix, *assignment_objective(views))) {
      is_closed_ = !tour->has_depot;
      routes_.push_back(std::move(tour->cells));
    }
  } else if (!views.structure().choices.all.empty()) {
    add_vehicle_routes(views);
  }
}

void Routes::add_vehicle_routes(const Views& views) {
  const Structure& structure = views.structure();
  const std::optional<ChoiceNetwork> network =
      ChoiceNetwork::of(views.model(), structure.rows, structure.choices, views.stop());
  if (!network) return;
  if (network->filler != ChoiceNetwork::kNone) filler_ = network->filler;
  for (const std::vector<std::uint32_t>& stops : network->routes) {
    Route route;
    for (const std::uint32_t stop : stops) {
      const ChoiceOfBits& choice = structure.choices.all[stop];
      if (choice.kind == ChoiceOfBits::Kind::domain_wall) return routes_.clear();
      std::vector<Variable>& bits = route.emplace_back();
      for (const std::uint32_t option : network->nodes[stop].option_with_label)
        bits.push_back(option < choice.bits.size() ? choice.bits[option] : kNoVariable);
    }
    if (route.size() > 1) routes_.push_back(std::move(route));
  }
}

// A stop that has no place, or several, gets kNoVariable.
Routes::Stretch Routes::stretch_of(const Route& route, std::size_t first, std::size_t length,
                                   const Values& values) {
  Stretch stretch{route, first, {}, {}};
  const auto is_set = [&](Variable bit) { return bit != kNoVariable && values[bit] != 0; };
  for (std::size_t k = 0; k < length; ++k) {
    const std::vector<Variable>& bits = route[(first + k) % route.size()];
    const auto place = std::ranges::find_if(bits, is_set);
    const bool is_sole = place != bits.end() && std::none_of(place + 1, bits.end(), is_set);
    stretch.before.push_back(is_sole ? static_cast<Variable>(place - bits.begin()) : kNoVariable);
  }
  stretch.after = stretch.before;
  return stretch;
}

// Short stretches are drawn more often, since more of them fit in one subproblem. In a closed tour, a change
// of over half the stops is the same as one of the others.
Routes::Stretch Routes::random_stretch(const Values& values, Random& random) const {
  const Route& route = routes_[random.below(routes_.size())];
  const std::size_t longest =
      is_closed_ ? std::min(route.size() / 2 + kMostRelocatedStops, route.size()) : route.size();
  const std::size_t length = 2 + random.below(random.coin() ? longest - 1 : 1 + random.below(longest - 1));
  return stretch_of(route, random.below(is_closed_ ? route.size() : route.size() - length + 1), length,
                    values);
}

Move Routes::move_of(std::initializer_list<Stretch> stretches) {
  Move move;
  for (const auto& [route, first, before, after] : stretches) {
    for (std::size_t k = 0; k < before.size(); ++k) {
      if (before[k] == after[k]) continue;
      const std::vector<Variable>& bits = route[(first + k) % route.size()];
      if (before[k] == kNoVariable || after[k] >= bits.size() || bits[after[k]] == kNoVariable) return {};
      move.insert(move.end(), {{bits[before[k]], -1}, {bits[after[k]], 1}});
    }
  }
  return move;
}

Move Routes::reversal(const Values& values, Random& random) const {
  Stretch stretch = random_stretch(values, random);
  std::ranges::reverse(stretch.after);
  return move_of({stretch});
}

Move Routes::relocation(const Values& values, Random& random) const {
  if (routes_.size() > 1 && filler_ != kNoVariable && random.coin()) return transfer(values, random);
  Stretch stretch = random_stretch(values, random);
  std::vector<Variable>& places = stretch.after;
  const std::ptrdiff_t moved = 1 + random.below(std::min(kMostRelocatedStops, places.size() - 1));
  std::rotate(places.begin(), random.coin() ? places.begin() + moved : places.end() - moved, places.end());
  return move_of({stretch});
}

// The two routes trade a place for a filler, and the stops between close up.
Move Routes::transfer(const Values& values, Random& random) const {
  const std::size_t from = random.below(routes_.size());
  const std::size_t to = (from + 1 + random.below(routes_.size() - 1)) % routes_.size();
  Stretch giver = stretch_of(routes_[from], 0, routes_[from].size(), values);
  Stretch taker = stretch_of(routes_[to], 0, routes_[to].size(), values);
  const auto given = giver.after.begin() + random.below(giver.after.size());
  const Variable place = *given;
  const auto last_filler = std::find(taker.after.rbegin(), taker.after.rend(), filler_);
  if (place == filler_ || last_filler == taker.after.rend()) return {};
  const auto gap = giver.after.erase(given);
  giver.after.insert(std::find(gap, giver.after.end(), filler_), filler_);
  taker.after.erase(std::prev(last_filler.base()));
  taker.after.insert(taker.after.begin() + random.below(taker.after.size() + 1), place);
  return move_of({giver, taker});
}

}  // namespace kiln::moves
