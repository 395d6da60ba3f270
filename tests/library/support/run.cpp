#include "run.hpp"

#include <petscdm.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace ffed::test {
namespace {

Experiment &Self(void *context) { return *static_cast<Experiment *>(context); }

double WellDerivative(PetscInt derivative, double y) {
  return derivative == 0 ? (y * y - 1) * (y * y - 1) / 4 : derivative == 1 ? y * y * y - y : 3 * y * y - 1;
}

Matrix Well(PetscInt derivative, double weight, const Matrix &y) {
  return Map(y, [&](double value) { return weight == 0 ? 0 : weight * WellDerivative(derivative, value); });
}

double Total(const Matrix &values) {
  return (Map(values, [](double) { return 1.0; }).Transposed() * values)(0);
}

}  // namespace

Matrix Column(std::initializer_list<double> entries) { return Matrix::RowOf(entries).Transposed(); }

Matrix Rows(std::initializer_list<std::initializer_list<double>> rows) {
  return Matrix::Generate(static_cast<Index>(rows.size()), static_cast<Index>(rows.begin()->size()),
                          [&](Index i, Index j) { return rows.begin()[i].begin()[j]; });
}

Matrix Diagonal(const Matrix &column) {
  return Matrix::Generate(column.Rows(), column.Rows(),
                          [&](Index i, Index j) { return i == j ? column(i) : 0; });
}

Matrix Map(const Matrix &values, const std::function<double(double)> &f) {
  return Matrix::Generate(values.Rows(), values.Columns(), [&](Index i, Index j) { return f(values(i, j)); });
}

double MaxNorm(const Matrix &values) {
  double norm = 0;
  for (Index k = 0; k < values.Rows() * values.Columns(); ++k) {
    norm = std::max(norm, std::fmin(std::abs(values.Data()[k]), kInfinity));
  }
  return norm;
}

Matrix Gather(Vec v) {
  Matrix values(GlobalSize(v), 1);
  PetscInt first = 0;
  FFED_CALL(VecGetOwnershipRange(v, &first, nullptr));
  std::copy_n(Inputs(v)[0], LocalSize(v), values.Data() + first);
  SumOverRanks(Comm(v), values.Data(), values.Rows());
  return values;
}

void Scatter(const Matrix &values, Vec v) {
  PetscInt first = 0;
  FFED_CALL(VecGetOwnershipRange(v, &first, nullptr));
  std::copy_n(values.Data() + first, LocalSize(v), Outputs(v)[0]);
}

void Fill(Mat matrix, const Matrix &values) {
  PetscInt first = 0;
  PetscInt last = 0;
  if (HasEntries(matrix)) {
    FFED_CALL(MatGetOwnershipRange(matrix, &first, &last));
    FFED_CALL(MatZeroEntries(matrix));
  }
  for (PetscInt i = first; i < last; ++i) {
    for (PetscInt j = 0; j < values.Columns(); ++j) {
      if (values(i, j) != 0 || i == j) FFED_CALL(MatSetValue(matrix, i, j, values(i, j), INSERT_VALUES));
    }
  }
  FFED_CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  FFED_CALL(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

Matrix Gradient::Velocity(double t, const Matrix &y) const {
  Matrix v = -1.0 * Well(1, well, y);
  if (a.Rows() > 0) v = v - a * y;
  if (varying_mobility) v = varying_mobility(y) * v;
  if (mobility.Rows() > 0) v = mobility * v;
  if (forcing) v = v + forcing(t);
  if (metric) return Solve(metric(y), v);
  return mass.Rows() > 0 ? Solve(mass, v) : v;
}

double Gradient::Energy(const Matrix &y) const {
  return Total(Well(0, well, y)) + (a.Rows() > 0 ? (y.Transposed() * a * y)(0) / 2 : 0);
}

Experiment::Experiment(const Matrix &y0, const std::string &options, MPI_Comm comm) {
  FFED_CALL(VecCreateMPI(comm, PETSC_DECIDE, static_cast<PetscInt>(y0.Rows()), y.Out()));
  Start(y0, options);
}

Experiment::Experiment(DM dm, const Matrix &y0, const std::string &options) {
  // A DM keeps the callbacks of any TS that it has served.
  Owned<DM, DMDestroy> own;
  FFED_CALL(DMClone(dm, own.Out()));
  FFED_CALL(DMCreateGlobalVector(own, y.Out()));
  Start(y0, options);
  FFED_CALL(TSSetDM(ts, own));
}

void Experiment::Start(const Matrix &y0, const std::string &options) {
  FFED_CALL(PetscOptionsClear(nullptr));
  FFED_CALL(PetscOptionsInsertString(nullptr, options.c_str()));

  Scatter(y0, y);
  FFED_CALL(TSCreate(Comm(y.Get()), ts.Out()));
  FFED_CALL(TSSetType(ts, TSFFED));
  FFED_CALL(TSSetApplicationContext(ts, this));
  FFED_CALL(TSSetSolution(ts, y));
  FFED_CALL(TSSetTimeStep(ts, 1e-2));
  FFED_CALL(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
}

OwnedMat Experiment::MakeMatrix(const Matrix &values, bool shell) const {
  if (shell) return MakeShell(y, [values](Vec v, Vec product) { Scatter(values * Gather(v), product); });
  OwnedMat matrix;
  const auto local = static_cast<PetscInt>(values.Rows() == GlobalSize(y) ? LocalSize(y) : PETSC_DECIDE);
  const auto size = static_cast<PetscInt>(values.Rows());
  FFED_CALL(MatCreateAIJ(Comm(y.Get()), local, local, size, size, 0, nullptr, 0, nullptr, matrix.Out()));
  FFED_CALL(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  Fill(matrix, values);
  return matrix;
}

void Experiment::DeclarePotential(Mat a) {
  const auto pointwise = [](PetscInt derivative, PetscInt, PetscInt count, const double *at, double *result,
                            void *self) -> PetscErrorCode {
    for (PetscInt k = 0; k < count; ++k)
      result[k] = Self(self).system_.well * WellDerivative(derivative, at[k]);
    return PETSC_SUCCESS;
  };
  const auto value = [](TS, Vec at, double *result, void *self) {
    return Guard([&] { *result = Total(Well(0, Self(self).system_.well, Gather(at))); });
  };
  const auto gradient = [](TS, Vec at, Vec result, void *self) {
    return Guard([&] { Scatter(Well(1, Self(self).system_.well, Gather(at)), result); });
  };
  const auto hessian = [](TS, Vec at, Mat result, void *self) {
    return Guard([&] { Fill(result, Diagonal(Well(2, Self(self).system_.well, Gather(at)))); });
  };
  if (system_.well == 0) return FFED_CALL(TSFFEDSetGradientSystem(ts, a, nullptr, nullptr, nullptr));
  if (system_.style == Gradient::Style::kPointwise)
    return FFED_CALL(TSFFEDSetPointwiseGradientSystem(ts, a, pointwise, this));
  FFED_CALL(TSFFEDSetGradientSystem(ts, a, value, gradient, this));
  if (system_.style == Gradient::Style::kGradientOnly) return;
  FFED_CALL(TSFFEDSetHessian(ts, MakeMatrix(Matrix::Identity(GlobalSize(y))), hessian, this));
}

Experiment &Experiment::Declare(const Gradient &system) {
  system_ = system;
  const auto make = [&](const Matrix &values) {
    return values.Rows() > 0 ? MakeMatrix(values, system.shells) : OwnedMat();
  };
  DeclarePotential(make(system.a));
  FFED_CALL(TSFFEDSetMassMatrix(ts, make(system.mass)));
  FFED_CALL(TSFFEDSetMobility(ts, make(system.mobility)));
  const auto fill = [](TS, Vec at, Mat result, void *field) {
    return Guard([&] { Fill(result, (*static_cast<Field *>(field))(Gather(at))); });
  };
  if (system.metric)
    FFED_CALL(TSFFEDSetMetric(ts, MakeMatrix(system.metric(State())), fill, &system_.metric));
  if (system.varying_mobility) {
    FFED_CALL(TSFFEDSetMobilityFunction(ts, MakeMatrix(system.varying_mobility(State())), fill, nullptr,
                                        &system_.varying_mobility));
  }
  const auto forcing = [](TS, double t, Vec result, void *self) {
    return Guard([&] { Scatter(Self(self).system_.forcing(t), result); });
  };
  if (system.forcing) FFED_CALL(TSFFEDSetForcing(ts, forcing, this));
  return *this;
}

Experiment &Experiment::SetRhs(Rhs function, Rhs jacobian) {
  rhs_ = std::move(function);
  rhs_jacobian_ = std::move(jacobian);
  const auto evaluate = [](TS, double t, Vec at, Vec f, void *self) {
    return Guard([&] { Scatter(Self(self).rhs_(t, Gather(at)), f); });
  };
  const auto differentiate = [](TS, double t, Vec at, Mat, Mat matrix, void *self) {
    return Guard([&] { Fill(matrix, Self(self).rhs_jacobian_(t, Gather(at))); });
  };
  FFED_CALL(TSSetRHSFunction(ts, nullptr, evaluate, this));
  if (!rhs_jacobian_) return *this;
  const OwnedMat matrix = MakeMatrix(rhs_jacobian_(0, State()));
  FFED_CALL(TSSetRHSJacobian(ts, matrix, matrix, differentiate, this));
  return *this;
}

Experiment &Experiment::SetImplicit(Implicit function, ImplicitJacobian jacobian) {
  implicit_ = std::move(function);
  implicit_jacobian_ = std::move(jacobian);
  const auto evaluate = [](TS, double t, Vec at, Vec slope, Vec f, void *self) {
    return Guard([&] { Scatter(Self(self).implicit_(t, Gather(at), Gather(slope)), f); });
  };
  const auto differentiate = [](TS, double t, Vec at, Vec, double shift, Mat, Mat matrix, void *self) {
    return Guard([&] { Fill(matrix, Self(self).implicit_jacobian_(t, Gather(at), shift)); });
  };
  FFED_CALL(TSSetIFunction(ts, nullptr, evaluate, this));
  if (!implicit_jacobian_) return *this;
  const OwnedMat matrix = MakeMatrix(implicit_jacobian_(0, State(), 1));
  FFED_CALL(TSSetIJacobian(ts, matrix, matrix, differentiate, this));
  return *this;
}

Experiment &Experiment::SetEnergy(std::function<double(const Matrix &)> energy) {
  energy_ = std::move(energy);
  const auto evaluate = [](TS, Vec at, double *value, void *self) {
    return Guard([&] { *value = Self(self).energy_(Gather(at)); });
  };
  FFED_CALL(TSFFEDSetEnergy(ts, evaluate, this));
  return *this;
}

Experiment &Experiment::Monitor(std::function<void(double, const Matrix &)> monitor) {
  monitor_ = std::move(monitor);
  const auto call = [](TS, PetscInt, double t, Vec at, void *self) {
    return Guard([&] { Self(self).monitor_(t, Gather(at)); });
  };
  FFED_CALL(TSMonitorSet(ts, call, this, nullptr));
  return *this;
}

Experiment &Experiment::Configure() {
  if (!std::exchange(configured_, true)) FFED_CALL(TSSetFromOptions(ts));
  return *this;
}

Matrix Experiment::Solve(double end) {
  FFED_CALL(TSSetMaxTime(ts, end));
  Configure();
  FFED_CALL(TSSolve(ts, y));
  return State();
}

Matrix Experiment::Steps(double h, int count) {
  TSAdapt adapt = nullptr;
  FFED_CALL(TSGetAdapt(ts, &adapt));
  FFED_CALL(TSAdaptSetType(adapt, TSADAPTNONE));
  FFED_CALL(TSSetTimeStep(ts, h));
  const PetscInt before = StepCount();
  Matrix state = Solve(Time() + h * count);
  EXPECT_EQ(StepCount() - before, count) << "a step of " << h << " was cut";
  return state;
}

double Experiment::Time() const {
  double t = 0;
  FFED_CALL(TSGetTime(ts, &t));
  return t;
}

PetscInt Experiment::StepCount() const { return Fetch(TSGetStepNumber, ts.Get()); }
PetscInt Experiment::Rejections() const { return Fetch(TSGetStepRejections, ts.Get()); }
PetscInt Experiment::NonlinearIterations() const { return Fetch(TSGetSNESIterations, ts.Get()); }

TSConvergedReason Experiment::Reason() const {
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  FFED_CALL(TSGetConvergedReason(ts, &reason));
  return reason;
}

std::string Experiment::View() const {
  const TemporaryFile file(Comm(ts.Get()));
  OwnedViewer viewer;
  FFED_CALL(PetscViewerASCIIOpen(Comm(ts.Get()), file.path.c_str(), viewer.Out()));
  FFED_CALL(TSView(ts, viewer));
  viewer.Reset();
  return file.Read();
}

std::string ErrorOf(const std::function<void()> &body) {
  std::string message;
  const auto record = [](MPI_Comm, int, const char *, const char *, PetscErrorCode code, PetscErrorType type,
                         const char *text, void *out) {
    if (type == PETSC_ERROR_INITIAL) *static_cast<std::string *>(out) = text;
    return code;
  };
  FFED_CALL(PetscPushErrorHandler(record, &message));
  const PetscErrorCode code = Guard(body);
  FFED_CALL(PetscPopErrorHandler());
  return code == PETSC_SUCCESS ? "" : message;
}

testing::AssertionResult Contains(const std::string &text, const std::string &part) {
  if (text.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << '"' << part << "\" is not in \"" << text << '"';
}

testing::AssertionResult Near(const Matrix &actual, const Matrix &expected, double tolerance) {
  const double error = MaxNorm(actual - expected);
  if (error <= tolerance) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the error is " << error << ", above " << tolerance;
}

TemporaryFile::TemporaryFile(MPI_Comm comm) : comm_(comm) {
  static int count = 0;
  int process = getpid();
  FFED_MPI(MPI_Bcast(&process, 1, MPI_INT, 0, comm));
  path = std::filesystem::temp_directory_path() /
         ("ffed_test_" + std::to_string(process) + "_" + std::to_string(++count));
}

TemporaryFile::~TemporaryFile() {
  (void)MPI_Barrier(comm_);
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
  std::filesystem::remove(path + ".info", ignored);
}

std::string TemporaryFile::Read() const {
  FFED_MPI(MPI_Barrier(comm_));
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

}  // namespace ffed::test
