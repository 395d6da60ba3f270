// The setters and getters of ffed.h.
#include "plugin/integrator.hpp"
#include "plugin/registration.hpp"

using ffed::Comm;
using ffed::EditProblem;
using ffed::Guard;
using ffed::ProblemOf;
using ffed::Settings;

namespace {

template <typename Member>
struct Setting {
  Member Settings::*member;
  // For the message about a value that is not valid.
  const char *option = "";
  const char *range = "";
  bool (*is_valid)(double) = [](double) { return true; };
};

template <size_t kCount, typename Enum>
constexpr Setting<Enum> OneOf(Enum Settings::*member, const char *option) {
  return {member, option, "one of the values of its enum", [](double k) { return k >= 0 && k < kCount; }};
}

constexpr Setting<PetscInt> kStageCount{&Settings::stages, "-ts_ffed_stages", "from 1 to 8",
                                        [](double r) { return r >= 1 && r <= ffed::kMostStages; }};
constexpr Setting<PetscInt> kPointCount{
    &Settings::quadrature_points, "-ts_ffed_quadrature_points", "from 1 to 128",
    [](double q) { return q == PETSC_DECIDE || (q >= 1 && q <= ffed::kMostQuadraturePoints); }};
constexpr Setting<PetscInt> kDegree{&Settings::degree, "-ts_ffed_degree", "from 1 to 32",
                                    [](double n) { return n >= 1 && n <= ffed::kMostDegree; }};
constexpr Setting<double> kFrequency{&Settings::frequency, "-ts_ffed_frequency", "positive",
                                     [](double x) { return x > 0 && std::isfinite(x); }};
constexpr Setting<double> kRate{&Settings::rate, "-ts_ffed_rate", "finite and nonzero",
                                [](double x) { return x != 0 && std::isfinite(x); }};
constexpr Setting<double> kShift{&Settings::shift, "-ts_ffed_shift", "at least 0, or -1 to choose",
                                 [](double x) { return x == PETSC_DECIDE || (x >= 0 && std::isfinite(x)); }};
constexpr auto kMethod = OneOf<ffed::kMethodNames.size()>(&Settings::method, "-ts_ffed_method");
constexpr auto kForm = OneOf<ffed::kFormNames.size()>(&Settings::form, "-ts_ffed_form");
constexpr auto kSpace = OneOf<ffed::kSpaceNames.size()>(&Settings::space, "-ts_ffed_space");
constexpr auto kDenseOutput =
    OneOf<ffed::kDenseOutputNames.size()>(&Settings::dense_output, "-ts_ffed_dense_output");
constexpr auto kLinearModel =
    OneOf<ffed::kLinearModelNames.size()>(&Settings::linear_model, "-ts_ffed_linear_model");
constexpr Setting<bool> kUseFft{&Settings::use_fft};
constexpr Setting<bool> kEnergyGuard{&Settings::energy_guard};
constexpr Setting<bool> kTestGradient{&Settings::test_gradient};

template <typename Member, typename Value>
PetscErrorCode Get(TS ts, const Setting<Member> &setting, Value *value) {
  return Guard([&] {
    FFED_REQUIRE(value, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The pointer for the result is null");
    *value = static_cast<Value>(ProblemOf(ts).settings.*setting.member);
  });
}

template <typename Member, typename Value>
PetscErrorCode Set(TS ts, const Setting<Member> &setting, Value value) {
  return Guard([&] {
    const Member current = ProblemOf(ts).settings.*setting.member;
    const auto number = static_cast<double>(value);
    FFED_REQUIRE(setting.is_valid(number), Comm(ts), PETSC_ERR_ARG_OUTOFRANGE, "%s must be %s, not %.15g",
                 setting.option, setting.range, number);
    const auto wanted = static_cast<Member>(value);
    if (current != wanted) EditProblem(ts).settings.*setting.member = wanted;
  });
}

}  // namespace

PetscErrorCode TSFFEDSetStages(TS ts, PetscInt stages) {
  const bool fixes = stages != PETSC_DECIDE;
  PetscCall(Set(ts, kStageCount, fixes ? stages : ffed::kUsualStages));
  return Guard([&] { EditProblem(ts).settings.fixes_stages = fixes; });
}
PetscErrorCode TSFFEDGetStages(TS ts, PetscInt *stages) { return Get(ts, kStageCount, stages); }

PetscErrorCode TSFFEDSetQuadraturePoints(TS ts, PetscInt points) { return Set(ts, kPointCount, points); }
PetscErrorCode TSFFEDGetQuadraturePoints(TS ts, PetscInt *points) { return Get(ts, kPointCount, points); }

PetscErrorCode TSFFEDSetDegree(TS ts, PetscInt degree) { return Set(ts, kDegree, degree); }
PetscErrorCode TSFFEDGetDegree(TS ts, PetscInt *degree) { return Get(ts, kDegree, degree); }

PetscErrorCode TSFFEDSetMethod(TS ts, TSFFEDMethod method) { return Set(ts, kMethod, method); }
PetscErrorCode TSFFEDGetMethod(TS ts, TSFFEDMethod *method) { return Get(ts, kMethod, method); }

PetscErrorCode TSFFEDSetForm(TS ts, TSFFEDForm form) { return Set(ts, kForm, form); }
PetscErrorCode TSFFEDGetForm(TS ts, TSFFEDForm *form) { return Get(ts, kForm, form); }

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

PetscErrorCode TSFFEDSetSpace(TS ts, TSFFEDSpace space) { return Set(ts, kSpace, space); }
PetscErrorCode TSFFEDGetSpace(TS ts, TSFFEDSpace *space) { return Get(ts, kSpace, space); }

PetscErrorCode TSFFEDSetFrequency(TS ts, PetscReal frequency) { return Set(ts, kFrequency, frequency); }
PetscErrorCode TSFFEDGetFrequency(TS ts, PetscReal *frequency) { return Get(ts, kFrequency, frequency); }

PetscErrorCode TSFFEDSetRate(TS ts, PetscReal rate) { return Set(ts, kRate, rate); }
PetscErrorCode TSFFEDGetRate(TS ts, PetscReal *rate) { return Get(ts, kRate, rate); }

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

PetscErrorCode TSFFEDSetDenseOutput(TS ts, TSFFEDDenseOutput kind) { return Set(ts, kDenseOutput, kind); }
PetscErrorCode TSFFEDGetDenseOutput(TS ts, TSFFEDDenseOutput *kind) { return Get(ts, kDenseOutput, kind); }

PetscErrorCode TSFFEDSetLinearModel(TS ts, TSFFEDLinearModel model) { return Set(ts, kLinearModel, model); }
PetscErrorCode TSFFEDGetLinearModel(TS ts, TSFFEDLinearModel *model) { return Get(ts, kLinearModel, model); }

PetscErrorCode TSFFEDSetUseFFT(TS ts, PetscBool use) { return Set(ts, kUseFft, use); }
PetscErrorCode TSFFEDGetUseFFT(TS ts, PetscBool *use) { return Get(ts, kUseFft, use); }

PetscErrorCode TSFFEDGetFFTActive(TS ts, PetscBool *active) {
  return Guard([&] {
    ffed::Controller *controller = ffed::Integrator::ControllerOf(ts);
    *active = controller && controller->GetStepper().Models().UsesTransforms() ? PETSC_TRUE : PETSC_FALSE;
  });
}

PetscErrorCode TSFFEDSetShift(TS ts, PetscReal shift) { return Set(ts, kShift, shift); }
PetscErrorCode TSFFEDGetShift(TS ts, PetscReal *shift) { return Get(ts, kShift, shift); }

PetscErrorCode TSFFEDGetSNES(TS ts, SNES *snes) {
  return Guard([&] { *snes = ffed::Integrator::Of(ts).Snes(); });
}
PetscErrorCode TSFFEDGetMFN(TS ts, MFN *mfn) {
  return Guard([&] { *mfn = ffed::Integrator::Of(ts).Mfn(); });
}

PetscErrorCode TSFFEDSetEnergyGuard(TS ts, PetscBool guard) { return Set(ts, kEnergyGuard, guard); }
PetscErrorCode TSFFEDGetEnergyGuard(TS ts, PetscBool *guard) { return Get(ts, kEnergyGuard, guard); }

PetscErrorCode TSFFEDSetTestGradient(TS ts, PetscBool test) { return Set(ts, kTestGradient, test); }
PetscErrorCode TSFFEDGetTestGradient(TS ts, PetscBool *test) { return Get(ts, kTestGradient, test); }
