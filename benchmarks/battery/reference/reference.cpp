#include "battery/reference/reference.hpp"

#include "battery/reference/radau.hpp"
#include "battery/reference/runge_kutta.hpp"

namespace battery {
namespace {

Solution ByRungeKutta(const Problem &problem, const std::string &type) {
  return {"rk_" + type, SolveByRungeKutta(problem, type)};
}

Solution ByBestIntegrator(const Problem &problem) {
  if (problem.too_stiff_for_explicit_steps) return {"radau5", SolveByRadau(problem)};
  return ByRungeKutta(problem, "8vr");
}

}  // namespace

Solution Reference(const Problem &problem) {
  if (!problem.exact) return ByBestIntegrator(problem);
  State state(problem.Size());
  for (int cell = 0; cell < problem.Size(); ++cell) state[cell] = problem.exact(problem.end, cell);
  return {"closed_form", state};
}

Solution Confirmation(const Problem &problem) {
  return problem.exact ? ByBestIntegrator(problem) : ByRungeKutta(problem, "5dp");
}

}  // namespace battery
