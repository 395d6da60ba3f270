! The interfaces of the functions in callbacks.cpp that take structures, and C's layout of those.
! Programs reach them through the module ffed.
module ffed_stubs
#include <petsc/finclude/petscts.h>
  use, intrinsic :: iso_c_binding, only: c_double, c_int, c_int8_t
  use petscts
  implicit none

  ! C's PetscBool is an enum in some releases and a bool in others, and Fortran's has the same size.
  integer, parameter :: c_petsc_bool = merge(c_int8_t, c_int, storage_size(PETSC_TRUE) == 8)

  type, bind(C) :: CBox
    real(c_double) :: length(3)
    integer(c_int) :: wall(3)
  end type

  type, bind(C) :: CField
    real(c_double) :: kappa
    real(c_double) :: mobility
    integer(c_petsc_bool) :: conserved
  end type

  interface
    subroutine TSFFEDSetPhaseFieldSystem(ts, box, laplacian, count, fields, density, hessian, ctx, ierr)
      import
      TS, intent(in) :: ts
      type(CBox), intent(in) :: box
      integer(c_int), intent(in) :: laplacian
      PetscInt, intent(in) :: count
      type(CField), intent(in) :: fields(*)
      external :: density, hessian
      type(*), target :: ctx
      PetscErrorCode, intent(out) :: ierr
    end subroutine

    subroutine TSFFEDCreateSymbolMatrix(da, box, symbol, ctx, matrix, ierr)
      import
      DM, intent(in) :: da
      type(CBox), intent(in) :: box
      external :: symbol
      type(*), target :: ctx
      Mat, intent(out) :: matrix
      PetscErrorCode, intent(out) :: ierr
    end subroutine
  end interface
end module
