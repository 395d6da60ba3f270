// The Fortran entry points of the functions that take callbacks, and the C callbacks that stand for those.
#include "stub.hpp"
#include "support/handle.hpp"

namespace {

using Subroutine = void (*)();

// The context that the C API is given. Some of its functions take two callbacks.
struct Subroutines {
  Subroutine first = nullptr;
  Subroutine second = nullptr;
  void *context = nullptr;
};

template <typename... Arguments>
PetscErrorCode Call(Subroutine Subroutines::*which, void *kept, Arguments *...arguments) {
  const auto &subroutines = *static_cast<const Subroutines *>(kept);
  const auto typed =
      reinterpret_cast<void (*)(Arguments * ..., void *, PetscErrorCode *)>(subroutines.*which);
  PetscErrorCode ierr = PETSC_SUCCESS;
  typed(arguments..., subroutines.context, &ierr);
  return ierr;
}

PetscErrorCode Energy(TS ts, Vec y, PetscReal *value, void *kept) {
  return Call(&Subroutines::first, kept, &ts, &y, value);
}

PetscErrorCode Gradient(TS ts, Vec y, Vec gradient, void *kept) {
  return Call(&Subroutines::second, kept, &ts, &y, &gradient);
}

PetscErrorCode Fill(TS ts, Vec y, Mat matrix, void *kept) {
  return Call(&Subroutines::first, kept, &ts, &y, &matrix);
}

PetscErrorCode Action(TS ts, Vec y, Vec v, Vec product, void *kept) {
  return Call(&Subroutines::second, kept, &ts, &y, &v, &product);
}

PetscErrorCode Forcing(TS ts, PetscReal t, Vec forcing, void *kept) {
  return Call(&Subroutines::first, kept, &ts, &t, &forcing);
}

template <Subroutine Subroutines::*kWhich>
PetscErrorCode Density(PetscInt derivative, PetscInt first, PetscInt count, const PetscScalar y[],
                       PetscScalar result[], void *kept) {
  return Call(kWhich, kept, &derivative, &first, &count, y, result);
}
constexpr TSFFEDDensityFn *kDensity = Density<&Subroutines::first>;
constexpr TSFFEDDensityFn *kHessian = Density<&Subroutines::second>;

PetscErrorCode Symbol(PetscInt field, const PetscReal k[], PetscReal *value, void *kept) {
  return Call(&Subroutines::first, kept, &field, k, value);
}

PetscErrorCode Basis(PetscReal t, PetscInt r, PetscReal values[], void *kept) {
  return Call(&Subroutines::first, kept, &t, &r, values);
}

// The C callback, or null if the program gave none.
template <typename Function>
Function *If(Subroutine subroutine, Function *function) {
  return FORTRANNULLFUNCTION(subroutine) ? nullptr : function;
}

// Each slot of a TS has one context, which lives as long as the TS. A refused declaration leaves it as it
// was.
template <typename Declaration>
PetscErrorCode Declare(TS ts, const char *slot, const Subroutines &given, Declaration declare) {
  return ffed::Guard([&] {
    FFED_REQUIRE(ts, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The first argument is not a TS");
    auto *kept = ffed::Attached<Subroutines>(ffed::Object(ts), slot);
    if (kept == nullptr) kept = &ffed::Attach<Subroutines>(ffed::Object(ts), slot);
    FFED_CALL(declare(kept));
    *kept = given;
  });
}

constexpr const char *kPotential = "ffed_fortran_potential";

}  // namespace

FFED_STUB(tsffedsetbasis)(TS *ts, Subroutine basis, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, "ffed_fortran_basis", {basis, nullptr, ctx},
                  [&](void *kept) { return TSFFEDSetBasis(*ts, If(basis, Basis), kept); });
}

FFED_STUB(tsffedgetbasis)(TS *ts, Subroutine *basis, void **ctx, PetscErrorCode *ierr) {
  TSFFEDBasisFn *function = nullptr;
  *ierr = TSFFEDGetBasis(*ts, &function, ctx);
  *basis = reinterpret_cast<Subroutine>(function);
  if (function != Basis) return;
  const auto &kept = *static_cast<const Subroutines *>(*ctx);
  *basis = kept.first;
  *ctx = kept.context;
}

FFED_STUB(tsffedsetgradientsystem)
(TS *ts, Mat *A, Subroutine potential, Subroutine gradient, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, kPotential, {potential, gradient, ctx}, [&](void *kept) {
    return TSFFEDSetGradientSystem(*ts, *A, If(potential, Energy), If(gradient, Gradient), kept);
  });
}

FFED_STUB(tsffedsetpointwisegradientsystem)
(TS *ts, Mat *A, Subroutine potential, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, kPotential, {potential, nullptr, ctx}, [&](void *kept) {
    return TSFFEDSetPointwiseGradientSystem(*ts, *A, If(potential, kDensity), kept);
  });
}

FFED_STUB(tsffedsetblockgradientsystem)
(TS *ts, Mat *A, PetscInt *fields, Subroutine density, Subroutine hessian, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, kPotential, {density, hessian, ctx}, [&](void *kept) {
    return TSFFEDSetBlockGradientSystem(*ts, *A, *fields, If(density, kDensity), If(hessian, kHessian), kept);
  });
}

FFED_STUB(tsffedsetphasefieldsystem)
(TS *ts, TSFFEDBox *box, TSFFEDLaplacian *laplacian, PetscInt *count, TSFFEDField *fields, Subroutine density,
 Subroutine hessian, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, kPotential, {density, hessian, ctx}, [&](void *kept) {
    return TSFFEDSetPhaseFieldSystem(*ts, box, *laplacian, *count, fields, If(density, kDensity),
                                     If(hessian, kHessian), kept);
  });
}

FFED_STUB(tsffedsethessian)(TS *ts, Mat *H, Subroutine fill, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, "ffed_fortran_hessian", {fill, nullptr, ctx},
                  [&](void *kept) { return TSFFEDSetHessian(*ts, *H, If(fill, Fill), kept); });
}

FFED_STUB(tsffedsetmetric)(TS *ts, Mat *G, Subroutine fill, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, "ffed_fortran_metric", {fill, nullptr, ctx},
                  [&](void *kept) { return TSFFEDSetMetric(*ts, *G, If(fill, Fill), kept); });
}

FFED_STUB(tsffedsetmobilityfunction)
(TS *ts, Mat *K, Subroutine fill, Subroutine action, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, "ffed_fortran_mobility", {fill, action, ctx}, [&](void *kept) {
    return TSFFEDSetMobilityFunction(*ts, *K, If(fill, Fill), If(action, Action), kept);
  });
}

FFED_STUB(tsffedsetforcing)(TS *ts, Subroutine forcing, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, "ffed_fortran_forcing", {forcing, nullptr, ctx},
                  [&](void *kept) { return TSFFEDSetForcing(*ts, If(forcing, Forcing), kept); });
}

FFED_STUB(tsffedsetenergy)(TS *ts, Subroutine energy, void *ctx, PetscErrorCode *ierr) {
  *ierr = Declare(*ts, "ffed_fortran_energy", {energy, nullptr, ctx},
                  [&](void *kept) { return TSFFEDSetEnergy(*ts, If(energy, Energy), kept); });
}

FFED_STUB(tsffedcreatesymbolmatrix)
(DM *da, TSFFEDBox *box, Subroutine symbol, void *ctx, Mat *matrix, PetscErrorCode *ierr) {
  Subroutines given{symbol, nullptr, ctx};
  *ierr = TSFFEDCreateSymbolMatrix(*da, box, If(symbol, Symbol), &given, matrix);
}
