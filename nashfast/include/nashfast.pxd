# Compiled simulators in Cython. nashfast.h describes the signature.
from cpython.pycapsule cimport PyCapsule_New, PyCapsule_SetContext
from libc.stdint cimport int32_t, int64_t, uint64_t


cdef extern from "nashfast.h" nogil:
    const char* NASHFAST_SIGNATURE

    ctypedef int64_t (*simulator "nashfast_simulator")(
        const int32_t* actions, int64_t batch, int64_t players, uint64_t seed, double* payoffs,
        void* data
    ) noexcept nogil

    double uniform "nashfast_uniform"(uint64_t seed, uint64_t position)


# What SimulatorGame takes as its function. `data` may be NULL, and must outlive the game.
cdef inline object capsule(simulator function, void* data):
    wrapped = PyCapsule_New(<void*>function, NASHFAST_SIGNATURE, NULL)
    PyCapsule_SetContext(wrapped, data)
    return wrapped
