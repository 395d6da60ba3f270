// The pair M = dF/dy' and J, near dF/dy, frozen at one point and kept for as long as it serves.
// Its solves are with shift M + J, which is scaled as PETSc's implicit methods scale it.
#pragma once

#include "system/mass.hpp"
#include "system/system.hpp"

namespace ffed {

struct LinearizationPoint {
  double t;
  Vec y;
  Vec ydot;
  double shift;
  // The size of state that the tolerances suggest, for differences at y = 0.
  double fallback_scale;
};

class Pencil {
 public:
  Pencil(System &system, Vec model, LinearSolver::Role role);
  Pencil(const Pencil &) = delete;
  Pencil &operator=(const Pencil &) = delete;
  virtual ~Pencil() = default;

  // Linearises again if the problem has drifted away. False if it is not finite there.
  bool Prepare(const LinearizationPoint &point);
  // Makes the next Prepare() linearise again, and check the result.
  void Invalidate() { valid_ = false; }
  bool IsFresh() const { return fresh_; }

  virtual void ApplyJacobian(Vec v, Vec product) = 0;
  // The operator that the damping term is multiplied by: J, less any mobility in front.
  virtual void ApplyStiffness(Vec v, Vec product) { ApplyJacobian(v, product); }
  // Whether M^-1 J is self-adjoint in the inner product of ApplyStiffness().
  virtual bool IsAdjointInStiffness() const { return false; }
  // The entries of shift M + J, or null.
  virtual Mat Entries(double &shift) = 0;

  // The shift of the next Solve(): near the one asked for, so that a preconditioner can be kept.
  double SolveShift();
  bool Solve(Vec b, Vec x, double tolerance);

  Mass &GetMass() { return mass_; }
  const LinearSolver &Solver() const { return solver_; }
  double Time() const { return t_; }
  double Shift() const { return shift_; }
  // An estimate of the norm of M^-1 J.
  double Rate() const { return rate_; }
  // Whether M and J are both symmetric.
  bool IsSymmetric();
  long Linearizations() const { return linearizations_; }
  virtual const char *Source() const = 0;

 protected:
  enum class Refresh { kNever, kOnDrift, kEveryStep };
  virtual Refresh RefreshPolicy() const = 0;
  // Freezes mass_ and J at t_, y_ and ydot_.
  virtual void Linearize() = 0;
  // Gives solver_ the matrices for shift_.
  virtual void InstallOperators() = 0;
  // Changes to a more reliable source of J, if there is one.
  virtual bool Distrust() { return false; }
  virtual bool CanBeWrong() const { return false; }
  // Whether J has been overwritten, or would lose digits if it were used at this shift.
  virtual bool IsUnfitFor(double /*shift*/) const { return false; }

  // F at the frozen point.
  Vec BaseValue();
  // (F(y + step_y v, y' + step_ydot v) - base), where base is F at the point.
  void Difference(const LinearizationPoint &point, Vec base, double step_y, double step_ydot, Vec v, Vec out);
  LinearizationPoint FrozenPoint() const { return {t_, y_, ydot_, shift_, scale_}; }

  System &system_;
  Mass mass_;
  LinearSolver solver_;
  double t_ = 0;
  OwnedVec y_;
  OwnedVec ydot_;
  double shift_ = 0;
  double scale_ = 1;
  double fallback_scale_ = 1;

 private:
  bool Relinearize(const LinearizationPoint &point, bool verify);
  void EstimateRate();
  void ChooseScale(const LinearizationPoint &point);
  // Sets work_[1] to (shift M + J) v, and work_[2] to its error. A careful probe leaves out what the
  // truncation error of the difference may explain.
  void Probe(const LinearizationPoint &point, Vec base, Vec v, bool careful);
  double Mismatch(const LinearizationPoint &point, Vec base, Vec v, bool careful = false);
  bool IsStale(const LinearizationPoint &point);
  bool HasDrifted(const LinearizationPoint &point);
  bool HasWrongRows();
  bool IsWrong();

  VectorPool work_;
  OwnedVec base_value_;
  OwnedVec perturbed_y_;
  OwnedVec perturbed_ydot_;
  bool base_is_current_ = false;
  bool valid_ = false;
  bool fresh_ = false;
  double installed_shift_ = 0;
  double verified_shift_ = kInfinity;
  double rate_ = 0;
  int symmetric_ = -1;
  int drifts_in_a_row_ = 0;
  long linearizations_ = 0;
};

}  // namespace ffed
