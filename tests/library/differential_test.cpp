// One problem in seeded combinations of vector, DM, matrix, preconditioner and hook. Whatever bdf accepts,
// ffed must accept, and agree with it.
#include <map>
#include <optional>

#include "support/layouts.hpp"
#include "support/problems.hpp"

namespace ffed::test::differential_test {
namespace {

const std::vector<std::string> kLayouts{"plain", "ghosted", "nest", "da", "stag", "plex", "composite"};
const std::vector<std::string> kStorages{"aij",  "aijperm", "aijsell", "aijcrl", "baij",  "sbaij",
                                         "sell", "dense",   "nest",    "is",     "shell", "absent"};
const std::vector<std::string> kSolvers{"",
                                        "-pc_type none",
                                        "-pc_type jacobi -ksp_type cg",
                                        "-pc_type bjacobi",
                                        "-pc_type asm",
                                        "-pc_type fieldsplit",
                                        "-pc_type fieldsplit -pc_fieldsplit_type schur -ksp_type fgmres",
                                        "-pc_type mg -pc_mg_levels 2 -pc_mg_galerkin",
                                        "-pc_type gamg"};
const std::vector<std::string> kHooks{"none", "pre_stage", "post_step", "event"};
const std::vector<std::string> kMasses{"identity", "consistent"};

struct Trial {
  std::string Describe() const {
    return layout + ", " + storage + ", '" + solver + "', " + hook + ", " + mass + " " + ours;
  }

  std::string layout;
  std::string storage;
  std::string solver;
  std::string hook;
  std::string mass;
  std::string ours;
};

// M y' + 20 L y + y^3 = s cos 3t, where the hooks keep the time or switch s at t = 0.25.
class Program {
 public:
  Program(const Trial &trial, const std::string &options) : trial_(trial), layout_(trial.layout) {
    const Index size = layout_.laplacian.Rows();
    mass_ = Matrix::Identity(size) + (trial.mass == "consistent" ? 0.05 : 0.0) * layout_.laplacian;
    Scatter(Random(4).Entries(size), layout_.state);
    FFED_CALL(PetscOptionsClear(nullptr));
    FFED_CALL(PetscOptionsInsertString(nullptr, (trial.solver + " " + options).c_str()));
    if (!layout_.dm) FFED_CALL(PetscOptionsSetValue(nullptr, "-pc_fieldsplit_dm_splits", "0"));
    FFED_CALL(TSCreate(PETSC_COMM_WORLD, ts_.Out()));
    if (layout_.dm) FFED_CALL(TSSetDM(ts_, layout_.dm));
    FFED_CALL(TSSetApplicationContext(ts_, this));
    FFED_CALL(TSSetSolution(ts_, layout_.state));
    FFED_CALL(TSSetIFunction(ts_, nullptr, Function, this));
    if (trial.storage != "absent") {
      storage_.emplace(layout_, trial.storage);
      FFED_CALL(TSSetIJacobian(ts_, storage_->Get(), storage_->Get(), Jacobian, this));
    }
    FFED_CALL(TSSetTimeStep(ts_, 1e-5));
    FFED_CALL(TSSetMaxTime(ts_, 0.5));
    FFED_CALL(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_MATCHSTEP));
    SetHook();
  }

  Matrix Solve() {
    FFED_CALL(TSSetFromOptions(ts_));
    FFED_CALL(TSSolve(ts_, layout_.state));
    return Gather(layout_.state);
  }

  bool SawOnlyItsOwnVectors() const { return saw_only_own_; }

 private:
  static Program &Of(TS ts) {
    Program *program = nullptr;
    FFED_CALL(TSGetApplicationContext(ts, &program));
    return *program;
  }

  static PetscErrorCode Function(TS, double t, Vec at, Vec slope, Vec f, void *context) {
    return Guard([&] {
      auto &self = *static_cast<Program *>(context);
      for (Vec v : {at, slope, f}) self.saw_only_own_ = self.layout_.IsOwnKind(v) && self.saw_only_own_;
      const double source = self.strength_ * std::cos(3 * (self.trial_.hook == "pre_stage" ? self.time_ : t));
      const Matrix y = Gather(at);
      Scatter(self.mass_ * Gather(slope) + 20.0 * self.layout_.laplacian * y +
                  Map(y, [&](double x) { return x * x * x - source; }),
              f);
    });
  }

  static PetscErrorCode Jacobian(TS, double, Vec at, Vec, double shift, Mat, Mat, void *context) {
    return Guard([&] {
      auto &self = *static_cast<Program *>(context);
      self.storage_->Set(shift * self.mass_ + 20.0 * self.layout_.laplacian +
                         Diagonal(Map(Gather(at), [](double x) { return 3 * x * x; })));
    });
  }

  void SetHook() {
    if (trial_.hook == "pre_stage") {
      FFED_CALL(TSSetPreStage(ts_, [](TS ts, double t) { return Guard([&] { Of(ts).time_ = t; }); }));
    } else if (trial_.hook == "post_step") {
      std::array times{0.0, 0.25, 0.5};
      FFED_CALL(TSSetTimeSpan(ts_, 3, times.data()));
      FFED_CALL(TSSetPostStep(ts_, [](TS ts) {
        return Guard([&] {
          if (Fetch(TSGetTime, ts) > 0.25 - 1e-12 && std::exchange(Of(ts).strength_, -2) != -2)
            FFED_CALL(TSRestartStep(ts));
        });
      }));
    } else if (trial_.hook == "event") {
      const auto indicator = [](TS, double t, Vec, double *value, void *) {
        return Guard([&] { *value = t - 0.25; });
      };
      const auto act = [](TS ts, PetscInt, PetscInt *, double, Vec, PetscBool, void *) {
        return Guard([&] { Of(ts).strength_ = -2; });
      };
      PetscInt direction = 1;
      PetscBool ends = PETSC_FALSE;
      FFED_CALL(TSSetEventHandler(ts_, 1, &direction, &ends, indicator, act, nullptr));
      FFED_CALL(TSSetEventTolerances(ts_, 1e-9, nullptr));
    }
  }

  Trial trial_;
  Layout layout_;
  Matrix mass_;
  std::optional<Storage> storage_;
  Owned<TS, TSDestroy> ts_;
  double time_ = 0;
  double strength_ = 1;
  bool saw_only_own_ = true;
};

// It depends on neither the storage nor the solver.
const Matrix &BdfSolution(const Trial &trial) {
  static std::map<std::string, Matrix> solutions;
  const bool switches = trial.hook == "post_step" || trial.hook == "event";
  const bool has_dm = trial.layout != "plain" && trial.layout != "ghosted" && trial.layout != "nest";
  const Trial plain{has_dm ? trial.layout : "plain", "aij",      "-ksp_type preonly -pc_type redundant",
                    switches ? "post_step" : "none", trial.mass, ""};
  Matrix &solution = solutions[plain.Describe()];
  if (solution.Rows() == 0)
    solution =
        Program(plain, "-ts_type bdf -ts_bdf_order 5 -ts_max_reject 100 -ts_rtol 1e-8 -ts_atol 1e-8").Solve();
  return solution;
}

// By rule, since an error that PETSc raises on some ranks only would hang the others.
bool BdfAccepts(const Trial &trial) {
  const auto uses = [&](const char *word) { return trial.solver.find(word) != std::string::npos; };
  const bool is_aij = trial.storage == "aij" || trial.storage == "aijperm";
  const bool has_rows = is_aij || trial.storage == "baij" || trial.storage == "sbaij";
  const bool has_dm = trial.layout != "plain" && trial.layout != "ghosted" && trial.layout != "nest";
  const bool takes_nests = trial.storage == "nest" || trial.storage == "shell" ||
                           (trial.storage != "absent" && RankCount(PETSC_COMM_WORLD) == 1);
  if (trial.layout == "nest" && !takes_nests) return false;
  if (trial.solver.empty() || uses("none")) return true;
  if (uses("-pc_type jacobi"))
    return trial.storage != "shell" && trial.storage != "absent" && trial.layout != "nest";
  if (uses("fieldsplit") && trial.layout == "nest") return trial.storage == "nest";
  if (trial.layout == "nest") return false;
  if (uses("fieldsplit")) return (is_aij && trial.layout != "plex") || (trial.storage == "nest" && !has_dm);
  if (uses("pc_mg")) return trial.layout == "da" && trial.storage == "aij";
  return uses("gamg") ? trial.storage == "aij" : has_rows;
}

TEST(Differential, AgreesWithBdf) {
  // Ranks that share cores are slow.
  const size_t count = RankCount(PETSC_COMM_WORLD) == 1 ? 150 : 24;
  Random random(static_cast<unsigned>(RankCount(PETSC_COMM_WORLD)));
  const auto pick = [&](const std::vector<std::string> &choices) {
    return choices[random.Below(static_cast<int>(choices.size()))];
  };
  for (size_t k = 0; k < count; ++k) {
    Trial trial;
    // Each storage and each solver comes up in turn, the one at even trials and the other at odd.
    do {
      trial = {pick(kLayouts),
               k % 2 == 0 ? kStorages[k / 2 % kStorages.size()] : pick(kStorages),
               k % 2 == 1 ? kSolvers[k / 2 % kSolvers.size()] : pick(kSolvers),
               pick(kHooks),
               pick(kMasses),
               pick({"", "", "-ts_ffed_stages 4", "-ts_ffed_mfn_type sinvert", "-ts_ffed_mfn_type krylov",
                     "-ts_ffed_mfn_type lanczos"})};
    } while (!BdfAccepts(trial));
    SCOPED_TRACE(trial.Describe());
    const Matrix &expected = BdfSolution(trial);
    EXPECT_EQ(ErrorOf([&] { Program(trial, "-ts_type bdf -ts_max_steps 1").Solve(); }), "");
    Program program(trial, "-ts_type ffed -ts_rtol 1e-6 -ts_atol 1e-6 " + trial.ours);
    Matrix y = 0.0 * expected;
    EXPECT_EQ(ErrorOf([&] { y = program.Solve(); }), "");
    EXPECT_TRUE(Near(y, expected, 1e-5));
    EXPECT_TRUE(program.SawOnlyItsOwnVectors());
  }
}

}  // namespace
}  // namespace ffed::test::differential_test
