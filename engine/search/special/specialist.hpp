#pragma once

#include "engine/search/model/anytime_search.hpp"

// The specialists move bits, and index them by the model's variables. Any other variable counts as a bit that
// is never written back.
namespace kiln {

inline Bits bits_from_values(const Values& values) {
  Bits bits(values.size());
  for (Variable v = 0; v < bits.size(); ++v) bits[v] = values[v] == 1 ? 1 : 0;
  return bits;
}

inline void write_bits(const IntegerModel& model, const Bits& bits, Values& values) {
  for (Variable v = 0; v < bits.size(); ++v) {
    if (model.domain(v).is_binary()) values[v] = bits[v];
  }
}

// An anytime search over bits.
class Specialist : public AnytimeSearch {
 public:
  using AnytimeSearch::AnytimeSearch;

 protected:
  // As move_to and write_best_values.
  virtual void go_near(const Bits& bits) = 0;
  virtual void write_best(Bits& bits) const = 0;

 private:
  void move_to(const Values& values) final { go_near(bits_from_values(values)); }
  void write_best_values(Values& values) const final {
    Bits bits = bits_from_values(values);
    write_best(bits);
    write_bits(views().model(), bits, values);
  }
};

}  // namespace kiln
