# cython: language_level=3, cdivision=True
"""Commuters pick one of eight roads, whose delays grow with their load and with the weather."""

cimport nashfast
from libc.stdint cimport int32_t, int64_t, uint64_t


cdef int64_t commute(const int32_t* actions, int64_t batch, int64_t players, uint64_t seed,
                     double* payoffs, void* data) noexcept nogil:
    cdef double load[8]
    cdef double weather
    cdef int64_t row, player, road
    for row in range(batch):
        weather = 0.5 + nashfast.uniform(seed, row)
        for road in range(8):
            load[road] = 0
        for player in range(row * players, (row + 1) * players):
            load[actions[player]] += 1.0 / players
        for player in range(row * players, (row + 1) * players):
            road = actions[player]
            payoffs[player] = -(0.02 * road + weather * load[road])
    return batch


simulator = nashfast.capsule(commute, NULL)
