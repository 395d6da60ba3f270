// TSView() and TSLoad().
#include <petsc/private/tsimpl.h>

#include "plugin/integrator.hpp"
#include "plugin/registration.hpp"

namespace ffed {
namespace {

// The binary form is one array of reals, so that it does not depend on the width of PetscInt.
// Version 1 is: version, stages or -1, quadrature points, method, form, space, dense output, FFT, energy
// guard, frequency, rate, shift, the number of nodes, and kMostStages places for them.
constexpr double kFormatVersion = 1;
constexpr size_t kFirstNode = 13;
using StoredSettings = std::array<double, kFirstNode + kMostStages>;

const char *OnOff(bool on) { return on ? "on" : "off"; }

template <typename... Values>
StoredSettings MakeRecord(Values... values) {
  return {static_cast<double>(values)...};
}

void ViewBinary(const Settings &s, PetscViewer viewer) {
  StoredSettings record = MakeRecord(kFormatVersion, s.fixes_stages ? s.stages : PETSC_DECIDE,
                                     s.quadrature_points, s.method, s.form, s.space, s.dense_output,
                                     s.use_fft, s.energy_guard, s.frequency, s.rate, s.shift, s.nodes.size());
  std::copy(s.nodes.begin(), s.nodes.end(), record.begin() + kFirstNode);
  FFED_CALL(PetscViewerBinaryWrite(viewer, record.data(), static_cast<PetscInt>(record.size()), PETSC_REAL));
}

template <typename... Arguments>
void Print(PetscViewer viewer, const char *format, Arguments... arguments) {
  FFED_CALL(PetscViewerASCIIPrintf(viewer, format, arguments...));
}

void ViewSettings(const Problem &problem, PetscViewer viewer) {
  const Settings &s = problem.settings;
  Print(viewer, "method %s, form %s, %" PetscInt_FMT " stages (order %" PetscInt_FMT ")\n",
        kMethodNames[s.method], kFormNames[s.form], s.stages, 2 * s.stages);
  const Index points =
      s.quadrature_points > 0 ? s.quadrature_points : DefaultPoints(s.stages, s.stages, s.degree);
  const bool varies = s.quadrature_points == PETSC_DECIDE && s.space != TS_FFED_SPACE_POLYNOMIAL;
  Print(viewer, "quadrature points: %s\n", varies ? "chosen for each step" : std::to_string(points).c_str());
  Print(viewer, "degree of the energy: %" PetscInt_FMT "\n", s.degree);
  if (s.form == TS_FFED_FORM_NODAL) {
    std::string nodes = s.nodes.empty() ? " Gauss" : "";
    for (const double node : s.nodes) nodes += " " + std::to_string(node);
    Print(viewer, "nodes:%s\n", nodes.c_str());
  }
  Print(viewer, "fitting space: %s\n", kSpaceNames[s.space]);
  if (s.space == TS_FFED_SPACE_TRIGONOMETRIC) Print(viewer, "frequency: %g\n", s.frequency);
  if (s.space == TS_FFED_SPACE_EXPONENTIAL) Print(viewer, "rate: %g\n", s.rate);
  Print(viewer, "dense output: %s\n", kDenseOutputNames[s.dense_output]);
  Print(viewer, "linear model: %s\n", kLinearModelNames[s.linear_model]);
  Print(viewer, "FFT where it applies: %s, with shift %s\n", OnOff(s.use_fft),
        s.shift < 0 ? "automatic" : std::to_string(s.shift).c_str());
  Print(viewer, "gradient test: %s, energy monitor: %s\n", OnOff(s.test_gradient),
        OnOff(problem.energy_viewer != nullptr));
}

void ViewText(TS ts, PetscViewer viewer) {
  const Problem &problem = ProblemOf(ts);
  const Declaration &declared = problem.declaration;
  const Integrator &integrator = Integrator::Of(ts);
  const Stepper *stepper = integrator.GetController() ? &integrator.GetController()->GetStepper() : nullptr;
  ViewSettings(problem, viewer);
  const char *guard = OnOff(problem.settings.energy_guard);
  if (declared.forcing) guard = "off (the problem is forced)";
  if (!declared.energy && !declared.is_gradient_system) guard = "off (no energy is declared)";
  Print(viewer, "energy guard: %s, fired %" PetscInt_FMT " times\n", guard, integrator.GuardCount());
  Print(viewer, "total number of nonlinear solver iterations=%" PetscInt_FMT "\n", ts->snes_its);
  Print(viewer, "total number of linear solver iterations=%" PetscInt_FMT "\n", ts->ksp_its);
  Print(viewer, "total number of nonlinear solve failures=%" PetscInt_FMT "\n", ts->num_snes_failures);
  if (stepper)
    Print(viewer, "total number of Newton-Krylov fallbacks=%" PetscInt_FMT "\n",
          stepper->Solver().Fallbacks());
  if (ts->reason < 0) Print(viewer, "the last attempt was not accepted because %s\n", integrator.LastCause());
  const CallbackBehaviour &behaviour = integrator.KnownBehaviour();
  if (behaviour.sets_data_in_pre_stage)
    Print(viewer, "%s\n", "the pre-stage hook changes the function, so it is called before every evaluation");
  if (behaviour.reads_time)
    Print(viewer, "%s\n", "the declared system reads the TS's time, so that is set for every evaluation");
  if (behaviour.reads_solution)
    Print(viewer, "%s\n", "the function reads the TS's solution, so that is given each stage's state");
  if (behaviour.is_own_scheme)
    Print(viewer, "%s\n", "the function reads the TS's solution and its step, so the step is fixed");
  FFED_CALL(SNESView(integrator.Snes(), viewer));
  if (stepper) {
    stepper->View(viewer);
    stepper->Models().View(viewer);
  }
  if (problem.settings.method == TS_FFED_METHOD_EFFED && (!stepper || stepper->Models().HasUsedMfn())) {
    FFED_CALL(MFNView(integrator.Mfn(), viewer));
  }
}

}  // namespace

void View(TS ts, PetscViewer viewer) {
  if (HasType(viewer, PETSCVIEWERASCII)) ViewText(ts, viewer);
  if (!HasType(viewer, PETSCVIEWERBINARY)) return;
  ViewBinary(ProblemOf(ts).settings, viewer);
  // TSView() writes the TSAdapt only if there is one, and Load() cannot tell.
  TSAdapt adapt = Fetch(TSGetAdapt, ts);
  if (!Object(adapt)->type_name) FFED_CALL(TSAdaptSetType(adapt, ts->default_adapt_type));
}

void Load(TS ts, PetscViewer viewer) {
  StoredSettings record{};
  FFED_CALL(PetscViewerBinaryRead(viewer, record.data(), static_cast<PetscInt>(record.size()), nullptr,
                                  PETSC_REAL));
  FFED_REQUIRE(record[0] == kFormatVersion, Comm(ts), PETSC_ERR_FILE_UNEXPECTED,
               "The file holds ffed settings of version %g, but this release reads version %g", record[0],
               kFormatVersion);
  const auto integer = [&](size_t k, double most) {
    FFED_REQUIRE(record[k] >= -1 && record[k] <= most, Comm(ts), PETSC_ERR_FILE_UNEXPECTED,
                 "The file is damaged: ffed setting %zu is %g", k, record[k]);
    return static_cast<PetscInt>(record[k]);
  };
  FFED_CALL(TSFFEDSetStages(ts, integer(1, kMostStages)));
  FFED_CALL(TSFFEDSetQuadraturePoints(ts, integer(2, kMostQuadraturePoints)));
  FFED_CALL(TSFFEDSetMethod(ts, static_cast<TSFFEDMethod>(integer(3, 1))));
  FFED_CALL(TSFFEDSetForm(ts, static_cast<TSFFEDForm>(integer(4, 1))));
  FFED_CALL(TSFFEDSetSpace(ts, static_cast<TSFFEDSpace>(integer(5, 3))));
  FFED_CALL(TSFFEDSetDenseOutput(ts, static_cast<TSFFEDDenseOutput>(integer(6, 1))));
  FFED_CALL(TSFFEDSetUseFFT(ts, record[7] != 0 ? PETSC_TRUE : PETSC_FALSE));
  FFED_CALL(TSFFEDSetEnergyGuard(ts, record[8] != 0 ? PETSC_TRUE : PETSC_FALSE));
  if (record[9] != 0) FFED_CALL(TSFFEDSetFrequency(ts, record[9]));
  if (record[10] != 0) FFED_CALL(TSFFEDSetRate(ts, record[10]));
  FFED_CALL(TSFFEDSetShift(ts, record[11]));
  FFED_CALL(TSFFEDSetNodes(ts, integer(12, kMostStages), &record[kFirstNode]));
  FFED_CALL(TSAdaptLoad(Fetch(TSGetAdapt, ts), viewer));
}

}  // namespace ffed
