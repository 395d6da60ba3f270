! The C API of ffed.h for Fortran, in PETSc's manner: each function is a subroutine with the same arguments
! and then ierr. So is each callback. Give PETSC_NULL_MAT or PETSC_NULL_FUNCTION where C takes NULL.
module ffed
#include <slepc/finclude/slepcmfn.h>
#include <petsc/finclude/petscts.h>
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_funptr, c_int, c_int8_t, c_loc, c_ptr
  use petscts
  use slepcmfn
  use ffed_stubs, only: c_petsc_bool, CBox, CField
  implicit none
  private

  character(len=*), parameter, public :: TSFFED = 'ffed', TSADAPTFFED = 'ffed', SNESFFEDMIXING = 'mixing'
  character(len=*), parameter, public :: MFNFFEDAUTO = 'auto', MFNFFEDLANCZOS = 'lanczos', &
    MFNFFEDARNOLDI = 'arnoldi', MFNFFEDSINVERT = 'sinvert', MFNFFEDCHEBYSHEV = 'chebyshev'

  integer(c_int), parameter, public :: &
    TS_FFED_METHOD_EFFED = 0, TS_FFED_METHOD_FFED = 1, &
    TS_FFED_FORM_GALERKIN = 0, TS_FFED_FORM_NODAL = 1, &
    TS_FFED_SPACE_POLYNOMIAL = 0, TS_FFED_SPACE_TRIGONOMETRIC = 1, &
    TS_FFED_SPACE_EXPONENTIAL = 2, TS_FFED_SPACE_USER = 3, &
    TS_FFED_DENSE_OUTPUT_STEP = 0, TS_FFED_DENSE_OUTPUT_STAGE = 1, &
    TS_FFED_LINEAR_MODEL_AUTO = 0, TS_FFED_LINEAR_MODEL_TRANSFORM = 1, &
    TS_FFED_LINEAR_MODEL_POLYNOMIAL = 2, TS_FFED_LINEAR_MODEL_KRYLOV = 3, &
    TS_FFED_WALL_NOFLUX = 0, TS_FFED_WALL_DIRICHLET = 1, &
    TS_FFED_LAPLACIAN_STENCIL = 0, TS_FFED_LAPLACIAN_SPECTRAL = 1

  type, public :: TSFFEDBox
    sequence
    PetscReal :: length(3) = 0
    integer(c_int) :: wall(3) = TS_FFED_WALL_NOFLUX
  end type

  type, public :: TSFFEDField
    sequence
    PetscReal :: kappa
    PetscReal :: mobility
    PetscBool :: conserved = .false.
  end type

  abstract interface
    subroutine SetInteger(ts, value, ierr)
      import
      TS, intent(in) :: ts
      PetscInt, intent(in) :: value
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine GetInteger(ts, value, ierr)
      import
      TS, intent(in) :: ts
      PetscInt, intent(out) :: value
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine SetReal(ts, value, ierr)
      import
      TS, intent(in) :: ts
      PetscReal, intent(in) :: value
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine GetReal(ts, value, ierr)
      import
      TS, intent(in) :: ts
      PetscReal, intent(out) :: value
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine SetBool(ts, value, ierr)
      import
      TS, intent(in) :: ts
      PetscBool, intent(in) :: value
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine GetBool(ts, value, ierr)
      import
      TS, intent(in) :: ts
      PetscBool, intent(out) :: value
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine SetEnum(ts, value, ierr)
      import
      TS, intent(in) :: ts
      integer(c_int), intent(in) :: value
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine GetEnum(ts, value, ierr)
      import
      TS, intent(in) :: ts
      integer(c_int), intent(out) :: value
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine SetMatrix(ts, matrix, ierr)
      import
      TS, intent(in) :: ts
      Mat, intent(in) :: matrix
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine SetCallback(ts, callback, ctx, ierr)
      import
      TS, intent(in) :: ts
      external :: callback
      type(*), target :: ctx
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine SetMatrixAndCallback(ts, matrix, callback, ctx, ierr)
      import
      TS, intent(in) :: ts
      Mat, intent(in) :: matrix
      external :: callback
      type(*), target :: ctx
      PetscErrorCode, intent(out) :: ierr
    end subroutine
  end interface

  procedure(SetInteger), public :: TSFFEDSetStages, TSFFEDSetQuadraturePoints, TSFFEDSetDegree
  procedure(GetInteger), public :: TSFFEDGetStages, TSFFEDGetQuadraturePoints, TSFFEDGetDegree, &
    TSFFEDGetEnergyGuardCount
  procedure(SetReal), public :: TSFFEDSetFrequency, TSFFEDSetRate, TSFFEDSetShift, TSFFEDSetEnergyScale
  procedure(GetReal), public :: TSFFEDGetFrequency, TSFFEDGetRate, TSFFEDGetShift, TSFFEDGetEnergyScale, &
    TSFFEDGetDissipation
  procedure(SetBool), public :: TSFFEDSetUseFFT, TSFFEDSetEnergyGuard, TSFFEDSetTestGradient
  procedure(GetBool), public :: TSFFEDGetUseFFT, TSFFEDGetFFTActive, TSFFEDGetEnergyGuard, &
    TSFFEDGetTestGradient
  procedure(SetEnum), public :: TSFFEDSetMethod, TSFFEDSetForm, TSFFEDSetSpace, TSFFEDSetDenseOutput, &
    TSFFEDSetLinearModel
  procedure(GetEnum), public :: TSFFEDGetMethod, TSFFEDGetForm, TSFFEDGetSpace, TSFFEDGetDenseOutput, &
    TSFFEDGetLinearModel
  procedure(SetMatrix), public :: TSFFEDSetMassMatrix, TSFFEDSetMobility
  procedure(SetCallback), public :: TSFFEDSetBasis, TSFFEDSetForcing, TSFFEDSetEnergy
  procedure(SetMatrixAndCallback), public :: TSFFEDSetPointwiseGradientSystem, TSFFEDSetHessian, &
    TSFFEDSetMetric
  public :: TSFFEDInitializePackage, TSFFEDSetNodes, TSFFEDGetNodes, TSFFEDGetBasis, TSFFEDGetSNES, &
    TSFFEDGetMFN, TSFFEDSetGradientSystem, TSFFEDSetBlockGradientSystem, TSFFEDSetPhaseFieldSystem, &
    TSFFEDSetMobilityFunction, TSFFEDCreateSymbolMatrix, TSFFEDComputeEnergy, TSFFEDSetMonitorEnergy, &
    TSFFEDGetMonitorEnergy, TSFFEDContext

  interface
    subroutine TSFFEDInitializePackage(ierr)
      import
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDSetNodes(ts, count, nodes, ierr)
      import
      TS, intent(in) :: ts
      PetscInt, intent(in) :: count
      PetscReal, intent(in) :: nodes(*)
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDGetNodes(ts, count, nodes, ierr)
      import
      TS, intent(in) :: ts
      PetscInt, intent(out) :: count
      PetscReal, intent(out) :: nodes(8)
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDGetBasis(ts, basis, ctx, ierr)
      import
      TS, intent(in) :: ts
      type(c_funptr), intent(out) :: basis
      type(c_ptr), intent(out) :: ctx
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDGetSNES(ts, snes, ierr)
      import
      TS, intent(in) :: ts
      SNES, intent(out) :: snes
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDGetMFN(ts, mfn, ierr)
      import
      TS, intent(in) :: ts
      MFN, intent(out) :: mfn
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDSetGradientSystem(ts, A, potential, gradient, ctx, ierr)
      import
      TS, intent(in) :: ts
      Mat, intent(in) :: A
      external :: potential, gradient
      type(*), target :: ctx
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDSetBlockGradientSystem(ts, A, fields, density, hessian, ctx, ierr)
      import
      TS, intent(in) :: ts
      Mat, intent(in) :: A
      PetscInt, intent(in) :: fields
      external :: density, hessian
      type(*), target :: ctx
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDSetMobilityFunction(ts, K, fill, action, ctx, ierr)
      import
      TS, intent(in) :: ts
      Mat, intent(in) :: K
      external :: fill, action
      type(*), target :: ctx
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDComputeEnergy(ts, y, energy, ierr)
      import
      TS, intent(in) :: ts
      Vec, intent(in) :: y
      PetscReal, intent(out) :: energy
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDSetMonitorEnergy(ts, viewer, ierr)
      import
      TS, intent(in) :: ts
      PetscViewer, intent(in) :: viewer
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDGetMonitorEnergy(ts, viewer, ierr)
      import
      TS, intent(in) :: ts
      PetscViewer, intent(out) :: viewer
      PetscErrorCode, intent(out) :: ierr
    end subroutine
  end interface

  interface ToC
    module procedure BoxToC, FieldToC
  end interface

contains

  ! A compiler may pack a sequence type, and may give .true. any bits.
  type(CBox) function BoxToC(box)
    type(TSFFEDBox), intent(in) :: box

    BoxToC = CBox(box%length, box%wall)
  end function

  elemental type(CField) function FieldToC(field)
    type(TSFFEDField), intent(in) :: field

    FieldToC = CField(field%kappa, field%mobility, merge(1_c_petsc_bool, 0_c_petsc_bool, field%conserved))
  end function

  ! Stands for object as a context, and has its address. A type(*) argument takes no type with bound or final
  ! procedures unless it comes through class(*).
  function TSFFEDContext(object) result(context)
    class(*), target :: object
    integer(c_int8_t), pointer :: context

    call c_f_pointer(AddressOf(object), context)
  end function

  type(c_ptr) function AddressOf(object)
    type(*), target :: object

    AddressOf = c_loc(object)
  end function

  subroutine TSFFEDSetPhaseFieldSystem(ts, box, laplacian, count, fields, density, hessian, ctx, ierr)
    use ffed_stubs, only: stub => TSFFEDSetPhaseFieldSystem
    TS, intent(in) :: ts
    type(TSFFEDBox), intent(in) :: box
    integer(c_int), intent(in) :: laplacian
    PetscInt, intent(in) :: count
    type(TSFFEDField), intent(in) :: fields(*)
    external :: density, hessian
    type(*), target :: ctx
    PetscErrorCode, intent(out) :: ierr

    call stub(ts, ToC(box), laplacian, count, ToC(fields(:count)), density, hessian, ctx, ierr)
  end subroutine

  subroutine TSFFEDCreateSymbolMatrix(da, box, symbol, ctx, matrix, ierr)
    use ffed_stubs, only: stub => TSFFEDCreateSymbolMatrix
    DM, intent(in) :: da
    type(TSFFEDBox), intent(in) :: box
    external :: symbol
    type(*), target :: ctx
    Mat, intent(out) :: matrix
    PetscErrorCode, intent(out) :: ierr

    call stub(da, ToC(box), symbol, ctx, matrix, ierr)
  end subroutine
end module
