#pragma once

#include <string_view>
#include <vector>

#include "engine/model/pool.hpp"
#include "engine/model/random.hpp"
#include "engine/search/presolve.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// The parts of the global search. They can be switched off to measure what each contributes.
struct Methods {
  bool presolve = true;
  bool tabu = true;
  bool annealing = true;
  bool resampling = true;
  bool recombination = true;
  bool clusters = true;
  bool structure = true;
};

struct SearchSettings {
  Methods methods;
  std::size_t tenure = 0;  // 0 chooses one.
};

// The global search: presolves, then shares turns among the methods that suit the problem. The one that
// has reached the best energy by itself gets most of them.
class Portfolio {
 public:
  // Receives solutions of the whole problem, with the name of the method that found them.
  using Sink = std::function<void(const Solution&, std::string_view)>;

  Portfolio(const Qubo& qubo, const SearchSettings& settings, std::size_t workers, std::uint64_t seed,
            const Stop& stop);
  Portfolio(const Portfolio&) = delete;
  Portfolio& operator=(const Portfolio&) = delete;

  // A proved optimum, if presolve left nothing to search.
  [[nodiscard]] std::optional<Bits> optimum() const;
  // Whether the methods that look most promising have all delivered once.
  [[nodiscard]] bool warmed_up() const;
  // Takes a good solution from elsewhere as the one to build on.
  void adopt(const Bits& bits);
  // One turn of one method on all workers. `turns_left` is given when the clock will end the run.
  void take_turn(std::optional<double> turns_left, const Sink& sink);

  // After a stop, delivers what the unfinished runs have reached.
  void salvage(const Sink& sink);

 private:
  struct Arm {
    std::string_view name;
    std::function<SearchFactory()> prepare;
    bool opens = false;  // Part of the first search.
    bool recombines = false;
    bool on_original = false;  // Rather than on the presolved problem.
    double least_share = 0.03;
    std::vector<std::unique_ptr<Search>> searches{};
    std::optional<Energy> best{};
    double turns = 0;
    double turns_to_best = 0;
    double wait = 0;  // Turns taken over the share of them deserved at the time.
  };

  void choose_methods(const SearchSettings& settings);
  [[nodiscard]] double share_of(const Arm& arm) const;
  Arm& next_arm();
  void recombine_elite(const Sink& sink);
  [[nodiscard]] Solution extended(const Solution& solution) const;

  const Qubo& qubo_;
  std::optional<Qubo> whole_weights_;
  const Qubo& searched_;  // One of those two.
  Stop stop_;
  Presolved presolved_;
  std::size_t workers_;
  Random random_;
  Work turn_work_;
  std::vector<Arm> arms_;
  Pool elite_{8};  // Of the presolved problem.
  double turns_ = 0;
  bool elite_changed_ = false;
  Work recombination_work_ = 0;
};

}  // namespace kiln
