// NumPy arrays of any real type and memory order, read in place.
#pragma once

#include "bindings/common.hpp"
#include "games/dense/dense_table.hpp"

namespace nashfast::bindings {

StridedTensor tensor_of(const py::array& array);

}  // namespace nashfast::bindings
