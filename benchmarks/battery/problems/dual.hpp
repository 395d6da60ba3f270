// Dual numbers, which give exact Jacobians from the code of a rate.
#pragma once

#include <cmath>

namespace battery {

struct Dual {
  Dual(double x = 0, double dx = 0) : value(x), slope(dx) {}  // NOLINT(google-explicit-constructor)
  double value;
  double slope;
};

inline Dual operator-(Dual a) { return {-a.value, -a.slope}; }
inline Dual operator+(Dual a, Dual b) { return {a.value + b.value, a.slope + b.slope}; }
inline Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.slope - b.slope}; }
inline Dual operator*(Dual a, Dual b) { return {a.value * b.value, a.slope * b.value + a.value * b.slope}; }
inline Dual operator/(Dual a, Dual b) {
  const double quotient = a.value / b.value;
  return {quotient, (a.slope - quotient * b.slope) / b.value};
}

inline double ValueOf(double a) { return a; }
inline double ValueOf(Dual a) { return a.value; }
inline double Log(double a) { return std::log(a); }
inline Dual Log(Dual a) { return {std::log(a.value), a.slope / a.value}; }
inline double Sqrt(double a) { return std::sqrt(a); }
inline Dual Sqrt(Dual a) {
  const double root = std::sqrt(a.value);
  return {root, a.slope / (2 * root)};
}
inline Dual Tanh(Dual a) {
  const double value = std::tanh(a.value);
  return {value, a.slope * (1 - value * value)};
}

template <typename T>
T Cube(T a) {
  return a * a * a;
}

}  // namespace battery
