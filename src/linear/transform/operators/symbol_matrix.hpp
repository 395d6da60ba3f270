// A matrix that multiplies each wave on a grid by a function of its wave vector.
#pragma once

#include <functional>

#include "linear/transform/operators/box.hpp"

namespace ffed {

using WaveVector = std::array<double, 3>;
using Symbol = std::function<double(Index field, const WaveVector &k)>;

// Stops with an error unless the symbol is finite and even.
OwnedMat CreateSymbolMatrix(const Box &box, const Symbol &symbol);

// An error if the matrix came from a symbol and, with any later shift and scaling, is negative at a wave.
void RefuseNegativeSymbol(Mat matrix, const char *name);

}  // namespace ffed
