// The transforms alone, against stencils applied point by point.
#include <gtest/gtest.h>
#include <petscdmda.h>

#include "linear/transform/transform.hpp"

namespace ffed::test::fourier_test {
namespace {

using Triple = std::array<PetscInt, 3>;
using Angles = std::array<double, 3>;
using Values = std::vector<double>;

constexpr std::array kKinds{AxisKind::kPeriodic, AxisKind::kNoFlux, AxisKind::kDirichlet};
// Unequal, so that no two axes can be confused.
constexpr Angles kWeights{0.25, 0.15, 0.1};

struct Case {
  std::vector<PetscInt> sizes;
  std::vector<AxisKind> kinds;
  Triple ranks;
  PetscInt fields;
};

// A DMDA with a transform, and a state that every rank can evaluate anywhere.
class Sample {
 public:
  explicit Sample(const Case &given) : case_(given), axes_(static_cast<int>(given.sizes.size())) {
    std::copy(given.sizes.begin(), given.sizes.end(), sizes_.begin());
    FFED_CALL(DMDACreate(PETSC_COMM_WORLD, da_.Out()));
    FFED_CALL(DMSetDimension(da_, axes_));
    FFED_CALL(DMDASetSizes(da_, sizes_[0], sizes_[1], sizes_[2]));
    FFED_CALL(DMDASetNumProcs(da_, given.ranks[0], given.ranks[1], given.ranks[2]));
    FFED_CALL(DMDASetDof(da_, given.fields));
    FFED_CALL(DMDASetStencilWidth(da_, 0));
    FFED_CALL(DMSetUp(da_));
    transform = Transform::Create(da_, given.kinds);
  }

  Index LastField() const { return case_.fields - 1; }

  // Noise, continued past the ends as the axes' kinds say.
  double At(Triple point) const {
    double sign = 1;
    for (int axis = 0; axis < axes_; ++axis) {
      const PetscInt n = sizes_[axis];
      if (point[axis] >= 0 && point[axis] < n) continue;
      if (case_.kinds[axis] == AxisKind::kDirichlet) sign = -sign;
      const bool wraps = case_.kinds[axis] == AxisKind::kPeriodic;
      point[axis] = (point[axis] < 0) == wraps ? n - 1 : 0;
    }
    const auto place = static_cast<double>(1 + point[0] + sizes_[0] * (point[1] + sizes_[1] * point[2]));
    return sign * std::sin(place * place);
  }

  // This rank's array, with value(point) in the last field and `others` in the rest.
  template <typename Value>
  Values State(Value value, double others) const {
    Triple first{};
    Triple count{};
    FFED_CALL(DMDAGetCorners(da_, first.data(), &first[1], &first[2], count.data(), &count[1], &count[2]));
    Values state;
    for (PetscInt i = 0; i < count[0] * count[1] * count[2]; ++i) {
      state.insert(state.end(), LastField(), others);
      state.push_back(value(Triple{first[0] + i % count[0], first[1] + i / count[0] % count[1],
                                   first[2] + i / (count[0] * count[1])}));
    }
    return state;
  }
  Values Noise(double others) const {
    return State([&](Triple point) { return At(point); }, others);
  }

  // Minus a weighted Laplacian.
  double Stencil(Triple point) const {
    double sum = 0;
    for (int axis = 0; axis < axes_; ++axis) {
      sum += kWeights[axis] * (2 * At(point) - At(Moved(point, axis, 1)) - At(Moved(point, axis, -1)));
    }
    return sum;
  }
  static double Symbol(Angles angles) {
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis) sum += kWeights[axis] * (2 - 2 * std::cos(angles[axis]));
    return sum;
  }
  static Triple Moved(Triple point, int axis, PetscInt steps) {
    point[axis] += steps;
    return point;
  }

  Angles AnglesOf(Index entry) const {
    Angles angles{};
    for (auto axis = transform->Axes().rbegin(); axis != transform->Axes().rend(); ++axis) {
      const auto size = static_cast<Index>(axis->angles.size());
      angles.at(axis->grid_axis) = axis->angles[entry % size];
      entry /= size;
    }
    return angles;
  }

  // The last field of state becomes that of addend, plus the operator with this symbol applied to input.
  template <typename Real, typename Function>
  void Apply(Function symbol, const double *input, const double *addend, double *state) const {
    Buffer<Real> spectrum(transform->Length(), std::numeric_limits<Real>::signaling_NaN());
    transform->Forward(0.25, input, LastField(), spectrum.data());
    for (Index i = 0; i < transform->Length(); ++i) spectrum[i] *= static_cast<Real>(symbol(AnglesOf(i)));
    transform->Inverse(spectrum.data(), 4 / transform->Scale(), addend, state, LastField());
  }

  std::unique_ptr<Transform> transform;

 private:
  Case case_;
  int axes_;
  Triple sizes_{1, 1, 1};
  Owned<DM, DMDestroy> da_;
};

template <typename Real>
testing::AssertionResult Agree(const double *actual, const Values &expected) {
  constexpr double kTolerance = 32 * std::numeric_limits<Real>::epsilon();
  for (size_t i = 0; i < expected.size(); ++i) {
    if (std::abs(actual[i] - expected[i]) <= kTolerance) continue;
    return testing::AssertionFailure() << "entry " << i << " is off by " << actual[i] - expected[i];
  }
  return testing::AssertionSuccess();
}

// Every split of the ranks among the axes that leaves each rank some points.
std::vector<Triple> Layouts(std::vector<PetscInt> sizes) {
  sizes.resize(3, 1);
  const PetscInt ranks = RankCount(PETSC_COMM_WORLD);
  std::vector<Triple> layouts;
  for (PetscInt x = 1; x <= std::min(ranks, sizes[0]); ++x) {
    for (PetscInt y = 1; y <= std::min(ranks, sizes[1]); ++y) {
      if (ranks % (x * y) == 0 && ranks / (x * y) <= sizes[2]) layouts.push_back({x, y, ranks / (x * y)});
    }
  }
  return layouts;
}

// Checks each shape with up to `mixes` mixes of kinds, the first of them all periodic. Layouts and numbers of
// fields take turns, unless there is only one mix.
template <typename Check>
void ForEachCase(const std::vector<std::vector<PetscInt>> &shapes, size_t mixes, Check check) {
  size_t turn = 0;
  for (const std::vector<PetscInt> &sizes : shapes) {
    const std::vector<Triple> layouts = Layouts(sizes);
    const size_t all = sizes.size() == 1 ? 3 : sizes.size() == 2 ? 9 : 27;
    const size_t count = mixes == 1 || layouts.empty() ? layouts.size() : std::min(mixes, all);
    for (size_t k = 0; k < count; ++k, ++turn) {
      // 13 is coprime to the number of mixes, and has no zero digit in base 3.
      size_t digits = mixes == 1 ? 0 : 13 * k;
      Case given{sizes,
                 {},
                 layouts[(mixes == 1 ? k : turn + turn / 6) % layouts.size()],
                 turn % 5 < 3 ? 1 : static_cast<PetscInt>(turn % 5 - 1)};
      std::string kinds;
      for (size_t axis = 0; axis < sizes.size(); ++axis, digits /= 3) {
        given.kinds.push_back(kKinds[digits % 3]);
        kinds += "PND"[digits % 3];
      }
      SCOPED_TRACE(testing::PrintToString(sizes) + " " + kinds + " on ranks " +
                   testing::PrintToString(given.ranks) + " with fields " + std::to_string(given.fields));
      check(Sample(given));
    }
  }
}

template <typename Real>
void ExpectStencil(const Sample &sample) {
  Values state = sample.Noise(7);
  sample.Apply<Real>(Sample::Symbol, sample.Noise(3).data(), nullptr, state.data());
  EXPECT_TRUE(
      Agree<Real>(state.data(), sample.State([&](Triple point) { return sample.Stencil(point); }, 7)));
}

void ExpectStencilInBothPrecisions(const Sample &sample) {
  ExpectStencil<double>(sample);
  ExpectStencil<float>(sample);
}

template <typename Real>
void ExpectRoundTripWithAddend(const Sample &sample) {
  const auto identity = [](Angles) { return 1.0; };
  const auto ramp = [](Triple point) { return static_cast<double>(point[0] + 2 * point[1] - point[2]) / 16; };
  const Values expected = sample.State([&](Triple point) { return sample.At(point) + ramp(point); }, 7);
  // One entry more, so that the state is misaligned.
  Values shifted = sample.Noise(7);
  shifted.insert(shifted.begin(), 0);
  sample.Apply<Real>(identity, &shifted[1], sample.State(ramp, 3).data(), &shifted[1]);
  EXPECT_TRUE(Agree<Real>(&shifted[1], expected));
  Values state = sample.State(ramp, 7);
  sample.Apply<Real>(identity, sample.Noise(3).data(), state.data(), state.data());
  EXPECT_TRUE(Agree<Real>(state.data(), expected));
}

class Fourier : public testing::Test {
  void SetUp() override {
    if (!FFED_HAVE_FFTW) GTEST_SKIP();
  }
};

TEST_F(Fourier, AppliesTheLaplacianForEveryMixOfAxes) {
  ForEachCase({{16}, {23}, {18, 11}, {13, 16}, {9, 10, 3}, {4, 5, 9}}, 27, ExpectStencilInBothPrecisions);
}

TEST_F(Fourier, TakesAxesOfOneOrTwoPoints) {
  ForEachCase(
      {{1}, {2}, {3}, {1, 1}, {1, 5}, {4, 1}, {2, 3}, {3, 2}, {1, 1, 3}, {2, 3, 1}, {3, 1, 2}, {1, 4, 2}}, 6,
      ExpectStencilInBothPrecisions);
}

TEST_F(Fourier, TakesGridsOfSeveralBatchesAndBlocks) {
  ForEachCase({{1031}, {101, 67}, {6, 521}, {530, 5}, {10, 21, 19}}, 3, ExpectStencilInBothPrecisions);
}

TEST_F(Fourier, ReturnsTheFieldPlusTheAddend) {
  ForEachCase({{11}, {17, 5}, {8, 6}, {9, 3, 4}}, 6, [](const Sample &sample) {
    ExpectRoundTripWithAddend<double>(sample);
    ExpectRoundTripWithAddend<float>(sample);
  });
}

// With factors of one, FFTW may work on a periodic line's own array, if that is dense and aligned.
TEST_F(Fourier, TransformsPeriodicLinesWithoutFactors) {
  ForEachCase({{64}, {45}, {1024}, {30}, {7}}, 1, [](const Sample &sample) {
    Transform &transform = *sample.transform;
    const Values noise = sample.Noise(7);
    const Values doubled = sample.State([&](Triple point) { return 2 * sample.At(point); }, 7);
    for (const Index misalignment : {0, 1}) {
      Buffer<double> storage(noise.size() + 1);
      double *state = &storage[misalignment];
      for (const bool adds : {false, true}) {
        std::copy(noise.begin(), noise.end(), state);
        Buffer<double> spectrum(transform.Length());
        transform.Forward(1, state, sample.LastField(), spectrum.data());
        EXPECT_TRUE(std::equal(noise.begin(), noise.end(), state));
        for (double &entry : spectrum) entry *= (adds ? 1 : 2) / transform.Scale();
        transform.Inverse(spectrum.data(), 1, adds ? state : nullptr, state, sample.LastField());
        EXPECT_TRUE(Agree<double>(state, doubled));
      }
    }
  });
}

TEST_F(Fourier, AppliesCrossDerivativesOnPeriodicGrids) {
  ForEachCase({{8, 6}, {7, 9}, {6, 5, 4}}, 1, [](const Sample &sample) {
    const auto axes = static_cast<int>(sample.transform->Axes().size());
    for (int a = 0; a < axes; ++a) {
      const int b = (a + 1) % axes;
      const auto cross = [&](Triple point) {
        const auto corner = [&](PetscInt i, PetscInt j) {
          return sample.At(Sample::Moved(Sample::Moved(point, a, i), b, j));
        };
        return (corner(1, 1) - corner(1, -1) - corner(-1, 1) + corner(-1, -1)) / 4;
      };
      Values state = sample.Noise(7);
      sample.Apply<double>([&](Angles angles) { return -std::sin(angles[a]) * std::sin(angles[b]); },
                           state.data(), nullptr, state.data());
      EXPECT_TRUE(Agree<double>(state.data(), sample.State(cross, 7)));
    }
  });
}

// Eigenvalues are read from such a spectrum, so every entry of it must belong to a field.
TEST_F(Fourier, KeepsAFlatSpectrum) {
  ForEachCase({{7}, {8}, {5, 6}, {6, 5}, {1, 4}, {3, 4, 5}}, 9, [](const Sample &sample) {
    Transform &transform = *sample.transform;
    Index entries = 1;
    for (const SpectrumAxis &axis : transform.Axes()) entries *= static_cast<Index>(axis.angles.size());
    EXPECT_EQ(entries, transform.Length());
    Values flat(transform.Length());
    for (Index i = 0; i < transform.Length(); ++i) flat[i] = transform.IsImaginaryPart(i) ? 0 : 1;
    Buffer<double> spectrum(flat.begin(), flat.end());
    Values state = sample.Noise(0);
    transform.Inverse(spectrum.data(), 1, nullptr, state.data(), 0);
    transform.Forward(1 / transform.Scale(), state.data(), 0, spectrum.data());
    EXPECT_TRUE(Agree<double>(spectrum.data(), flat));
  });
}

}  // namespace
}  // namespace ffed::test::fourier_test
