#include "linear/transform/fftw/column_pass.hpp"

#include "linear/transform/fftw/packs.hpp"

namespace ffed {
namespace packs {
namespace {

// How many rows ahead to prefetch: enough work to cover a read from memory.
constexpr Index kRowsAhead = 8;

// Localities, as __builtin_prefetch counts them.
constexpr int kToFirstLevel = 3;
constexpr int kToSecondLevel = 2;

template <int kLocality, typename Real>
void PrefetchReals(const Real *first, Index count) {
  for (Index i = 0; i < count; i += kCacheLineBytes / Index{sizeof(Real)})
    __builtin_prefetch(first + i, 0, kLocality);
}

// Copies columns of a const matrix into lines, or const lines into columns. Unless it is null, upcoming is
// the block of the spectrum that is needed next. It and the matrix are then prefetched, because hardware
// foresees neither the jumps between rows nor the order in which FFTW visits a line.
template <typename InMatrix, typename InLines>
FFED_VECTORIZED void TransposeColumns(Index n, Index columns, InMatrix *matrix, const Index *row_offsets,
                                      InLines *lines, Index line_pitch,
                                      const std::remove_const_t<InMatrix> *upcoming) {
  using Real = std::remove_const_t<InMatrix>;
  constexpr int kSide = kFullWidth<Real>;
  const auto copy_pair = [](InMatrix *in_matrix, InLines *in_lines) {
    if constexpr (std::is_const_v<InMatrix>) {
      Store(Load<2>(in_matrix), in_lines);
    } else {
      Store(Load<2>(in_lines), in_matrix);
    }
  };
  Index place = 0;
  for (; place + kSide <= n; place += kSide) {
    std::array<InMatrix *, kSide> rows{};
    for (int i = 0; i < kSide; ++i) rows[i] = matrix + row_offsets[place + i];
    for (Index i = place; upcoming && i < place + kSide; ++i) {
      if (i + kRowsAhead < n) PrefetchReals<kToFirstLevel>(matrix + row_offsets[i + kRowsAhead], 2 * columns);
      PrefetchReals<kToSecondLevel>(upcoming + 2 * columns * i, 2 * columns);
    }
    ForEachPack<Real>(columns, [&](Index column, auto width) {
      const auto in_matrix = [&](int i) { return rows[i] + 2 * column; };
      const auto in_lines = [&](int i) { return lines + (column + i) * line_pitch + 2 * place; };
      if constexpr (width == 1) {
        for (int i = 0; i < kSide; ++i) copy_pair(in_matrix(i), in_lines(0) + 2 * i);
      } else if constexpr (std::is_const_v<InMatrix>) {
        TransposeSquare<Real>(in_matrix, in_lines);
      } else {
        TransposeSquare<Real>(in_lines, in_matrix);
      }
    });
  }
  for (; place < n; ++place) {
    for (Index column = 0; column < columns; ++column) {
      copy_pair(matrix + row_offsets[place] + 2 * column, lines + column * line_pitch + 2 * place);
    }
  }
}

// Steps through the spectra of successive lines, and reads or writes them as pairs.
template <bool kSplit, typename Real>
class FoldedLine {
 public:
  FoldedLine(const ColumnShape &shape, Real *spectra, Index line)
      : points_(shape.axis.points),
        run_(kSplit ? shape.split_run : 1),
        within_run_(line % run_),
        start_(spectra + (2 * line - within_run_) * points_) {}

  void Advance() {
    start_ += points_;
    if (kSplit && ++within_run_ < run_) return;
    within_run_ = 0;
    start_ += run_ * points_;
  }

  template <int kWidth>
  Pack<Real, kWidth> Get(Index entry) const {
    if constexpr (!kSplit) {
      return Load<2 * kWidth>(start_ + 2 * entry);
    } else if constexpr (kWidth == 1) {
      return Pack<Real, 1>{start_[entry], SecondParts()[entry]};
    } else {
      return Zip(Load<kWidth>(start_ + entry), Load<kWidth>(SecondParts() + entry));
    }
  }

  template <typename V>
  void Put(Index entry, V pairs) const {
    constexpr int kWidth = kElements<V> / 2;
    if constexpr (!kSplit) {
      Store(pairs, start_ + 2 * entry);
    } else if constexpr (kWidth == 1) {
      start_[entry] = pairs[0];
      SecondParts()[entry] = pairs[1];
    } else {
      const auto lower = Arrange<InOrder, kWidth>(pairs, pairs);
      const auto upper = Arrange<UpperHalf, kWidth>(pairs, pairs);
      Store(Arrange<Evens>(lower, upper), start_ + entry);
      Store(Arrange<Odds>(lower, upper), SecondParts() + entry);
    }
  }

 private:
  Real *SecondParts() const { return start_ + run_ * points_; }
  template <typename V>
  static auto Zip(V a, V b) {
    return Arrange<InOrder, 2 * kElements<V>>(Arrange<LowerZipped>(a, b), Arrange<UpperZipped>(a, b));
  }

  Index points_;
  Index run_;
  Index within_run_;
  Real *start_;
};

// With S = V[k] + V[n - k] and D = -i (V[k] - V[n - k]), C[k] = c S + s D and C[n - k] = s S - c D. That is
// linear over the complex numbers, so it serves both parts of a pair at once.
template <bool kSplit, typename Real>
FFED_VECTORIZED void FoldLines(Index n, Index lines, const Twiddles<Real> &twiddles, const Real *modes,
                               Index line_pitch, FoldedLine<kSplit, Real> folded) {
  const Real *cosines = twiddles.cosines.data();
  const Real *sines = twiddles.sines.data();
  for (Index line = 0; line < lines; ++line, folded.Advance()) {
    const Real *v = modes + line * line_pitch;
    ForEachPack<Real>(n / 2, [&](Index j, auto width) {
      constexpr int kSize = 2 * width;
      const auto z = Load<kSize>(v + 2 * j + 2);
      const auto mirror = Reverse(Load<kSize>(v + 2 * (n - j) - kSize));
      const auto sum = z + mirror;
      const auto difference = Conjugate(SwapParts(z - mirror));
      const auto c = Load<kSize>(cosines + 2 * j);
      const auto s = Load<kSize>(sines + 2 * j);
      folded.Put(j, c * sum + s * difference);
      folded.Put(n / 2 + j, s * sum - c * difference);
    });
    folded.Put(n - 1, Real{2} * Load<2>(v));
  }
}

// Gives 2 V.
template <bool kSplit, typename Real>
FFED_VECTORIZED void UnfoldLines(Index n, Index lines, const Twiddles<Real> &twiddles,
                                 FoldedLine<kSplit, Real> folded, Real *modes, Index line_pitch) {
  const Real *cosines = twiddles.cosines.data();
  const Real *sines = twiddles.sines.data();
  for (Index line = 0; line < lines; ++line, folded.Advance()) {
    Real *v = modes + line * line_pitch;
    ForEachPack<Real>(n / 2, [&](Index j, auto width) {
      constexpr int kSize = 2 * width;
      const auto low = folded.template Get<kSize / 2>(j);
      const auto high = folded.template Get<kSize / 2>(n / 2 + j);
      const auto c = Load<kSize>(cosines + 2 * j);
      const auto s = Load<kSize>(sines + 2 * j);
      const auto sum = c * low + s * high;
      const auto difference = Conjugate(SwapParts(c * high - s * low));
      Store(sum + difference, v + 2 * j + 2);
      Store(Reverse(sum - difference), v + 2 * (n - j) - kSize);
    });
    Store(folded.template Get<1>(n - 1), v);
    // The loop took mode 0 for the partner of mode n / 2.
    if (n % 2 == 0) Store(kRootOfTwo<Real> * folded.template Get<1>(n / 2 - 1), v + n);
  }
}

}  // namespace
}  // namespace packs

namespace {

// Narrower blocks waste the fetches of adjacent lines, and wider ones overflow the second-level cache.
constexpr Index kBlockRowBytes = 4 * kCacheLineBytes;

// A smaller matrix stays in or near the second-level cache, where prefetching only costs time.
constexpr Index kPrefetchedMatrixBytes = Index{1} << 20U;

// Whole cache lines from each row, which also keeps every block of the spectrum aligned for FFTW.
template <typename Real>
Index ColumnsInBlock(Index batch) {
  constexpr Index kUnit = kBlockRowBytes / (2 * sizeof(Real));
  return (batch + kUnit - 1) / kUnit * kUnit;
}

}  // namespace

std::vector<double> ColumnShape::Angles() const {
  const Index n = axis.points;
  std::vector<double> angles(n);
  for (Index i = 0; i < n; ++i) {
    const Index folded = i == n - 1 ? 0 : i < n / 2 ? i + 1 : n - 1 - (i - n / 2);
    angles[i] = axis.Angle(Folds() ? folded : i);
  }
  return angles;
}

template <typename Real>
ColumnPass<Real>::ColumnPass(const ColumnShape &shape, Index most_columns, Index pitch)
    : shape_(shape),
      batch_(LinesInBatch<Real>(shape.axis.points)),
      block_(ColumnsInBlock<Real>(batch_)),
      line_pitch_(PaddedPitch<Real>(2 * shape.axis.points)),
      twiddles_(shape.Folds() ? Twiddles<Real>(shape.axis) : Twiddles<Real>()),
      lines_(std::min(block_, most_columns) * line_pitch_),
      modes_(shape.Folds() ? std::min(batch_, most_columns) * line_pitch_ : 0),
      forward_(shape.axis.points, FFTW_FORWARD, line_pitch_,
               shape.Folds() ? line_pitch_ : 2 * shape.axis.points),
      inverse_(shape.axis.points, FFTW_BACKWARD, shape.Folds() ? line_pitch_ : 2 * shape.axis.points,
               line_pitch_) {
  for (Index place = 0; place < shape.axis.points; ++place)
    row_offsets_.push_back(shape.axis.PointAt(place) * pitch);
}

template <typename Real>
const Real *ColumnPass<Real>::Upcoming(Index columns, const Real *spectra, Index first) const {
  const Index line = 2 * shape_.axis.points;
  const bool is_large = columns * line * Index{sizeof(Real)} >= kPrefetchedMatrixBytes;
  return is_large && first + block_ <= columns ? spectra + line * first : nullptr;
}

template <typename Real>
void ColumnPass<Real>::Forward(Index columns, const Real *matrix, Real *spectra) {
  const Index n = shape_.axis.points;
  for (Index first = 0; first < columns; first += block_) {
    const Index width = std::min(block_, columns - first);
    packs::TransposeColumns(n, width, matrix + 2 * first, row_offsets_.data(), lines_.data(), line_pitch_,
                            Upcoming(columns, spectra, first));
    if (!shape_.Folds()) {
      forward_.Execute(width, lines_.data(), spectra + 2 * n * first);
      continue;
    }
    for (Index line = 0; line < width; line += batch_) {
      const Index count = std::min(batch_, width - line);
      forward_.Execute(count, lines_.data() + line * line_pitch_, modes_.data());
      packs::WithConstant(shape_.split_run > 0, [&](auto split) {
        packs::FoldLines<split, Real>(n, count, twiddles_, modes_.data(), line_pitch_,
                                      {shape_, spectra, first + line});
      });
    }
  }
}

template <typename Real>
void ColumnPass<Real>::Inverse(Index columns, Real *spectra, Real *matrix) {
  const Index n = shape_.axis.points;
  for (Index first = 0; first < columns; first += block_) {
    const Index width = std::min(block_, columns - first);
    if (!shape_.Folds()) inverse_.Execute(width, spectra + 2 * n * first, lines_.data());
    for (Index line = 0; shape_.Folds() && line < width; line += batch_) {
      const Index count = std::min(batch_, width - line);
      packs::WithConstant(shape_.split_run > 0, [&](auto split) {
        packs::UnfoldLines<split, Real>(n, count, twiddles_, {shape_, spectra, first + line}, modes_.data(),
                                        line_pitch_);
      });
      inverse_.Execute(count, modes_.data(), lines_.data() + line * line_pitch_);
    }
    packs::TransposeColumns(n, width, matrix + 2 * first, row_offsets_.data(), std::as_const(lines_).data(),
                            line_pitch_, Upcoming(columns, spectra, first + width));
  }
}

template class ColumnPass<double>;
template class ColumnPass<float>;

}  // namespace ffed
