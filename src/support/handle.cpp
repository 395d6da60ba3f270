#include "support/handle.hpp"

namespace ffed {

void InheritOptions(PetscObject parent, PetscObject child, const char *suffix) {
  FFED_CALL(PetscObjectSetOptions(child, parent->options));
  const std::string prefix = Prefix(parent) + suffix;
  const char *text = prefix.empty() ? nullptr : prefix.c_str();
  if (child->classid == KSP_CLASSID) {
    FFED_CALL(PetscObjectSetOptions(Object(PcOf(reinterpret_cast<KSP>(child))), parent->options));
    FFED_CALL(KSPSetOptionsPrefix(reinterpret_cast<KSP>(child), text));
  } else if (child->classid == SNES_CLASSID) {
    FFED_CALL(SNESSetOptionsPrefix(reinterpret_cast<SNES>(child), text));
  } else {
    FFED_CALL(MFNSetOptionsPrefix(reinterpret_cast<MFN>(child), text));
  }
}

Revision RevisionOf(PetscObject object) { return object ? Revision{object->id, object->state} : Revision{}; }

}  // namespace ffed
