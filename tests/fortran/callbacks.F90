! A callback of each kind, for systems whose every entry follows a scalar equation with a known solution.
module callbacks
#include <petsc/finclude/petscts.h>
  use petscts
  implicit none

  PetscErrorCode, parameter :: refusal = 83

  type Material
    PetscReal :: stiffness
    integer :: fills = 0
    integer :: hessians = 0
  end type

  type, extends(Material) :: Alloy
  contains
    procedure :: half_life
    final :: melt
  end type

contains

  pure PetscReal function half_life(self)
    class(Alloy), intent(in) :: self

    half_life = log(2d0) / self%stiffness
  end function

  subroutine melt(self)
    type(Alloy), intent(inout) :: self

    self%stiffness = 0
  end subroutine

  ! V = |y|^2 ln(2) / (2 half_life).
  subroutine decaying(derivative, first, count, y, result, context, ierr)
    PetscInt :: derivative, first, count
    PetscScalar :: y(count), result(count)
    type(Alloy) :: context
    PetscErrorCode :: ierr

    result = log(2d0) / context%half_life() * y**(2 - derivative) / merge(2, 1, derivative == 0)
    ierr = 0
  end subroutine

  ! V = stiffness |y|^2 / 2.
  subroutine potential(ts, y, value, context, ierr)
    TS :: ts
    Vec :: y
    PetscReal :: value
    type(Material) :: context
    PetscErrorCode :: ierr

    PetscCall(VecDot(y, y, value, ierr))
    value = context%stiffness * value / 2
  end subroutine

  subroutine gradient(ts, y, result, context, ierr)
    TS :: ts
    Vec :: y, result
    type(Material) :: context
    PetscErrorCode :: ierr

    call action(ts, y, y, result, context, ierr)
  end subroutine

  ! The matrix stiffness I.
  subroutine fill(ts, y, matrix, context, ierr)
    TS :: ts
    Vec :: y
    Mat :: matrix
    type(Material) :: context
    PetscErrorCode :: ierr

    context%fills = context%fills + 1
    PetscCall(MatZeroEntries(matrix, ierr))
    PetscCall(MatShift(matrix, context%stiffness, ierr))
  end subroutine

  subroutine action(ts, y, v, product, context, ierr)
    TS :: ts
    Vec :: y, v, product
    type(Material) :: context
    PetscErrorCode :: ierr

    PetscCall(VecCopy(v, product, ierr))
    PetscCall(VecScale(product, context%stiffness, ierr))
  end subroutine

  subroutine ramp(ts, t, result, context, ierr)
    TS :: ts
    PetscReal :: t
    Vec :: result
    type(Material) :: context
    PetscErrorCode :: ierr

    PetscCall(VecSet(result, context%stiffness * t, ierr))
  end subroutine

  ! f = stiffness y^4 / 4.
  subroutine quartic(derivative, first, count, y, result, context, ierr)
    PetscInt :: derivative, first, count
    PetscScalar :: y(count), result(count)
    type(Material) :: context
    PetscErrorCode :: ierr
    PetscReal, parameter :: factors(0:2) = [0.25d0, 1d0, 3d0]

    result = context%stiffness * factors(derivative) * y**(4 - derivative)
    ierr = 0
  end subroutine

  ! f = stiffness (y1 - 2 y2)^2 / 2.
  subroutine spring(derivative, first, count, y, result, context, ierr)
    PetscInt :: derivative, first, count
    PetscScalar :: y(count, 2), result(count, *)
    type(Material) :: context
    PetscErrorCode :: ierr

    if (derivative == 0) then
      result(:, 1) = context%stiffness * (y(:, 1) - 2 * y(:, 2))**2 / 2
    else
      result(:, 1) = context%stiffness * (y(:, 1) - 2 * y(:, 2))
      result(:, 2) = -2 * result(:, 1)
    end if
    ierr = 0
  end subroutine

  subroutine spring_hessian(derivative, first, count, y, result, context, ierr)
    PetscInt :: derivative, first, count
    PetscScalar :: y(count, 2), result(count, 4)
    type(Material) :: context
    PetscErrorCode :: ierr

    context%hessians = context%hessians + 1
    result = spread(context%stiffness * [1, -2, -2, 4], 1, count)
    ierr = 0
  end subroutine

  subroutine symbol(field, k, value, context, ierr)
    PetscInt :: field
    PetscReal :: k(3), value
    type(Material) :: context
    PetscErrorCode :: ierr

    value = context%stiffness + field + sum(k**2)
    ierr = 0
  end subroutine

  subroutine decay(t, r, values, context, ierr)
    PetscReal :: t
    PetscInt :: r
    PetscReal :: values(r)
    type(Material) :: context
    PetscErrorCode :: ierr

    values = exp(-context%stiffness * t)
    ierr = 0
  end subroutine

  subroutine refuse(ts, t, result, context, ierr)
    TS :: ts
    PetscReal :: t
    Vec :: result
    type(Material) :: context
    PetscErrorCode :: ierr

    ierr = refusal
  end subroutine

  subroutine keep_quiet(comm, line, function, file, code, kind, message, context, ierr)
    integer :: comm, line, kind, context
    character(len=*) :: function, file, message
    PetscErrorCode :: code, ierr

    ierr = code
  end subroutine
end module
