#pragma once

#include <cstring>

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

inline Lanes load(const float* from) {
#if defined(__AVX__)
  return Lanes{from[0], from[1], from[2], from[3]};
#else
  return Lanes{from[0], from[1]};
#endif
}

inline void store(Lanes lanes, double* to) { std::memcpy(to, &lanes, sizeof lanes); }

/// For the last lanes of a row of `length`, which overlap the ones before: 1 where they do not, and 0 where they do.
inline Lanes tail_weights(int length) {
  static constexpr double steps[] = {0, 0, 0, 1, 1, 1, 1};
  return load(&steps[3 - (lane_width - length % lane_width) % lane_width]);
}

}  // namespace piola
