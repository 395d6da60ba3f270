// What the controller needs of a TS, in terms of PETSc's own calls and fields.
#pragma once

#include "control/protocol.hpp"

namespace ffed {

class TsProtocol : public Protocol {
 public:
  explicit TsProtocol(TS ts);
  TsProtocol(const TsProtocol &) = delete;
  TsProtocol &operator=(const TsProtocol &) = delete;
  ~TsProtocol() override;

  double Time() const override;
  double Step() const override;
  void SetStep(double h) override;
  UserLimits Limits() const override;
  bool WatchesEvents() const override;
  NormType ErrorNormType() const override;
  void BeginStage(System &system) override;
  void EndStage(Vec candidate) override;
  bool PassesStageCheck(Vec candidate) override;
  Adaptation Adapt(double longest, bool after_rejection) override;
  void CountRejection() override;
  void ReportFailure(Status status) override;
  bool CountFailure() override;
  void Stop(TSConvergedReason reason) override;
  bool IsStopped() const override;

  void NoteErrorAsked() { was_asked_for_error_ = true; }

 private:
  TS ts_;
  bool was_asked_for_error_ = false;
  bool has_called_pre_stage_ = false;
};

}  // namespace ffed
