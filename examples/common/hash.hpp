// A counter-based hash, for noise and checksums that do not depend on how ranks divide the data.
#pragma once

#include <cstdint>
#include <cstring>

namespace examples {

// Output number `counter` of the SplitMix64 generator (Steele, Lea and Flood, 2014) started at seed.
// Checkpoints and seeded starts depend on it: never change it.
inline std::uint64_t Hash(std::uint64_t seed, std::uint64_t counter) {
  std::uint64_t z = seed + (counter + 1) * 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31U);
}

// Uniform on [0, 1).
inline double UnitFraction(std::uint64_t hash) { return static_cast<double>(hash >> 11U) * 0x1p-53; }

inline std::uint64_t BitsOf(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

}  // namespace examples
