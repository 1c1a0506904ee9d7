#pragma once

#include "engine/exact/mip/linear_relaxation.hpp"

namespace kiln {

// Optimisation-based bound tightening (Gleixner and others, 2017), for the domains that are too wide to
// trust. Each variable in turn is minimised and maximised over the linear relaxation, with the objective held
// to the incumbent's. So the domains keep every solution that is no worse than that, and the better the
// incumbent, the narrower they get. The bounds are those of LinearRelaxation, and rest on no tolerance.
class BoundTightening {
 public:
  // The objective and the rows must be linear.
  BoundTightening(const IntegerModel& model, const MipSolver& solver);

  // It stops at the first variable that stays too wide, and then has nothing to do until a better incumbent.
  [[nodiscard]] bool has_work(Energy incumbent) const {
    return !is_finished() && incumbent < failed_incumbent_;
  }
  // Does about this much work, and returns how much it did. The incumbent must never rise from one call to
  // the next. A stop throws Interrupted.
  Work advance(Energy incumbent, Work work, const Stop& stop);

  // Whether no domain is too wide any more.
  [[nodiscard]] bool is_finished() const { return next_ == domains_.size(); }
  [[nodiscard]] const std::vector<Domain>& domains() const { return domains_; }

 private:
  IntegerModel model_;
  LinearRelaxation relaxation_;
  Basis basis_;
  std::vector<Domain> domains_;
  Variable next_ = 0;
  bool is_at_upper_bound_ = true;
  Energy failed_incumbent_ = kInfinity;
};

}  // namespace kiln
