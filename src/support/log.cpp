#include "support/log.hpp"

#include <array>

namespace ffed {
namespace {

constexpr std::array kPhaseNames{"FFEDLinearize", "FFEDResidual", "FFEDPrecondition", "FFEDMatFunction",
                                 "FFEDTransform", "FFEDMixing",   "FFEDEstimate",     "FFEDEnergy"};
std::array<PetscLogEvent, kPhaseNames.size()> phase_events;

PetscErrorCode BeginEvent(PetscLogEvent event) {
  return PetscLogEventBegin(event, nullptr, nullptr, nullptr, nullptr);
}
PetscErrorCode EndEvent(PetscLogEvent event) {
  return PetscLogEventEnd(event, nullptr, nullptr, nullptr, nullptr);
}

}  // namespace

void RegisterPhases() {
  for (size_t i = 0; i < kPhaseNames.size(); ++i) {
    FFED_CALL(PetscLogEventRegister(kPhaseNames[i], TS_CLASSID, &phase_events[i]));
  }
}

PhaseScope::PhaseScope(Phase phase) : event_(phase_events[static_cast<size_t>(phase)]) {
  FFED_CALL(BeginEvent(event_));
}

PhaseScope::~PhaseScope() { (void)EndEvent(event_); }

}  // namespace ffed
