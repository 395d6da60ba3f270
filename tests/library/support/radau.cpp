#include "radau.hpp"

#include <stdexcept>

namespace ffed::test {

Radau::Radau(Field velocity, Field jacobian, Matrix start, double tolerance)
    : velocity_(std::move(velocity)),
      jacobian_(std::move(jacobian)),
      y_(std::move(start)),
      tolerance_(tolerance) {
  // Collocation integrates 1, t and t^2 exactly up to each node.
  const std::array nodes{(4 - std::sqrt(6.0)) / 10, (4 + std::sqrt(6.0)) / 10, 1.0};
  butcher_ = Solve(Matrix::Generate(3, 3, [&](Index k, Index j) { return std::pow(nodes[j], k); }),
                   Matrix::Generate(3, 3, [&](Index k, Index i) {
                     return std::pow(nodes[i], k + 1) / static_cast<double>(k + 1);
                   }));
  eigen_ = GeneralEigensystem(ComplexMatrix(butcher_));
  inverse_ = Solve(eigen_.vectors, ComplexMatrix::Identity(3));
}

Matrix Radau::Step(const Matrix &y, const Matrix &jacobian, double h) const {
  const Index n = y.Rows();
  std::vector<ComplexMatrix> shifted(3, ComplexMatrix(n, n));
  for (Index s = 0; s < 3; ++s) {
    for (Index k = 0; k < n * n; ++k) shifted[s].Data()[k] = -h * jacobian.Data()[k] * eigen_.values(s);
    for (Index i = 0; i < n; ++i) shifted[s](i, i) += 1;
  }
  Matrix stages(n, 3);
  for (int iteration = 0; iteration < 8; ++iteration) {
    Matrix slopes(n, 3);
    for (Index s = 0; s < 3; ++s)
      std::copy_n(velocity_(y + stages.Block(0, s, n, 1)).Data(), n, &slopes(0, s));
    ComplexMatrix modes = ComplexMatrix(h * (slopes * butcher_) - stages) * eigen_.vectors;
    for (Index s = 0; s < 3; ++s)
      std::copy_n(Solve(shifted[s], modes.Block(0, s, n, 1)).Data(), n, &modes(0, s));
    const Matrix correction = RealPart(modes * inverse_);
    stages = stages + correction;
    if (MaxNorm(correction) < 0.1 * tolerance_) return y + stages.Block(0, 2, n, 1);
  }
  return kNaN * y;
}

const Matrix &Radau::Advance(double end, const std::function<void(double, const Matrix &)> &after_step) {
  for (int attempts = 0; t_ < end; ++attempts) {
    if (attempts > 5000) throw std::runtime_error("The reference makes no progress");
    const double h = std::min(h_, end - t_);
    const Matrix jacobian = jacobian_(y_);
    const Matrix middle = Step(y_, jacobian, h / 2);
    const Matrix fine = Step(middle, jacobian_(middle), h / 2);
    const double error = MaxNorm(fine - Step(y_, jacobian, h)) / tolerance_;
    if (h == h_ || error > 1) h_ = h * std::clamp(0.8 * std::pow(error, -1.0 / 6), 0.3, 5.0);
    if (error > 1) continue;
    t_ = h == end - t_ ? end : t_ + h;
    y_ = fine;
    if (after_step) after_step(h, y_);
  }
  return y_;
}

}  // namespace ffed::test
