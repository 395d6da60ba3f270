// What every linear model must do, on every kind of problem that it is offered.
#include <map>
#include <optional>

#include "support/fields.hpp"

namespace ffed::test::conformance_test {
namespace {

enum class Posed { kDeclared, kDeclaredWithMobility, kUndeclared, kUndeclaredWithMobility };

class Conformance : public testing::Test {
 protected:
  // Calls check for each model on each problem.
  template <typename Check>
  void ForEachModel(Check check) {
    for (const Posed posed : {Posed::kDeclared, Posed::kDeclaredWithMobility, Posed::kUndeclared,
                              Posed::kUndeclaredWithMobility}) {
      model_.emplace(PhaseField::DoubleWell(
          calculus_, posed == Posed::kDeclaredWithMobility || posed == Posed::kUndeclaredWithMobility));
      posed_ = posed;
      peer_.reset();
      for (const std::string name : {"transform", "polynomial", "krylov"}) {
        if (name == "transform" && !FFED_HAVE_FFTW) continue;
        SCOPED_TRACE(name + " on problem " + std::to_string(static_cast<int>(posed)));
        name_ = name;
        check();
      }
    }
  }

  // The run lasts until the next.
  Experiment &Start(const std::string &options) {
    run_.reset();
    run_.emplace(grid_.dm, start_, options + " -ts_ffed_linear_model " + name_);
    if (posed_ == Posed::kUndeclaredWithMobility) {
      // The Jacobian is left to colouring, on the pattern of the biharmonic.
      OwnedMat pattern;
      const OwnedMat laplacian = grid_.Laplacian(1);
      FFED_CALL(MatMatMult(laplacian, laplacian, MAT_INITIAL_MATRIX, PETSC_DEFAULT, pattern.Out()));
      run_->SetRhs(model_->Velocity());
      FFED_CALL(SNESSetJacobian(SnesOf(run_->ts), pattern, pattern, nullptr, nullptr));
    } else if (posed_ == Posed::kUndeclared) {
      host_.emplace(grid_, *run_, UndeclaredCahnHilliard::Form::kImplicit);
    } else {
      grid_.Declare(*run_, 1, true);
    }
    if (posed_ == Posed::kDeclaredWithMobility)
      FFED_CALL(TSFFEDSetMobilityFunction(run_->ts, grid_.Laplacian(1), FillMobility, nullptr, this));
    return *run_;
  }

  const Matrix &Peer() {
    if (!peer_) peer_ = ExplicitSolution(model_->Velocity(), start_, kEnd, grid_.dm);
    return *peer_;
  }

  void ExpectModelTookEveryStep() const {
    EXPECT_GT(run_->StepCount(), 0);
    EXPECT_EQ(StepsOn(*run_, name_), run_->StepCount());
  }

  static constexpr double kEnd = 2;
  Grid grid_{{9, 8}, {Wall::kPeriodic, Wall::kNoFlux}};
  Calculus calculus_{grid_};
  Matrix start_ = Map(grid_.Noise(0.7), [](double value) { return value + 0.1; });
  std::optional<PhaseField> model_;
  Posed posed_ = Posed::kDeclared;
  std::string name_;

 private:
  // Minus the Laplacian, with each face weighted by the mean of its two mobilities.
  static PetscErrorCode FillMobility(TS /*ts*/, Vec c, Mat matrix, void *context) {
    return Guard([&] {
      const auto &self = *static_cast<Conformance *>(context);
      const Matrix m = Map(Gather(c), self.model_->mobility);
      PetscInt first = 0;
      PetscInt last = 0;
      FFED_CALL(MatGetOwnershipRange(self.faces_, &first, &last));
      for (PetscInt row = first; row < last; ++row) {
        PetscInt count = 0;
        const PetscInt *columns = nullptr;
        double total = 0;
        FFED_CALL(MatGetRow(self.faces_, row, &count, &columns, nullptr));
        for (PetscInt k = 0; k < count; ++k) {
          if (columns[k] == row) continue;
          const double face = (m(row) + m(columns[k])) / 2;
          total += face;
          FFED_CALL(MatSetValue(matrix, row, columns[k], -face, INSERT_VALUES));
        }
        FFED_CALL(MatRestoreRow(self.faces_, row, &count, &columns, nullptr));
        FFED_CALL(MatSetValue(matrix, row, row, total, INSERT_VALUES));
      }
      FFED_CALL(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
      FFED_CALL(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    });
  }

  OwnedMat faces_ = grid_.Laplacian(1);
  std::optional<Experiment> run_;
  std::optional<UndeclaredCahnHilliard> host_;
  std::optional<Matrix> peer_;
};

TEST_F(Conformance, AdaptiveRunsMeetTheTolerance) {
  ForEachModel([&] {
    const Matrix &peer = Peer();
    for (const auto &[tolerance, options] : std::vector<std::pair<double, std::string>>{
             {1e-4, Stages(1)}, {1e-4, "-ts_ffed_method ffed"}, {1e-7, ""}, {1e-9, Stages(5)}}) {
      EXPECT_TRUE(Near(Start(options + Tolerance(tolerance)).Solve(kEnd), peer, 10 * tolerance)) << options;
      ExpectModelTookEveryStep();
    }
  });
}

TEST_F(Conformance, FixedStepsGiveOneAnswer) {
  std::map<Posed, Matrix> answers;
  ForEachModel([&] {
    const Matrix y = Start("").Steps(0.2, 2);
    ExpectModelTookEveryStep();
    // A coloured Jacobian has eight digits, and the damping term sees its point of linearisation.
    EXPECT_TRUE(Near(y, answers.emplace(posed_, y).first->second,
                     posed_ == Posed::kUndeclaredWithMobility ? 1e-8 : 1e-11));
  });
}

TEST_F(Conformance, EnergyFallsAndMassStaysAtALooseTolerance) {
  ForEachModel([&] {
    for (const int r : {1, 3}) {
      // With one stage the damping term reaches the mean, and a coloured Jacobian leaks in its eighth digit.
      const bool coloured = posed_ == Posed::kUndeclaredWithMobility && name_ != "transform";
      const double drift = r == 1 && coloured ? 1e-9 : 1e-14;
      std::vector<double> energies;
      Experiment &run = Start(Stages(r) + "-ts_atol 1e-2 -ts_ffed_energy_guard 0");
      run.Monitor([&](double, const Matrix &c) {
        energies.push_back(model_->Energy(c));
        EXPECT_NEAR(Mean(c), Mean(start_), drift);
      });
      run.Solve(40);
      ExpectModelTookEveryStep();
      EXPECT_TRUE(std::is_sorted(energies.rbegin(), energies.rend())) << r;
      EXPECT_LT(energies.back(), 0.5 * energies.front());
    }
  });
}

TEST_F(Conformance, DissipationAccountsForTheFallInEnergy) {
  ForEachModel([&] {
    if (posed_ != Posed::kDeclared && posed_ != Posed::kDeclaredWithMobility) return;
    // One long step, solved far more closely than its error, so that the damping term counts.
    Experiment &run =
        Start("-ts_dt 0.5 -ts_atol 1 -snes_rtol 1e-11 -ts_max_steps 1 -ts_ffed_quadrature_points 8");
    const double fall = 72 * (model_->Energy(start_) - model_->Energy(run.Solve(0.5)));
    EXPECT_NEAR(Fetch(TSFFEDGetDissipation, run.ts.Get()), fall, 1e-8 * fall);
    ExpectModelTookEveryStep();
  });
}

// With adaptive steps each model damps with its own J, which must not cost the order.
TEST_F(Conformance, OrderIsTwiceTheStages) {
  start_ = ExplicitSolution(PhaseField::DoubleWell(calculus_).Velocity(), start_, 3, grid_.dm);
  ForEachModel([&] {
    constexpr double kShort = 0.08;
    const Matrix exact = ExplicitSolution(model_->Velocity(), start_, kShort, grid_.dm);
    const auto solve = [&](int steps) {
      const std::string h = std::to_string(kShort / steps);
      Matrix y = Start(Stages(2) + "-ts_atol 1 -snes_rtol 1e-9 -ts_dt " + h + " -ts_adapt_dt_max " + h)
                     .Solve(kShort);
      ExpectModelTookEveryStep();
      return y;
    };
    EXPECT_GT(ObservedOrder(solve, exact, 2), 3.6);
  });
}

}  // namespace
}  // namespace ffed::test::conformance_test
