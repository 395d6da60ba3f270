// The setters and getters of ffed.h.
#include "plugin/integrator.hpp"
#include "plugin/ts_type.hpp"

using ffed::Comm;
using ffed::EditProblem;
using ffed::Guard;
using ffed::ProblemOf;
using ffed::Settings;

namespace {

template <typename Member, typename Value>
PetscErrorCode Get(TS ts, Member Settings::*member, Value *value) {
  return Guard([&] {
    FFED_REQUIRE(value, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The pointer for the result is null");
    *value = static_cast<Value>(ProblemOf(ts).settings.*member);
  });
}

template <typename Member, typename Value>
PetscErrorCode SetIf(bool valid, TS ts, Member Settings::*member, Value value, const char *option,
                     const char *range) {
  return Guard([&] {
    const Member current = ProblemOf(ts).settings.*member;
    FFED_REQUIRE(valid, Comm(ts), PETSC_ERR_ARG_OUTOFRANGE, "%s must be %s, not %.15g", option, range,
                 static_cast<double>(value));
    if (current != static_cast<Member>(value)) EditProblem(ts).settings.*member = static_cast<Member>(value);
  });
}

PetscErrorCode SetFlag(TS ts, bool Settings::*member, PetscBool value) {
  return SetIf(true, ts, member, value, "", "");
}

template <typename Enum, size_t kCount>
PetscErrorCode SetChoice(TS ts, Enum Settings::*member, Enum value, const char *option,
                         const std::array<const char *, kCount> & /*names*/) {
  return SetIf(static_cast<size_t>(value) < kCount, ts, member, value, option,
               "one of the values of its enum");
}

}  // namespace

PetscErrorCode TSFFEDSetStages(TS ts, PetscInt stages) {
  const bool fixes = stages != PETSC_DECIDE;
  PetscCall(SetIf(!fixes || (stages >= 1 && stages <= ffed::kMostStages), ts, &Settings::stages,
                  fixes ? stages : ffed::kUsualStages, "-ts_ffed_stages", "from 1 to 8"));
  return Guard([&] { EditProblem(ts).settings.fixes_stages = fixes; });
}
PetscErrorCode TSFFEDGetStages(TS ts, PetscInt *stages) { return Get(ts, &Settings::stages, stages); }

PetscErrorCode TSFFEDSetQuadraturePoints(TS ts, PetscInt points) {
  const bool valid = points == PETSC_DECIDE || (points >= 1 && points <= ffed::kMostQuadraturePoints);
  return SetIf(valid, ts, &Settings::quadrature_points, points, "-ts_ffed_quadrature_points",
               "from 1 to 128");
}
PetscErrorCode TSFFEDGetQuadraturePoints(TS ts, PetscInt *points) {
  return Get(ts, &Settings::quadrature_points, points);
}

PetscErrorCode TSFFEDSetDegree(TS ts, PetscInt degree) {
  return SetIf(degree >= 1 && degree <= ffed::kMostDegree, ts, &Settings::degree, degree, "-ts_ffed_degree",
               "from 1 to 32");
}
PetscErrorCode TSFFEDGetDegree(TS ts, PetscInt *degree) { return Get(ts, &Settings::degree, degree); }

PetscErrorCode TSFFEDSetMethod(TS ts, TSFFEDMethod method) {
  return SetChoice(ts, &Settings::method, method, "-ts_ffed_method", ffed::kMethodNames);
}
PetscErrorCode TSFFEDGetMethod(TS ts, TSFFEDMethod *method) { return Get(ts, &Settings::method, method); }

PetscErrorCode TSFFEDSetForm(TS ts, TSFFEDForm form) {
  return SetChoice(ts, &Settings::form, form, "-ts_ffed_form", ffed::kFormNames);
}
PetscErrorCode TSFFEDGetForm(TS ts, TSFFEDForm *form) { return Get(ts, &Settings::form, form); }

PetscErrorCode TSFFEDSetNodes(TS ts, PetscInt count, const PetscReal nodes[]) {
  return Guard([&] {
    ffed::Problem &problem = EditProblem(ts);
    FFED_REQUIRE(count >= 0 && count <= ffed::kMostStages && (count == 0 || nodes), Comm(ts),
                 PETSC_ERR_ARG_OUTOFRANGE, "-ts_ffed_nodes takes at most 8 nodes, not %" PetscInt_FMT, count);
    for (PetscInt k = 0; k < count; ++k) {
      FFED_REQUIRE(
          nodes[k] > (k == 0 ? 0 : nodes[k - 1]) && nodes[k] <= 1, Comm(ts), PETSC_ERR_ARG_OUTOFRANGE,
          "-ts_ffed_nodes must increase within (0, 1], but node %" PetscInt_FMT " is %g", k + 1, nodes[k]);
    }
    problem.settings.nodes = std::vector(nodes, nodes + count);
  });
}

PetscErrorCode TSFFEDGetNodes(TS ts, PetscInt *count, const PetscReal *nodes[]) {
  return Guard([&] {
    const std::vector<double> &stored = ProblemOf(ts).settings.nodes;
    if (count) *count = static_cast<PetscInt>(stored.size());
    if (nodes) *nodes = stored.data();
  });
}

PetscErrorCode TSFFEDSetSpace(TS ts, TSFFEDSpace space) {
  return SetChoice(ts, &Settings::space, space, "-ts_ffed_space", ffed::kSpaceNames);
}
PetscErrorCode TSFFEDGetSpace(TS ts, TSFFEDSpace *space) { return Get(ts, &Settings::space, space); }

PetscErrorCode TSFFEDSetFrequency(TS ts, PetscReal frequency) {
  return SetIf(frequency > 0 && std::isfinite(frequency), ts, &Settings::frequency, frequency,
               "-ts_ffed_frequency", "positive");
}
PetscErrorCode TSFFEDGetFrequency(TS ts, PetscReal *frequency) {
  return Get(ts, &Settings::frequency, frequency);
}

PetscErrorCode TSFFEDSetRate(TS ts, PetscReal rate) {
  return SetIf(rate != 0 && std::isfinite(rate), ts, &Settings::rate, rate, "-ts_ffed_rate",
               "finite and nonzero");
}
PetscErrorCode TSFFEDGetRate(TS ts, PetscReal *rate) { return Get(ts, &Settings::rate, rate); }

PetscErrorCode TSFFEDSetBasis(TS ts, TSFFEDBasisFn *basis, void *ctx) {
  return Guard([&] {
    Settings &settings = EditProblem(ts).settings;
    FFED_REQUIRE(basis, Comm(ts), PETSC_ERR_ARG_NULL, "The basis function is null");
    settings.basis = {basis, ctx};
    settings.space = TS_FFED_SPACE_USER;
  });
}

PetscErrorCode TSFFEDGetBasis(TS ts, TSFFEDBasisFn **basis, void **ctx) {
  return Guard([&] {
    if (basis) *basis = ProblemOf(ts).settings.basis.function;
    if (ctx) *ctx = ProblemOf(ts).settings.basis.context;
  });
}

PetscErrorCode TSFFEDSetDenseOutput(TS ts, TSFFEDDenseOutput kind) {
  return SetChoice(ts, &Settings::dense_output, kind, "-ts_ffed_dense_output", ffed::kDenseOutputNames);
}
PetscErrorCode TSFFEDGetDenseOutput(TS ts, TSFFEDDenseOutput *kind) {
  return Get(ts, &Settings::dense_output, kind);
}

PetscErrorCode TSFFEDSetLinearModel(TS ts, TSFFEDLinearModel model) {
  return SetChoice(ts, &Settings::linear_model, model, "-ts_ffed_linear_model", ffed::kLinearModelNames);
}
PetscErrorCode TSFFEDGetLinearModel(TS ts, TSFFEDLinearModel *model) {
  return Get(ts, &Settings::linear_model, model);
}

PetscErrorCode TSFFEDSetUseFFT(TS ts, PetscBool use) { return SetFlag(ts, &Settings::use_fft, use); }
PetscErrorCode TSFFEDGetUseFFT(TS ts, PetscBool *use) { return Get(ts, &Settings::use_fft, use); }

PetscErrorCode TSFFEDGetFFTActive(TS ts, PetscBool *active) {
  return Guard([&] {
    ffed::Controller *controller = ffed::Integrator::ControllerOf(ts);
    *active = controller && controller->GetStepper().Models().UsesTransforms() ? PETSC_TRUE : PETSC_FALSE;
  });
}

PetscErrorCode TSFFEDSetShift(TS ts, PetscReal shift) {
  const bool valid = shift == PETSC_DECIDE || (shift >= 0 && std::isfinite(shift));
  return SetIf(valid, ts, &Settings::shift, shift, "-ts_ffed_shift", "at least 0, or -1 to choose");
}
PetscErrorCode TSFFEDGetShift(TS ts, PetscReal *shift) { return Get(ts, &Settings::shift, shift); }

PetscErrorCode TSFFEDGetSNES(TS ts, SNES *snes) {
  return Guard([&] { *snes = ffed::Integrator::Of(ts).Snes(); });
}
PetscErrorCode TSFFEDGetMFN(TS ts, MFN *mfn) {
  return Guard([&] { *mfn = ffed::Integrator::Of(ts).Mfn(); });
}

PetscErrorCode TSFFEDSetEnergyGuard(TS ts, PetscBool guard) {
  return SetFlag(ts, &Settings::energy_guard, guard);
}
PetscErrorCode TSFFEDGetEnergyGuard(TS ts, PetscBool *guard) {
  return Get(ts, &Settings::energy_guard, guard);
}

PetscErrorCode TSFFEDSetTestGradient(TS ts, PetscBool test) {
  return SetFlag(ts, &Settings::test_gradient, test);
}
PetscErrorCode TSFFEDGetTestGradient(TS ts, PetscBool *test) {
  return Get(ts, &Settings::test_gradient, test);
}
