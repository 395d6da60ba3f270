#include "step/mixing_snes.hpp"

#include <petsc/private/snesimpl.h>

#include <numeric>

#include "ffed/ffed.h"
#include "support/log.hpp"
#include "system/accuracy.hpp"

namespace ffed {
namespace {

// In a solve that contracts well, a longer history saves too few iterations for the memory that it reads. One
// that goes on has many slow modes, and keeps two thirds of its columns, as far as the tables reach.
constexpr Index kUsualDepth = 5;
constexpr Index kDepth = 32;
constexpr int kMostBacktracks = 4;
// Regularisation just above the rounding of single-precision products copes with dependent columns. The
// newest gets less, so that it is preferred.
constexpr double kNewestRidge = 2e-7;
constexpr double kOlderRidge = 1e-6;
constexpr double kLeastRidge = 1e-30;
// The products that Record() gives: with the newest column, and with f.
constexpr Index kProducts = 2 * kDepth;

// Differences between successive values of f, and of the image x - f. Each column is scaled to order 1.
// Until f is known at a new iterate, the next column of images holds the step that led to it.
struct MixingHistory {
  Index Stride() const { return (length + kTile - 1) / kTile * kTile; }
  // Picks the column for the step from the given iterate: a new one, or the oldest.
  void ChooseNext(PetscInt iteration) {
    const bool grows = columns < std::clamp<Index>(2 * iteration / 3, kUsualDepth, depth);
    next = grows ? columns : std::min_element(born.begin(), born.begin() + columns) - born.begin();
    born[next] = iteration;
    if (next * Stride() < static_cast<Index>(values.size())) return;
    values.resize((next + 1) * Stride());
    images.resize(values.size());
  }

  Index length = 0;
  Index columns = 0;
  Index next = 0;
  Index depth = 0;
  std::array<PetscInt, kDepth> born{};
  double scale = 1;  // of last_value and of the next column
  Buffer<float> last_value;
  Buffer<float> values;
  Buffer<float> images;
  Matrix gram{kDepth, kDepth};
  MixingHooks hooks;
};

// What each entry of a tile is multiplied by before it is stored.
class Factors {
 public:
  Factors(const MixingHistory &history, double scale) : scale_(scale) {
    if (history.hooks.weights) weights_.Add(history.hooks.weights);
    values_.fill(scale);
    inverses_.fill(1 / scale);
  }

  void MoveTo(Index start, Index size) {
    for (Index i = 0; weights_.Length() > 0 && i < size; ++i) {
      values_[i] = scale_ * weights_[0][(start + i) % weights_.Length()];
      inverses_[i] = 1 / values_[i];
    }
  }
  const double *Values() const { return values_.data(); }
  const double *Inverses() const { return inverses_.data(); }

 private:
  double scale_;
  Inputs weights_;
  std::array<double, kTile> values_;
  std::array<double, kTile> inverses_;
};

// Completes the newest column, and gives the products.
FFED_VECTORIZED void Record(MixingHistory &history, Factors &factors, const double *f, double *dots) {
  constexpr Index kLanes = 32;
  const Index length = history.length;
  std::array<float, kTile> scaled{};
  std::array<std::array<double, kLanes>, kProducts> sums{};
  for (Index start = 0; start < length; start += kTile) {
    const Index size = std::min(kTile, length - start);
    factors.MoveTo(start, size);
    const double *factor = factors.Values();
    const float *last = history.last_value.data() + start;
    float *value = history.values.data() + history.next * history.Stride() + start;
    float *image = history.images.data() + history.next * history.Stride() + start;
#pragma omp simd
    for (Index i = 0; i < size; ++i) {
      scaled[i] = static_cast<float>(factor[i] * f[start + i]);
      value[i] = scaled[i] - last[i];
      image[i] -= value[i];
    }
    // Columns are padded with zeros to whole tiles. Sums within a tile are short enough for floats.
    for (Index j = 0; j < history.columns; ++j) {
      const float *column = history.values.data() + j * history.Stride() + start;
      std::array<float, kLanes> with_newest{};
      std::array<float, kLanes> with_f{};
      for (Index at = 0; at < kTile; at += kLanes) {
#pragma omp simd
        for (Index i = 0; i < kLanes; ++i) {
          with_newest[i] += column[at + i] * value[at + i];
          with_f[i] += column[at + i] * scaled[at + i];
        }
      }
      for (Index i = 0; i < kLanes; ++i) {
        sums[j][i] += with_newest[i];
        sums[kDepth + j][i] += with_f[i];
      }
    }
  }
  for (Index j = 0; j < kProducts; ++j) dots[j] = std::accumulate(sums[j].begin(), sums[j].end(), 0.0);
}

// Moves x by -(f + images * shares). With x null, f becomes that correction instead.
FFED_VECTORIZED void Advance(MixingHistory &history, Factors &factors, const Matrix &shares, double *f,
                             double *x) {
  for (Index start = 0; start < history.length; start += kTile) {
    const Index size = std::min(kTile, history.length - start);
    factors.MoveTo(start, size);
    const double *factor = factors.Values();
    const double *inverse = factors.Inverses();
    std::array<float, kTile> change{};
    for (Index j = 0; j < history.columns; ++j) {
      const float *column = history.images.data() + j * history.Stride() + start;
      const auto share = static_cast<float>(shares(j));
#pragma omp simd
      for (Index i = 0; i < kTile; ++i) change[i] += share * column[i];
    }
    if (!x) {
      for (Index i = 0; i < size; ++i) f[start + i] += inverse[i] * change[i];
      continue;
    }
    float *last = history.last_value.data() + start;
    float *step = history.images.data() + history.next * history.Stride() + start;
#pragma omp simd
    for (Index i = 0; i < size; ++i) {
      x[start + i] -= f[start + i] + inverse[i] * change[i];
      last[i] = static_cast<float>(factor[i] * f[start + i]);
      step[i] = -last[i] - change[i];
    }
  }
}

// The combination of the columns that is nearest to f, in units of history.scale.
Matrix Fit(MixingHistory &history, Vec f) {
  const PhaseScope phase(Phase::kMixing);
  history.columns = std::max(history.columns, history.next + 1);
  std::array<double, kProducts> dots{};
  Factors factors(history, history.scale);
  Record(history, factors, Inputs(f)[0], dots.data());
  SumOverRanks(Comm(f), dots.data(), kProducts);
  const Index columns = history.columns;
  for (Index j = 0; j < columns; ++j) history.gram(j, history.next) = history.gram(history.next, j) = dots[j];

  Matrix gram = history.gram.Block(0, 0, columns, columns);
  for (Index j = 0; j < columns; ++j)
    gram(j, j) = gram(j, j) * (1 + (j == history.next ? kNewestRidge : kOlderRidge)) + kLeastRidge;
  const Matrix shares =
      Solve(gram, Matrix::Generate(columns, 1, [&](Index j, Index) { return dots[kDepth + j]; }));
  return std::isfinite(shares.Norm()) ? shares : Matrix(columns, 1);
}

// After the last iterate x stays, and f becomes the best correction to it.
void Mix(SNES snes, MixingHistory &history, const Matrix &shares) {
  const PhaseScope phase(Phase::kMixing);
  const bool is_last = snes->reason > 0;
  if (is_last && (snes->norm == 0 || snes->iter == 0)) return;
  if (!is_last) history.ChooseNext(snes->iter);
  const double old_scale = history.scale;
  history.scale = history.hooks.weights || snes->norm == 0 ? 1 : 1 / snes->norm;
  Factors factors(history, history.scale);
  Outputs arrays(snes->vec_func);
  if (!is_last) arrays.Add(snes->vec_sol);
  Advance(history, factors, history.scale / old_scale * shares, arrays[0], is_last ? nullptr : arrays[1]);
}

// Halves the step from the last iterate, at which f was finite.
void Backtrack(MixingHistory &history, Vec x) {
  const Outputs entries(x);
  Factors factors(history, history.scale);
  float *step = history.images.data() + history.next * history.Stride();
  for (Index i = 0; i < history.length; ++i) {
    factors.MoveTo(i, 1);
    step[i] /= 2;
    entries[0][i] -= factors.Inverses()[0] * step[i];
  }
}

double EvaluateNorm(SNES snes) {
  // A wild iterate may overflow the history. Its NaN ends the solve, but a debug build would stop at it.
  if (PetscDefined(USE_DEBUG) && !std::isfinite(Norm(snes->vec_sol))) return kNaN;
  FFED_CALL(SNESComputeFunction(snes, snes->vec_sol, snes->vec_func));
  const MixingHistory &history = *static_cast<MixingHistory *>(snes->data);
  return history.hooks.norm ? history.hooks.norm(snes->vec_sol, snes->vec_func) : Norm(snes->vec_func);
}

void Iterate(SNES snes) {
  MixingHistory &history = *static_cast<MixingHistory *>(snes->data);
  Vec x = snes->vec_sol;
  snes->reason = SNES_CONVERGED_ITERATING;
  snes->iter = 0;
  history.columns = 0;

  snes->norm = EvaluateNorm(snes);
  while (snes->reason == SNES_CONVERGED_ITERATING) {
    if (!std::isfinite(snes->norm)) {
      snes->reason = FFED_SNES_DIVERGED_NAN;
      break;
    }
    FFED_CALL(SNESLogConvergenceHistory(snes, snes->norm, 0));
    FFED_CALL(SNESMonitor(snes, snes->iter, snes->norm));
    const Matrix shares = snes->iter > 0 ? Fit(history, snes->vec_func) : Matrix();
    FFED_CALL(snes->ops->converged(snes, snes->iter, 0, 0, snes->norm, &snes->reason, snes->cnvP));
    if (snes->reason == SNES_CONVERGED_ITERATING && snes->iter >= snes->max_its)
      snes->reason = SNES_DIVERGED_MAX_IT;
    if (snes->reason == SNES_CONVERGED_ITERATING || snes->reason == SNES_CONVERGED_FNORM_ABS)
      Mix(snes, history, shares);
    if (snes->reason != SNES_CONVERGED_ITERATING) break;

    ++snes->iter;
    snes->norm = EvaluateNorm(snes);
    for (int k = 0;
         k < kMostBacktracks && !std::isfinite(snes->norm) && snes->reason == SNES_CONVERGED_ITERATING; ++k) {
      Backtrack(history, x);
      snes->norm = EvaluateNorm(snes);
    }
  }
}

PetscErrorCode SetUpMixing(SNES snes) {
  return Guard([&] {
    MixingHistory &history = *static_cast<MixingHistory *>(snes->data);
    history.length = LocalSize(snes->vec_func);
    history.depth = std::min(kDepth, KrylovDepth(snes->vec_func, 1));
    history.last_value.resize(history.length);
    // Columns take memory only once they are written.
    history.values.reserve(history.depth * history.Stride());
    history.images.reserve(history.depth * history.Stride());
    // SNESSolve() makes a vector for the update, which this type does not use.
    FFED_CALL(VecDestroy(&snes->vec_sol_update));
    snes->vec_sol_update = OwnedVec::Share(snes->vec_func).Release();
  });
}

PetscErrorCode CreateMixing(SNES snes) {
  return Guard([&] {
    snes->data = new MixingHistory;
    snes->usesksp = PETSC_FALSE;
    snes->usesnpc = PETSC_FALSE;
    snes->ops->setup = SetUpMixing;
    snes->ops->solve = [](SNES self) { return Guard([&] { Iterate(self); }); };
    snes->ops->reset = [](SNES self) {
      return Guard([&] { *static_cast<MixingHistory *>(self->data) = {}; });
    };
    snes->ops->destroy = [](SNES self) {
      return Guard([&] {
        FFED_CALL(VecDestroy(&self->vec_sol_update));
        delete static_cast<MixingHistory *>(std::exchange(self->data, nullptr));
      });
    };
  });
}

}  // namespace

void SetMixingHooks(SNES snes, MixingHooks hooks) {
  static_cast<MixingHistory *>(snes->data)->hooks = std::move(hooks);
}

void RegisterMixingSnes() { FFED_CALL(SNESRegister(SNESFFEDMIXING, CreateMixing)); }

}  // namespace ffed
