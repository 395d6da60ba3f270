#include "step/mixing_snes.hpp"

#include <petsc/private/snesimpl.h>

#include "ffed/ffed.h"
#include "support/log.hpp"
#include "support/tune.hpp"
#include "support/vectors.hpp"

namespace ffed {
namespace {

constexpr Index kDepth = 12;
const Index kUsedDepth = static_cast<Index>(Tune("DEPTH", 5));
constexpr int kMostBacktracks = 4;

// Differences between successive values of f, and of the image x - f, each column scaled to order 1.
struct History {
  Index length = 0;
  Index columns = 0;
  Index newest = -1;
  Buffer<double> last_value;
  Buffer<double> last_image;
  Buffer<float> values;
  Buffer<float> images;
  Matrix gram{kDepth, kDepth};
  Vec weights = nullptr;
};

// Stores the newest differences, and gives their products, then those of f, with every column.
FFED_VECTORIZED void Record(History &history, const double *x, const double *f, double scale,
                            const double *weights, Index period, double *dots) {
  const Index length = history.length;
  std::array<float, kTile> scaled{};
  std::array<double, kTile> factors{};
  factors.fill(scale);
  for (Index start = 0; start < length; start += kTile) {
    const Index size = std::min(kTile, length - start);
    for (Index i = 0; weights && i < size; ++i) factors[i] = scale * weights[(start + i) % period];
    double *last_value = history.last_value.data() + start;
    double *last_image = history.last_image.data() + start;
    float *value = history.values.data() + history.newest * length + start;
    float *image = history.images.data() + history.newest * length + start;
#pragma omp simd
    for (Index i = 0; i < size; ++i) {
      const double next = x[start + i] - f[start + i];
      value[i] = static_cast<float>(factors[i] * (f[start + i] - last_value[i]));
      image[i] = static_cast<float>(factors[i] * (next - last_image[i]));
      scaled[i] = static_cast<float>(factors[i] * f[start + i]);
      last_value[i] = f[start + i];
      last_image[i] = next;
    }
    for (Index j = 0; j < history.columns; ++j) {
      const float *column = history.values.data() + j * length + start;
      double with_newest = 0;
      double with_f = 0;
#pragma omp simd reduction(+ : with_newest, with_f)
      for (Index i = 0; i < size; ++i) {
        with_newest += static_cast<double>(column[i]) * static_cast<double>(value[i]);
        with_f += static_cast<double>(column[i]) * static_cast<double>(scaled[i]);
      }
      dots[j] += with_newest;
      dots[kDepth + j] += with_f;
    }
  }
}

FFED_VECTORIZED void Extrapolate(const History &history, const Matrix &shares, const double *weights,
                                 Index period, double *x) {
  for (Index start = 0; start < history.length; start += kTile) {
    const Index size = std::min(kTile, history.length - start);
    std::array<double, kTile> change{};
    for (Index j = 0; j < history.columns; ++j) {
      const float *column = history.images.data() + j * history.length + start;
      const double share = shares(j);
#pragma omp simd
      for (Index i = 0; i < size; ++i) change[i] += share * column[i];
    }
    for (Index i = 0; weights && i < size; ++i) change[i] /= weights[(start + i) % period];
    for (Index i = 0; i < size; ++i) x[start + i] = history.last_image[start + i] - change[i];
  }
}

void StartHistory(History &history, Vec x, Vec f) {
  history.columns = 0;
  history.newest = -1;
  std::copy_n(Inputs(f)[0], history.length, history.last_value.data());
  FFED_CALL(VecAXPY(x, -1, f));
  std::copy_n(Inputs(x)[0], history.length, history.last_image.data());
}

// norm is the larger of the last two norms of f.
void Mix(History &history, Vec x, Vec f, double norm) {
  history.newest = (history.newest + 1) % kUsedDepth;
  history.columns = std::min(history.columns + 1, kUsedDepth);
  std::array<double, 2 * kDepth> dots{};
  Inputs stored;
  const double *weights = history.weights ? stored.Add(history.weights)[0] : nullptr;
  const double scale = weights ? 1 : 1 / norm;
  Record(history, Inputs(x)[0], Inputs(f)[0], scale, weights, stored.Length(), dots.data());
  SumOverRanks(Comm(x), dots.data(), 2 * kDepth);
  const Index columns = history.columns;
  for (Index j = 0; j < columns; ++j)
    history.gram(j, history.newest) = history.gram(history.newest, j) = dots[j];

  // A little regularisation, mostly of the older columns, copes with dependent ones.
  Matrix gram = history.gram.Block(0, 0, columns, columns);
  for (Index j = 0; j < columns; ++j) {
    gram(j, j) = gram(j, j) * (j == history.newest ? 1 + 1e-12 : 1 + 1e-9) + 1e-20;
  }
  Matrix shares = Solve(gram, Matrix::Generate(columns, 1, [&](Index j, Index) { return dots[kDepth + j]; }));
  if (!std::isfinite(shares.Norm())) shares = Matrix(columns, 1);
  Extrapolate(history, 1 / scale * shares, weights, stored.Length(), Outputs(x)[0]);
}

// Halves the way back to the last iterate at which f was finite.
void Backtrack(const History &history, Vec x) {
  const Outputs entries(x);
  for (Index i = 0; i < history.length; ++i)
    entries[0][i] = (entries[0][i] + history.last_image[i] + history.last_value[i]) / 2;
}

double Evaluate(SNES snes) {
  FFED_CALL(SNESComputeFunction(snes, snes->vec_sol, snes->vec_func));
  return Norm(snes->vec_func);
}

void Iterate(SNES snes) {
  History &history = *static_cast<History *>(snes->data);
  Vec x = snes->vec_sol;
  snes->reason = SNES_CONVERGED_ITERATING;
  snes->iter = 0;
  double previous_norm = 0;
  snes->norm = Evaluate(snes);
  while (snes->reason == SNES_CONVERGED_ITERATING) {
    if (!std::isfinite(snes->norm)) {
      snes->reason = FFED_SNES_DIVERGED_NAN;
      break;
    }
    FFED_CALL(SNESLogConvergenceHistory(snes, snes->norm, 0));
    FFED_CALL(SNESMonitor(snes, snes->iter, snes->norm));
    FFED_CALL(snes->ops->converged(snes, snes->iter, 0, 0, snes->norm, &snes->reason, snes->cnvP));
    if (snes->reason == SNES_CONVERGED_ITERATING && snes->iter >= snes->max_its)
      snes->reason = SNES_DIVERGED_MAX_IT;
    if (snes->reason != SNES_CONVERGED_ITERATING) break;

    {
      const PhaseScope phase(Phase::kMixing);
      if (snes->iter++ == 0) {
        StartHistory(history, x, snes->vec_func);
      } else {
        Mix(history, x, snes->vec_func, std::max(previous_norm, snes->norm));
      }
    }
    previous_norm = std::exchange(snes->norm, Evaluate(snes));
    for (int k = 0;
         k < kMostBacktracks && !std::isfinite(snes->norm) && snes->reason == SNES_CONVERGED_ITERATING; ++k) {
      Backtrack(history, x);
      snes->norm = Evaluate(snes);
    }
  }
}

PetscErrorCode SetUp(SNES snes) {
  return Guard([&] {
    History &history = *static_cast<History *>(snes->data);
    history.length = LocalSize(snes->vec_func);
    history.last_value.resize(history.length);
    history.last_image.resize(history.length);
    history.values.resize(kUsedDepth * history.length);
    history.images.resize(kUsedDepth * history.length);
  });
}

PetscErrorCode Create(SNES snes) {
  return Guard([&] {
    snes->data = new History;
    snes->usesksp = PETSC_FALSE;
    snes->usesnpc = PETSC_FALSE;
    snes->ops->setup = SetUp;
    snes->ops->solve = [](SNES self) { return Guard([&] { Iterate(self); }); };
    snes->ops->reset = [](SNES self) { return Guard([&] { *static_cast<History *>(self->data) = {}; }); };
    snes->ops->destroy = [](SNES self) {
      return Guard([&] { delete static_cast<History *>(std::exchange(self->data, nullptr)); });
    };
  });
}

}  // namespace

void SetMixingWeights(SNES snes, Vec weights) { static_cast<History *>(snes->data)->weights = weights; }

void RegisterMixingSnes() { FFED_CALL(SNESRegister(SNESFFEDMIXING, Create)); }

}  // namespace ffed
