// The linear models that can serve a problem under the user's settings.
#pragma once

#include "linear/krylov/true_jacobian.hpp"
#include "linear/transform/grid.hpp"
#include "system/declared/gradient_system.hpp"
#include "system/settings.hpp"

namespace ffed {

// What the equations of a step take from linear/.
enum class ModelDemand {
  kAnyModel,
  kTrueMass,  // a model on the true Jacobian, for its M
  kOperator,  // no model, but Z itself, without the Hessian
};

struct CatalogueRequest {
  System &system;
  GradientSystem *declared;  // the same system, or null
  const Settings &settings;
  const Accuracy &accuracy;
  MFN mfn;
  bool damped;
  ModelDemand demand;
};

struct Catalogue {
  struct Entry {
    TSFFEDLinearModel kind;
    std::unique_ptr<LinearModel> model;
    // For repairing the algebraic variables of a start; null if the model cannot have any.
    Resolvent *resolvent;
  };

  explicit Catalogue(const CatalogueRequest &request);

  std::optional<GridShape> grid;                 // empty where transforms are ruled out
  std::unique_ptr<Resolvent> ksp_approximation;  // may be null
  std::unique_ptr<TrueJacobian> jacobian;
  // In the order in which to try them. The last serves any problem.
  std::vector<Entry> entries;
  // Whether the user has asked for the first.
  bool is_forced;
};

}  // namespace ffed
