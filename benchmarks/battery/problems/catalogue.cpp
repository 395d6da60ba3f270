#include "battery/problems/catalogue.hpp"

#include "battery/problems/lines.hpp"
#include "battery/problems/odes.hpp"
#include "battery/problems/phase_field.hpp"

namespace battery {
namespace {

// Instabilities and oscillators amplify errors. Relaxation, even toward a moving state, does not.
enum Errors { kDamped, kAmplified };

std::vector<Problem> MakeCatalogue() {
  std::vector<Problem> problems;
  const auto add = [&](const char *name, Errors errors, Problem problem) {
    problem.name = name;
    problem.amplifies_errors = errors == kAmplified;
    problems.push_back(std::move(problem));
  };
  const Grid ring{1, 32, 24, true};
  const Grid line{1, 32, 24, false};
  const Grid torus{2, 10, 12, true};
  const Grid box{2, 10, 12, false};

  const GradientFlow allen_cahn{Transport::kAllenCahn, 1, {}};
  add("allen_cahn", kDamped, PhaseField(allen_cahn, line, Waves(line, 0.1, 0.9), 4));
  add("allen_cahn_2d_declared", kDamped, DeclaredPhaseField(allen_cahn, torus, Waves(torus, 0.2, 0.9), 4));

  const GradientFlow quartic{Transport::kCahnHilliard, 1, {}};
  add("cahn_hilliard", kAmplified, PhaseField(quartic, ring, Noise(0.1, 0.3), 20));
  add("cahn_hilliard_declared", kAmplified, DeclaredPhaseField(quartic, line, Noise(0.1, 0.3), 20));
  add("cahn_hilliard_2d", kAmplified, PhaseField(quartic, box, Waves(box, 0.1, 0.5), 8));
  add("cahn_hilliard_2d_declared", kAmplified, DeclaredPhaseField(quartic, torus, Noise(0, 0.5), 10));
  add("cahn_hilliard_mixed", kAmplified, MixedCahnHilliard(quartic, line, Waves(line, 0.1, 0.3), 15));
  // Rounding limits any solver to 1e-16 of the mean over the seed, so the smaller seed has a mean of 0.
  add("tiny_seed", kAmplified, PhaseField(quartic, ring, Noise(0, 1e-8), 90));
  add("tiny_seed_declared", kAmplified, DeclaredPhaseField(quartic, ring, Noise(0.2, 3e-5), 70));

  const GradientFlow logarithmic{Transport::kCahnHilliard, 2, 6.0};
  const GradientFlow degenerate{Transport::kDegenerate, 2, 4.0};
  add("flory_huggins", kAmplified, PhaseField(logarithmic, ring, Noise(0.4, 0.05), 1));
  add("flory_huggins_declared", kAmplified, DeclaredPhaseField(logarithmic, line, Noise(0.4, 0.05), 1));
  add("variable_mobility", kAmplified, PhaseField(degenerate, line, Noise(0.4, 0.05), 15));
  add("variable_mobility_declared", kAmplified, DeclaredPhaseField(degenerate, ring, Noise(0.4, 0.05), 15));
  add("thin_film", kAmplified, ThinFilm(40, 32, 0.1, 0.3, 80));

  add("forced_heat", kDamped, ForcedHeat(32));
  add("prothero_robinson", kDamped, ProtheroRobinson(1e4));
  // Wide enough that every method samples it.
  add("square_pulse", kDamped, SquarePulse(0.7, 0.6));
  add("melting", kDamped, Melting(16));

  add("robertson", kDamped, Robertson(100));
  add("robertson_dae", kDamped, RobertsonDae(100));
  add("hires", kDamped, Hires());
  add("van_der_pol", kAmplified, VanDerPol(1e-4));
  add("oregonator", kAmplified, Oregonator());
  add("brusselator", kAmplified, Brusselator(20));
  return problems;
}

}  // namespace

const std::vector<Problem> &Catalogue() {
  static const std::vector<Problem> problems = MakeCatalogue();
  return problems;
}

}  // namespace battery
