// A problem m(u) u' = f(t, u), stated at one cell of a grid. A system of ODEs is a grid of one cell.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "battery/problems/dual.hpp"
#include "battery/problems/free_energy.hpp"

namespace battery {

// All unknowns, with the field running fastest, then x, then y.
using State = std::vector<double>;

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr int kMostFields = 8;
// A fourth derivative reaches two cells each way.
inline constexpr int kMostReach = 2;

// A line or a square of cells. A wall is a mirror, unless the rate treats it otherwise.
struct Grid {
  int Count() const { return dimension == 2 ? cells * cells : cells; }
  double Spacing() const { return length / cells; }
  double X(int cell) const { return (cell % cells + 0.5) * Spacing(); }
  double Y(int cell) const {
    const int row = cell / cells;
    return (row + 0.5) * Spacing();
  }

  int dimension = 0;
  int cells = 1;
  double length = 1;
  bool periodic = false;
};

// The cells around one cell, by [kMostReach + offset in y][kMostReach + offset in x].
using Neighbours = std::array<std::array<int, 2 * kMostReach + 1>, 2 * kMostReach + 1>;

// What a rate may read: the time, and the state around its cell.
template <typename T>
struct Site {
  T At(int dx, int dy = 0, int field = 0) const {
    return state[neighbours[kMostReach + dy][kMostReach + dx] * fields + field];
  }
  T operator[](int field) const { return At(0, 0, field); }
  T Laplacian(int dx = 0, int dy = 0, int field = 0) const {
    const T centre = At(dx, dy, field);
    T sum = (At(dx - 1, dy, field) - centre) + (At(dx + 1, dy, field) - centre);
    if (grid.dimension == 2) sum = sum + (At(dx, dy - 1, field) - centre) + (At(dx, dy + 1, field) - centre);
    return sum * inverse_spacing_squared;
  }

  double time;
  int cell;
  const Grid &grid;
  double inverse_spacing_squared;
  int fields;
  const Neighbours &neighbours;
  const T *state;
};

// The offsets in x and y across the faces of a cell. A line has the first two.
inline constexpr std::array<std::array<int, 2>, 4> kFaces{{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}};

struct Problem {
  // Takes a generic lambda (site, f), which sets f[field].
  template <typename Rate>
  void SetRate(const Rate &generic) {
    rate = generic;
    dual_rate = generic;
  }
  int Size() const { return grid.Count() * fields; }
  bool IsImplicit() const { return mass || algebraic_field; }

  std::string name;
  Grid grid;
  int fields = 1;
  int reach = 0;
  double end = 1;
  double first_step = 1e-3;
  // The absolute tolerance over the relative one: the size below which a component is negligible.
  double absolute_scale = 1;
  // Whether nearby solutions move apart, so that no control of local errors can bound the global one.
  bool amplifies_errors = false;
  bool too_stiff_for_explicit_steps = false;

  std::function<double(int cell, int field)> start;
  std::function<void(const Site<double> &, double *)> rate;
  std::function<void(const Site<Dual> &, Dual *)> dual_rate;
  // Empty for 1.
  std::function<Dual(Dual)> mass;
  // This field has no mass, and its rate is the value that it must have less the value that it has.
  std::optional<int> algebraic_field;
  // If set, the TS is given this gradient system, and only the references use the rate.
  std::optional<GradientFlow> declared;
  // The solution in closed form, if there is one.
  std::function<double(double time, int cell)> exact;
};

}  // namespace battery
