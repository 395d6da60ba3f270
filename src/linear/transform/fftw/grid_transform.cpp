// Transform for any DMDA: brings one field into slabs if it must, and picks the precision.

#include "linear/transform/fftw/periodic_line.hpp"
#include "linear/transform/fftw/slab_transform.hpp"
#include "support/log.hpp"

namespace ffed {
namespace {

// InSlabs is SlabTransform or PeriodicLine.
template <template <typename> class InSlabs>
class GridTransform : public Transform {
 public:
  GridTransform(DM da, const std::vector<AxisKind> &kinds)
      : slabs_(da), layout_(Comm(da), slabs_, kinds), axes_(layout_.Axes()) {
    for (const SpectrumAxis &axis : axes_) length_ *= static_cast<Index>(axis.angles.size());
  }

  Index Length() const override { return length_; }
  const std::vector<SpectrumAxis> &Axes() const override { return axes_; }
  bool IsImaginaryPart(Index i) const override { return !layout_.grid[0].HasWalls() && i % 2 == 1; }
  double Scale() const override { return layout_.Scale(); }

  void Forward(double factor, const double *state, Index field, SpectrumPointer spectrum) override {
    const PhaseScope phase(Phase::kTransform);
    const double *entries = Advanced(state, field);
    const double *slab = slabs_.AreOwned() ? entries : slabs_.Gather(entries);
    std::visit([&](auto *modes) { InPrecisionOf(modes)->Forward(factor, slab, modes); }, spectrum);
  }

  void Inverse(SpectrumPointer spectrum, double factor, const double *addend, double *state,
               Index field) override {
    const PhaseScope phase(Phase::kTransform);
    const auto invert = [&](const double *plus, double *slab) {
      std::visit([&](auto *modes) { InPrecisionOf(modes)->Inverse(modes, factor, plus, slab); }, spectrum);
    };
    if (slabs_.AreOwned()) return invert(Advanced(addend, field), Advanced(state, field));
    invert(nullptr, slabs_.Storage());
    slabs_.Return(Advanced(addend, field), Advanced(state, field));
  }

 private:
  // Without a private FFTW the plans last for one transform, since any callback may clean it up.
  template <typename Real>
  std::shared_ptr<InSlabs<Real>> InPrecisionOf(const Real * /*spectrum*/) {
    auto &kept = std::get<std::shared_ptr<InSlabs<Real>>>(precisions_);
    if (!kept) kept = std::make_shared<InSlabs<Real>>(layout_);
    return Fftw<Real>::Get().copy ? kept : std::exchange(kept, nullptr);
  }

  Slabs slabs_;
  SpectrumLayout layout_;
  std::vector<SpectrumAxis> axes_;
  Index length_ = 1;
  std::tuple<std::shared_ptr<InSlabs<double>>, std::shared_ptr<InSlabs<float>>> precisions_;
};

}  // namespace

std::unique_ptr<Transform> Transform::Create(DM da, const std::vector<AxisKind> &kinds) {
  if (kinds == std::vector{AxisKind::kPeriodic})
    return std::make_unique<GridTransform<PeriodicLine>>(da, kinds);
  return std::make_unique<GridTransform<SlabTransform>>(da, kinds);
}

}  // namespace ffed
