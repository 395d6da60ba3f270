#include "linear/transform/transform_model.hpp"

#include "support/log.hpp"

namespace ffed {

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

void TransformModel::ApplyTruth(Vec v, Vec product) {
  if (!modes_->constraints.fields.empty()) Truth()->ApplyJacobian(v, product);
}

Status TransformModel::Damp(Vec d, Finesse finesse, Vec &force) {
  force = nullptr;
  if (!damped_) return Status::kOk;
  const PhaseScope phase(Phase::kMatrixFunction);
  const Index r = frame_->tableau->r;
  force = Lazily(force_, frame_->y0);
  const Scratch true_product(system_.Work());
  if (!modes_->constraints.fields.empty()) {
    const Scratch last(system_.Work());
    Combine(frame_->tableau->direction, Inputs(d, r), Outputs(last));
    ApplyTruth(last, true_product);
  }
  modes_->ApplyDamping(*frame_, finesse == Finesse::kSmooth ? Precision() : damping_precision_,
                       Inputs(d, r)[r - 1], true_product, force);
  return Status::kOk;
}

Status TransformModel::Invert(Vec residual, Finesse finesse, Vec correction) {
  modes_->Invert(*frame_, finesse == Finesse::kSmooth ? Precision() : solve_precision_, residual, correction);
  return Status::kOk;
}

void TransformModel::ApplyJacobian(Vec v, Vec product) {
  const Scratch true_product(system_.Work());
  ApplyTruth(v, true_product);
  modes_->ApplyJacobian(frame_->h, damping_precision_, v, true_product, product);
}

Status TransformModel::Filter(Vec defect, const FilteredDefect &filtered) {
  modes_->Filter(*frame_, solve_precision_, defect, filtered.smooth, filtered.stiff);
  if (filtered.roughness) SmoothRoughness(filtered.roughness);
  return Status::kOk;
}

void TransformModel::SmoothRoughness(Vec roughness) {
  const Scratch jumps(system_.Work());
  FFED_CALL(VecCopy(roughness, jumps));
  modes_->Filter(*frame_, solve_precision_, jumps, roughness, nullptr);
}

}  // namespace ffed
