#include "solvers/portfolio/search.hpp"

#include <algorithm>

namespace nashfast {

void Findings::consider(const Linearisation& model, const double* x) {
  const double reached = model.relative_gain(x);
  if (!(reached < gain)) return;
  gain = reached;
  std::copy_n(x, profile.size(), profile.begin());
}

bool Findings::polish(Linearisation& model, double* x, int patience) {
  if (!renormalise(model.shape(), x) || !newton_on_support(model, x, patience)) return false;
  *this = {{x, x + profile.size()}, 0, true};
  return true;
}

bool Findings::verify(Linearisation& model, const double* x) {
  model.evaluate(x);
  if (!meets(model.game(), x, model.g(), kToRoundingError)) return consider(model, x), false;
  *this = {{x, x + profile.size()}, 0, true};
  return true;
}

Index luby(Index attempt) {
  for (++attempt;;) {
    Index power = 1;
    while (2 * power <= attempt) power *= 2;
    if (attempt == 2 * power - 1) return power;
    attempt -= power - 1;
  }
}

}  // namespace nashfast
