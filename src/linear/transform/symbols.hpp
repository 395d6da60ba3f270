// Fills a ModalSystem from the mean stencils of a problem.
#pragma once

#include "linear/transform/boundary.hpp"
#include "linear/transform/mean_stencil.hpp"

namespace ffed {

struct MeanStencils {
  // By column and then row. Those of the Jacobian between two differential fields are not used.
  std::vector<std::vector<MeanStencil>> jacobian;
  // Of each field on itself; none for the identity. An algebraic field's is zero.
  std::vector<MeanStencil> mass;
};

// Sets the rates, the masses and the constraints. A lone row without a mass is given a rate far above
// shift. False if a mass or the constraints are singular on some mode of this rank.
bool SetSymbols(const MeanStencils &stencils, const std::vector<LoneRow> &lone_rows, double shift,
                ModalSystem &modes);

}  // namespace ffed
