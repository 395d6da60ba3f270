// The problems of the battery, at their sizes.
#pragma once

#include "battery/problems/problem.hpp"

namespace battery {

const std::vector<Problem> &Catalogue();

}  // namespace battery
