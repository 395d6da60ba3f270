// Every constant by which a run is controlled: when a solve ends, whether a step stands, how long the next
// is, which solver takes it, and when to give up. Each has its reason. docs/contributing.md names, for each
// mechanism, a test or benchmark that fails without it.
#pragma once

namespace ffed {

// ---- How closely a step is solved ----

// The solver's error must be small beside the step's own error.
inline constexpr double kShareOfTolerance = 0.08;
// It must also be small beside the step: the energy falls by a term that is quadratic in the step, and the
// solver's error enters it to first order.
inline constexpr double kShareOfStep = 1e-3;
// The share is of a step at no more than this many times the last speed. Beyond that it may hold an
// instability, which magnifies the error too.
inline constexpr double kMostSpeedUp = 2;
// Rounding in d, relative to d, after the few hundred operations of a residual and a solve.
inline constexpr double kRoundingOfStep = 1e-13;

// ---- When the iteration stops ----

// The contraction rate that is assumed before one is seen, and the slowest that is believed.
inline constexpr double kSlowestContraction = 0.9;
// What the first correction of a step typically achieves.
inline constexpr double kFirstContraction = 0.1;
// A full residual too soon wastes a third of one, and a draft too late wastes a whole iteration. So drafts
// end once the next correction is expected within this multiple of what is allowed.
inline constexpr double kLastDraftExcess = 1.5;
// An iteration that does not cut the best correction, or the residual, to this share is a stall.
inline constexpr double kProgress = 0.7;
// Stalls in a row that end the iteration. Mixing may need that many to reach modes that the model hides.
inline constexpr double kMostStalls = 14;
// The history of mixing and of the check grows only as it is needed, up to this depth. Late steps of
// coarsening need it all. It is less where it would take more than this many reals (0.8 GB) on a rank.
inline constexpr double kMostDepth = 30;
inline constexpr double kSpareEntries = 1e8;
// A correction this many times the best one will not come back, and the next may overflow an inner solver.
inline constexpr double kDivergence = 1e6;
// Measuring rounding costs two residuals, so it waits for this many stalls. Newton's method gets no more.
inline constexpr double kStallsToMeasure = 3;
// A measured rounding is one sample, and another may be this many times as large.
inline constexpr double kNoiseMargin = 8;
// A stalled correction below this share of the tolerance is accepted, whatever holds it up.
inline constexpr double kNegligibleOfTolerance = 1e-3;

// ---- The check against the true Jacobian ----

// The bound on the solver's error may exceed the iteration's aim by this many times the last correction. A
// stiff mode that the model gets right gives a few times, and less would need products in most steps. At 16
// the errors of random systems on a poor model come near the promise.
inline constexpr double kSolveSlack = 12;
// The filtered defect may be this many times the model's before the estimate is raised.
inline constexpr double kDefectSlack = 4;
// An estimate below this share of the tolerance allows a longer step, so the check need not raise it.
inline constexpr double kHarmlessError = 0.5;
// Differences of the function cannot show an error below this share of the step.
inline constexpr double kLeastCheckedShare = 1e-8;

// ---- The error estimate ----

// Steps that a feature of the solution takes, for each root of its size over the error. It is fitted so that
// the battery's global errors come out near the tolerance.
inline constexpr double kStepsPerFeature = 0.3;
// A jump of F anywhere in the step makes an error of about this share of the divided difference.
inline constexpr double kRoughnessWeight = 0.25;
// A smooth function leaves less than this share of the estimate to that term, and a jump more.
inline constexpr double kRoughShare = 0.1;

// Steps that are exact grow long, and could pass a narrow feature of the function. So it is also sampled over
// the run and over the range of the state: at as many points as evaluate this many entries, within these
// limits. More would be a tenth of a short run on finite elements.
inline constexpr double kSampledEntries = 65536;
inline constexpr double kFewestSamples = 16;
inline constexpr double kMostSamples = 256;
// A rough step that is this many tolerances off has passed something that it did not resolve at all.
inline constexpr double kGrossError = 10;
// Among such samples a feature shows as a slope this many times the others.
inline constexpr double kOutlier = 4;

// ---- Seeds of instabilities ----

// A rise in speed from one step to the next that is more than the scatter of the solver.
inline constexpr double kLeastGrowth = 0.01;
// Slower growth than this in a step is taken for this, since many such steps add their errors.
inline constexpr double kSlowGrowth = 0.05;
// A seed that has grown to the size of the state may be off by this many tolerances from each step.
inline constexpr double kSeedTolerances = 2;
// The bounds on a seed's error, as a share of its motion. Below the least, rounding has the last word.
inline constexpr double kLeastSeedShare = 1e-7;
inline constexpr double kMostSeedShare = 1e-2;
// A seed rides on something else if the norm of the state changes at less than this share of its rate.
inline constexpr double kMinorPart = 0.1;

// A region is at rest if the field bends there by less than this share of its range, which is a few times the
// rounding of single precision. Fewer points than this share of the grid are the crests of a smooth field.
inline constexpr double kFlatShare = 1e-6;
inline constexpr double kLeastRegion = 0.01;
// The logarithm of the growth that a step may hold ahead of a front. At 1 a Fisher front is off by 1%.
inline constexpr double kFrontGrowth = 0.5;

// ---- The next step ----

// A steeper fall of the accurate step than this is a sudden event, and no trend.
inline constexpr double kSteepestTrend = 0.8;
// A step that took this many residuals is near to failing, so the next is no longer.
inline constexpr double kMostResiduals = 20;
// The cut of a step that fails for the first time, which is usually only a little too long. The steps that
// follow keep below it, and regain the second factor each, ever faster.
inline constexpr double kFirstCut = 0.4;
inline constexpr double kRegain = 1.2;
// While events are watched, y' changes by at most this share in a step: about 16 steps for an oscillation.
inline constexpr double kMostTurn = 0.4;
// A straight stretch says little of what follows it.
inline constexpr double kMostGrowthWithEvents = 3;

// ---- The number of stages ----

// The digits of a step's motion from which a fourth stage pays, and from which a fifth does, as
// measured on the benchmarks. Where steps need factorisations, fewer steps pay much sooner.
inline constexpr double kDigitsForFourth = 4.5;
inline constexpr double kDigitsForFifth = 6;
inline constexpr double kDigitsForFourthWithLu = 0.5;
inline constexpr double kDigitsForFifthWithLu = 3.5;
// Steps that grow by more than this are on their way to the accurate length, and need no more stages.
inline constexpr double kSteadyGrowth = 1.4;
// What happens this often in a row is no accident: it changes the stages, the model or the cuts.
inline constexpr double kTimesInARow = 3;

// ---- The choice among linear models, and among linear solvers ----

// Forecasts are rough, so another must look this much cheaper before any saving adds up.
inline constexpr double kCostMargin = 1.25;
// The iterations of a step on the true Jacobian, to a tolerance and to rounding; and the factor on them for
// an approximate model. As measured on the benchmarks.
inline constexpr double kAdaptiveIterations = 5;
inline constexpr double kFixedIterations = 15;
inline constexpr double kApproximateIterations = 1.4;
// A trial of another model costs about this many of its steps, with its set-up.
inline constexpr double kStepsPerTrial = 2;
// A model that is left is judged by its last cost for this many steps, and four times as many each time.
inline constexpr double kFirstMemory = 8;

// ---- When to give up, where the user has set no limit ----

// After this many rejections of one step no length is left to try. Progress is judged over as many failures.
inline constexpr double kMostRejections = 30;
// At a smaller share of the time that remains, the run would fail a million more times.
inline constexpr double kLeastShareOfRest = 3e-5;
// A run may be far from its end and still be on its way, as when it covers many decades of time.
inline constexpr double kLeastShareOfPast = 1e-3;
// A linear solver that keeps failing will not get better, as a solution that is hard for a while may.
inline constexpr double kLeastShareOfPastForSolvers = 0.1;
// The shifted matrix of a step of this stiffness is M, but for its last few digits. A linear solver that
// fails there would fail on any step.
inline constexpr double kVanishingStiffness = 1e-8;

}  // namespace ffed
