#include "support/log.hpp"

#include <array>

namespace ffed {
namespace {

constexpr std::array kPhaseNames{"FFEDLinearize", "FFEDResidual", "FFEDPrecondition", "FFEDMatFunction",
                                 "FFEDTransform", "FFEDMixing",   "FFEDEstimate",     "FFEDEnergy"};
std::array<PetscLogEvent, kPhaseNames.size()> phase_events;

}  // namespace

void RegisterPhases() {
  for (size_t i = 0; i < kPhaseNames.size(); ++i) {
    FFED_CALL(PetscLogEventRegister(kPhaseNames[i], TS_CLASSID, &phase_events[i]));
  }
}

PhaseScope::PhaseScope(Phase phase) : event_(phase_events[static_cast<size_t>(phase)]) {
  FFED_CALL(PetscLogEventBegin(event_, nullptr, nullptr, nullptr, nullptr));
}

PhaseScope::~PhaseScope() { (void)PetscLogEventEnd(event_, nullptr, nullptr, nullptr, nullptr); }

}  // namespace ffed
