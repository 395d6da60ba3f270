// The options of the TS type.
#include "plugin/integrator.hpp"
#include "plugin/registration.hpp"
#include "step/collocation_snes.hpp"

namespace ffed {
namespace {

// Each method reads one option, and calls its setter only if it was given.
class Reader {
 public:
  Reader(TS ts, compat::OptionItems items) : ts_(ts), PetscOptionsObject(items) {}

  template <typename Current, typename Value>
  void Scalar(const char *option, const char *help, const char *page, Current current,
              PetscErrorCode (*set)(TS, Value)) {
    auto value = static_cast<Value>(current);
    if constexpr (std::is_same_v<Value, PetscInt>) {
      FFED_CALL(PetscOptionsInt(option, help, page, value, &value, &given_));
    } else if constexpr (std::is_same_v<Value, PetscReal>) {
      FFED_CALL(PetscOptionsReal(option, help, page, value, &value, &given_));
    } else {
      FFED_CALL(PetscOptionsBool(option, help, page, value, &value, &given_));
    }
    if (given_) FFED_CALL(set(ts_, value));
  }

  template <typename Enum, size_t kCount>
  void Choice(const char *option, const char *help, const char *page,
              const std::array<const char *, kCount> &names, Enum current, PetscErrorCode (*set)(TS, Enum)) {
    PetscInt index = current;
    FFED_CALL(PetscOptionsEList(option, help, page, names.data(), static_cast<PetscInt>(kCount),
                                names[current], &index, &given_));
    if (given_) FFED_CALL(set(ts_, static_cast<Enum>(index)));
  }

  void Nodes() {
    std::array<double, 64> nodes{};
    auto count = static_cast<PetscInt>(nodes.size());
    // With -help, PETSc would list every entry of the array as a default.
    FFED_CALL(PetscOptionsName("-ts_ffed_nodes", "Nodes c1,c2,... of the nodal form; by default Gauss's",
                               "TSFFEDSetNodes", &given_));
    FFED_CALL(PetscOptionsGetRealArray(PetscOptionsObject->options, PetscOptionsObject->prefix,
                                       "-ts_ffed_nodes", nodes.data(), &count, &given_));
    if (given_) FFED_CALL(TSFFEDSetNodes(ts_, count, nodes.data()));
  }

  void Monitor() {
    PetscViewer viewer = nullptr;
    PetscViewerFormat format = PETSC_VIEWER_DEFAULT;
    FFED_CALL(PetscOptionsViewer("-ts_ffed_monitor_energy", "Print energy and dissipation at each step",
                                 "TSFFEDSetMonitorEnergy", &viewer, &format, &given_));
    if (!given_) return;
    const PetscErrorCode code = TSFFEDSetMonitorEnergy(ts_, viewer);
    FFED_CALL(compat::ReleaseOptionsViewer(&viewer));
    FFED_CALL(code);
  }

 private:
  TS ts_;
  compat::OptionItems PetscOptionsObject;  // PETSc's macros use this name
  PetscBool given_ = PETSC_FALSE;
};

PetscErrorCode PrintHeader(compat::OptionItems PetscOptionsObject) {
  PetscOptionsHeadBegin(PetscOptionsObject, "ffed options");
  return PETSC_SUCCESS;
}

}  // namespace

void SetFromOptions(TS ts, compat::OptionItems items) {
  const Settings &settings = ProblemOf(ts).settings;
  FFED_CALL(PrintHeader(items));
  Reader read(ts, items);
  read.Scalar("-ts_ffed_stages", "Stages r, from 1 to 8; the order is 2r; -1 chooses", "TSFFEDSetStages",
              settings.fixes_stages ? settings.stages : PETSC_DECIDE, TSFFEDSetStages);
  read.Scalar("-ts_ffed_quadrature_points", "Gauss points; -1 chooses", "TSFFEDSetQuadraturePoints",
              settings.quadrature_points, TSFFEDSetQuadraturePoints);
  read.Scalar("-ts_ffed_degree", "Of the energy, for an exact quadrature", "TSFFEDSetDegree", settings.degree,
              TSFFEDSetDegree);
  read.Choice("-ts_ffed_method", "effed damps stiff modes", "TSFFEDSetMethod", kMethodNames, settings.method,
              TSFFEDSetMethod);
  read.Choice("-ts_ffed_form", "galerkin has the energy law", "TSFFEDSetForm", kFormNames, settings.form,
              TSFFEDSetForm);
  read.Nodes();
  read.Choice("-ts_ffed_space", "Fitting space", "TSFFEDSetSpace", kSpaceNames, settings.space,
              TSFFEDSetSpace);
  read.Scalar("-ts_ffed_frequency", "Of the trigonometric space", "TSFFEDSetFrequency", settings.frequency,
              TSFFEDSetFrequency);
  read.Scalar("-ts_ffed_rate", "Of the exponential space", "TSFFEDSetRate", settings.rate, TSFFEDSetRate);
  read.Choice("-ts_ffed_dense_output", "How to interpolate", "TSFFEDSetDenseOutput", kDenseOutputNames,
              settings.dense_output, TSFFEDSetDenseOutput);
  read.Choice("-ts_ffed_linear_model", "What solves the stiff part; auto chooses by cost",
              "TSFFEDSetLinearModel", kLinearModelNames, settings.linear_model, TSFFEDSetLinearModel);
  read.Scalar("-ts_ffed_fft", "Use transforms where they apply", "TSFFEDSetUseFFT", settings.use_fft,
              TSFFEDSetUseFFT);
  read.Scalar("-ts_ffed_shift", "Stabilising shift of the FFT path; -1 chooses", "TSFFEDSetShift",
              settings.shift, TSFFEDSetShift);
  read.Scalar("-ts_ffed_energy_guard", "Reject steps that raise the energy", "TSFFEDSetEnergyGuard",
              settings.energy_guard, TSFFEDSetEnergyGuard);
  read.Scalar("-ts_ffed_test_gradient", "Check the declared system", "TSFFEDSetTestGradient",
              settings.test_gradient, TSFFEDSetTestGradient);
  read.Monitor();

  Integrator &integrator = Integrator::Of(ts);
  integrator.Reset();
  NoteKspTypesSetInCode(ts);
  SetSnesFromOptions(ts, integrator.Snes(), "");
  SetSnesFromOptions(ts, integrator.FallbackSnes(), kNewtonSuffix);
  InheritOptions(Object(ts), Object(integrator.Mfn()), "ts_ffed_");
  FFED_CALL(MFNSetFromOptions(integrator.Mfn()));
}

}  // namespace ffed
