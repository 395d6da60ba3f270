#include "plugin/problem.hpp"

#include <map>

#include "plugin/registration.hpp"

namespace ffed {
namespace {

constexpr const char *kProblemKey = "ffed_problem";

// Never destroyed, since a program may destroy its TS as it exits.
auto &living_problems = *new std::map<TS, const Problem *>;

}  // namespace

Problem::Problem(TS ts) : owner(ts) { living_problems[ts] = this; }
Problem::~Problem() { living_problems.erase(owner); }

bool IsDeclared(TS ts) {
  const auto found = living_problems.find(ts);
  return found != living_problems.end() && found->second->declaration.is_gradient_system;
}

DeclaredWork::DeclaredWork(TS ts, Vec state, Declaration &declaration)
    : system(ts, Duplicate(state), declaration),
      jacobian(ts, system.Work().Model(), declaration),
      energy(ts, system.Work().Model(), declaration),
      mass(system.Work()),
      mass_solver(system, mass) {}

DeclaredWork &Problem::Work(TS ts, Vec state) {
  if (!work || GlobalSize(work->system.Work().Model()) != GlobalSize(state))
    work = std::make_unique<DeclaredWork>(ts, state, declaration);
  return *work;
}

Problem &ProblemOf(TS ts) {
  FFED_REQUIRE(ts && Object(ts)->classid == TS_CLASSID, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
               "The first argument is not a TS");
  if (auto *problem = Attached<Problem>(Object(ts), kProblemKey)) return *problem;
  RegisterPackage();
  return Attach<Problem>(Object(ts), kProblemKey, ts);
}

Problem &EditProblem(TS ts) {
  Problem &problem = ProblemOf(ts);
  ++problem.revision;
  return problem;
}

}  // namespace ffed
