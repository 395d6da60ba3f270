// What the C functions behind ffed.F90 share. Fortran passes every argument by reference, and the error code
// last. A null object is a reference to a null handle, so it needs no special case.
#pragma once

#include <ffed/ffed.h>

#if __has_include(<petsc/private/ftnimpl.h>)
#include <petsc/private/ftnimpl.h>
#else
#include <petsc/private/fortranimpl.h>
#endif

#ifdef PETSC_HAVE_FORTRAN_UNDERSCORE
#define FFED_STUB(name) FFED_EXTERN void name##_
#else
#define FFED_STUB(name) FFED_EXTERN void name
#endif
