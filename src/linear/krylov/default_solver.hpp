// The default KSP: a sequence of solvers from cheap to robust. It goes on to the next when one fails, and to
// a better one when CostRule says so.
#pragma once

#include "linear/model.hpp"
#include "linear/work.hpp"
#include "system/pencil.hpp"

namespace ffed {

enum class SolverKind {
  kTransform,
  kUnpreconditioned,
  kIncomplete,
  kBuiltInLu,
  kPackagedLu,
  kPerturbedLu,
  kMultigrid
};

// For each unknown, in the units of work.hpp.
struct SolverWork {
  double solve;
  double set_up;
};

class DefaultSolver {
 public:
  // approximation, which may be null, serves as the first preconditioner.
  DefaultSolver(TS ts, const ShiftedOperators &operators, Resolvent *approximation);

  SolverKind Current() const { return kinds_[position_]; }
  // stiffness is the norm of J / shift against M.
  void Describe(const ShiftedOperators &operators, double stiffness);
  // Sets up a new KSP for the current solver. is_exact says that a factorisation would solve outright.
  void Configure(KSP ksp, const ShiftedOperators &operators, bool is_exact) const;

  // False if every solver has now failed. The sequence then starts again, as the next matrix may be easy.
  bool AdvanceAfterFailure();
  // Accounts for one solve. True if that has moved it to another solver.
  bool AdvanceIfSlow(PetscInt iterations);

  // Of a solve with so many iterations, and its share of the set-up, on the current solver.
  double WorkOfSolve(PetscInt iterations) const;
  // The same for the solver that is likely to be best, before any has run.
  static double ExpectedWorkOfSolve(const Workload &load, double stiffness, bool has_transform);
  // One line for each change.
  const std::vector<std::string> &History() const { return history_; }

 private:
  void MoveTo(size_t position, const char *cause);

  bool parallel_;
  Resolvent *approximation_;
  Workload load_;
  double stiffness_ = 0;
  std::vector<SolverKind> kinds_;
  size_t position_ = 0;
  CostRule rule_;
  std::vector<std::string> history_;
};

// The dimension of the TS's mesh, for a Workload.
int SpaceDimension(TS ts);
// The mean number of entries in a row, or 0 for a matrix without entries.
double EntriesPerRow(Mat matrix);

// Tells a KSP that the user has configured from one that PETSc has given its defaults.
inline constexpr double kPetscKspTolerance = 1e-5;
inline constexpr PetscInt kPetscKspIterations = 10000;

// Whether any option under the prefix is for a KSP or its PC.
bool HasSolverOptions(TS ts, const std::string &prefix);
// Whether the program or its options have chosen or tuned the KSP of the TS.
bool UserConfiguredKsp(TS ts);
// To be called before the KSP reads its options. A type that it has by then is the program's choice, even if
// it is also PETSc's default.
void NoteKspTypesSetInCode(TS ts);

}  // namespace ffed
