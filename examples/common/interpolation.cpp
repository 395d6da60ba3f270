#include "common/interpolation.hpp"

#include <algorithm>
#include <cmath>

#include "common/owned.hpp"
#include "common/program.hpp"

namespace examples {
namespace {

// Within one type it can depend on the tableau, so the only way to know is to try. The result is not used,
// and before the first step may be 0/0.
PetscErrorCode CanInterpolate(TS ts, bool *can) {
  Vec state = nullptr;
  PetscReal now = 0;
  OwnedVec scratch;
  PetscCall(TSGetSolution(ts, &state));
  PetscCall(TSGetTime(ts, &now));
  PetscCall(VecDuplicate(state, scratch.Out()));
  PetscErrorCode error = 0;
  PetscCall(PetscFPTrapPush(PETSC_FP_TRAP_OFF));
  CaptureError([&] { return error = TSInterpolate(ts, now, scratch); });
  *can = error != PETSC_ERR_SUP;
  return PetscFPTrapPop();
}

// The clock of a run at fixed steps, with its rounding.
struct FixedClock {
  bool LandsOn(PetscReal time) {
    while (IsLater(time, now) && now + step > now) now += step;
    return std::abs(now - time) <= kSameTime * std::abs(now);
  }

  PetscReal now = 0;
  PetscReal step = 0;
};

}  // namespace

PetscErrorCode RequireStatesAt(TS ts, std::vector<PetscReal> times, const char *option) {
  FixedClock clock;
  PetscReal end = 0;
  PetscCall(TSGetTime(ts, &clock.now));
  PetscCall(TSGetTimeStep(ts, &clock.step));
  PetscCall(TSGetMaxTime(ts, &end));
  const PetscReal start = clock.now;
  const auto is_free = [&](PetscReal time) { return !IsLater(time, clock.now) || !IsLater(end, time); };
  times.erase(std::remove_if(times.begin(), times.end(), is_free), times.end());
  bool can = true;
  if (!times.empty()) PetscCall(CanInterpolate(ts, &can));
  if (can) return 0;

  TSAdapt adapt = nullptr;
  PetscBool is_fixed = PETSC_FALSE;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(adapt), TSADAPTNONE, &is_fixed));
  std::sort(times.begin(), times.end());
  // PETSc evens out the last two steps unless they fit.
  if (times.back() > end - 2 * clock.step) times.push_back(end);
  TSType type = nullptr;
  PetscCall(TSGetType(ts, &type));
  for (const PetscReal time : times) {
    REQUIRE(is_fixed && clock.LandsOn(time),
            "%s needs the state at time %g, but -ts_type %s cannot interpolate with these options; choose "
            "another type, or -snapshot_times %g,%g",
            option, time, type, start, end);
  }
  return 0;
}

}  // namespace examples
