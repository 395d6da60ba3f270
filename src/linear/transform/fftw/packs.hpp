// Short vectors of interleaved complex numbers. The passes reverse and transpose such numbers as they
// go, which compilers do not vectorise unaided.
#pragma once

#include <cstdint>
#include <cstring>
#include <utility>

#include "support/simd.hpp"

namespace ffed::packs {

template <typename Real, int kSize>
struct VectorOf {
  using Type [[gnu::vector_size(kSize * sizeof(Real))]] = Real;
};
template <typename Real, int kSize>
using Vector = typename VectorOf<Real, kSize>::Type;
// kWidth complex numbers.
template <typename Real, int kWidth>
using Pack = Vector<Real, 2 * kWidth>;

template <typename V>
using Element = std::decay_t<decltype(std::declval<V>()[0])>;
template <typename V>
inline constexpr int kElements = sizeof(V) / sizeof(Element<V>);

// The complex numbers in an AVX register.
template <typename Real>
inline constexpr int kFullWidth = 16 / sizeof(Real);

// Calls body(first, width) over [0, count), with full packs and then with single numbers.
template <typename Real, typename Body>
void ForEachPack(Index count, Body body) {
  Index first = 0;
  for (; first + kFullWidth<Real> <= count; first += kFullWidth<Real>) {
    body(first, std::integral_constant<int, kFullWidth<Real>>());
  }
  for (; first < count; ++first) body(first, std::integral_constant<int, 1>());
}

// Calls body with the flag as a compile-time constant.
template <typename Body>
void WithConstant(bool flag, Body body) {
  if (flag) return body(std::true_type());
  body(std::false_type());
}

template <int kSize, typename Real>
Vector<Real, kSize> Load(const Real *from) {
  Vector<Real, kSize> v;
  std::memcpy(&v, from, sizeof(v));
  return v;
}

template <typename V>
void Store(V v, Element<V> *to) {
  std::memcpy(to, &v, sizeof(v));
}

template <typename To, typename From>
To BitCast(From from) {
  To to;
  std::memcpy(&to, &from, sizeof(to));
  return to;
}

// The listed elements of a followed by b.
template <int... kSources, typename V>
Vector<Element<V>, sizeof...(kSources)> Pick(V a, V b) {
#if defined(__clang__) || __GNUC__ >= 12
  return __builtin_shufflevector(a, b, kSources...);
#else
  return Vector<Element<V>, sizeof...(kSources)>{
      (kSources < kElements<V> ? a : b)[kSources % kElements<V>]...};
#endif
}

// Where element i of a result comes from, among two vectors of n elements.
using Rule = int (*)(int i, int n);

template <Rule kRule, typename V, int... kPlaces>
auto Arrange(V a, V b, std::integer_sequence<int, kPlaces...> /*places*/) {
  return Pick<kRule(kPlaces, kElements<V>)...>(a, b);
}
template <Rule kRule, int kSize = 0, typename V>
auto Arrange(V a, V b) {
  return Arrange<kRule>(a, b, std::make_integer_sequence<int, (kSize > 0 ? kSize : kElements<V>)>());
}

constexpr int InOrder(int i, int /*n*/) { return i; }
constexpr int UpperHalf(int i, int n) { return n / 2 + i; }
constexpr int Backwards(int i, int n) { return n - 1 - i; }
constexpr int PairsBackwards(int i, int n) { return (n - 1 - i) ^ 1; }
constexpr int PartsSwapped(int i, int /*n*/) { return i ^ 1; }
constexpr int PartOfEach(int i, int n) { return i + i % 2 * n; }
constexpr int LowerZipped(int i, int n) { return i / 2 + i % 2 * n; }
constexpr int UpperZipped(int i, int n) { return n / 2 + LowerZipped(i, n); }
constexpr int Evens(int i, int /*n*/) { return 2 * i; }
constexpr int Odds(int i, int /*n*/) { return 2 * i + 1; }
constexpr int LowerHalves(int i, int n) { return i < n / 2 ? i : i + n / 2; }
constexpr int UpperHalves(int i, int n) { return n / 2 + LowerHalves(i, n); }

// A rule applied to the lower halves of the two vectors, and then to the upper ones.
template <Rule kRule>
constexpr int InEachHalf(int i, int n) {
  const int half = n / 2;
  return LowerHalves(kRule(i % half, half), n) + i / half * half;
}

// Stores the elements of a and b in turn. Shuffles between the halves of a register are slow, so this and
// LoadUnzipped move only whole halves across.
template <typename V>
void StoreZipped(V a, V b, Element<V> *to) {
  if constexpr (kElements<V> == 2) {
    Store(Arrange<LowerZipped>(a, b), to);
    Store(Arrange<UpperZipped>(a, b), to + 2);
  } else {
    const V p = Arrange<InEachHalf<LowerZipped>>(a, b);
    const V q = Arrange<InEachHalf<UpperZipped>>(a, b);
    Store(Arrange<LowerHalves>(p, q), to);
    Store(Arrange<UpperHalves>(p, q), to + kElements<V>);
  }
}

// Calls use(evens, odds), for twice kSize reals.
template <int kSize, typename Real, typename Use>
void LoadUnzipped(const Real *from, Use use) {
  const auto lower = Load<kSize>(from);
  const auto upper = Load<kSize>(from + kSize);
  const auto p = Arrange<LowerHalves>(lower, upper);
  const auto q = Arrange<UpperHalves>(lower, upper);
  if constexpr (kSize == 2) {
    use(p, q);
  } else {
    use(Arrange<InEachHalf<Evens>>(p, q), Arrange<InEachHalf<Odds>>(p, q));
  }
}

template <typename V>
V SwapParts(V z) {
  return Arrange<PartsSwapped>(z, z);
}

// The real parts of a with the imaginary parts of b.
template <typename V>
V Blend(V a, V b) {
  return Arrange<PartOfEach>(a, b);
}

template <typename V>
V Conjugate(V z) {
  return Blend(z, -z);
}

// A complex float moves as one 64-bit word, for which the shuffles are cheaper.
using FourWords = Vector<std::uint64_t, 4>;

template <typename V>
V Reverse(V z) {
  if constexpr (kElements<V> == 8) {
    const auto words = BitCast<FourWords>(z);
    return BitCast<V>(Arrange<Backwards>(words, words));
  } else {
    return Arrange<PairsBackwards>(z, z);
  }
}

// Copies a square of full packs, transposed. from(i) and to(i) give the address of row i.
template <typename Real, typename From, typename To>
void TransposeSquare(From from, To to) {
  if constexpr (std::is_same_v<Real, double>) {
    const auto a = Load<4>(from(0));
    const auto b = Load<4>(from(1));
    Store(Pick<0, 1, 4, 5>(a, b), to(0));
    Store(Pick<2, 3, 6, 7>(a, b), to(1));
  } else {
    const auto row = [&](int i) { return BitCast<FourWords>(Load<8>(from(i))); };
    const FourWords top_evens = Pick<0, 4, 2, 6>(row(0), row(1));
    const FourWords top_odds = Pick<1, 5, 3, 7>(row(0), row(1));
    const FourWords bottom_evens = Pick<0, 4, 2, 6>(row(2), row(3));
    const FourWords bottom_odds = Pick<1, 5, 3, 7>(row(2), row(3));
    Store(BitCast<Pack<float, 4>>(Pick<0, 1, 4, 5>(top_evens, bottom_evens)), to(0));
    Store(BitCast<Pack<float, 4>>(Pick<0, 1, 4, 5>(top_odds, bottom_odds)), to(1));
    Store(BitCast<Pack<float, 4>>(Pick<2, 3, 6, 7>(top_evens, bottom_evens)), to(2));
    Store(BitCast<Pack<float, 4>>(Pick<2, 3, 6, 7>(top_odds, bottom_odds)), to(3));
  }
}

// factor * kSize doubles. The product comes first, since the factor may be what brings them into range.
template <typename Real, int kSize>
Vector<Real, kSize> LoadScaled(double factor, const double *from) {
  if constexpr (kSize > 4) {
    return Arrange<InOrder, kSize>(LoadScaled<Real, kSize / 2>(factor, from),
                                   LoadScaled<Real, kSize / 2>(factor, from + kSize / 2));
  } else {
    return __builtin_convertvector(factor * Load<kSize>(from), Vector<Real, kSize>);
  }
}

// to[at...] = factor * v, plus addend[at...] unless that is null.
template <typename V>
void StoreScaled(double factor, V v, const double *addend, double *to, Index at) {
  constexpr int kSize = kElements<V>;
  const auto store = [&](auto doubles, Index i) {
    doubles *= factor;
    Store(addend ? doubles + Load<kElements<decltype(doubles)>>(addend + i) : doubles, to + i);
  };
  // Converted whole, since GCC would take half a vector apart number by number.
  const auto wide = __builtin_convertvector(v, Vector<double, kSize>);
  if constexpr (kSize > 4) {
    store(Arrange<InOrder, kSize / 2>(wide, wide), at);
    store(Arrange<UpperHalf, kSize / 2>(wide, wide), at + kSize / 2);
  } else {
    store(wide, at);
  }
}

}  // namespace ffed::packs
