// The linearisation of an undeclared problem. It starts from the program's own Jacobian, and if that
// is absent or proves wrong it moves on to colouring, and then to differenced products.
#pragma once

#include "system/host/colouring.hpp"
#include "system/pencil.hpp"

namespace ffed {

class HostPencil : public Pencil {
 public:
  explicit HostPencil(System &system) : Pencil(system) {}

  void ApplyJacobian(Vec v, Vec product) override;
  bool DifferencesFunction() const override;
  Mat Entries(double &shift) override;
  ShiftedOperators Operators() override;
  const char *Source() const override;

 private:
  enum class Origin { kGiven, kGivenShell, kColoured, kDifferenced };

  Refresh RefreshPolicy() const override;
  void Linearize() override;
  bool Distrust() override;
  bool CanBeWrong() const override { return origin_ != Origin::kDifferenced; }
  bool IsUnfitFor(double shift) const override;

  // PETSc keeps a right-hand-side Jacobian for the finest grid only.
  bool CanRediscretise() const { return calls_jacobian_ && !has_explicit_jacobian_; }
  // Whether it can be coloured without a pattern.
  bool IsSmall() const;
  void FindMatrices();
  // Brings the stored matrix to the present shift.
  void Reshift(bool separate);
  void CallJacobian(double shift);
  bool KeepsMass();
  void LinearizeMass();
  void LinearizeByColouring();
  Colouring &GetColouring();
  void KeepGivenMatrix();
  NullSpaces FindNullSpaces();
  Mat Shifted() const;
  Mat CopyOfPreconditioning();

  Origin origin_ = Origin::kDifferenced;
  bool has_implicit_function_ = false;
  bool has_implicit_jacobian_ = false;
  bool has_explicit_jacobian_ = false;
  // Whether the program's Jacobian callback is called, for the operator or only to precondition.
  bool calls_jacobian_ = false;
  // The function reaches beyond the pattern, so colouring is wrong, but it is near enough for that.
  bool colours_to_precondition_ = false;
  OwnedMat host_operator_;
  OwnedMat host_preconditioning_;
  MatrixCopy shifted_;
  // The host's matrix is used in place until something else writes to it, or we need to.
  bool borrows_ = true;
  Revision borrowed_{};
  MatrixCopy preconditioning_;
  MatrixCopy mass_entries_;
  OwnedMat shifted_shell_;
  std::unique_ptr<Colouring> colouring_;
  double stored_shift_ = 0;
  double largest_shift_ = 0;
};

}  // namespace ffed
