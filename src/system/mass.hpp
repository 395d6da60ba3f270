// M = dF/dy', frozen at one state, in the simplest form that it has.
#pragma once

#include "support/matrices.hpp"

namespace ffed {

class Mass {
 public:
  explicit Mass(Workspace &workspace) : workspace_(workspace) {}

  void SetIdentity();
  // Takes M from its action if that proves to be diagonal.
  bool SetIfDiagonal(const LinearMap &apply);
  void Set(Mat matrix);
  // The same, after SetIfDiagonal() has found that it is not.
  void SetGeneral(Mat matrix);

  bool IsIdentity() const { return !matrix_ && !diagonal_; }
  bool IsDiagonal() const { return !matrix_; }
  bool HasZeroRows() const { return has_zero_rows_; }
  // Null unless M is diagonal and not the identity.
  Vec Diagonal() const { return diagonal_; }
  // Null if M is diagonal.
  Mat General() const { return matrix_; }
  // Rises whenever General() is set.
  long Serial() const { return serial_; }

  void Apply(Vec v, Vec product) const;
  // out += factor M v.
  void AddProduct(double factor, Vec v, Vec out);
  // v = M^-1 v. False, with v unchanged, unless M is diagonal and invertible.
  bool DivideInPlace(Vec v) const;
  // Zeroes the entries whose rate does not enter the equations. False, with v unchanged, if the zero rows of
  // M do not show which those are.
  bool DropAlgebraic(Vec v) const;
  // matrix += factor M, where the pattern of matrix holds that of M.
  void AddTo(Mat matrix, double factor);

 private:
  Workspace &workspace_;
  OwnedVec diagonal_;
  OwnedMat matrix_;
  bool has_zero_rows_ = false;
  long serial_ = 0;
};

// Products with M = dF/dy' and with a J near dF/dy, both frozen at one point.
class Linearization : NonCopyable {
 public:
  virtual ~Linearization() = default;

  virtual void ApplyJacobian(Vec v, Vec product) = 0;
  virtual Mass &GetMass() = 0;
  // How many points it has been frozen at.
  virtual long Linearizations() const = 0;
};

}  // namespace ffed
