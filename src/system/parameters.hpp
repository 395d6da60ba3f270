// Every constant by which a run is controlled: when a solve ends, whether a step stands, how long the next is,
// which solver takes it, and when to give up. Each has its reason. docs/contributing.md names, for each
// mechanism, a test or benchmark that fails without it.
#pragma once

#include <cstdlib> //TUNE
namespace ffed {
inline double Tuned(const char *n, double v) { const char *e = getenv(n); return e ? atof(e) : v; } //TUNE

// ---- How closely a step is solved ----

// The solver's error must be small beside the step's own error.
inline const double kShareOfTolerance = Tuned("kShareOfTolerance", 0.08);
// It must also be small beside the step: the energy falls by a term that is quadratic in the step, and the
// solver's error enters it to first order.
inline const double kShareOfStep = Tuned("kShareOfStep", 1e-3);
// Near the edge of its domain a function changes on the scale of the distance to that edge, which may be far
// below the tolerance. So for some steps after one has met the edge, the share is smaller.
inline const double kShareOfStepAtBoundary = Tuned("kShareOfStepAtBoundary", 1e-5);
inline const double kStepsAtBoundary = Tuned("kStepsAtBoundary", 30);
// Rounding in d, relative to d, after the few hundred operations of a residual and a solve.
inline const double kRoundingOfStep = Tuned("kRoundingOfStep", 1e-13);

// ---- When the iteration stops ----

// The contraction rate that is assumed before one is seen, and the slowest that is believed.
inline const double kSlowestContraction = Tuned("kSlowestContraction", 0.9);
// What the first correction of a step typically achieves.
inline const double kFirstContraction = Tuned("kFirstContraction", 0.1);
// A full residual too soon wastes a third of one, and a draft too late wastes a whole iteration. So drafts end
// once the next correction is expected within this multiple of what is allowed.
inline const double kLastDraftExcess = Tuned("kLastDraftExcess", 1.5);
// An iteration that does not cut the best correction, or the residual, to this share is a stall.
inline const double kProgress = Tuned("kProgress", 0.7);
// Stalls in a row that end the iteration. Mixing may need that long a history to get going on modes that the model
// hides.
inline const double kMostStalls = Tuned("kMostStalls", 14);
// The history of mixing and of the check grows only as it is needed, up to this depth. Late steps of coarsening need
// it all. It is less where it would take more than this many reals on a rank, which is 0.8 GB.
inline const double kMostDepth = Tuned("kMostDepth", 30);
inline const double kSpareEntries = Tuned("kSpareEntries", 1e8);
// A correction this many times the best one will not come back, and the next may overflow an inner solver.
inline constexpr double kDivergence = 1e6;
// Measuring rounding costs two residuals, so it waits for this many stalls. Newton's method gets no more.
inline const double kStallsToMeasure = Tuned("kStallsToMeasure", 3);
// A measured rounding is one sample, and another may be this many times as large.
inline const double kNoiseMargin = Tuned("kNoiseMargin", 8);
// A stalled correction below this share of the tolerance is accepted, whatever holds it up.
inline const double kNegligibleOfTolerance = Tuned("kNegligibleOfTolerance", 1e-3);

// ---- The check against the true Jacobian ----

// The bound on the solver's error may be this many times what the iteration aims at. On a stiff mode it is
// about that many times the error itself.
inline const double kSolveSlack = Tuned("kSolveSlack", 12);
// The filtered defect may be this many times the model's before the estimate is raised.
inline const double kDefectSlack = Tuned("kDefectSlack", 4);
// An estimate below this share of the tolerance allows a longer step, so the check need not raise it.
inline const double kHarmlessError = Tuned("kHarmlessError", 0.5);
// Differences of the function cannot show an error below this share of the step.
inline const double kLeastCheckedShare = Tuned("kLeastCheckedShare", 1e-8);

// ---- The error estimate ----

// Steps that a feature of the solution takes, for each root of its size over the error. It is fitted so that
// the battery's global errors come out near the tolerance.
inline const double kStepsPerFeature = Tuned("kStepsPerFeature", 0.3);
// A jump of F anywhere in the step makes an error of about this share of the divided difference.
inline const double kRoughnessWeight = Tuned("kRoughnessWeight", 0.25);
// A smooth function leaves less than this share of the estimate to that term, and a jump more.
inline const double kRoughShare = Tuned("kRoughShare", 0.1);

// Steps that are exact grow long, and could pass a narrow feature of the function. So it is also sampled over the run
// and over the range of the state: at as many points as evaluate this many entries, within these limits. More would
// be a tenth of a short run on finite elements.
inline constexpr double kSampledEntries = 65536;
inline constexpr double kFewestSamples = 16;
inline constexpr double kMostSamples = 256;
// Among such samples a feature shows as a slope this many times the others.
inline constexpr double kOutlier = 4;

// ---- Seeds of instabilities ----

// A rise in speed from one step to the next that is more than the scatter of the solver.
inline const double kLeastGrowth = Tuned("kLeastGrowth", 0.01);
// Slower growth than this in a step is taken for this, since many such steps add their errors.
inline const double kSlowGrowth = Tuned("kSlowGrowth", 0.05);
// A seed that has grown to the size of the state may be off by this many tolerances from each step.
inline const double kSeedTolerances = Tuned("kSeedTolerances", 2);
// The bounds on a seed's error, as a share of its motion. Below the least, rounding has the last word.
inline const double kLeastSeedShare = Tuned("kLeastSeedShare", 1e-7);
inline const double kMostSeedShare = Tuned("kMostSeedShare", 1e-2);
// A seed rides on something else if the norm of the state changes at less than this share of its rate.
inline const double kMinorPart = Tuned("kMinorPart", 0.1);
// A relative error that so many shorter steps have not cured comes from a kink, and not from growth.
inline const double kMostSeedAttempts = Tuned("kMostSeedAttempts", 5);
// Steps that resolve nothing grow by no more than this, so that a seed or an event shows before it is leapt
// over.
inline const double kBlindGrowth = Tuned("kBlindGrowth", 3);

// A region is at rest if the field bends there by less than this share of its range, which is a few times the
// rounding of single precision. Fewer points than this share of the grid are the crests of a smooth field.
inline const double kFlatShare = Tuned("kFlatShare", 1e-6);
inline const double kLeastRegion = Tuned("kLeastRegion", 0.01);
// The logarithm of the growth that a step may hold ahead of a front. At 1 a Fisher front is off by 1%.
inline const double kFrontGrowth = Tuned("kFrontGrowth", 0.5);

// ---- The next step ----

// A steeper fall of the accurate step than this is a sudden event, and no trend.
inline const double kSteepestTrend = Tuned("kSteepestTrend", 0.8);
// A step that took this many residuals is near to failing, so the next is no longer.
inline const double kMostResiduals = Tuned("kMostResiduals", 20);
// The cut of a step that fails for the first time, which is usually only a little too long. The steps that
// follow keep below it, and regain the second factor each, ever faster.
inline const double kFirstCut = Tuned("kFirstCut", 0.4);
inline const double kRegain = Tuned("kRegain", 1.2);
// While events are watched, y' changes by at most this share in a step: about 16 steps for an oscillation.
inline const double kMostTurn = Tuned("kMostTurn", 0.4);

// ---- The number of stages ----

// The digits of a step's motion from which a fourth stage pays, and the further digits for a fifth, as
// measured on the benchmarks. Where steps need factorisations, fewer steps pay much sooner.
inline const double kDigitsForFourth = Tuned("kDigitsForFourth", 4.5);
inline const double kDigitsForFifth = Tuned("kDigitsForFifth", 6);
inline const double kDigitsForFourthWithLu = Tuned("kDigitsForFourthWithLu", 0.5);
inline const double kDigitsForFifthWithLu = Tuned("kDigitsForFifthWithLu", 3.5);
// More stages lengthen the step, which itself adds to the motion. They are given up only this far below.
inline const double kHysteresis = Tuned("kHysteresis", 0.7);
// Accuracy would allow this many times the step that can be solved, which about one stage fewer gives.
inline const double kWastedReach = Tuned("kWastedReach", 1.7);
// What happens this many times in a row is no accident: it changes the stages or the model, or steepens the
// cuts.
inline const double kTimesInARow = Tuned("kTimesInARow", 3);

// ---- The choice among linear models, and among linear solvers ----

// Forecasts are rough, so another must look this much cheaper before any saving adds up.
inline const double kCostMargin = Tuned("kCostMargin", 1.25);
// The iterations of a step on the true Jacobian, to a tolerance and to rounding; and the factor on them for
// an approximate model. As measured on the benchmarks.
inline const double kAdaptiveIterations = Tuned("kAdaptiveIterations", 5);
inline const double kFixedIterations = Tuned("kFixedIterations", 15);
inline const double kApproximateIterations = Tuned("kApproximateIterations", 1.4);
// A trial of another model costs about this many of its steps, with its set-up.
inline const double kStepsPerTrial = Tuned("kStepsPerTrial", 2);
// A model that is left is judged by its last cost for this many steps, and four times as many each time.
inline const double kFirstMemory = Tuned("kFirstMemory", 8);

// ---- When to give up, where the user has set no limit ----

// After this many rejections of one step no length is left to try. Progress is judged over as many failures.
inline const double kMostRejections = Tuned("kMostRejections", 30);
// At a smaller share of the time that remains, the run would fail a million more times.
inline const double kLeastShareOfRest = Tuned("kLeastShareOfRest", 3e-5);
// A run may be far from its end and still be on its way, as when it covers many decades of time. A solution
// that is hard for a while gets far longer than a linear solver that keeps failing.
inline const double kLeastShareOfPast = Tuned("kLeastShareOfPast", 1e-3);
inline const double kLeastShareOfPastForSolvers = Tuned("kLeastShareOfPastForSolvers", 0.1);
// The shifted matrix of a step of this stiffness is M, but for its last few digits. A linear solver that fails
// there would fail on any step.
inline const double kVanishingStiffness = Tuned("kVanishingStiffness", 1e-8);

}  // namespace ffed
