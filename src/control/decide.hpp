// Step control as one pure function: from the report of an attempt and the history of the run, whether to
// accept it, how to take the next, and why. Asking changes nothing: the caller commits the history.
#pragma once

#include <optional>

#include "step/step_report.hpp"
#include "system/parameters.hpp"
#include "system/settings.hpp"

namespace ffed {

// What the user has set on the TS and its TSAdapt. The defaults are those that ffed uses.
struct UserLimits {
  enum class Failures { kLeftToUs, kUnlimited, kLimited };

  bool adaptive = true;
  bool leaves_stages_open = true;
  double end_time = kInfinity;
  double shortest_step = 0;
  double longest_step = kInfinity;
  // Factors on the step, as TSAdapt has them.
  double safety = 0.9;
  double reject_safety = 0.5;
  std::array<double, 2> clip{0.1, 10};
  double cut = 0.25;  // after a failure
  bool always_accepts = false;
  // Of one step; negative for no limit.
  PetscInt rejections = 10;
  bool rejections_are_default = true;
  Failures failures = Failures::kLeftToUs;
};

struct History {
  // Of the step in hand.
  struct Attempts {
    int all = 0;
    int rejected = 0;  // without those that were only too long
    int refused = 0;
    int failed = 0;
  };
  // Of the steps that led to it. A restart drops this.
  struct Steps {
    double proposed = 0;        // the step in hand, before an output time cut it
    double accurate = 0;        // what the error alone allowed for it
    double motion = kInfinity;  // over that of a typical low-order step
    double speed = 0;
    double growth = 0;  // of the speed from the step before, as a logarithm
    double seed_share = 1;
    double ceiling = kInfinity;
    double since_failure = kInfinity;
  };
  // Failed solves since a time.
  struct Failures {
    double since = 0;
    int count = 0;
    int inner = 0;
  };

  explicit History(double t = 0) : start_time(t), failures{t} {}
  StepRequest Request(const UserLimits &user, double t, double h) const;

  Attempts attempts;
  Steps steps;
  double start_time;
  Failures failures;
  bool was_cut_by_failure = false;
  bool needs_newton = false;
  // The low-order steps that are still to be taken, and as many as the last fallback took.
  int low_order_steps = 0;
  int last_low_order_steps = 0;
  Index stages = kUsualStages;
  int stage_votes = 0;  // steps in a row that have called for more stages, or for fewer if negative
};

enum class Verdict {
  kAccepted,
  kTooInaccurate,
  kRefused,
  kTooLong,  // for the cheap means tried, which is not yet a failure of the method
  kFailed,
};

// What sets the next step. The first three come from the error.
enum class Limit { kError, kClip, kTrend, kFront, kEvents, kIteration, kFailure, kModel, kUser, kOutputTime };
const char *Describe(Limit limit);

struct Decision {
  Verdict verdict = Verdict::kAccepted;
  // In units of the tolerance, with the weight that the run gives it; negative if there is none.
  double error = -1;
  double next_step = kInfinity;
  Limit limit = Limit::kUser;
  // The least of the limits that do not come from the error, for a TSAdapt of the user's own.
  double longest_step = kInfinity;
  // How long steps are likely to become on the linear model in use, and on a perfect one.
  double own_step = kInfinity;
  double unhindered_step = kInfinity;
  bool gives_up = false;
  History history;
};

// accepted is the verdict of the user's own TSAdapt on the error, if that is to stand in for ours.
Decision Decide(const UserLimits &user, const History &history, const StepReport &report,
                std::optional<bool> accepted = {});

}  // namespace ffed
