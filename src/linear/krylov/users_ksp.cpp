#include "linear/krylov/default_solver.hpp"

#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>

#include <sstream>

#include "support/vectors.hpp"

namespace ffed {
namespace {

constexpr const char *kSetInCodeKey = "ffed_set_in_code";
constexpr PetscInt kPetscRestart = 30;

bool IsTunedInCode(KSP ksp) {
  PC pc = PcOf(ksp);
  if (HasType(ksp, KSPGMRES) && Fetch(KSPGMRESGetRestart, ksp) != kPetscRestart) return true;
  if (ksp->pc_side_set != PC_SIDE_DEFAULT || ksp->normtype_set != KSP_NORM_DEFAULT) return true;
  if (HasAnyType(pc, PCILU, PCICC) && Fetch(PCFactorGetLevels, pc) != 0) return true;
  if (HasType(pc, PCILU) && Fetch(PCFactorGetShiftType, pc) != MAT_SHIFT_NONE) return true;
  PetscInt blocks = 0;
  if (HasType(pc, PCBJACOBI)) FFED_CALL(PCBJacobiGetTotalBlocks(pc, &blocks, nullptr));
  // To reach the solvers of its blocks, a program must set the PC up.
  return blocks > RankCount(Comm(pc)) || (pc->setupcalled && ksp->totalits == 0);
}

}  // namespace

bool HasSolverOptions(TS ts, const std::string &prefix) {
  char *all = nullptr;
  FFED_CALL(PetscOptionsGetAll(Object(ts)->options, &all));
  std::istringstream words(all);
  FFED_CALL(PetscFree(all));
  for (std::string word; words >> word;) {
    for (const char *family : {"ksp_", "pc_", "sub_"}) {
      if (word.rfind("-" + prefix + family, 0) == 0) return true;
    }
  }
  return false;
}

bool UserConfiguredKsp(TS ts) {
  KSP ksp = KspOf(ts);
  PC pc = PcOf(ksp);
  if (Attached<bool>(Object(ksp), kSetInCodeKey)) return true;
  if (IsTunedInCode(ksp)) return Attach<bool>(Object(ksp), kSetInCodeKey, true);
  const bool default_types = (!Object(ksp)->type_name || HasType(ksp, KSPGMRES)) &&
                             (!Object(pc)->type_name || HasAnyType(pc, PCILU, PCICC, PCBJACOBI));
  return !default_types || ksp->numbermonitors > 0 || HasSolverOptions(ts, Prefix(ksp));
}

void NoteKspTypesSetInCode(TS ts) {
  KSP ksp = KspOf(ts);
  PC pc = PcOf(ksp);
  if (Object(pc)->type_name && !pc->setfromoptionscalled && !pc->setupcalled)
    Attach<bool>(Object(ksp), kSetInCodeKey, true);
}

}  // namespace ffed
