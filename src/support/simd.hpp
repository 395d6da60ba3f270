// What the hot loops share: run-time choice of instruction set, and aligned storage.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <new>
#include <type_traits>
#include <vector>

// One portable binary that still uses the widest vectors. Callees are inlined into each clone.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && \
    !defined(__SANITIZE_ADDRESS__)
#define FFED_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define FFED_VECTORIZED
#endif

#if defined(__clang__)
#define FFED_INDEPENDENT_ITERATIONS
#else
#define FFED_INDEPENDENT_ITERATIONS _Pragma("GCC ivdep")
#endif

namespace ffed {

using Index = std::ptrdiff_t;

// The width of an explicit vector. Where it is wider than the registers, GCC passes every operation through
// memory, which is ten times slower.
inline constexpr size_t kPackBytes = 32;

// Entries per tile of a blocked loop: a few dozen tiles fit the first-level cache.
inline constexpr Index kTile = 256;

// Calls body with count as a compile-time constant, or with kMost if count is larger. count is at least 1.
template <Index kMost, Index kCount = 1, typename Body>
void WithConstantCount(Index count, Body body) {
  if constexpr (kCount < kMost) {
    if (count > kCount) return WithConstantCount<kMost, kCount + 1>(count, body);
  }
  body(std::integral_constant<Index, kCount>());
}

template <typename T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr size_t kHugePage = size_t{2} << 20U;
  static std::align_val_t Alignment(size_t count) {
    return std::align_val_t{count * sizeof(T) >= kHugePage ? kHugePage : 64};
  }

  AlignedAllocator() = default;
  template <typename U>
  explicit AlignedAllocator(const AlignedAllocator<U> & /*other*/) {}
  T *allocate(size_t count) {
    void *memory = ::operator new(count * sizeof(T), Alignment(count));
#if defined(MADV_HUGEPAGE)
    // First touches of small pages are a visible share of a short solve.
    if (count * sizeof(T) >= kHugePage) (void)madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
#endif
    return static_cast<T *>(memory);
  }
  void deallocate(T *pointer, size_t count) { ::operator delete(pointer, Alignment(count)); }
  bool operator==(const AlignedAllocator & /*other*/) const { return true; }
  bool operator!=(const AlignedAllocator & /*other*/) const { return false; }
};

template <typename T>
using Buffer = std::vector<T, AlignedAllocator<T>>;

}  // namespace ffed
