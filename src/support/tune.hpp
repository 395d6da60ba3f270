#pragma once
#include <cstdlib>
namespace ffed {
inline double Tune(const char *n, double v) {
  const char *s = getenv(n);
  return s ? atof(s) : v;
}
}  // namespace ffed
