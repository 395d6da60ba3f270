// Products with M = dF/dy' and with a J near dF/dy, both frozen at one point.
#pragma once

#include "system/mass.hpp"

namespace ffed {

class Linearization : NonCopyable {
 public:
  virtual ~Linearization() = default;

  virtual void ApplyJacobian(Vec v, Vec product) = 0;
  virtual Mass &GetMass() = 0;
  // How many points it has been frozen at.
  virtual long Linearizations() const = 0;
};

}  // namespace ffed
