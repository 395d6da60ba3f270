! A round droplet under the Allen-Cahn equation u' = Laplacian(u) + u - u^3, by ffed from Fortran.
! Its interface moves by its curvature, so the square of its radius falls at the rate 2.
program droplet
#include <petsc/finclude/petscts.h>
#include <petsc/finclude/petscdmda.h>
  use petscts
  use petscdmda
  use ffed
  implicit none

  PetscInt, parameter :: cells = 128, one = 1
  PetscReal, parameter :: side = 64, radius = 24, end_time = 100, zero = 0, tolerance = 1d-5
  DM :: da
  Vec :: u
  TS :: ts
  PetscErrorCode :: ierr
  PetscReal :: first_area, height = 0.25d0
  character(len=80) :: line

  PetscCallA(PetscInitialize(ierr))
  PetscCallA(TSFFEDInitializePackage(ierr))
  call create_grid()
  call place_droplet()
  first_area = area()

  PetscCallA(TSCreate(PETSC_COMM_WORLD, ts, ierr))
  PetscCallA(TSSetDM(ts, da, ierr))
  PetscCallA(TSSetType(ts, TSFFED, ierr))
  call TSFFEDSetPhaseFieldSystem(ts, TSFFEDBox(length=side), TS_FFED_LAPLACIAN_STENCIL, one, &
                                 [TSFFEDField(kappa=1, mobility=1)], well, well, height, ierr)
  CHKERRA(ierr)
  PetscCallA(TSSetMaxTime(ts, end_time, ierr))
  PetscCallA(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP, ierr))
  PetscCallA(TSSetTolerances(ts, tolerance, PETSC_NULL_VEC, zero, PETSC_NULL_VEC, ierr))
  PetscCallA(TSSetFromOptions(ts, ierr))
  PetscCallA(TSSolve(ts, u, ierr))

  write (line, '(a, f0.4, a)') 'rate: ', (first_area - area()) / acos(-1d0) / end_time, new_line('a')
  PetscCallA(PetscPrintf(PETSC_COMM_WORLD, trim(line), ierr))
  PetscCallA(TSDestroy(ts, ierr))
  PetscCallA(VecDestroy(u, ierr))
  PetscCallA(DMDestroy(da, ierr))
  PetscCallA(PetscFinalize(ierr))

contains

  ! The density f(u) = height (u^2 - 1)^2, and its derivatives.
  subroutine well(derivative, first, count, y, result, context, ierr)
    PetscInt, intent(in) :: derivative, first, count
    PetscScalar, intent(in) :: y(count)
    PetscScalar, intent(out) :: result(count)
    PetscReal, intent(in) :: context
    PetscErrorCode, intent(out) :: ierr

    if (derivative == 0) result = context * (y**2 - 1)**2
    if (derivative == 1) result = context * 4 * y * (y**2 - 1)
    if (derivative == 2) result = context * (12 * y**2 - 4)
    ierr = 0
  end subroutine

  subroutine create_grid()
    PetscCallA(DMDACreate(PETSC_COMM_WORLD, da, ierr))
    PetscCallA(DMSetDimension(da, 2 * one, ierr))
    PetscCallA(DMDASetSizes(da, cells, cells, one, ierr))
    PetscCallA(DMDASetDof(da, one, ierr))
    PetscCallA(DMDASetStencilWidth(da, one, ierr))
    PetscCallA(DMSetUp(da, ierr))
    PetscCallA(DMCreateGlobalVector(da, u, ierr))
  end subroutine

  subroutine place_droplet()
    PetscInt :: first(3), count(3), i, j, row
    PetscReal :: distance

    PetscCallA(DMDAGetCorners(da, first(1), first(2), first(3), count(1), count(2), count(3), ierr))
    PetscCallA(VecGetOwnershipRange(u, row, i, ierr))
    do j = first(2), first(2) + count(2) - 1
      do i = first(1), first(1) + count(1) - 1
        distance = side * norm2(([i, j] + 0.5d0) / cells - 0.5d0)
        PetscCallA(VecSetValue(u, row, tanh((radius - distance) / sqrt(2d0)), INSERT_VALUES, ierr))
        row = row + 1
      end do
    end do
    PetscCallA(VecAssemblyBegin(u, ierr))
    PetscCallA(VecAssemblyEnd(u, ierr))
  end subroutine

  PetscReal function area()
    PetscScalar :: total

    PetscCallA(VecSum(u, total, ierr))
    area = (total / cells**2 + 1) / 2 * side**2
  end function
end program
