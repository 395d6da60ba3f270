// The integrator spends much of its time in the loops of a density, so they are built for wide vectors too.
#pragma once

#include <cstdlib>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#define INDEPENDENT_POINTS _Pragma("GCC ivdep")
#else
#define INDEPENDENT_POINTS
#define VECTORISED
#endif
