// Fills a ModalSystem from the mean stencils of a problem.
#pragma once

#include "linear/transform/boundary.hpp"
#include "linear/transform/mean_stencil.hpp"

namespace ffed {

struct MeanStencils {
  // By column and then row.
  std::vector<std::vector<MeanStencil>> jacobian;
  // Of each field on itself; none for the identity. An algebraic field's is zero.
  std::vector<MeanStencil> mass;
};

// Sets the rates, the masses and the constraints. A lone row without a mass is given a rate far above
// shift. False if a mass or the constraints are singular on some mode of this rank.
//
// Differential fields are taken not to act on each other. With couples, all fields are instead treated as
// constraints of shift M + J, which keeps the whole block between them at each wave, and serves
// ModalSystem::Resolve() alone.
bool SetSymbols(const MeanStencils &stencils, const std::vector<LoneRow> &lone_rows, double shift,
                bool couples, ModalSystem &modes);

}  // namespace ffed
