#include "step/assembly.hpp"

#include "linear/transform/exact_model.hpp"
#include "step/galerkin_equations.hpp"
#include "step/nodal/nodal_equations.hpp"
#include "step/nodal/nodal_metric_equations.hpp"
#include "system/declared/gradient_pencil.hpp"
#include "system/host/discgrad_system.hpp"
#include "system/host/host_pencil.hpp"
#include "system/host/host_system.hpp"

namespace ffed {

std::unique_ptr<System> MakeSystem(const StepperSetup &setup) {
  Declaration &declared = setup.declaration;
  if (declared.is_gradient_system) return std::make_unique<GradientSystem>(setup.ts, setup.model, declared);
  FFED_REQUIRE(
      !declared.mass.matrix && !declared.mobility.matrix && !declared.hessian.matrix && !declared.forcing,
      Comm(setup.ts), PETSC_ERR_ARG_WRONGSTATE,
      "A mass, mobility, Hessian or forcing was declared, but TSFFEDSetGradientSystem() was not called");
  if (declared.discgrad.structure)
    return std::make_unique<DiscGradSystem>(setup.ts, setup.model, declared.discgrad);
  return std::make_unique<HostSystem>(setup.ts, setup.model);
}

std::unique_ptr<Equations> MakeEquations(const StepperSetup &setup, System &system,
                                         const Accuracy &accuracy) {
  const Settings &settings = setup.settings;
  const Declaration &declared = setup.declaration;
  auto *gradient_system = dynamic_cast<GradientSystem *>(&system);
  const bool damped = settings.method == TS_FFED_METHOD_EFFED && system.AllowsDamping();
  const auto make_pencil = [&](bool with_hessian, LinearSolver::Role role =
                                                      LinearSolver::Role::kStep) -> std::unique_ptr<Pencil> {
    if (!gradient_system) return std::make_unique<HostPencil>(system, setup.model);
    return std::make_unique<GradientPencil>(*gradient_system, setup.model, role, with_hessian);
  };

  if (settings.form == TS_FFED_FORM_NODAL) {
    const std::vector<double> nodes = NodesOrGauss(settings.nodes, settings.stages);
    if (damped)
      return std::make_unique<NodalEquations>(system, accuracy, setup.model, nodes, setup.mfn,
                                              make_pencil(false));
    if (gradient_system && (declared.mass.Varies() || declared.mobility.Varies())) {
      return std::make_unique<NodalMetricEquations>(*gradient_system, accuracy, setup.model, nodes,
                                                    make_pencil(true));
    }
  }

  // To choose a matrix-function solver is to ask for the path that has one.
  if (gradient_system && settings.use_fft && settings.space == TS_FFED_SPACE_POLYNOMIAL &&
      HasType(setup.mfn, MFNFFEDAUTO)) {
    if (auto spectral = SpectralEquations::Create(*gradient_system, settings, accuracy, setup.model))
      return spectral;
  }

  // At fixed steps a declared system is damped by A alone, as the method is defined. With adaptive
  // steps the Hessian joins it, which lets the steps grow.
  const bool separate = damped && gradient_system && declared.HasPotential() && !setup.adaptive;
  return std::make_unique<GalerkinEquations>(
      system, accuracy, setup.model, settings.stages, damped ? setup.mfn : nullptr, make_pencil(true),
      separate ? make_pencil(false, LinearSolver::Role::kSecondary) : nullptr);
}

}  // namespace ffed
