#pragma once

// All that the kernels know of SIMD. Packs take the arithmetic of doubles, and the compiler maps
// them to whatever registers the target has.

#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#if defined(__AVX512F__)
#include <immintrin.h>
#endif

namespace streamsim {

#if defined(__AVX512F__)
inline constexpr int pack_size = 8;
#elif defined(__AVX__)
inline constexpr int pack_size = 4;
#else
inline constexpr int pack_size = 2;
#endif

inline constexpr const char* vector_instructions =
#if defined(__AVX512F__)
    "AVX-512";
#elif defined(__AVX2__)
    "AVX2";
#elif defined(__AVX__)
    "AVX";
#elif defined(__SSE2__)
    "SSE2";
#elif defined(__ARM_NEON)
    "NEON";
#else
    "generic";
#endif

/// Neighbouring cells along x, or consecutive particles.
using Pack = double __attribute__((vector_size(8 * pack_size)));
using IndexPack = std::int64_t __attribute__((vector_size(8 * pack_size)));
using Pack3 = std::array<Pack, 3>;
using Pack4 = std::array<Pack, 4>;

// NOLINTNEXTLINE(modernize-use-using): Clang honours a lowered alignment only in a typedef
typedef double LoosePack __attribute__((vector_size(8 * pack_size), aligned(8)));

inline Pack load(const double* from) { return *reinterpret_cast<const LoosePack*>(from); }
inline void store(double* to, Pack value) { *reinterpret_cast<LoosePack*>(to) = value; }
inline void store_indices(std::int64_t* aligned, IndexPack value) {
  *reinterpret_cast<IndexPack*>(aligned) = value;
}

// A Quad is four doubles that belong to one cell or one particle.
#if defined(__AVX__)
using Quad = double __attribute__((vector_size(32)));
// NOLINTNEXTLINE(modernize-use-using)
typedef double LooseQuad __attribute__((vector_size(32), aligned(8)));

inline Quad load_quad(const double* from) { return *reinterpret_cast<const LooseQuad*>(from); }
inline void store_quad(double* to, Quad value) { *reinterpret_cast<LooseQuad*>(to) = value; }
#else
struct Quad {  // GCC would pass a vector wider than its registers through memory
  Pack low, high;

  Quad operator-() const { return {-low, -high}; }
  Quad operator+(const Quad& other) const { return {low + other.low, high + other.high}; }
  Quad operator-(const Quad& other) const { return {low - other.low, high - other.high}; }
  friend Quad operator*(double factor, const Quad& a) { return {factor * a.low, factor * a.high}; }
};

inline Quad load_quad(const double* from) { return {load(from), load(from + 2)}; }
inline void store_quad(double* to, Quad value) {
  store(to, value.low);
  store(to + 2, value.high);
}
#endif

/// For a value with several uses, which a compiler would otherwise load again for each.
inline Pack load_once(const double* from) {
  return *reinterpret_cast<const volatile LoosePack*>(from);
}

/// Hides where a pointer came from. Left to see it, a compiler keeps one pointer for every row of a
/// stencil, and runs out of registers.
template <class T>
T* opaque(T* pointer) {
  asm("" : "+r"(pointer));
  return pointer;
}

/// Asks the second-level cache for memory that lies `ahead` doubles on, wherever that is.
inline void prefetch(const void* address, std::int64_t ahead) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not leave its array
  __builtin_prefetch(reinterpret_cast<const void*>(std::uintptr_t(address) + 8 * ahead), 0, 2);
}

inline Pack broadcast(double value) { return value - Pack{}; }

/// Each gives `b` where `a` is NaN.
inline Pack max(Pack a, Pack b) { return a > b ? a : b; }
inline Pack min(Pack a, Pack b) { return a < b ? a : b; }

inline Pack abs(Pack a) { return (Pack)((IndexPack)a & INT64_MAX); }

inline double largest(Pack a) {
  double result = a[0];
  for (int lane = 1; lane < pack_size; ++lane) result = a[lane] > result ? a[lane] : result;
  return result;
}

/// Whether a comparison holds in any lane.
inline bool any(IndexPack mask) {
  std::int64_t bits = 0;
  for (int lane = 0; lane < pack_size; ++lane) bits |= mask[lane];
  return bits != 0;
}

inline double total(Pack a) {
  double result = 0;
  for (int lane = 0; lane < pack_size; ++lane) result += a[lane];
  return result;
}

/// 0, 1, 2, ...
inline Pack lane_numbers() {
  Pack numbers{};
  for (int lane = 0; lane < pack_size; ++lane) numbers[lane] = lane;
  return numbers;
}

namespace simd_detail {

/// Adding this leaves no bits for a fraction, and the integer in the low bits.
inline constexpr double rounder = 0x1.8p52;

/// Lane n of the result is lane Source(n) of a and b laid end to end.
template <auto Source, int... Lane>
Pack shuffle(Pack a, Pack b, std::integer_sequence<int, Lane...> /*lanes*/) {
  static_assert(((Source(Lane) < 2 * pack_size) && ...), "GCC would wrap this lane round");
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Source(Lane)...);
#else
  return __builtin_shuffle(a, b, IndexPack{Source(Lane)...});
#endif
}

template <int First>
constexpr int alternate(int lane) {
  return 2 * lane + First;
}

template <int Half>
constexpr int zip(int lane) {
  return lane / 2 + (lane % 2) * pack_size + Half * pack_size / 2;
}

template <auto Source>
Pack pick(Pack a, Pack b) {
  return shuffle<Source>(a, b, std::make_integer_sequence<int, pack_size>{});
}

/// Half `Half` of a, and then that of b.
template <int Half>
constexpr int halves(int lane) {
  constexpr int half = pack_size / 2;
  return lane % half + half * Half + lane / half * pack_size;
}

/// Within each pair of lanes, member `Member` of a and then that of b.
template <int Member>
constexpr int pair_up(int lane) {
  return lane / 2 * 2 + Member + lane % 2 * pack_size;
}

/// Of four packs of four. Only half of its shuffles cross a register's middle, which is slow.
inline Pack4 transposed_square(Pack a, Pack b, Pack c, Pack d) {
  const Pack low_ac = pick<halves<0>>(a, c), high_ac = pick<halves<1>>(a, c);
  const Pack low_bd = pick<halves<0>>(b, d), high_bd = pick<halves<1>>(b, d);
  return {pick<pair_up<0>>(low_ac, low_bd), pick<pair_up<1>>(low_ac, low_bd),
          pick<pair_up<0>>(high_ac, high_bd), pick<pair_up<1>>(high_ac, high_bd)};
}

#if defined(__AVX512F__)
/// The pack that starts `Lanes` into a and b laid end to end. GCC does not find this instruction.
template <int Lanes>
Pack slide(Pack a, Pack b) {
  return (Pack)_mm512_maskz_alignr_epi64(0xff, (__m512i)b, (__m512i)a, Lanes);
}
#endif

}  // namespace simd_detail

inline Pack round_to_nearest(Pack a) { return (a + simd_detail::rounder) - simd_detail::rounder; }

inline IndexPack to_index(Pack whole) {
  using simd_detail::rounder;
  return (IndexPack)(whole + rounder) - std::bit_cast<std::int64_t>(rounder);
}

/// Reads a pack: `load`, or `load_once`.
using Loader = Pack (*)(const double*);

/// The packs that start from three doubles before to three after an aligned `centre`.
template <Loader Load>
std::array<Pack, 7> load_sliding(const double* centre) {
#if defined(__AVX512F__)  // six of them would straddle cache lines
  using simd_detail::slide;
  const Pack a = load_once(centre - 8), b = load(centre), c = load_once(centre + 8);
  return {slide<5>(a, b), slide<6>(a, b), slide<7>(a, b), b,
          slide<1>(b, c), slide<2>(b, c), slide<3>(b, c)};
#else
  return {Load(centre - 3), Load(centre - 2), Load(centre - 1), Load(centre),
          Load(centre + 1), Load(centre + 2), Load(centre + 3)};
#endif
}

/// The packs at 0, 1 and 2 strides from `first`, which two registers can address.
template <Loader Load>
Pack3 load_three(const double* first, std::int64_t stride) {
  const char* bytes = reinterpret_cast<const char*>(first);
  std::int64_t step = 8 * stride;
  asm("" : "+r"(step), "+r"(bytes));
  const auto at = [&](int n) { return Load(reinterpret_cast<const double*>(bytes + n * step)); };
  return {at(0), at(1), at(2)};
}

/// Reads `pack_size` quads as a pack of their first members, one of their second members, ...
inline Pack4 load_transposed(const double* quads) {
  using namespace simd_detail;
  const Pack a = load(quads), b = load(quads + pack_size);
  const Pack c = load(quads + 2 * pack_size), d = load(quads + 3 * pack_size);
  if constexpr (pack_size == 4) return transposed_square(a, b, c, d);
  const Pack even_ab = pick<alternate<0>>(a, b), odd_ab = pick<alternate<1>>(a, b);
  const Pack even_cd = pick<alternate<0>>(c, d), odd_cd = pick<alternate<1>>(c, d);
  return {pick<alternate<0>>(even_ab, even_cd), pick<alternate<0>>(odd_ab, odd_cd),
          pick<alternate<1>>(even_ab, even_cd), pick<alternate<1>>(odd_ab, odd_cd)};
}

/// The inverse of load_transposed.
inline void store_transposed(double* quads, const Pack4& members) {
  using namespace simd_detail;
  const auto& [a, b, c, d] = members;
  if constexpr (pack_size == 4) {
    const Pack4 rows = transposed_square(a, b, c, d);
    for (int n = 0; n < 4; ++n) store(quads + n * pack_size, rows[n]);
    return;
  }
  const Pack low_ac = pick<zip<0>>(a, c), high_ac = pick<zip<1>>(a, c);
  const Pack low_bd = pick<zip<0>>(b, d), high_bd = pick<zip<1>>(b, d);
  store(quads, pick<zip<0>>(low_ac, low_bd));
  store(quads + pack_size, pick<zip<1>>(low_ac, low_bd));
  store(quads + 2 * pack_size, pick<zip<0>>(high_ac, high_bd));
  store(quads + 3 * pack_size, pick<zip<1>>(high_ac, high_bd));
}

}  // namespace streamsim
