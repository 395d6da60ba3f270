#include "support/matrix_watch.hpp"

#include <cstring>

#include "support/matrices.hpp"

namespace ffed {
namespace {

// A shell may sum in another order each time.
constexpr double kProductScatter = 1e-13;

FFED_VECTORIZED std::uint64_t Checksum(const double *entries, Index count) {
  std::uint64_t sum = 0;
  for (Index i = 0; i < count; ++i) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, entries + i, sizeof bits);
    // Without the fold, changes of sign would cancel in pairs.
    sum += (bits ^ (bits >> 32U)) + (bits ^ static_cast<std::uint64_t>(i));
  }
  return sum;
}

std::uint64_t ChecksumOfBlock(Mat block) {
  const double *entries = Fetch(MatSeqAIJGetArrayRead, block);
  const std::uint64_t sum = Checksum(entries, static_cast<Index>(Nonzeros(block)));
  FFED_CALL(MatSeqAIJRestoreArrayRead(block, &entries));
  return sum;
}

std::uint64_t ChecksumOfAij(Mat matrix) {
  if (HasBaseType(matrix, MATSEQAIJ)) return ChecksumOfBlock(matrix);
  Mat own_columns = nullptr;
  Mat other_columns = nullptr;
  FFED_CALL(MatMPIAIJGetSeqAIJ(matrix, &own_columns, &other_columns, nullptr));
  return ChecksumOfBlock(own_columns) + 3 * ChecksumOfBlock(other_columns);
}

}  // namespace

bool MatrixWatch::HasNewProduct(Mat matrix, Vec state) {
  const auto [rows, columns] = Fetch(MatGetLocalSize, matrix);
  if (!OnAllRanks(Comm(state), rows == LocalSize(state) && columns == LocalSize(state))) return false;
  const OwnedVec probe = Duplicate(state);
  OwnedVec product = Duplicate(state);
  FillNoise(probe, 19);
  FFED_CALL(MatMult(matrix, probe, product));
  std::swap(product, product_);
  if (!product || LocalSize(product) != LocalSize(state)) return true;
  const Inputs before(product);
  const Inputs now(product_);
  double change = 0;
  for (Index i = 0; i < now.Length(); ++i) change += std::pow(now[0][i] - before[0][i], 2);
  return change > kProductScatter * kProductScatter * SumOfSquares(now[0], now.Length());
}

bool MatrixWatch::HasChanged(Mat matrix, Vec state) {
  bool changed = false;
  if (matrix && Fetch(MatAssembled, matrix) && IsAij(matrix)) {
    const std::uint64_t checksum = ChecksumOfAij(matrix);
    changed = std::exchange(checksum_, checksum) != checksum;
  } else if (matrix && Fetch(MatAssembled, matrix)) {
    changed = HasNewProduct(matrix, state);
  }
  const Revision revision = RevisionOf(Object(matrix));
  return std::exchange(revision_, revision) != revision || changed;
}

}  // namespace ffed
