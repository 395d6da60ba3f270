#include "step/tableau_source.hpp"

namespace ffed {

TableauSource::TableauSource(MPI_Comm comm, const Settings &settings, double typical_step)
    : comm_(comm), settings_(settings), stages_(settings.stages) {
  const PetscInt r = settings.stages;
  FFED_REQUIRE(settings.quadrature_points == PETSC_DECIDE || settings.quadrature_points >= r, comm,
               PETSC_ERR_ARG_INCOMP,
               "-ts_ffed_quadrature_points %" PetscInt_FMT " is fewer than the %" PetscInt_FMT " stages",
               settings.quadrature_points, r);
  FFED_REQUIRE(settings.nodes.empty() || settings.form == TS_FFED_FORM_NODAL, comm, PETSC_ERR_ARG_INCOMP,
               "-ts_ffed_nodes needs -ts_ffed_form nodal");
  FFED_REQUIRE(settings.nodes.empty() || static_cast<PetscInt>(settings.nodes.size()) == r, comm,
               PETSC_ERR_ARG_INCOMP, "-ts_ffed_nodes has %zu nodes, but there are %" PetscInt_FMT " stages",
               settings.nodes.size(), r);
  CheckSpace(typical_step);
}

void TableauSource::CheckSpace(double typical_step) const {
  const bool damped = settings_.method == TS_FFED_METHOD_EFFED;
  const auto require_constants = [&](const char *space, PetscInt least) {
    FFED_REQUIRE(!damped || settings_.stages >= least, comm_, PETSC_ERR_ARG_INCOMP,
                 "With %" PetscInt_FMT
                 " stages the %s space does not hold the constants, so EFFED could raise the "
                 "energy. Use -ts_ffed_stages %" PetscInt_FMT " or more, or -ts_ffed_method ffed",
                 settings_.stages, space, least);
  };
  if (settings_.space == TS_FFED_SPACE_TRIGONOMETRIC) {
    FFED_REQUIRE(settings_.frequency > 0, comm_, PETSC_ERR_ARG_INCOMP,
                 "The trigonometric space needs -ts_ffed_frequency");
    FFED_REQUIRE(settings_.stages >= 2, comm_, PETSC_ERR_ARG_INCOMP,
                 "The trigonometric space needs at least 2 stages, not 1");
    require_constants("trigonometric", 3);
  } else if (settings_.space == TS_FFED_SPACE_EXPONENTIAL) {
    FFED_REQUIRE(settings_.rate != 0, comm_, PETSC_ERR_ARG_INCOMP,
                 "The exponential space needs -ts_ffed_rate");
    require_constants("exponential", 2);
  } else if (settings_.space == TS_FFED_SPACE_USER) {
    FFED_REQUIRE(settings_.basis, comm_, PETSC_ERR_ARG_INCOMP, "-ts_ffed_space user needs TSFFEDSetBasis()");
    const std::optional<std::string> fault =
        FindBasisFault(settings_.stages, UserFunctions(), typical_step, damped);
    FFED_REQUIRE(!fault, comm_, PETSC_ERR_USER_INPUT,
                 "The basis of %" PetscInt_FMT " functions cannot be used: %s", settings_.stages,
                 fault->c_str());
  }
}

BasisFunctions TableauSource::UserFunctions() const {
  return [this](double t, double *values) {
    FFED_CALL(settings_.basis.function(t, settings_.stages, values, settings_.basis.context));
  };
}

Basis TableauSource::BasisFor(double h) const {
  const TSFFEDSpace space = settings_.space;
  if (space == TS_FFED_SPACE_TRIGONOMETRIC) return TrigonometricBasis(stages_, settings_.frequency * h);
  if (space == TS_FFED_SPACE_EXPONENTIAL) return ExponentialBasis(stages_, settings_.rate * h);
  if (space == TS_FFED_SPACE_USER) return SampledBasis(stages_, UserFunctions(), h);
  return Matrix::Identity(stages_);
}

void TableauSource::SetStages(Index stages) {
  if (std::exchange(stages_, stages) != stages) last_ = nullptr;
}

std::shared_ptr<const Tableau> TableauSource::For(double h) {
  if (last_ && (h == last_step_ || settings_.space == TS_FFED_SPACE_POLYNOMIAL)) return last_;
  const Basis basis = BasisFor(h);
  if (!basis) return nullptr;
  last_step_ = h;
  const Index points = settings_.quadrature_points > 0
                           ? settings_.quadrature_points
                           : DefaultPoints(basis->Rows(), basis->Columns(), settings_.degree);
  return last_ = std::make_shared<Tableau>(*basis, points);
}

}  // namespace ffed
