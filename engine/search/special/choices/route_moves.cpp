#include "engine/search/special/choices/route_moves.hpp"

#include <bit>

namespace kiln {
namespace {

constexpr std::size_t kLongestExchangedSegment = 3;
// One exchange in this many is that of the routes' tails (2-opt*).
constexpr std::size_t kExchangesPerTailExchange = 6;
// One segment in this many is a customer shorter, so that it may be empty.
constexpr std::size_t kSegmentsPerShorterOne = 4;
// Two routes are divided afresh if they are this full.
constexpr double kLeastLoadToDivide = 0.96;
// That goes through the subsets of at most this many customers.
constexpr std::size_t kMostDividedCustomers = 10;
constexpr Work kDivisionSubsetWork = 4;
constexpr Work kRouteStopWork = 6;

}  // namespace

void RouteMoves::read(const Route& route, Labels& labels) const {
  labels.clear();
  for (const Variable stop : route) {
    if (state_.label_of(stop) != network_.filler) labels.push_back(state_.label_of(stop));
  }
}

std::pair<const RouteMoves::Route*, const RouteMoves::Route*> RouteMoves::read_two_routes() {
  const Groups& routes = network_.routes;
  const std::size_t first = random_.below(routes.size());
  const std::size_t second = (first + 1 + random_.below(routes.size() - 1)) % routes.size();
  read(routes[first], first_);
  read(routes[second], second_);
  return {&routes[first], &routes[second]};
}

// Fillers make up the length, at that end of the route where it has them now.
std::size_t RouteMoves::fillers_in_front(const Route& route, std::size_t customers) const {
  if (customers >= route.size() || network_.filler == ChoiceNetwork::kNone) return 0;
  const bool fills_front =
      state_.label_of(route.front()) == network_.filler ||
      network_.nodes[route.back()].option_with_label[network_.filler] == ChoiceNetwork::kNone;
  return fills_front ? route.size() - customers : 0;
}

bool RouteMoves::write(const Route& route, const Labels& labels) {
  if (labels.size() > route.size() ||
      (labels.size() < route.size() && network_.filler == ChoiceNetwork::kNone))
    return false;
  const std::size_t first = fillers_in_front(route, labels.size());
  for (std::size_t k = 0; k < route.size(); ++k) {
    if (!state_.set_label(route[k],
                          k >= first && k - first < labels.size() ? labels[k - first] : network_.filler))
      return false;
  }
  return true;
}

// Reverses a segment (2-opt), or moves one (Or-opt).
bool RouteMoves::reorder_one_route() {
  const Route& route = network_.routes[random_.below(network_.routes.size())];
  read(route, first_);
  if (first_.size() < 2) return false;
  const std::size_t first = random_.below(first_.size() - 1);
  const std::size_t length = 2 + random_.below(first_.size() - first - 1);
  const std::span<std::uint32_t> segment = std::span(first_).subspan(first, length);
  if (random_.coin()) {
    std::ranges::reverse(segment);
  } else {
    std::rotate(segment.begin(), segment.begin() + 1 + random_.below(length - 1), segment.end());
  }
  return write(route, first_);
}

void RouteMoves::take_segment(Labels& from, Labels& segment, std::size_t& place, bool is_tail) {
  // Short segments are the likelier.
  const std::size_t longest = std::min<std::size_t>(1 + random_.below(kLongestExchangedSegment), from.size());
  const std::size_t length =
      is_tail ? random_.below(from.size() + 1)
              : longest - (longest > 0 && random_.below(kSegmentsPerShorterOne) == 0 ? 1 : 0);
  place = is_tail ? from.size() - length : random_.below(from.size() - length + 1);
  const auto begin = from.begin() + static_cast<std::ptrdiff_t>(place);
  segment.assign(begin, begin + static_cast<std::ptrdiff_t>(length));
  from.erase(begin, begin + static_cast<std::ptrdiff_t>(length));
  if (random_.coin()) std::ranges::reverse(segment);
}

// Each segment goes where the other was (CROSS exchange), or anywhere in the other route (SWAP*).
bool RouteMoves::exchange_between_routes() {
  const auto [first, second] = read_two_routes();
  const bool are_tails = random_.below(kExchangesPerTailExchange) == 0;
  std::size_t first_place = 0;
  std::size_t second_place = 0;
  take_segment(first_, from_first_, first_place, are_tails);
  take_segment(second_, from_second_, second_place, are_tails);
  if (!are_tails && random_.coin()) {
    first_place = random_.below(first_.size() + 1);
    second_place = random_.below(second_.size() + 1);
  }
  first_.insert(first_.begin() + static_cast<std::ptrdiff_t>(first_place), from_second_.begin(),
                from_second_.end());
  second_.insert(second_.begin() + static_cast<std::ptrdiff_t>(second_place), from_first_.begin(),
                 from_first_.end());
  return second_.size() <= second->size() && write(*first, first_) && write(*second, second_);
}

RouteMoves::Capacity RouteMoves::capacity_of(const Route& route, const Labels& customers) const {
  const ChoiceNetwork::Node& stop = network_.nodes[route[route.size() / 2]];
  Capacity capacity{nullptr, std::vector<double>(customers.size())};
  for (std::size_t k = 0; k < customers.size(); ++k) {
    const std::uint32_t option = stop.option_with_label[customers[k]];
    if (option == ChoiceNetwork::kNone) return {};
    for (const auto [row, demand] : stop.options[option].entries) {
      if (capacity.row == nullptr && network_.rows[row].is_elastic) capacity.row = &network_.rows[row];
      if (capacity.row == &network_.rows[row]) capacity.demands[k] = demand;
    }
  }
  return capacity;
}

// Which of the first customers change their route, as bits: a random one of the sets that violate the least.
// It is 0 if the routes have so much room that the other moves will do.
std::uint32_t RouteMoves::best_division(const Capacity& first, const Capacity& second,
                                        const Bits& is_in_first) {
  double first_load = 0;
  double second_load = 0;
  for (std::size_t k = 0; k < is_in_first.size(); ++k)
    is_in_first[k] != 0 ? first_load += first.demands[k] : second_load += second.demands[k];
  if (first_load + second_load < kLeastLoadToDivide * (first.row->upper + second.row->upper)) return 0;
  // If all of them may change, then one stays, since the routes would otherwise merely trade places.
  const std::uint32_t subsets = 1U << std::min(is_in_first.size() - 1, kMostDividedCustomers);
  state_.add_work(kDivisionSubsetWork * subsets);
  std::uint32_t best = 0;
  double least = kInfinity;
  std::size_t ties = 0;
  for (std::uint32_t count = 1, set = 0; count < subsets; ++count) {
    const int k = std::countr_zero(count);  // In Gray's code, only this bit changes.
    set ^= 1U << k;
    const double sign = ((set >> k & 1) != 0) == (is_in_first[k] != 0) ? -1 : 1;
    first_load += sign * first.demands[k];
    second_load -= sign * second.demands[k];
    const double violation = first.row->violation_at(first_load) + second.row->violation_at(second_load);
    if (violation > least) continue;
    ties = violation < least ? 1 : ties + 1;
    least = violation;
    if (random_.below(ties) == 0) best = set;
  }
  return best;
}

// Of the stops and the ways between them.
double RouteMoves::cost_of(const Route& route, const Labels& labels) {
  state_.add_work(kRouteStopWork * static_cast<double>(route.size()));
  double cost = 0;
  std::uint32_t previous = 0;
  for (std::size_t k = 0; k < route.size(); ++k) {
    const ChoiceNetwork::Node& stop = network_.nodes[route[k]];
    const std::uint32_t label = k < labels.size() ? labels[k] : network_.filler;
    const std::uint32_t option = label != ChoiceNetwork::kNone ? stop.option_with_label[label] : label;
    if (option == ChoiceNetwork::kNone) break;
    cost += stop.options[option].cost;
    if (k > 0)
      cost += stop.costs_beside(stop.neighbours[stop.neighbours[0].choice == route[k - 1] ? 0 : 1],
                                previous)[option];
    previous = option;
  }
  return cost;
}

void RouteMoves::insert_cheapest(const Route& route, Labels& labels, std::uint32_t customer) {
  labels.push_back(customer);
  std::size_t best = labels.size() - 1;
  double least = cost_of(route, labels);
  for (std::size_t place = best; place-- > 0;) {
    std::swap(labels[place], labels[place + 1]);
    if (const double cost = cost_of(route, labels); cost < least)
      std::tie(best, least) = std::pair(place, cost);
  }
  std::rotate(labels.begin(), labels.begin() + 1, labels.begin() + static_cast<std::ptrdiff_t>(best) + 1);
}

bool RouteMoves::divide_two_routes() {
  const auto [first, second] = read_two_routes();
  Labels customers = first_;
  customers.insert(customers.end(), second_.begin(), second_.end());
  random_.shuffle(customers);
  const Capacity first_capacity = capacity_of(*first, customers);
  const Capacity second_capacity = capacity_of(*second, customers);
  if (first_capacity.row == nullptr || second_capacity.row == nullptr) return false;
  Bits is_in_first;
  for (const std::uint32_t customer : customers)
    is_in_first.push_back(std::ranges::count(first_, customer) > 0 ? 1 : 0);
  const std::uint32_t changing = best_division(first_capacity, second_capacity, is_in_first);
  if (changing == 0) return false;
  for (std::uint32_t left = changing; left != 0; left &= left - 1) {
    const int k = std::countr_zero(left);
    std::erase(is_in_first[k] != 0 ? first_ : second_, customers[k]);
  }
  for (std::uint32_t left = changing; left != 0; left &= left - 1) {
    const int k = std::countr_zero(left);
    is_in_first[k] != 0 ? insert_cheapest(*second, second_, customers[k])
                        : insert_cheapest(*first, first_, customers[k]);
  }
  return write(*first, first_) && write(*second, second_);
}

}  // namespace kiln
