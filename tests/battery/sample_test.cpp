// The promise, on a seeded sample of the battery. benchmarks/accuracy.py runs all of it.
#include <gtest/gtest.h>

#include <map>
#include <random>
#include <set>

#include "battery/problems/catalogue.hpp"
#include "battery/reference/reference.hpp"
#include "battery/trial.hpp"

namespace battery {
namespace {

constexpr unsigned kSampleSeed = 1;

// The standard fixes the engine's output, but not that of a distribution.
template <typename T>
const T &Pick(const std::vector<T> &choices, std::mt19937 &engine) {
  return choices[engine() % choices.size()];
}

// The slow runs are left to the full battery.
bool IsQuick(const Problem &problem, const Trial &trial, double most_steps_per_feature) {
  const double steps = trial.StepsPerFeature();
  if (!problem.too_stiff_for_explicit_steps) return steps <= most_steps_per_feature;
  // Great stiffness halves the order, and makes a Chebyshev series very long.
  return steps * steps <= most_steps_per_feature && trial.linear_model != "polynomial";
}

Trial DrawTrial(const Problem &problem, double most_steps_per_feature, std::mt19937 &engine) {
  while (true) {
    Trial trial{Pick(kTolerances, engine), Pick(kStages, engine), Pick(kLinearModels, engine)};
    if (ModelApplies(problem, trial.linear_model) && IsQuick(problem, trial, most_steps_per_feature))
      return trial;
  }
}

// A run that meets the step limit fails here, since the sample holds only runs that should be short.
void ExpectPromiseKept(const Problem &problem, const State &reference, const Trial &trial) {
  const Measurement run = MeasureFfed(problem, reference, trial);
  // BDF5 can only excuse a run, so one that needs no excuse spares its cost.
  if (Judge(run, {}, false) == Verdict::kKept) return;
  const Measurement bdf5 = MeasureBdf5(problem, reference, trial.tolerance);
  EXPECT_STREQ(NameOf(Judge(run, bdf5, problem.amplifies_errors)), NameOf(Verdict::kKeptByAmplification))
      << "battery -problems " << problem.name << " -tolerances " << trial.tolerance << " -stages "
      << trial.stages << " -models " << trial.linear_model << "\n"
      << run.outcome.reason << " with the ratio " << run.ratio << ", against BDF5's " << bdf5.ratio;
}

TEST(Sample, EveryProblem) {
  constexpr int kTrialsPerProblem = 4;
  // Short of great stiffness, this admits r = 1 at 1e-3, r = 2 down to 1e-5, and higher orders at every
  // tolerance.
  constexpr double kMostStepsPerFeature = 40;
  std::mt19937 engine(kSampleSeed);
  for (const Problem &problem : Catalogue()) {
    const State reference = Reference(problem).state;
    for (int count = 0; count < kTrialsPerProblem; ++count)
      ExpectPromiseKept(problem, reference, DrawTrial(problem, kMostStepsPerFeature, engine));
  }
}

// A transform model lacks the fastest growth of a long step, and with one stage it holds back soft regions.
TEST(Sample, WhereTheTransformModelFitsWorst) {
  const std::map<std::string, Trial> trials{{"tiny_seed", {1e-7, 6, "transform"}},
                                            {"flory_huggins_declared", {1e-5, 1, "transform"}},
                                            {"thin_film", {1e-3, 1, "transform"}}};
  for (const Problem &problem : Catalogue()) {
    if (trials.count(problem.name) > 0 && ModelApplies(problem, "transform"))
      ExpectPromiseKept(problem, Reference(problem).state, trials.at(problem.name));
  }
}

// This run grows its seed 20,000-fold in one step, and with it whatever the matrix function leaves undone.
TEST(Sample, SeedThatGrowsManyfoldInOneStep) {
  const std::vector<Problem> &problems = Catalogue();
  const auto seed = std::find_if(problems.begin(), problems.end(),
                                 [](const Problem &problem) { return problem.name == "tiny_seed"; });
  ASSERT_NE(seed, problems.end());
  const auto reference = Reference(*seed).state;
  for (const int stages : {1, 2, 3}) {
    for (const double tolerance : {1e-3, 1e-5})
      EXPECT_LT(MeasureFfed(*seed, reference, {tolerance, stages, "krylov"}).ratio, 10) << stages;
  }
}

// Ranks that share cores are slow, so this takes one short run of each way to lay out and pose a problem.
TEST(Sample, EveryLayout) {
  constexpr double kMostStepsPerFeature = 5;
  const std::set<std::string> names{"allen_cahn_2d_declared",     "cahn_hilliard_2d",  "cahn_hilliard_mixed",
                                    "variable_mobility_declared", "prothero_robinson", "robertson_dae"};
  std::mt19937 engine(kSampleSeed);
  size_t tried = 0;
  for (const Problem &problem : Catalogue()) {
    if (names.count(problem.name) == 0) continue;
    ExpectPromiseKept(problem, Reference(problem).state, DrawTrial(problem, kMostStepsPerFeature, engine));
    ++tried;
  }
  EXPECT_EQ(tried, names.size());
}

}  // namespace
}  // namespace battery
