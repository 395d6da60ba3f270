// What the controller needs of a TS, in terms of PETSc's own calls and fields.
#pragma once

#include "control/protocol.hpp"
#include "plugin/callback_probe.hpp"

namespace ffed {

class TsProtocol : public Protocol {
 public:
  explicit TsProtocol(TS ts);
  ~TsProtocol() override;

  double Time() const override;
  double Step() const override;
  void SetStep(double h) override;
  UserLimits Limits() const override;
  bool WatchesEvents() const override;
  NormType ErrorNormType() const override;
  bool BeginStage(System &system) override;
  bool EndStage(System &system, Vec candidate) override;
  bool PassesStageCheck(Vec candidate) override;
  Adaptation Adapt(PetscInt order, double longest, bool after_rejection) override;
  void CountRejection() override;
  void ReportFailure(const std::string &cause) override;
  bool CountFailure() override;
  void Stop(TSConvergedReason reason) override;
  bool IsStopped() const override;

  bool IsAdaptive() const;
  const CallbackBehaviour &KnownBehaviour() const { return behaviour_.Known(); }
  void NoteErrorAsked() { was_asked_for_error_ = true; }

 private:
  TS ts_;
  CallbackProbe behaviour_;
  bool was_asked_for_error_ = false;
};

// Makes steps end on the points of a time span. TSAdaptChoose() means to, but before PETSc 3.21 it may
// restore a long step that passes the next point, and the rest are then lost.
// h, or as much of it as reaches the first point after t.
double ClipToOutputTime(TS ts, double t, double h);
// t, or the point or final time that it misses by rounding.
double SnapToOutputTime(TS ts, double t);

}  // namespace ffed
