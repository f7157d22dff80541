/* The signature of a compiled simulator. nashfast.get_include() returns this file's folder. */
#ifndef NASHFAST_H
#define NASHFAST_H

#include <stdint.h>

/* The name of a PyCapsule that holds a nashfast_simulator. Its context is passed as `data`. */
#define NASHFAST_SIGNATURE "int64_t (int32_t const *, int64_t, int64_t, uint64_t, double *, void *)"

#ifdef __cplusplus
extern "C" {
#endif

/* Writes everyone's payoffs for `batch` joint actions. Both arrays are (batch, players), row by
 * row. Returns the number of rows written: anything but `batch` is reported as a failure.
 *
 * Several threads call it at once, without the GIL. A noisy simulator takes all its randomness
 * from `seed`, which is that call's own. */
typedef int64_t (*nashfast_simulator)(const int32_t* actions, int64_t batch, int64_t players,
                                      uint64_t seed, double* payoffs, void* data);

#ifdef __cplusplus
}
#endif

/* A seed's random number at any position, uniform in (0, 1), by SplitMix64. */
static inline double nashfast_uniform(uint64_t seed, uint64_t position) {
  uint64_t z = seed + (position + 1) * UINT64_C(0x9e3779b97f4a7c15);
  z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
  return ((double)((z ^ (z >> 31)) >> 12) + 0.5) / 4503599627370496.0;
}

#endif
