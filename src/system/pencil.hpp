// The true Jacobian: the pair M and J as matrices where possible, kept for as long as it serves.
#pragma once

#include "system/frozen_function.hpp"
#include "system/mass.hpp"

namespace ffed {

// Of a matrix and of its transpose. Either may be null.
struct NullSpaces {
  MatNullSpace right = nullptr;
  MatNullSpace left = nullptr;
};

// shift M + J, as a KSP takes it.
struct ShiftedOperators {
  Mat matrix = nullptr;
  Mat preconditioning = nullptr;  // may be null
  // Whether multigrid can call the program's Jacobian on its coarse levels.
  bool rediscretises = false;
  NullSpaces null_spaces{};
};

class Pencil : public Linearization {
 public:
  explicit Pencil(System &system) : system_(system), mass_(system.Work()), frozen_(system) {}

  // The relative error of shift M + J beyond which it is stale.
  static constexpr double kUsualDrift = 0.05;

  // Linearises again after a drift. False if the problem is not finite, or a guess is implausibly stiff.
  bool Prepare(const LinearizationPoint &point, double most_drift = kUsualDrift);
  // Linearises at the point as it is, unchecked, for one iteration of Newton's method.
  bool Renew(const LinearizationPoint &point);
  // F at the point.
  Vec Value() { return frozen_.Value(); }
  // Makes the next Prepare() linearise again, and check the result.
  void Invalidate() { age_ = Age::kInvalid; }
  bool IsFresh() const { return age_ == Age::kFresh; }

  // The operator that the damping term is multiplied by: J, less any mobility in front.
  virtual void ApplyStiffness(Vec v, Vec product) { ApplyJacobian(v, product); }
  // Whether M^-1 J is self-adjoint in the inner product of ApplyStiffness().
  virtual bool IsAdjointInStiffness() const { return false; }
  // Whether its products call the function.
  virtual bool DifferencesFunction() const = 0;
  // The entries of shift M + J, or null.
  virtual Mat Entries(double &shift) = 0;
  // At Shift().
  virtual ShiftedOperators Operators() = 0;

  Mass &GetMass() override { return mass_; }
  long Linearizations() const override { return linearizations_; }
  System &GetSystem() const { return system_; }
  const LinearizationPoint &Point() const { return frozen_.Point(); }
  // Of the last Prepare().
  double Shift() const { return shift_; }
  // An estimate of the norm of M^-1 J.
  double Rate() const { return rate_; }
  // Whether M and J are both symmetric.
  bool IsSymmetric();
  virtual const char *Source() const = 0;

 protected:
  enum class Refresh { kNever, kOnDrift, kEveryStep };
  virtual Refresh RefreshPolicy() const = 0;
  // Freezes mass_ and J at the point of frozen_.
  virtual void Linearize() = 0;
  // Changes to a more reliable source of J, if there is one.
  virtual bool Distrust() { return false; }
  virtual bool CanBeWrong() const { return false; }
  // Whether J has been overwritten, or would lose digits if it were used at this shift.
  virtual bool IsUnfitFor(double /*shift*/) const { return false; }

  System &system_;
  Mass mass_;
  FrozenFunction frozen_;
  double shift_ = 0;

 private:
  enum class Age { kInvalid, kFresh, kOld };

  bool Relinearize(const LinearizationPoint &point, bool verify);
  void EstimateRate();
  bool IsStale(const LinearizationPoint &point, double most_drift);

  Age age_ = Age::kInvalid;
  double verified_shift_ = kInfinity;
  double rate_ = 0;
  double residual_norm_ = 0;  // the largest entry of F at the last point
  std::optional<bool> symmetric_;
  int drifts_in_a_row_ = 0;
  long linearizations_ = 0;
};

}  // namespace ffed
