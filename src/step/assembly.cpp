#include "step/assembly.hpp"

#include "step/nodal/nodal_equations.hpp"
#include "step/nodal/nodal_metric_equations.hpp"
#include "system/host/discgrad_system.hpp"
#include "system/host/host_system.hpp"

namespace ffed {
namespace {

std::unique_ptr<System> MakeUndeclaredSystem(const StepperSetup &setup) {
  const Declaration &declared = setup.declaration;
  FFED_REQUIRE(
      !declared.mass.matrix && !declared.mobility.matrix && !declared.hessian.matrix && !declared.forcing,
      Comm(setup.ts), PETSC_ERR_ARG_WRONGSTATE,
      "A mass, mobility, Hessian or forcing was declared, but TSFFEDSetGradientSystem() was not called");
  if (declared.discgrad.structure)
    return std::make_unique<DiscGradSystem>(setup.ts, setup.model, declared.discgrad);
  return std::make_unique<HostSystem>(setup.ts, setup.model);
}

}  // namespace

Assembly::Assembly(const StepperSetup &setup) {
  const Settings &settings = setup.settings;
  GradientSystem *declared = nullptr;
  if (setup.declaration.is_gradient_system && setup.behaviour.Any()) {
    // Any part may then depend on the time, so nothing but the installed callbacks holds.
    system = std::make_unique<HostSystem>(setup.ts, setup.model);
  } else if (setup.declaration.is_gradient_system) {
    auto gradient_system = std::make_unique<GradientSystem>(setup.ts, setup.model, setup.declaration);
    declared = gradient_system.get();
    system = std::move(gradient_system);
  } else {
    system = MakeUndeclaredSystem(setup);
  }
  system->AllowFor(setup.behaviour);
  if (setup.checks_domain) system->CheckDomain();
  accuracy = std::make_unique<Accuracy>(*system, setup.adaptive);

  const bool damped = settings.method == TS_FFED_METHOD_EFFED && system->AllowsDamping();
  const auto choose_among = [&](ModelDemand demand, bool with_damping) -> Chooser & {
    models = std::make_unique<Chooser>(
        CatalogueRequest{*system, declared, settings, *accuracy, setup.mfn, with_damping, demand});
    return *models;
  };
  // The nodal form of FFED differs from the Galerkin form only where the metric varies.
  const bool nodal = settings.form == TS_FFED_FORM_NODAL;
  const bool metric_varies =
      declared && (setup.declaration.mass.Varies() || setup.declaration.mobility.Varies());
  const std::vector<double> nodes =
      settings.nodes.empty() ? GaussRule(settings.stages).nodes : settings.nodes;
  if (nodal && damped) {
    equations = std::make_unique<NodalEquations>(
        *system, choose_among(ModelDemand::kOperator, false).Jacobian(), *accuracy, nodes, setup.mfn);
  } else if (nodal && metric_varies) {
    equations = std::make_unique<NodalMetricEquations>(*declared, choose_among(ModelDemand::kTrueMass, false),
                                                       *accuracy, nodes);
  } else {
    equations = std::make_unique<GalerkinEquations>(*system, choose_among(ModelDemand::kAnyModel, damped),
                                                    *accuracy, damped);
  }
}

}  // namespace ffed
