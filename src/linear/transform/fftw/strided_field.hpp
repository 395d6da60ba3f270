// Copies between one of several interleaved fields and a dense array.
#pragma once

#include "support/simd.hpp"

namespace ffed {

inline void ExtractField(Index points, const double *field, Index stride, double *dense) {
  for (Index i = 0; i < points; ++i) dense[i] = field[i * stride];
}

// addend may be null or field.
inline void InsertField(Index points, const double *dense, const double *addend, double *field,
                        Index stride) {
  for (Index i = 0; i < points; ++i) field[i * stride] = addend ? dense[i] + addend[i * stride] : dense[i];
}

// Null stays null.
template <typename T>
T *Advanced(T *array, Index offset) {
  return array ? array + offset : nullptr;
}

}  // namespace ffed
