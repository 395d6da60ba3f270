#include "battery/host/form.hpp"

namespace battery {
namespace {

class UndeclaredForm : public Form {
 public:
  UndeclaredForm(TS ts, Layout &layout, Equations &equations, Jacobian jacobian)
      : layout_(layout), equations_(equations), fields_(equations.Posed().fields) {
    const bool implicit = equations.Posed().IsImplicit();
    Check(implicit ? TSSetIFunction(ts, nullptr, Residual, this) : TSSetRHSFunction(ts, nullptr, Rhs, this));
    if (jacobian == Jacobian::kNone) return;
    layout.CreateJacobian(matrix_.Out());
    Check(implicit ? TSSetIJacobian(ts, matrix_, matrix_, ResidualJacobian, this)
                   : TSSetRHSJacobian(ts, matrix_, matrix_, RhsJacobian, this));
  }

 private:
  static UndeclaredForm &Of(void *context) { return *static_cast<UndeclaredForm *>(context); }
  static PetscErrorCode Rhs(TS, PetscReal t, Vec y, Vec f, void *context) {
    return Guard([&] { Of(context).Evaluate(t, y, nullptr, f); });
  }
  static PetscErrorCode Residual(TS, PetscReal t, Vec y, Vec ydot, Vec f, void *context) {
    return Guard([&] { Of(context).Evaluate(t, y, ydot, f); });
  }
  static PetscErrorCode RhsJacobian(TS, PetscReal t, Vec y, Mat, Mat matrix, void *context) {
    return Guard([&] { Of(context).Differentiate(t, y, nullptr, 0, matrix); });
  }
  static PetscErrorCode ResidualJacobian(TS, PetscReal t, Vec y, Vec ydot, PetscReal shift, Mat, Mat matrix,
                                         void *context) {
    return Guard([&] { Of(context).Differentiate(t, y, ydot, shift, matrix); });
  }

  // The rate f, or with ydot the residual m ydot - f.
  void Evaluate(double time, Vec y, Vec ydot, Vec result) {
    const State &state = layout_.Gather(y);
    const std::vector<int> &unknowns = layout_.OwnUnknowns();
    const PetscScalar *velocity = nullptr;
    PetscScalar *out = nullptr;
    if (ydot) Check(VecGetArrayRead(ydot, &velocity));
    Check(VecGetArrayWrite(result, &out));
    std::array<double, kMostFields> f{};
    for (size_t row = 0; row < unknowns.size(); ++row) {
      const int unknown = unknowns[row];
      const int field = unknown % fields_;
      if (row == 0 || field == 0) equations_.Rate(time, state.data(), unknown / fields_, f.data());
      out[row] = ydot ? equations_.Mass(field, state[unknown]).value * velocity[row] - f[field] : f[field];
    }
    Check(VecRestoreArrayWrite(result, &out));
    if (ydot) Check(VecRestoreArrayRead(ydot, &velocity));
    rows_evaluated += static_cast<long long>(unknowns.size());
  }

  void Differentiate(double time, Vec y, Vec ydot, double shift, Mat matrix) {
    const State &state = layout_.Gather(y);
    const std::vector<int> &unknowns = layout_.OwnUnknowns();
    const PetscScalar *velocity = nullptr;
    if (ydot) Check(VecGetArrayRead(ydot, &velocity));
    Check(MatZeroEntries(matrix));
    const JacobianBlock *block = nullptr;
    std::vector<PetscInt> columns;
    std::vector<double> entries;
    for (size_t row = 0; row < unknowns.size(); ++row) {
      const int unknown = unknowns[row];
      const int field = unknown % fields_;
      if (row == 0 || field == 0) block = &equations_.RateJacobian(time, state.data(), unknown / fields_);
      const size_t width = block->columns.size();
      columns.resize(width);
      entries.resize(width);
      for (size_t k = 0; k < width; ++k) {
        columns[k] = layout_.RowOf(block->columns[k]);
        entries[k] = (ydot ? -1 : 1) * block->entries[field * width + k];
        if (!ydot || block->columns[k] != unknown) continue;
        entries[k] += (equations_.Mass(field, {state[unknown], 1}) * Dual(velocity[row], shift)).slope;
      }
      const PetscInt global_row = layout_.RowOf(unknown);
      Check(MatSetValues(matrix, 1, &global_row, static_cast<PetscInt>(width), columns.data(), entries.data(),
                         INSERT_VALUES));
    }
    if (ydot) Check(VecRestoreArrayRead(ydot, &velocity));
    Check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    Check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  }

  Layout &layout_;
  Equations &equations_;
  int fields_;
  OwnedMat matrix_;
};

}  // namespace

std::unique_ptr<Form> PoseUndeclared(TS ts, Layout &layout, Equations &equations, Jacobian jacobian) {
  return std::make_unique<UndeclaredForm>(ts, layout, equations, jacobian);
}

}  // namespace battery
