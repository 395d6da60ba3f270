#include "plugin/problem.hpp"

#include "plugin/registration.hpp"

namespace ffed {

DeclaredWork::DeclaredWork(TS ts, Vec state, Declaration &declaration)
    : model(Duplicate(state)),
      system(ts, model, declaration),
      jacobian(ts, model, declaration),
      energy(ts, model, declaration),
      mass(system.Work()),
      mass_solver(system, mass) {}

DeclaredWork &Problem::Work(TS ts, Vec state) {
  if (!work || GlobalSize(work->model) != GlobalSize(state))
    work = std::make_unique<DeclaredWork>(ts, state, declaration);
  return *work;
}

Problem &ProblemOf(TS ts) {
  constexpr const char *kKey = "ffed_problem";
  FFED_REQUIRE(ts && Object(ts)->classid == TS_CLASSID, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
               "The first argument is not a TS");
  if (auto *problem = Attached<Problem>(Object(ts), kKey)) return *problem;
  RegisterPackage();
  return Attach<Problem>(Object(ts), kKey);
}

Problem &EditProblem(TS ts) {
  Problem &problem = ProblemOf(ts);
  ++problem.revision;
  return problem;
}

}  // namespace ffed
