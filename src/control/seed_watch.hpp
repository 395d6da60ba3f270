// Keeps small seeds growing at their true rate.
//
// An instability turns an error far below the tolerance into one of the size of the state. What it keeps
// is the error relative to the seed. So while the solution is speeding up, the error must also be a small
// share of the motion.
#pragma once

#include <optional>

#include "step/step_record.hpp"
#include "system/accuracy.hpp"

namespace ffed {

class SeedWatch {
 public:
  explicit SeedWatch(Accuracy &accuracy) : accuracy_(accuracy) {}

  void Restart();
  // Takes a candidate's error and motion in units of the tolerance, and gives the error that counts.
  double Judge(const StepRecord &step, double error, double motion);
  // After Judge(). A seed may lie hidden under a motion that is itself below the tolerance.
  double LongestNextStep(double h) const;
  void NoteAccepted();

 private:
  struct Judged {
    double swelling = 0;  // the relative change in the norm of the state
    double speed = 0;
    double growth = 0;  // of the speed since the last step, as a logarithm
    bool is_unresolved = false;
  };

  // The error allowed, relative to the motion.
  double Share(double growth) const;

  Accuracy &accuracy_;
  Judged candidate_;
  std::optional<Judged> accepted_;
  int attempts_ = 0;
};

}  // namespace ffed
