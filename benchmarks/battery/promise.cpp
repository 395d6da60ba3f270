#include "battery/promise.hpp"

namespace battery {
namespace {

// The global error stays within one digit of the tolerance.
constexpr double kPromisedRatio = 10;
// Two digits off is a wrong answer.
constexpr double kWrongRatio = 100;

}  // namespace

Verdict Judge(const Measurement &ffed, const Measurement &bdf5, bool amplifies_errors) {
  if (ffed.outcome.HitStepLimit()) return Verdict::kNotRunToTheEnd;
  if (!ffed.outcome.ReachedEnd()) return bdf5.outcome.ReachedEnd() ? Verdict::kFailed : Verdict::kBothFailed;
  // A NaN fails each of these comparisons, so it neither passes nor excuses.
  if (ffed.ratio < kPromisedRatio) return Verdict::kKept;
  if (amplifies_errors && ffed.ratio < bdf5.ratio) return Verdict::kKeptByAmplification;
  return ffed.ratio <= kWrongRatio || bdf5.ratio > kWrongRatio ? Verdict::kInaccurate : Verdict::kWrongAnswer;
}

bool BreaksPromise(Verdict verdict) {
  return verdict == Verdict::kInaccurate || verdict == Verdict::kWrongAnswer || verdict == Verdict::kFailed;
}

const char *NameOf(Verdict verdict) {
  constexpr std::array kNames{
      "kept",  "kept_by_amplification", "not_run_to_the_end", "both_failed", "inaccurate", "wrong_answer",
      "failed"};
  return kNames.at(static_cast<size_t>(verdict));
}

}  // namespace battery
