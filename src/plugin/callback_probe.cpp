#include "plugin/callback_probe.hpp"

#include <petsc/private/tsimpl.h>

#include "plugin/problem.hpp"

namespace ffed {
namespace {

// A relative change in the function that rounding does not explain.
constexpr double kHookEffect = 1e-14;
// A function that does not repeat itself must change this many times more than it does unprovoked.
constexpr double kScatterMargin = 10;
// Shares of the rest of the run at which a declared system is tried. They fit no round period, and stay short
// of the end, where the program may switch by design.
constexpr std::array kClockShares{1 - 1e-6, 0.763, 0.541, 0.319, 0.097};

// F at one point, and how it changes with what is not among its arguments.
class FunctionProbe {
 public:
  // y' is rate times y.
  FunctionProbe(System &system, double t, Vec y, double rate = 0)
      : system_(system), t_(t), y_(y), ydot_(system.Work()), base_(system.Work()) {
    FFED_CALL(VecZeroEntries(ydot_));
    FFED_CALL(VecAXPY(ydot_, rate, y_));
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

// All the shares are tried ever more rarely, and the first whenever the end has moved.
bool CallbackProbe::CheckForClock(System &system) {
  if (behaviour_.Any() || !IsDeclared(ts_)) return true;
  const double now = ts_->ptime;
  const double until = ts_->max_time < PETSC_MAX_REAL ? ts_->max_time : now + ts_->time_step;
  const bool has_moved = std::exchange(clock_checked_until_, until) != until;
  const size_t shares = IsPowerOfTwo(++clock_checks_asked_) ? kClockShares.size() : has_moved ? 1 : 0;
  if (shares == 0 || until <= now) return true;
  Declaration &declared = ProblemOf(ts_).declaration;
  FunctionProbe probe(system, now, ts_->vec_sol, declared.mass.Varies() ? 1 / (until - now) : 0);
  const auto change_at = [&](double t) {
    const Override clock(ts_->ptime, t);
    declared.mass.filled_for = declared.mobility.filled_for = {};
    return probe.Change();
  };
  for (size_t k = 0; k < shares && !behaviour_.reads_time; ++k) {
    const double change = change_at(now + kClockShares[k] * (until - now));
    behaviour_.reads_time = probe.IsReal(change) && change > kScatterMargin * change_at(now);
  }
  return !behaviour_.reads_time;
}

// A step is one stage to the hooks, as in bdf. But if the hook changes the function, the program keeps
// its time-dependent data there, and must hear of every time at which the function is evaluated.
bool CallbackProbe::CallPreStage(System &system) {
  if (!CheckForClock(system)) return false;
  const double end = ts_->ptime + ts_->time_step;
  if (!ts_->prestage || behaviour_.sets_data_in_pre_stage) {
    FFED_CALL(TSPreStage(ts_, end));
    return true;
  }
  if (!std::exchange(has_called_pre_stage_, true)) {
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
