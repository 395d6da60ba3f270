#include "linear/transform/fftw/slabs.hpp"

#include <petscdmda.h>

#include "linear/transform/fftw/strided_field.hpp"

namespace ffed {
namespace {

IndexSpan CommonSpan(IndexSpan a, IndexSpan b) {
  const Index first = std::clamp(b.first, a.first, a.end);
  return {first, std::clamp(b.end, first, a.end)};
}

}  // namespace

Slabs::Slabs(DM da) : comm_(Comm(da)) {
  PetscInt axes = 0;
  std::array<PetscInt, 3> ranks{};
  std::array<const PetscInt *, 3> widths{};
  FFED_MPI(MPI_Comm_rank(comm_, &rank_));
  FFED_CALL(DMDAGetInfo(da, &axes, sizes_.data(), &sizes_[1], &sizes_[2], ranks.data(), &ranks[1], &ranks[2],
                        &fields_, nullptr, nullptr, nullptr, nullptr, nullptr));
  FFED_CALL(DMDAGetOwnershipRanges(da, widths.data(), &widths[1], &widths[2]));
  std::array<std::vector<IndexSpan>, 3> spans{{{{0, 1}}, {{0, 1}}, {{0, 1}}}};
  for (PetscInt axis = 0; axis < axes; ++axis) {
    std::vector<IndexSpan> &along = spans[axis > 0 && axis == axes - 1 ? 2 : axis];
    along.clear();
    for (Index k = 0, first = 0; k < ranks[axis]; first += widths[axis][k++]) {
      along.push_back({first, first + widths[axis][k]});
    }
  }
  rows_in_layer_ = spans[1].back().end;
  are_owned_ = spans[0].size() == 1 && spans[1].size() == 1;
  if (are_owned_) {
    layers_ = spans[2];
    return;
  }
  std::vector<Box> owned;
  for (const IndexSpan &layers : spans[2]) {
    for (const IndexSpan &rows : spans[1]) {
      for (const IndexSpan &x : spans[0]) owned.push_back({x, rows, layers});
    }
  }
  const auto count = static_cast<Index>(owned.size());
  for (Index k = 0; k < count; ++k) layers_.push_back(EvenShare(spans[2].back().end, k, count));
  PlanMessages(owned);
}

// What a rank owns of a slab is contiguous in its array, so only the slab's side needs rearranging.
void Slabs::PlanMessages(const std::vector<Box> &owned) {
  const Box &mine = owned[rank_];
  const Index area = mine[0].Size() * mine[1].Size();
  owned_points_ = area * mine[2].Size();
  for (int k = 0; k < static_cast<int>(owned.size()); ++k) {
    const IndexSpan layers = CommonSpan(mine[2], layers_[k]);
    const IndexSpan sent{area * (layers.first - mine[2].first), area * (layers.end - mine[2].first)};
    const Box piece{owned[k][0], owned[k][1], CommonSpan(layers_[rank_], owned[k][2])};
    if (k == rank_) kept_ = sent;
    owned_blocks_.Append(sent.first, k == rank_ ? 0 : sent.Size());
    piece_blocks_.Append(piece_blocks_.End(),
                         k == rank_ ? 0 : piece[0].Size() * piece[1].Size() * piece[2].Size());
    pieces_.push_back(piece);
  }
}

double *Slabs::Storage() {
  // Never empty, since MPI may take two null arrays for the same one.
  staged_.resize(std::max<Index>(piece_blocks_.End(), 1));
  dense_.resize(std::max({layers_[rank_].Size() * rows_in_layer_ * sizes_[0], owned_points_, Index{1}}));
  return dense_.data();
}

// For each part of a row of the slab, calls kept(its place among the owned points, the part, its length) if
// this rank owns it, and otherwise moved(its place in the messages, the part, its length).
template <typename Kept, typename Moved>
void Slabs::ForEachSegment(Kept kept, Moved moved) {
  for (int k = 0; k < static_cast<int>(pieces_.size()); ++k) {
    const auto &[x, rows, layers] = pieces_[k];
    Index place = k == rank_ ? kept_.first : piece_blocks_.offsets[k];
    for (Index layer = layers.first; layer < layers.end; ++layer) {
      for (Index row = rows.first; row < rows.end; ++row, place += x.Size()) {
        const Index slab_row = (layer - layers_[rank_].first) * rows_in_layer_ + row;
        double *part = dense_.data() + slab_row * sizes_[0] + x.first;
        if (k == rank_) {
          kept(place, part, x.Size());
        } else {
          moved(place, part, x.Size());
        }
      }
    }
  }
}

const double *Slabs::Gather(const double *field) {
  double *dense = Storage();
  const bool direct = fields_ == 1;
  for (const IndexSpan &sent : SentPoints()) {
    if (!direct && sent.Size() > 0)
      ExtractField(sent.Size(), 1, field + sent.first * fields_, fields_, dense + sent.first);
  }
  AllToAll(comm_, direct ? field : dense, owned_blocks_, staged_.data(), piece_blocks_);
  ForEachSegment([&](Index point, double *part,
                     Index count) { ExtractField(count, 1, field + point * fields_, fields_, part); },
                 [&](Index place, double *part, Index count) { std::copy_n(&staged_[place], count, part); });
  return dense;
}

void Slabs::Return(const double *addend, double *field) {
  const auto insert = [&](Index point, const double *values, Index count) {
    InsertField(count, 1, values, Advanced(addend, point * fields_), field + point * fields_, fields_);
  };
  ForEachSegment(insert, [&](Index place, const double *part, Index count) {
    std::copy_n(part, count, &staged_[place]);
  });
  const bool direct = fields_ == 1 && !addend;
  AllToAll(comm_, staged_.data(), piece_blocks_, direct ? field : dense_.data(), owned_blocks_);
  for (const IndexSpan &sent : SentPoints()) {
    if (!direct && sent.Size() > 0) insert(sent.first, &dense_[sent.first], sent.Size());
  }
}

}  // namespace ffed
