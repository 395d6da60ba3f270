// A benchmark problem of one field or several, as the FFT peers take it.
#pragma once

#include <petscsys.h>

#include <functional>
#include <vector>

namespace benchmark {

struct FieldLaw {
  bool conserved;
  double kappa;
  double mobility;
  // The multiple of the field that moves from its df/du into the linear part.
  double shift;
};

struct Fields {
  std::size_t cells;
  double spacing;
  std::vector<FieldLaw> laws;
  // The fields of each cell together.
  std::vector<double> state;
  std::function<double(const std::vector<double> &state)> energy;
  // Replaces each v by df/du - shift u at u = scale v. The fields lie pitch apart, each with all its cells.
  std::function<void(double scale, std::size_t pitch, double *v)> nonlinearity;
};

// Takes the options of ReadProblem(), or -problem ostwald_ripening with -cells, -shift and -eta_shift.
PetscErrorCode ReadFields(MPI_Comm comm, Fields *fields);

}  // namespace benchmark
