// A function of the wave vector: its values at the waves of a grid, and what they must satisfy.
#pragma once

#include <functional>

#include "linear/transform/diagonalization.hpp"
#include "linear/transform/operators/box.hpp"

namespace ffed {

using WaveVector = std::array<double, 3>;
using Symbol = std::function<double(Index field, const WaveVector &k)>;

// One value for each entry of this rank's spectrum. Stops with an error unless the symbol is finite and even.
// Collective.
Buffer<double> SampleSymbol(const Box &box, const Transform &transform, const Symbol &symbol, Index field);

// Stops with an error that names the operator and a wave, if a value is negative beyond rounding. Collective.
void RefuseNegativeValues(const Box &box, const Transform &transform, const FieldTables &fields,
                          const char *name);

}  // namespace ffed
