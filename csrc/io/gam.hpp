// GameTracer's .gam.
#pragma once

#include "games/dense/dense_table.hpp"
#include "io/tokens.hpp"

namespace nashfast::io {

DenseTable read_gam(const Source& source);

}  // namespace nashfast::io
