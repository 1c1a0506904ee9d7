#include "engine/search/special/choices/compound_annealing.hpp"

#include "engine/search/cooling.hpp"
#include "engine/search/special/choices/pull_moves.hpp"
#include "engine/search/special/choices/route_moves.hpp"
#include "engine/search/special/specialist.hpp"

namespace kiln {
namespace {

// The temperature follows the share of uphill moves that are accepted, which is this at the start of a run.
constexpr double kCompoundHotAcceptance = 0.05;
// The share to which that falls during the run.
constexpr double kCompoundColdAcceptance = 0.002;
// Each uphill move that is accepted cools by this share.
constexpr double kCoolingPerUphillMove = 0.01;
// A run ends with a quench, which takes the last few units.
constexpr double kProgressOfQuench = 0.75;
constexpr double kAcceptanceOfQuench = 0.0002;
// Where too few moves are possible, the temperature must not rise without end.
constexpr double kHottestInLargestCosts = 2;
// Costs below this share of the temperature are ties, but for rounding.
constexpr double kTieShareOfTemperature = 1e-6;
constexpr int kCompoundMovesPerStep = 256;
constexpr Work kCompoundMoveWork = 60;
constexpr Work kFirstCompoundRunPerBit = 1e4;
constexpr double kLongestCompoundRunInFirsts = 64;
constexpr double kCompoundEliteProgress = 0.6;

// The weight of the elastic rows rises by this factor after each step that never satisfied them.
constexpr double kElasticGrowth = 1.02;
// It falls by this factor after any other step.
constexpr double kElasticDecay = 1.05;
// A violation of one step weighs at least this many temperatures.
constexpr double kLeastElasticWeight = 0.5;
// It weighs at most this many times the largest cost.
constexpr double kLargestElasticWeight = 30;

// Where there are routes or chains, their moves are this share of all.
constexpr double kShareOfSpecialMoves = 0.9;
// The share of the other moves that change a single choice.
constexpr double kShareOfSingleChanges = 0.25;
// The share of exchanges that a third choice joins.
constexpr double kShareOfThirdChoices = 0.4;
constexpr int kThirdChoicesTried = 8;
// Among the moves of routes.
constexpr double kShareOfReorderings = 0.2;
constexpr double kShareOfDivisions = 0.1;

struct SharedNetwork {
  explicit SharedNetwork(ChoiceNetwork built) : network(std::move(built)), pull_moves(network) {}

  ChoiceNetwork network;
  PullMoves pull_moves;
};

class CompoundAnnealing final : public Specialist {
 public:
  CompoundAnnealing(const Views& views, std::shared_ptr<const SharedNetwork> shared, std::uint64_t seed)
      : Specialist(views),
        choices_(views.structure().choices.all),
        shared_(std::move(shared)),
        network_(shared_->network),
        random_(seed),
        first_run_(kFirstCompoundRunPerBit * views.model().size()),
        cooling_(first_run_) {
    std::vector<std::uint32_t> options;
    options.reserve(choices_.size());
    for (const ChoiceOfBits& choice : choices_) options.push_back(random_.below(choice.option_count()));
    go_to(std::move(options));
  }

 private:
  // Making the state afresh also sheds the rounding of its running sums.
  void go_to(std::vector<std::uint32_t> options) {
    route_moves_.emplace(state_.emplace(network_, std::move(options)), random_);
    note_state();
  }

  void note_state() {
    best_of_run_ = std::min(best_of_run_, state_->energy());
    if (state_->energy() >= best_energy_) return;
    best_energy_ = state_->energy();
    best_options_ = state_->options();
    note_improvement();
  }

  // Two choices exchange their labels. Then a third may go from one of those labels to the other, which evens
  // out loads that no exchange of two can.
  bool build_exchange() {
    const std::uint32_t first = random_.below(choices_.size());
    const std::uint32_t second = random_.below(choices_.size());
    const std::uint32_t first_label = state_->label_of(first);
    const std::uint32_t second_label = state_->label_of(second);
    if (first_label == second_label || !state_->set_label(first, second_label) ||
        !state_->set_label(second, first_label))
      return false;
    if (!network_.routes.empty() || random_.uniform() > kShareOfThirdChoices) return true;
    for (int tries = 0; tries < kThirdChoicesTried; ++tries) {
      const std::uint32_t third = random_.below(choices_.size());
      const std::uint32_t label = state_->label_of(third);
      if (third != first && third != second && (label == first_label || label == second_label))
        return state_->set_label(third, label == first_label ? second_label : first_label);
    }
    return true;
  }

  bool build_route_move() {
    if (network_.routes.size() == 1) return route_moves_->reorder_one_route();
    const double draw = random_.uniform();
    // So many of these are accepted that they would cool the search far too much for the others.
    sets_temperature_ = draw > kShareOfReorderings;
    if (!sets_temperature_) return route_moves_->reorder_one_route();
    return draw > 1 - kShareOfDivisions ? route_moves_->divide_two_routes()
                                        : route_moves_->exchange_between_routes();
  }

  bool build_move() {
    sets_temperature_ = true;
    if (!network_.routes.empty() && random_.uniform() < kShareOfSpecialMoves) return build_route_move();
    if (!network_.chains.empty() && random_.uniform() < kShareOfSpecialMoves)
      return shared_->pull_moves.build(*state_, random_);
    if (network_.has_labels && random_.uniform() > kShareOfSingleChanges) return build_exchange();
    const std::uint32_t choice = random_.below(choices_.size());
    state_->set(choice, random_.below(choices_[choice].option_count()));
    return true;
  }

  Work step() override {
    const auto exponentials = exponential_quantiles();
    double uphill_moves = 0;
    bool has_satisfied_rows = !state_->violates_elastic_rows();
    for (std::size_t moves = 0, draw = random_.next(); moves < kCompoundMovesPerStep; ++moves) {
      const double cost = build_move() ? state_->cost(elastic_weight_) : kInfinity;
      const bool is_uphill = sets_temperature_ && cost > kTieShareOfTemperature * temperature_;
      uphill_moves += is_uphill ? 1 : 0;
      if (cost > temperature_ * exponentials[++draw % kExponentialCount]) {
        state_->undo_move();
        continue;
      }
      state_->keep_move();
      if (is_uphill) temperature_ *= 1 - kCoolingPerUphillMove;
      has_satisfied_rows |= !state_->violates_elastic_rows();
      note_state();
    }
    adapt(uphill_moves, has_satisfied_rows);
    const Work work = kCompoundMoveWork * kCompoundMovesPerStep + state_->take_work();
    cooling_.spend(work);
    if (cooling_.finished()) begin_next_run();
    return work;
  }

  void adapt(double uphill_moves, bool has_satisfied_rows) {
    const double progress = cooling_.progress() / kProgressOfQuench;
    const double acceptance =
        progress < 1
            ? kCompoundHotAcceptance * std::pow(kCompoundColdAcceptance / kCompoundHotAcceptance, progress)
            : kAcceptanceOfQuench;
    temperature_ = std::min(temperature_ * (1 + kCoolingPerUphillMove * acceptance * uphill_moves), hottest_);
    elastic_weight_ = has_satisfied_rows ? elastic_weight_ / kElasticDecay : elastic_weight_ * kElasticGrowth;
    // A search that is stuck outside the rows must be let go, to try elsewhere.
    if (elastic_weight_ > kLargestElasticWeight * network_.largest_cost)
      elastic_weight_ = network_.largest_cost;
    elastic_weight_ = std::max(elastic_weight_, kLeastElasticWeight * temperature_);
  }

  void begin_next_run() {
    cooling_.next_run(std::exchange(best_of_run_, kInfinity));
    cooling_.set_length(std::min(cooling_.length(), kLongestCompoundRunInFirsts * first_run_));
    go_to(std::vector(state_->options()));
  }

  void go_near(const Bits& bits) override {
    std::vector<std::uint32_t> options;
    for (const ChoiceOfBits& choice : choices_) {
      const auto is_set = [&](Variable v) { return bits[v] != 0; };
      const auto option = choice.kind == ChoiceOfBits::Kind::domain_wall
                              ? std::ranges::count_if(choice.bits, is_set)
                              : std::ranges::find_if(choice.bits, is_set) - choice.bits.begin();
      options.push_back(std::min<std::size_t>(option, choice.option_count() - 1));
    }
    go_to(std::move(options));
    cooling_.restart(kCompoundEliteProgress);
  }

  void write_best(Bits& bits) const override {
    std::ranges::fill(bits, 0);
    for (std::size_t k = 0; k < choices_.size(); ++k) {
      for (const Variable v : choices_[k].bits_of(best_options_[k])) bits[v] = 1;
    }
  }

  const std::vector<ChoiceOfBits>& choices_;
  std::shared_ptr<const SharedNetwork> shared_;
  const ChoiceNetwork& network_;
  Random random_;
  Work first_run_;
  Cooling cooling_;
  std::optional<ChoiceState> state_;
  std::optional<RouteMoves> route_moves_;
  bool sets_temperature_ = true;  // Whether the move in hand counts for it.
  double hottest_ = kHottestInLargestCosts * network_.largest_cost;
  double temperature_ = hottest_;
  double elastic_weight_ = hottest_;
  double best_of_run_ = kInfinity;
  double best_energy_ = kInfinity;
  std::vector<std::uint32_t> best_options_;
};

}  // namespace

Role compound_role(const Views& views) {
  if (views.structure().choices.all.empty()) return Role::absent;
  // A given model has no penalties in the way of the general searches, which then mostly do as well.
  return views.is_qubo() ? Role::starts_in_opening : Role::starts_late;
}

SearchFactory compound_annealing(const Views& views) {
  const Structure& structure = views.structure();
  std::optional<ChoiceNetwork> network =
      ChoiceNetwork::of(views.model(), structure.rows, structure.choices, views.stop());
  if (!network) return {};
  return copies_of<CompoundAnnealing>(views, std::make_shared<const SharedNetwork>(std::move(*network)));
}

}  // namespace kiln
