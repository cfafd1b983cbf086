#pragma once

#include <cstring>

#if defined(__AVX__)
#include <immintrin.h>
#endif

// One of the processor's vector registers, for the dense kernels.

namespace piola {

#if defined(__AVX__)
inline constexpr int lane_width = 4;
#else
inline constexpr int lane_width = 2;
#endif

using Lanes = double __attribute__((vector_size(lane_width * sizeof(double))));

inline Lanes load(const double* from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

/// For lanes that are used several times. GCC would otherwise read them from memory for each use.
inline Lanes load_once(const double* from) {
  Lanes lanes = load(from);
#if defined(__AVX__)
  asm("" : "+x"(lanes));
#endif
  return lanes;
}

inline Lanes load(const float* from) {
#if defined(__AVX__)
  return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
  return Lanes{from[0], from[1]};
#endif
}

inline void store(Lanes lanes, double* to) { std::memcpy(to, &lanes, sizeof lanes); }

/// The sum of the lanes.
inline double total(Lanes lanes) {
#if defined(__AVX__)
  return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
#else
  return lanes[0] + lanes[1];
#endif
}

/// The same for as many registers as one has lanes.
inline Lanes totals(const Lanes* all) {
#if defined(__AVX__)
  const Lanes first = _mm256_hadd_pd(all[0], all[1]);
  const Lanes second = _mm256_hadd_pd(all[2], all[3]);
  return _mm256_permute2f128_pd(first, second, 0x21) + _mm256_blend_pd(first, second, 0b1100);
#else
  return Lanes{total(all[0]), total(all[1])};
#endif
}

/// For the last lanes of a row of `length`, which overlap the ones before: 1 where they do not, and 0 where they do.
inline Lanes tail_weights(int length) {
  static constexpr double steps[] = {0, 0, 0, 1, 1, 1, 1};
  return load(&steps[3 - (lane_width - length % lane_width) % lane_width]);
}

}  // namespace piola
