// The TS as the controller sees it: its clock, its hooks, its TSAdapt, and the user's limits.
#pragma once

#include "control/decide.hpp"
#include "system/system.hpp"

namespace ffed {

struct Adaptation {
  // False where PETSc takes the step unseen, as it does around an event.
  bool was_judged;
  // False for a TSAdapt of the program's own that does not ask for the error.
  bool rests_on_error;
  bool accepted;
  double next_step;
};

class Protocol : NonCopyable {
 public:
  virtual ~Protocol() = default;

  virtual double Time() const = 0;
  // A hook may change it.
  virtual double Step() const = 0;
  virtual void SetStep(double h) = 0;
  virtual UserLimits Limits() const = 0;
  virtual bool WatchesEvents() const = 0;
  virtual NormType ErrorNormType() const = 0;

  // To the hooks an attempt is one stage. The candidate is null if the attempt failed. Each is false if the
  // program has shown a behaviour that the system does not allow for.
  virtual bool BeginStage(System &system) = 0;
  virtual bool EndStage(System &system, Vec candidate) = 0;
  // The user's checks, with one answer for all ranks.
  virtual bool PassesStageCheck(Vec candidate) = 0;
  // Asks the TSAdapt about the candidate, for a next step of at most longest.
  virtual Adaptation Adapt(PetscInt order, double longest, bool after_rejection) = 0;

  virtual void CountRejection() = 0;
  virtual void ReportFailure(const std::string &cause) = 0;
  // True if that reaches the user's limit.
  virtual bool CountFailure() = 0;
  virtual void Stop(TSConvergedReason reason) = 0;
  // By Stop(), or by a hook.
  virtual bool IsStopped() const = 0;
};

}  // namespace ffed
