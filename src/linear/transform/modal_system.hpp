// An M and a J that a transform diagonalises, and the functions of them that a step needs.
//
// Differential fields do not act on each other. Algebraic fields, such as the chemical potential of the
// mixed form, are eliminated mode by mode: with J split into differential and algebraic blocks, a
// differential field has the rate (Jdd - Jda Jaa^-1 Jad) / M, and s(Z) = 1 on the constraints.
#pragma once

#include <functional>
#include <tuple>

#include "linear/transform/mode_kernels.hpp"
#include "linear/transform/transform.hpp"
#include "system/system.hpp"

namespace ffed {

// One value for each entry of a spectrum.
using ModeTable = Buffer<double>;
using ModeTables = std::vector<std::vector<ModeTable>>;

// Null for an empty table.
inline const double *Entries(const ModeTable &table) { return table.empty() ? nullptr : table.data(); }

struct DifferentialField {
  Index field = 0;
  ModeTable rate;
  ModeTable inverse_mass;  // empty for the identity
  ModeTable damping;       // z s(z) / (4r - 2); empty for FFED
  ModeTable force;         // takes d_last to the damping term
  // Rough sizes, which keep single precision within its range whatever the units.
  double typical_mass = 1;
  double typical_force = 1;
};

// Tables by row and then column, where rows and columns count the fields of one kind.
struct Constraints {
  std::vector<Index> fields;
  ModeTables feedback;  // -Jda Jaa^-1
  ModeTables response;  // Jaa^-1 Jad
  ModeTables inverse;   // Jaa^-1
};

// Spectra are held in single precision, in multiples of unit, unless that is 0.
struct Precision {
  bool IsSingle() const { return unit > 0; }

  double unit = 0;  // a typical size of the state
};

class ModalSystem {
 public:
  explicit ModalSystem(std::unique_ptr<Transform> transform) : transform_(std::move(transform)) {}

  Transform &GetTransform() const { return *transform_; }
  Index Length() const { return transform_->Length(); }
  // Work space for count spectra.
  template <typename Real>
  Real *const *Spectra(Index count);

  // Each of these needs double precision if there are constraints.
  void Invert(const StepFrame &frame, bool damped, Precision precision, Vec residual, Vec correction);
  // stiff may be null.
  void Filter(const StepFrame &frame, Precision precision, Vec defect, Vec smooth, Vec stiff);
  // x = (shift M + J)^-1 b.
  void Resolve(double shift, Vec b, Vec x);
  // v = f(M^-1 J) v on the differential fields. The algebraic ones follow from the constraints.
  void Apply(const std::function<double(double)> &f, Vec v);
  // These turn d_last into the damping term, and v into J v. The algebraic fields must already hold those of
  // the product with J.
  void Damp(const StepFrame &frame, Precision precision, Vec v);
  void Multiply(const StepFrame &frame, Precision precision, Vec v);

  std::vector<DifferentialField> differential;
  Constraints constraints;

 private:
  // Calls solve(field, modes, spectra) for each differential field, between the transforms. algebraic takes
  // the inputs' algebraic fields, times Jaa^-1, to errors in the constraints.
  template <typename Real, typename Solve>
  void SolveFields(double unit, double h, const Matrix &algebraic, const Inputs &in, const Outputs &out,
                   Solve solve);
  // Fills constraint_residuals_ and constraint_errors_.
  void SolveConstraints(const Matrix &algebraic, const Inputs &in);
  // scale(field, spectrum) multiplies a differential field, and gives the unit of the result. Algebraic
  // fields are multiplied by weight.
  template <typename Real, typename Scale>
  void MultiplyIn(double unit, double weight, const Outputs &state, Scale scale);

  std::unique_ptr<Transform> transform_;
  std::tuple<std::vector<Buffer<double>>, std::vector<Buffer<float>>> spectra_;
  std::tuple<std::vector<double *>, std::vector<float *>> pointers_;
  // By algebraic field, and then by input or output.
  ModeTables constraint_residuals_;
  ModeTables constraint_errors_;
};

template <typename Real>
Real *const *ModalSystem::Spectra(Index count) {
  auto &buffers = std::get<std::vector<Buffer<Real>>>(spectra_);
  auto &pointers = std::get<std::vector<Real *>>(pointers_);
  while (static_cast<Index>(buffers.size()) < count)
    pointers.push_back(buffers.emplace_back(Length()).data());
  return pointers.data();
}

}  // namespace ffed
