// The rule by which a run changes its linear model, and the default KSP its preconditioner: add up the work
// that another would have saved, and change once that would have paid for the change. This is the break-even
// rule for renting or buying, which never spends more than twice what foresight would.
#pragma once

#include <algorithm>

#include "system/parameters.hpp"

namespace ffed {

class CostRule {
 public:
  // For one piece of work, with its cost as counted and as forecast for the other. One poor forecast takes
  // back no more than a good one adds.
  void Add(double own, double other) {
    saving_ = std::max(0.0, saving_ + std::max(own - kCostMargin * other, -own));
  }
  bool Pays(double price) const { return saving_ > price; }

 private:
  double saving_ = 0;
};

}  // namespace ffed
