#include "linear/catalogue.hpp"

#include "linear/krylov/krylov_model.hpp"
#include "linear/polynomial/polynomial_model.hpp"
#include "linear/transform/averaged_model.hpp"
#include "linear/transform/exact_model.hpp"
#include "system/declared/gradient_pencil.hpp"
#include "system/host/host_pencil.hpp"

namespace ffed {
namespace {

// On a smaller grid a mean stencil rests on a few columns, and the true Jacobian costs next to nothing.
constexpr Index kLeastAveragedSize = 1000;
constexpr bool kHasFftw = FFED_HAVE_FFTW != 0;

// Empty where transforms are ruled out. To choose an MFN type is to ask for a model that uses it.
std::optional<GridShape> GridForTransforms(const CatalogueRequest &request) {
  if (!request.settings.use_fft || !kHasFftw || !HasType(request.mfn, MFNFFEDAUTO)) return std::nullopt;
  std::vector<Mat> matrices;
  if (request.declared) {
    const Declaration &declaration = request.declared->Declared();
    matrices = {declaration.quadratic, declaration.mobility.matrix, declaration.mass.matrix,
                declaration.hessian.matrix};
  }
  return FindGrid(request.system.Ts(), request.system.Work().Model(), matrices);
}

// At fixed steps a declared system is damped by A alone, as the method is defined. With adaptive steps
// the Hessian joins it, which lets the steps grow.
std::unique_ptr<TrueJacobian> MakeTrueJacobian(const CatalogueRequest &request, Resolvent *approximation) {
  const auto make_pencil = [&](bool with_hessian) -> std::unique_ptr<Pencil> {
    if (!request.declared) return std::make_unique<HostPencil>(request.system);
    return std::make_unique<GradientPencil>(*request.declared, with_hessian);
  };
  const bool separate = request.damped && request.declared && request.declared->Declared().HasPotential() &&
                        !request.accuracy.IsAdaptive();
  return std::make_unique<TrueJacobian>(
      make_pencil(request.demand != ModelDemand::kOperator), separate ? make_pencil(false) : nullptr,
      request.damped ? request.mfn : nullptr, request.accuracy, approximation);
}

// The exact model needs no linear solver, so it goes before a KSP that the user chose.
Catalogue::Entry MakeTransformModel(const CatalogueRequest &request, const GridShape &grid, bool may_average,
                                    TrueJacobian &jacobian) {
  std::unique_ptr<LinearModel> exact;
  if (request.declared)
    exact =
        ExactModel::Create(*request.declared, grid, request.accuracy, request.damped, request.settings.shift);
  if (exact || !may_average) return {TS_FFED_LINEAR_MODEL_TRANSFORM, std::move(exact), nullptr};
  auto averaged = std::make_unique<AveragedModel>(request.system, grid, request.accuracy, request.damped);
  if (request.damped && !request.accuracy.IsAdaptive()) averaged->DampWith(jacobian);
  Resolvent *resolvent = averaged.get();
  return {TS_FFED_LINEAR_MODEL_TRANSFORM, std::move(averaged), resolvent};
}

}  // namespace

Catalogue::Catalogue(const CatalogueRequest &request)
    : is_forced(request.settings.linear_model != TS_FFED_LINEAR_MODEL_AUTO) {
  const TSFFEDLinearModel asked = request.settings.linear_model;
  // A KSP that the user configured is the solver that they asked for.
  const bool may_replace_ksp = !UserConfiguredKsp(request.system.Ts());
  const auto is_wanted = [&](TSFFEDLinearModel kind, bool by_default) {
    return is_forced ? asked == kind : by_default;
  };
  grid = GridForTransforms(request);
  const bool averages =
      grid && may_replace_ksp && GlobalSize(request.system.Work().Model()) >= kLeastAveragedSize;
  if (averages)
    ksp_approximation = std::make_unique<AveragedModel>(request.system, *grid, request.accuracy, false);
  jacobian = MakeTrueJacobian(request, ksp_approximation.get());

  if (grid && request.demand == ModelDemand::kAnyModel &&
      request.settings.space == TS_FFED_SPACE_POLYNOMIAL && is_wanted(TS_FFED_LINEAR_MODEL_TRANSFORM, true)) {
    Entry entry = MakeTransformModel(request, *grid, averages || is_forced, *jacobian);
    if (entry.model) entries.push_back(std::move(entry));
  }
  if (request.demand != ModelDemand::kOperator &&
      is_wanted(TS_FFED_LINEAR_MODEL_POLYNOMIAL, may_replace_ksp && jacobian->SuitsPolynomials())) {
    entries.push_back({TS_FFED_LINEAR_MODEL_POLYNOMIAL, std::make_unique<PolynomialModel>(*jacobian),
                       &jacobian->Operator()});
  }
  entries.push_back(
      {TS_FFED_LINEAR_MODEL_KRYLOV, std::make_unique<KrylovModel>(*jacobian), &jacobian->Operator()});

  FFED_REQUIRE(
      !is_forced || entries[0].kind == asked, Comm(request.system.Ts()), PETSC_ERR_ARG_INCOMP,
      "-ts_ffed_linear_model %s needs %s", kLinearModelNames[asked],
      asked == TS_FFED_LINEAR_MODEL_POLYNOMIAL
          ? "the Galerkin form, or the method ffed"
          : "a DMDA, a build with FFTW, -ts_ffed_fft on, the MFN type auto, and the Galerkin form with "
            "the polynomial space");
}

}  // namespace ffed
