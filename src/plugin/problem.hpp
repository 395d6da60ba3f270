// The settings and declarations of a TS. They are composed on it, so that they survive TSSetType().
#pragma once

#include "control/energy.hpp"
#include "linear/krylov/mass_solver.hpp"
#include "support/matrix_watch.hpp"
#include "system/declared/gradient_jacobian.hpp"
#include "system/declared/gradient_system.hpp"
#include "system/settings.hpp"

namespace ffed {

// Work space of the callbacks that a declaration installs, for one size of state.
struct DeclaredWork {
  DeclaredWork(TS ts, Vec state, Declaration &declaration);

  GradientSystem system;
  GradientJacobian jacobian;
  Energy energy;
  Mass mass;
  MatrixWatch mass_watch;
  MassSolver mass_solver;
  OwnedVec frozen_state;
  double frozen_time = 0;
  double shift = 0;
};

struct Problem {
  explicit Problem(TS ts);
  ~Problem();

  DeclaredWork &Work(TS ts, Vec state);

  TS owner;
  Settings settings;
  Declaration declaration;
  OwnedViewer energy_viewer;

  bool has_options_handler = false;
  bool installed_with_mass = false;
  // Rises with every change to the settings or the declaration.
  long revision = 0;
  std::unique_ptr<DeclaredWork> work;
};

Problem &ProblemOf(TS ts);
// Whether it has a declared gradient system. The TS may have been destroyed.
bool IsDeclared(TS ts);
// For a caller that is about to change it.
Problem &EditProblem(TS ts);

}  // namespace ffed
