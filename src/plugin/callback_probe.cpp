#include "plugin/callback_probe.hpp"

#include <petsc/private/tsimpl.h>

namespace ffed {
namespace {

// A relative change in the function that rounding does not explain.
constexpr double kHookEffect = 1e-14;
// A function that does not repeat itself must change this many times more than it does unprovoked.
constexpr double kScatterMargin = 10;

// F at one point, and how it changes with what is not among its arguments.
class FunctionProbe {
 public:
  FunctionProbe(System &system, double t, Vec y)
      : system_(system), t_(t), y_(y), ydot_(system.Work()), base_(system.Work()) {
    FFED_CALL(VecZeroEntries(ydot_));
    system_.Implicit(t_, y_, ydot_, base_);
  }

  // Since the probe was made.
  double Change() {
    const Scratch change(system_.Work());
    system_.Implicit(t_, y_, ydot_, change);
    FFED_CALL(VecAXPY(change, -1, base_));
    return Norm(change);
  }
  bool IsReal(double change) { return change > kHookEffect * Norm(base_); }

 private:
  System &system_;
  double t_;
  Vec y_;
  Scratch ydot_;
  Scratch base_;
};

bool IsPowerOfTwo(long count) { return (count & (count - 1)) == 0; }

}  // namespace

// A step is one stage to the hooks, as in bdf. But if the hook changes the function, the program keeps
// its time-dependent data there, and must hear of every time at which the function is evaluated.
bool CallbackProbe::CallPreStage(System &system) {
  const double end = ts_->ptime + ts_->time_step;
  if (!ts_->prestage || behaviour_.sets_data_in_pre_stage) {
    FFED_CALL(TSPreStage(ts_, end));
    return true;
  }
  if (!has_called_pre_stage_) {
    has_called_pre_stage_ = true;
    FFED_CALL(TSPreStage(ts_, ts_->ptime));
    FFED_CALL(TSPostStage(ts_, ts_->ptime, 0, &ts_->vec_sol));
  }
  FunctionProbe probe(system, ts_->ptime, ts_->vec_sol);
  FFED_CALL(TSPreStage(ts_, end));
  behaviour_.sets_data_in_pre_stage = probe.IsReal(probe.Change());
  return !behaviour_.sets_data_in_pre_stage;
}

// A lag may not show while the state is still at rest, so it is looked for again, ever more rarely.
bool CallbackProbe::CheckForLag(System &system, Vec candidate) {
  if (behaviour_.reads_solution || !IsPowerOfTwo(++lag_checks_asked_)) return true;
  FunctionProbe probe(system, ts_->ptime + ts_->time_step, candidate);
  double change = 0;
  {
    const Substitution solution(system.Work(), ts_->vec_sol, candidate);
    change = probe.Change();
  }
  if (!probe.IsReal(change)) return true;
  const double scatter = kScatterMargin * probe.Change();
  if (change <= scatter) return true;

  const Override step(ts_->time_step, ts_->time_step / 2);
  const double with_step = probe.Change();
  behaviour_.is_own_scheme = probe.IsReal(with_step) && with_step > scatter;
  behaviour_.reads_solution = !behaviour_.is_own_scheme;
  return false;
}

}  // namespace ffed
