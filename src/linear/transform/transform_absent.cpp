// Takes the place of the folder fftw/ in a build without FFTW.
#include "linear/transform/transform.hpp"

namespace ffed {

std::unique_ptr<Transform> Transform::Create(DM /*da*/, const std::vector<AxisKind> & /*kinds*/) {
  return nullptr;
}

}  // namespace ffed
