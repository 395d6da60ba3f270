/* ffed: functionally fitted energy-diminishing time integrators for PETSc.

   Unless its comment says otherwise, a function is logically collective on the TS and may be called
   whatever the type of the TS: settings and declarations survive TSSetType(). */
#ifndef FFED_FFED_H
#define FFED_FFED_H

#include <petscts.h>
#include <slepcmfn.h>

#ifdef __cplusplus
#define FFED_EXTERN extern "C" __attribute__((visibility("default")))
#else
#define FFED_EXTERN extern __attribute__((visibility("default")))
#endif

/* NOLINTBEGIN(modernize-use-using): this header is also C. */

/* ---- Names and types ---- */

/* The TSType. */
#define TSFFED "ffed"

/* The TSAdapt type that is the default under TSFFED. It honours TSAdapt's safety factors, clip and limits,
   and its monitor names the limit that set each step. */
#define TSADAPTFFED "ffed"

/* Values of -ts_ffed_mfn_type, beside SLEPc's MFNKRYLOV. */
#define MFNFFEDAUTO "auto"
#define MFNFFEDLANCZOS "lanczos"
#define MFNFFEDARNOLDI "arnoldi"
#define MFNFFEDSINVERT "sinvert"
#define MFNFFEDCHEBYSHEV "chebyshev"

/* The default SNESType of the collocation system: Anderson mixing with one residual an iteration. */
#define SNESFFEDMIXING "mixing"

/* EFFED integrates the stiff linear part exactly, and so damps it. FFED does not. */
typedef enum { TS_FFED_METHOD_EFFED, TS_FFED_METHOD_FFED } TSFFEDMethod;

/* The Galerkin form has the energy law. The nodal form is the paper's, as printed. */
typedef enum { TS_FFED_FORM_GALERKIN, TS_FFED_FORM_NODAL } TSFFEDForm;

/* The r-dimensional space that holds y' within a step. */
typedef enum {
  TS_FFED_SPACE_POLYNOMIAL,    /* 1, t, ..., t^(r-1) */
  TS_FFED_SPACE_TRIGONOMETRIC, /* cos(wt), sin(wt), 1, ..., t^(r-3) */
  TS_FFED_SPACE_EXPONENTIAL,   /* exp(rate t), 1, ..., t^(r-2) */
  TS_FFED_SPACE_USER           /* see TSFFEDSetBasis() */
} TSFFEDSpace;

/* How TSInterpolate() works: by a shorter step of the method, or from the stage function. */
typedef enum { TS_FFED_DENSE_OUTPUT_STEP, TS_FFED_DENSE_OUTPUT_STAGE } TSFFEDDenseOutput;

/* What stands for the Jacobian in a step. It decides the cost of a run, and not its accuracy. */
typedef enum {
  TS_FFED_LINEAR_MODEL_AUTO,       /* whichever is cheapest, as the run goes */
  TS_FFED_LINEAR_MODEL_TRANSFORM,  /* constant coefficients, by fast transforms on a DMDA */
  TS_FFED_LINEAR_MODEL_POLYNOMIAL, /* the assembled Jacobian, by Chebyshev series */
  TS_FFED_LINEAR_MODEL_KRYLOV      /* any Jacobian, by a KSP and the MFN */
} TSFFEDLinearModel;

/* What holds on the walls of an axis that is not periodic. They lie half a cell beyond its end points. */
typedef enum { TS_FFED_WALL_NOFLUX, TS_FFED_WALL_DIRICHLET /* the value 0 */ } TSFFEDWall;

/* The box whose cell centres are the points of a DMDA, x first. The DMDA says which axes are periodic. */
typedef struct {
  PetscReal length[3];
  TSFFEDWall wall[3];
} TSFFEDBox;

/* Second differences, or derivatives by transforms. */
typedef enum { TS_FFED_LAPLACIAN_STENCIL, TS_FFED_LAPLACIAN_SPECTRAL } TSFFEDLaplacian;

/* A field u with the chemical potential mu = df/du - kappa Laplacian(u). It follows
   u' = mobility Laplacian(mu) if it is conserved, and u' = -mobility mu if not. */
typedef struct {
  PetscReal kappa;
  PetscReal mobility;
  PetscBool conserved;
} TSFFEDField;

/* ---- Callbacks ---- */

/* A real function of the state, summed over all ranks. Collective. */
typedef PetscErrorCode TSFFEDEnergyFn(TS ts, Vec y, PetscReal *value, void *ctx);
/* The gradient of the potential V. Collective. */
typedef PetscErrorCode TSFFEDGradientFn(TS ts, Vec y, Vec gradient, void *ctx);
/* Fills and assembles a matrix that depends on the state. Collective. */
typedef PetscErrorCode TSFFEDMatrixFn(TS ts, Vec y, Mat matrix, void *ctx);
/* Sets product = matrix(y) v. Collective. */
typedef PetscErrorCode TSFFEDActionFn(TS ts, Vec y, Vec v, Vec product, void *ctx);
/* The forcing f(t). Collective. */
typedef PetscErrorCode TSFFEDForcingFn(TS ts, PetscReal t, Vec forcing, void *ctx);
/* For V(y) = sum of f_i(y_i): sets result[k] to derivative 0, 1 or 2 of f_(first+k) at y[k], for
   k < count. first counts from this rank's first row. Give NaN outside the domain. Not collective. */
typedef PetscErrorCode TSFFEDPointwiseFn(PetscInt derivative, PetscInt first, PetscInt count,
                                         const PetscScalar y[], PetscScalar result[], void *ctx);
/* For V(y) = sum over points of a density f of n fields. y[i * count + k] is field i at point first + k,
   for k < count, where first counts from this rank's first point. Derivative 0 sets result[k] to f,
   1 sets result[i * count + k] to df/dy_i, and 2 sets result[(i * n + j) * count + k] to the Hessian.
   So a loop over k vectorises. Give NaN outside the domain. Not collective. */
typedef TSFFEDPointwiseFn TSFFEDDensityFn;
/* Sets the factor by which an operator multiplies the wave exp(i k.x) in one field. k has three
   components, in radians per unit of length, and is 0 along absent axes. Not collective. */
typedef PetscErrorCode TSFFEDSymbolFn(PetscInt field, const PetscReal k[], PetscReal *value, void *ctx);
/* Sets values[0..r-1] to the basis functions at time t after the start of a step. Not collective. */
typedef PetscErrorCode TSFFEDBasisFn(PetscReal t, PetscInt r, PetscReal values[], void *ctx);

/* NOLINTEND(modernize-use-using) */

/* ---- Starting ---- */

/* Registers TSFFED. Call it after PetscInitialize(); further calls do nothing. Not collective. */
FFED_EXTERN PetscErrorCode TSFFEDInitializePackage(void);

/* ---- The method ---- */

/* -ts_ffed_stages: r from 1 to 8, for order 2r. The default, PETSC_DECIDE, is 3 at fixed steps, and
   with adaptive steps starts from 3 and may rise to 5. The getter gives the number to start from. */
FFED_EXTERN PetscErrorCode TSFFEDSetStages(TS ts, PetscInt stages);
FFED_EXTERN PetscErrorCode TSFFEDGetStages(TS ts, PetscInt *stages);

/* -ts_ffed_quadrature_points: Gauss points, from r to 128. The default, PETSC_DECIDE, is exact for
   a potential of the stated degree, and enough to resolve a fitted space. */
FFED_EXTERN PetscErrorCode TSFFEDSetQuadraturePoints(TS ts, PetscInt points);
FFED_EXTERN PetscErrorCode TSFFEDGetQuadraturePoints(TS ts, PetscInt *points);

/* -ts_ffed_degree: the degree of the energy as a polynomial in the state, up to 32. The default is 4.
   Above that, the default quadrature grows from 2r points to r degree / 2. */
FFED_EXTERN PetscErrorCode TSFFEDSetDegree(TS ts, PetscInt degree);
FFED_EXTERN PetscErrorCode TSFFEDGetDegree(TS ts, PetscInt *degree);

/* -ts_ffed_method effed|ffed */
FFED_EXTERN PetscErrorCode TSFFEDSetMethod(TS ts, TSFFEDMethod method);
FFED_EXTERN PetscErrorCode TSFFEDGetMethod(TS ts, TSFFEDMethod *method);

/* -ts_ffed_form galerkin|nodal */
FFED_EXTERN PetscErrorCode TSFFEDSetForm(TS ts, TSFFEDForm form);
FFED_EXTERN PetscErrorCode TSFFEDGetForm(TS ts, TSFFEDForm *form);

/* -ts_ffed_nodes: the nodal form's r increasing nodes in (0, 1]. With none, the Gauss nodes. The
   getter's array belongs to the TS. */
FFED_EXTERN PetscErrorCode TSFFEDSetNodes(TS ts, PetscInt count, const PetscReal nodes[]);
FFED_EXTERN PetscErrorCode TSFFEDGetNodes(TS ts, PetscInt *count, const PetscReal *nodes[]);

/* -ts_ffed_space polynomial|trigonometric|exponential|user */
FFED_EXTERN PetscErrorCode TSFFEDSetSpace(TS ts, TSFFEDSpace space);
FFED_EXTERN PetscErrorCode TSFFEDGetSpace(TS ts, TSFFEDSpace *space);

/* -ts_ffed_frequency: w of the trigonometric space, in radians per unit of time. */
FFED_EXTERN PetscErrorCode TSFFEDSetFrequency(TS ts, PetscReal frequency);
FFED_EXTERN PetscErrorCode TSFFEDGetFrequency(TS ts, PetscReal *frequency);

/* -ts_ffed_rate: the rate of the exponential space; negative for decay. */
FFED_EXTERN PetscErrorCode TSFFEDSetRate(TS ts, PetscReal rate);
FFED_EXTERN PetscErrorCode TSFFEDGetRate(TS ts, PetscReal *rate);

/* Fits the method to your own r smooth functions, and selects TS_FFED_SPACE_USER. For EFFED their
   span must hold the constants and be closed under differentiation. */
FFED_EXTERN PetscErrorCode TSFFEDSetBasis(TS ts, TSFFEDBasisFn *basis, void *ctx);
FFED_EXTERN PetscErrorCode TSFFEDGetBasis(TS ts, TSFFEDBasisFn **basis, void **ctx);

/* -ts_ffed_dense_output step|stage. Default step, which costs a solve and has the full order. */
FFED_EXTERN PetscErrorCode TSFFEDSetDenseOutput(TS ts, TSFFEDDenseOutput kind);
FFED_EXTERN PetscErrorCode TSFFEDGetDenseOutput(TS ts, TSFFEDDenseOutput *kind);

/* ---- Solvers ---- */

/* -ts_ffed_linear_model auto|transform|polynomial|krylov. Default auto. Steps that the chosen model
   cannot take fall to krylov. */
FFED_EXTERN PetscErrorCode TSFFEDSetLinearModel(TS ts, TSFFEDLinearModel model);
FFED_EXTERN PetscErrorCode TSFFEDGetLinearModel(TS ts, TSFFEDLinearModel *model);

/* -ts_ffed_fft: allow transforms, for a problem on a DMDA. Default true. */
FFED_EXTERN PetscErrorCode TSFFEDSetUseFFT(TS ts, PetscBool use);
FFED_EXTERN PetscErrorCode TSFFEDGetUseFFT(TS ts, PetscBool *use);
/* Whether the last step did use transforms. */
FFED_EXTERN PetscErrorCode TSFFEDGetFFTActive(TS ts, PetscBool *active);

/* -ts_ffed_shift: the multiple of the identity, at least 0, that stands for the Hessian of V where
   transforms diagonalise the declared operators. The default, PETSC_DECIDE, follows the solution, and
   may be negative. */
FFED_EXTERN PetscErrorCode TSFFEDSetShift(TS ts, PetscReal shift);
FFED_EXTERN PetscErrorCode TSFFEDGetShift(TS ts, PetscReal *shift);

/* The solver of the collocation system, and the matrix-function solver (prefix -ts_ffed_mfn_).
   They belong to the TS, whose type must be TSFFED. */
FFED_EXTERN PetscErrorCode TSFFEDGetSNES(TS ts, SNES *snes);
FFED_EXTERN PetscErrorCode TSFFEDGetMFN(TS ts, MFN *mfn);

/* ---- Declared gradient systems ----

     M y' = -K grad U(y) + f(t),   U(y) = y'Ay/2 + V(y).

   Declaring one installs the TS's functions and Jacobians, so that every TSType can solve it. Call
   TSSetDM() before these, and TSSetFromOptions() after. Matrices may be assembled or shells. */

/* A is symmetric, or NULL for zero. potential and gradient are V and its gradient, or both NULL. */
FFED_EXTERN PetscErrorCode TSFFEDSetGradientSystem(TS ts, Mat A, TSFFEDEnergyFn *potential,
                                                   TSFFEDGradientFn *gradient, void *ctx);
/* The same for a potential that is a sum over entries. It is the faster, and includes the Hessian. */
FFED_EXTERN PetscErrorCode TSFFEDSetPointwiseGradientSystem(TS ts, Mat A, TSFFEDPointwiseFn *potential,
                                                            void *ctx);
/* The same for a density of several fields. The state must have that block size. density is asked for
   derivatives 0 and 1, and hessian for 2: give the same function twice, or NULL to have it differenced. */
FFED_EXTERN PetscErrorCode TSFFEDSetBlockGradientSystem(TS ts, Mat A, PetscInt fields,
                                                        TSFFEDDensityFn *density, TSFFEDDensityFn *hessian,
                                                        void *ctx);
/* The same with A, K and the energy scale made for you, from the TS's DMDA and a description of each of
   its count fields. Nothing flows through a wall in a conserved field. Collective. */
FFED_EXTERN PetscErrorCode TSFFEDSetPhaseFieldSystem(TS ts, const TSFFEDBox *box, TSFFEDLaplacian laplacian,
                                                     PetscInt count, const TSFFEDField fields[],
                                                     TSFFEDDensityFn *density, TSFFEDDensityFn *hessian,
                                                     void *ctx);
/* The Hessian of V. Optional: without it, products are differenced. */
FFED_EXTERN PetscErrorCode TSFFEDSetHessian(TS ts, Mat H, TSFFEDMatrixFn *fill, void *ctx);

/* A constant, invertible M. NULL, the default, is the identity. */
FFED_EXTERN PetscErrorCode TSFFEDSetMassMatrix(TS ts, Mat M);
/* A state-dependent M = G(y), which fill writes into G. */
FFED_EXTERN PetscErrorCode TSFFEDSetMetric(TS ts, Mat G, TSFFEDMatrixFn *fill, void *ctx);

/* A constant K, which may be singular. NULL, the default, is the identity. A symbol must not be negative. */
FFED_EXTERN PetscErrorCode TSFFEDSetMobility(TS ts, Mat K);
/* A state-dependent K(y), which fill writes into K. action may be NULL; when given, it spares a fill
   at every quadrature point. */
FFED_EXTERN PetscErrorCode TSFFEDSetMobilityFunction(TS ts, Mat K, TSFFEDMatrixFn *fill,
                                                     TSFFEDActionFn *action, void *ctx);

/* f(t), or NULL. A forced problem has no energy law, so the guard is off. */
FFED_EXTERN PetscErrorCode TSFFEDSetForcing(TS ts, TSFFEDForcingFn *forcing, void *ctx);

/* ---- Operators by symbol ---- */

/* Makes the symmetric operator that has this symbol on a DMDA, for any TSType or solver. It is a shell
   with products, a diagonal and MatDuplicate(), which transforms apply. The symbol is evaluated here, and
   not kept. It must be finite, and even: in k as a whole if all axes are periodic, and otherwise in each
   component. Needs a build with FFTW. Collective on the DMDA. */
FFED_EXTERN PetscErrorCode TSFFEDCreateSymbolMatrix(DM da, const TSFFEDBox *box, TSFFEDSymbolFn *symbol,
                                                    void *ctx, Mat *matrix);

/* ---- The energy ---- */

/* Gives an undeclared problem its energy, for the monitor and the guard. */
FFED_EXTERN PetscErrorCode TSFFEDSetEnergy(TS ts, TSFFEDEnergyFn *energy, void *ctx);

/* A positive factor on every reported energy, such as the volume of a grid cell. Default 1. */
FFED_EXTERN PetscErrorCode TSFFEDSetEnergyScale(TS ts, PetscReal scale);
FFED_EXTERN PetscErrorCode TSFFEDGetEnergyScale(TS ts, PetscReal *scale);

/* The energy of y. Collective. */
FFED_EXTERN PetscErrorCode TSFFEDComputeEnergy(TS ts, Vec y, PetscReal *energy);

/* The energy that the last step dissipated, by the method's energy identity. It is computed from
   the stage function, not from U, and is NaN unless the system is declared and the form is
   Galerkin. Collective; the type must be TSFFED. */
FFED_EXTERN PetscErrorCode TSFFEDGetDissipation(TS ts, PetscReal *dissipation);

/* -ts_ffed_energy_guard: reject a step that raises the energy. Default true. */
FFED_EXTERN PetscErrorCode TSFFEDSetEnergyGuard(TS ts, PetscBool guard);
FFED_EXTERN PetscErrorCode TSFFEDGetEnergyGuard(TS ts, PetscBool *guard);
/* How many steps the guard has rejected. The type must be TSFFED. */
FFED_EXTERN PetscErrorCode TSFFEDGetEnergyGuardCount(TS ts, PetscInt *count);

/* -ts_ffed_monitor_energy [viewer]: print energy and dissipation at each step. NULL turns it off. */
FFED_EXTERN PetscErrorCode TSFFEDSetMonitorEnergy(TS ts, PetscViewer viewer);
FFED_EXTERN PetscErrorCode TSFFEDGetMonitorEnergy(TS ts, PetscViewer *viewer);

/* -ts_ffed_test_gradient: before the first step, check that A is symmetric and that the gradient
   and Hessian match the potential. Prints each mismatch, and stops with an error on a wrong one. */
FFED_EXTERN PetscErrorCode TSFFEDSetTestGradient(TS ts, PetscBool test);
FFED_EXTERN PetscErrorCode TSFFEDGetTestGradient(TS ts, PetscBool *test);

#endif
