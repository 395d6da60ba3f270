#include "linear/transform/operators/symbol.hpp"

#include <sstream>

namespace ffed {
namespace {

// Of a symbol's largest value: above the rounding of its formula, and of reading it from a product.
constexpr double kSymbolRounding = 1e-13;

WaveVector WaveOf(const Box &box, const Transform &transform, Index entry) {
  WaveVector k = transform.AnglesOf(entry);
  for (int axis = 0; axis < box.grid.dimension; ++axis) k[axis] /= box.spacing[axis];
  return k;
}

std::string DescribeValue(double value, const WaveVector &k, int dimension) {
  std::ostringstream text;
  text << value << " at k = (";
  for (int axis = 0; axis < dimension; ++axis) text << (axis > 0 ? ", " : "") << k[axis] + 0.0;
  return text.str() + ")";
}

// Each rank sees only its own waves, and all must stop with the same words.
void RaiseFirst(MPI_Comm comm, std::string complaint) {
  int rank = 0;
  FFED_MPI(MPI_Comm_rank(comm, &rank));
  int first = complaint.empty() ? RankCount(comm) : rank;
  FFED_MPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == RankCount(comm)) return;
  int length = static_cast<int>(complaint.size());
  FFED_MPI(MPI_Bcast(&length, 1, MPI_INT, first, comm));
  complaint.resize(length);
  FFED_MPI(MPI_Bcast(complaint.data(), length, MPI_CHAR, first, comm));
  FFED_FAIL(comm, PETSC_ERR_USER_INPUT, "%s", complaint.c_str());
}

// Evaluates the symbol of one field, and keeps the first sign that it is not finite and the worst that it is
// not even.
class Sampler {
 public:
  Sampler(const Box &box, const Symbol &symbol, Index field) : box_(box), symbol_(symbol), field_(field) {}

  // The grid cannot tell the shortest wave along a periodic axis from its mirror image, so it takes their
  // mean.
  double At(const WaveVector &k) {
    const double value = Finite(k);
    largest_ = std::max(largest_, std::abs(value));
    if (!box_.IsPeriodic()) {
      for (int axis = 0; axis < box_.grid.dimension; ++axis) Compare(k, value, Mirrored(k, 1U << axis));
      return value;
    }
    Compare(k, value, Mirrored(k, ~0U));
    unsigned shortest = 0;
    for (int axis = 0; axis < box_.grid.dimension; ++axis) {
      const auto points = static_cast<double>(box_.grid.size[axis]);
      if (std::abs(k[axis]) * box_.spacing[axis] > kPi * (1 - 0.5 / points)) shortest |= 1U << axis;
    }
    return shortest == 0 ? value : (value + Finite(Mirrored(k, shortest))) / 2;
  }

  void Judge() {
    MPI_Comm comm = Comm(box_.grid.dm);
    RaiseFirst(comm, not_finite_);
    MaxOverRanks(comm, &largest_, 1);
    RaiseFirst(comm, oddness_ > kSymbolRounding * largest_ ? not_even_ : "");
  }

 private:
  WaveVector Mirrored(WaveVector k, unsigned axes) const {
    for (int axis = 0; axis < box_.grid.dimension; ++axis) k[axis] *= (axes >> axis & 1U) != 0 ? -1 : 1;
    return k;
  }

  std::string Subject() const {
    return box_.grid.fields > 1 ? "The symbol of field " + std::to_string(field_) : "The symbol";
  }

  double Finite(const WaveVector &k) {
    const double value = symbol_(field_, k);
    if (!std::isfinite(value) && not_finite_.empty())
      not_finite_ = Subject() + " is not finite: it is " + DescribeValue(value, k, box_.grid.dimension);
    return value;
  }

  void Compare(const WaveVector &k, double value, const WaveVector &image) {
    const double other = Finite(image);
    if (!(std::abs(other - value) > oddness_)) return;
    oddness_ = std::abs(other - value);
    not_even_ = Subject() + " is not even" +
                (box_.IsPeriodic() ? "" : " in each component of k, as walls need") + ": it is " +
                DescribeValue(value, k, box_.grid.dimension) + ", but " +
                DescribeValue(other, image, box_.grid.dimension);
  }

  const Box &box_;
  const Symbol &symbol_;
  Index field_;
  double largest_ = 0;
  double oddness_ = 0;
  std::string not_finite_;
  std::string not_even_;
};

}  // namespace

Buffer<double> SampleSymbol(const Box &box, const Transform &transform, const Symbol &symbol, Index field) {
  Sampler sampler(box, symbol, field);
  Buffer<double> values(transform.Length());
  for (Index i = 0; i < transform.Length(); ++i)
    values[i] = transform.IsImaginaryPart(i) ? values[i - 1] : sampler.At(WaveOf(box, transform, i));
  sampler.Judge();
  return values;
}

void RefuseNegativeValues(const Box &box, const Transform &transform, const FieldTables &fields,
                          const char *name) {
  MPI_Comm comm = Comm(box.grid.dm);
  for (Index field = 0; field < box.grid.fields; ++field) {
    const Buffer<double> &values = fields[field];
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    double largest = values.empty() ? 0 : std::max(*most, -*least);
    MaxOverRanks(comm, &largest, 1);
    std::string complaint;
    if (!values.empty() && *least < -kSymbolRounding * largest) {
      const WaveVector k = WaveOf(box, transform, least - values.begin());
      complaint = std::string("The ") + name + " must not be negative, but its symbol is " +
                  DescribeValue(*least, k, box.grid.dimension) +
                  (box.grid.fields > 1 ? " in field " + std::to_string(field) : "");
    }
    RaiseFirst(comm, complaint);
  }
}

}  // namespace ffed
