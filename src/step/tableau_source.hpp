// Turns the settings into the tableau for a step size, after checking that they fit together.
#pragma once

#include "scheme/space.hpp"
#include "system/settings.hpp"

namespace ffed {

class TableauSource {
 public:
  TableauSource(MPI_Comm comm, const Settings &settings, double typical_step);

  // Null if the step is too long for the fitted functions.
  std::shared_ptr<const Tableau> For(double h);
  // Only for the polynomials.
  void SetStages(Index stages);

 private:
  void CheckSpace(double typical_step) const;
  BasisFunctions UserFunctions() const;
  Basis BasisFor(double h) const;

  MPI_Comm comm_;
  const Settings &settings_;
  Index stages_;
  std::shared_ptr<const Tableau> last_;
  double last_step_ = 0;
};

}  // namespace ffed
