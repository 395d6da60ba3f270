#include "linear/transform/transform_model.hpp"

#include "support/log.hpp"

namespace ffed {

// A logarithm of growth that would make any error intolerable, and still leaves it finite.
constexpr double kMostGrowthFeared = 50;

double TransformModel::MissingGrowth() const {
  return wanted_z_ < LeastZ() ? std::exp(std::min(-wanted_z_, kMostGrowthFeared)) : 1;
}

double TransformModel::TypicalGain(const Modes &modes) const {
  std::array sums{SquaredGains(modes), static_cast<double>(modes.count)};
  SumOverRanks(Comm(system_.Ts()), sums.data(), 2);
  return std::sqrt(sums[0] / sums[1]);
}

void TransformModel::SetDampingOf(DifferentialField &field) {
  field.damping.resize(modes_->Length());
  SetDamping(frame_->tableau->r, {modes_->Length(), frame_->h, field.rate.data()},
             frame_->tableau->DampingWeight(), field.damping.data(), field.force.data());
}

void TransformModel::ConstrainTruly(Vec v) {
  if (modes_->constraints.fields.empty()) return;
  const Scratch product(system_.Work());
  state_.true_jacobian->ApplyJacobian(v, product);
  const Inputs products(product);
  const Outputs entries(v);
  const auto fields = static_cast<Index>(modes_->differential.size() + modes_->constraints.fields.size());
  for (const Index field : modes_->constraints.fields) {
    for (Index i = field; i < entries.Length(); i += fields) entries[0][i] = products[0][i];
  }
}

Status TransformModel::Damp(Vec d, SolveTolerance need, Vec &force) {
  force = nullptr;
  if (!damped_) return Status::kOk;
  const PhaseScope phase(Phase::kMatrixFunction);
  force = Lazily(force_, frame_->y0);
  Combine(frame_->tableau->direction, Inputs(d, frame_->tableau->r), Outputs(force));
  ConstrainTruly(force);
  modes_->Damp(*frame_, need == SolveTolerance::kTight ? Precision() : damping_precision_, force);
  return Status::kOk;
}

Status TransformModel::Invert(Vec residual, SolveTolerance need, Vec correction) {
  modes_->Invert(*frame_, damped_, need == SolveTolerance::kTight ? Precision() : solve_precision_, residual,
                 correction);
  return Status::kOk;
}

Status TransformModel::Filter(Vec defect, Vec moment, FilteredDefect &filtered) {
  if (moment) {
    ConstrainTruly(moment);
    modes_->Multiply(*frame_, solve_precision_, moment);
    FFED_CALL(VecAXPY(defect, -frame_->h, moment));
  }
  modes_->Filter(*frame_, solve_precision_, defect, filtered.smooth, filtered.stiff);
  filtered.understatement = MissingGrowth();
  return Status::kOk;
}

Status TransformModel::Smooth(Vec b, Vec x) {
  modes_->Filter(*frame_, solve_precision_, b, x, nullptr);
  return Status::kOk;
}

bool TransformModel::ApplyFrozen(const std::function<Complex(Complex)> &f, double h, Vec v) {
  if (!damped_ || !frame_ || !modes_) return false;
  modes_->Apply([&](double rate) { return f(h * rate).real(); }, v);
  return true;
}

}  // namespace ffed
