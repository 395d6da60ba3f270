// What the hot loops share: run-time choice of instruction set, and aligned storage.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

// One portable binary that still uses the widest vectors. Callees are inlined into each clone.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && \
    !defined(__SANITIZE_ADDRESS__)
#define FFED_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define FFED_VECTORIZED
#endif

namespace ffed {

using Index = std::ptrdiff_t;

// Entries per tile of a blocked loop: a few dozen tiles fit the first-level cache.
inline constexpr Index kTile = 256;

template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <typename U>
  explicit CacheLineAllocator(const CacheLineAllocator<U> & /*other*/) {}
  T *allocate(size_t count) { return static_cast<T *>(::operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T *pointer, size_t /*count*/) { ::operator delete(pointer, kAlignment); }
  bool operator==(const CacheLineAllocator & /*other*/) const { return true; }
  bool operator!=(const CacheLineAllocator & /*other*/) const { return false; }
};

template <typename T>
using Buffer = std::vector<T, CacheLineAllocator<T>>;

}  // namespace ffed
