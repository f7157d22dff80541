#include "enumeration/cell_newton.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/cost.hpp"
#include "core/simplex.hpp"
#include "linalg/lu.hpp"

namespace nashfast::enumeration {
namespace {

constexpr double kUnderflow = 1e-290;

}  // namespace

CellNewton::CellNewton(const Cell& cell)
    : cell_(cell),
      support_(*cell.support),
      n_(support_.unknowns),
      roles_(static_cast<int>(support_.roles.size())),
      rounding_((n_ + 4) * DBL_EPSILON),
      a_(scratch_.zeros(n_ * n_)),
      spread_(scratch_.zeros(n_ * n_)),
      y_(scratch_.zeros(n_ * n_)),
      point_(scratch_.take(n_ + roles_)) {}

CellNewton::Result CellNewton::examine() {
  work_ += cost::interval_newton(n_, support_.coefficients);
  enclose_jacobian();
  if (!invert()) return kOpen;
  double widest = 0;
  if (leaves_cell(widest)) return kNoEquilibrium;
  const double factor = widest < 1 ? contraction() : 1;
  return factor < 0.6 ? locate(factor) : kOpen;
}

// A derivative's Bernstein coefficients are the degree times the differences of neighbouring ones.
void CellNewton::enclose_jacobian() {
  Scratch scratch;
  double *low = scratch.take(n_), *high = scratch.take(n_);
  for (int role = 0; role < roles_; ++role) {
    const Support::Role& own = support_.roles[role];
    const double* values = cell_.roles[role].leads.values.data() + 1;
    const double* errors = cell_.roles[role].leads.errors.data() + 1;
    const int equations = own.played - 1;
    for (int other = 0; other < roles_ && equations > 0; ++other) {
      const BernsteinBasis& basis = *own.bases[other];
      const Index inner = own.strides[other] * own.size();
      for (int j = 1; j < basis.vertices() && basis.degree() > 0; ++j) {
        std::fill_n(low, equations, DBL_MAX);
        std::fill_n(high, equations, -DBL_MAX);
        for (Index base = 0; base < own.configurations * own.size(); base += basis.size() * inner) {
          for (Index term = 0; term < basis.size() && basis.count(term, 0) > 0; ++term) {
            const Index from = base + term * inner, to = base + basis.moved(term, 0, j) * inner;
            for (Index i = 0; i < inner; i += own.size()) {
              for (int e = 0; e < equations; ++e) {
                const double change = values[to + i + e] - values[from + i + e];
                const double error = errors[to + i + e] + errors[from + i + e];
                low[e] = std::min(low[e], change - error);
                high[e] = std::max(high[e], change + error);
              }
            }
          }
        }
        for (int e = 0; e < equations; ++e) {
          const int at = (own.first_unknown + e) * n_ + support_.roles[other].first_unknown + j - 1;
          const double slack = rounding_ * (std::abs(low[e]) + std::abs(high[e]));
          a_[at] = basis.degree() * 0.5 * (low[e] + high[e]);
          spread_[at] = basis.degree() * (0.5 * (high[e] - low[e]) + slack);
        }
      }
    }
  }
}

bool CellNewton::invert() {
  if (n_ == 0) return true;
  // By columns the matrix is Aᵀ, and so its solutions are the rows of the inverse.
  thread_local DenseLu lu;
  lu.reset(n_);
  for (int e = 0; e < n_; ++e) std::copy_n(a_ + e * n_, n_, lu.column(e));
  if (lu.factor() == 0) return false;
  for (int u = 0; u < n_; ++u) {
    y_[u * n_ + u] = 1;
    lu.solve(y_ + u * n_);
  }
  return std::all_of(y_, y_ + n_ * n_, [](double entry) { return std::abs(entry) < 1e250; });
}

double CellNewton::mismatch(int row) const {
  const double* y = y_ + row * n_;
  double total = 0;
  for (int u = 0; u < n_; ++u) {
    double product = 0, size = 0;
    for (int e = 0; e < n_; ++e) {
      product += y[e] * a_[e * n_ + u];
      size += std::abs(y[e] * a_[e * n_ + u]);
    }
    total += std::abs((u == row) - product) + rounding_ * size;
  }
  return total * (1 + rounding_);
}

// The equations are Aμ + R(μ) = 0, where R lies between its coefficients. So at a root, for any y,
// w·μ = (w - yᵀA)μ - y·R. This bounds each barycentric coordinate, and a negative one rules it out.
bool CellNewton::leaves_cell(double& widest) {
  Scratch scratch;
  double* remainders = scratch.take(support_.coefficients);
  double* errors = scratch.zeros(n_);
  double* next = remainders;
  for (int role = 0; role < roles_; ++role) {
    const Support::Role& own = support_.roles[role];
    const Enclosures& leads = cell_.roles[role].leads;
    for (int a = 1; a < own.played; ++a) {
      const int e = own.first_unknown + a - 1;
      double size = 0;
      for (int u = 0; u < n_; ++u) size += std::abs(a_[e * n_ + u]);
      for (Index c = 0; c < own.configurations; ++c) {
        const double lead = leads.values[c * own.size() + a];
        *next++ = lead - dot(a_ + e * n_, &own.coordinates[c * n_], n_);
        errors[e] = std::max(errors[e], leads.errors[c * own.size() + a] +
                                            3 * rounding_ * (size + std::abs(lead)) + kUnderflow);
      }
    }
  }

  for (int u = 0; u < n_; ++u) {
    const double* y = y_ + u * n_;
    double slack = mismatch(u), low = 0, high = 0;
    for (int e = 0; e < n_; ++e) slack += (1 + rounding_) * std::abs(y[e]) * errors[e];
    const double* remainder = remainders;
    for (const Support::Role& own : support_.roles) {
      if (own.played == 1) continue;
      Scratch inner;
      double* terms = inner.zeros(own.configurations);
      for (int a = 1; a < own.played; ++a, remainder += own.configurations) {
        const double weight = y[own.first_unknown + a - 1];
        for (Index c = 0; c < own.configurations; ++c) terms[c] -= weight * remainder[c];
      }
      const auto [least, most] = std::minmax_element(terms, terms + own.configurations);
      low += *least, high += *most;
    }
    widest = std::max(widest, high - low);
    if (high + slack < 0 || low - slack > 1 + rounding_) return true;
  }
  return false;
}

// ‖I - YJ‖ for any Jacobian J on the cell. Below one, the equations have at most one root there.
double CellNewton::contraction() const {
  double largest = 0;
  for (int u = 0; u < n_; ++u) {
    double total = mismatch(u);
    for (int i = 0; i < n_ * n_; ++i) total += std::abs(y_[u * n_ + i / n_]) * spread_[i];
    largest = std::max(largest, total * (1 + n_ * rounding_));
  }
  return largest;
}

// The leads of a role's first `actions` actions at the point.
void CellNewton::evaluate(int role, int actions, double* values, double* errors) {
  const Support::Role& own = support_.roles[role];
  const Enclosures& leads = cell_.roles[role].leads;
  Scratch scratch;
  double* weights = scratch.take(own.configurations);
  weights[0] = 1;
  Index length = 1;
  double roundings = own.configurations + 2.0;
  for (int other = 0; other < roles_; ++other) {
    const BernsteinBasis& basis = *own.bases[other];
    double* terms = scratch.take(basis.size());
    basis.evaluate(point(other), terms);
    for (Index i = (length *= basis.size()) - 1; i >= 0; --i) {
      weights[i] = weights[i / basis.size()] * terms[i % basis.size()];
    }
    // That includes the rounding in the coordinates' sum of one.
    roundings += basis.degree() * (basis.vertices() + 3.0) + 1;
    work_ += cost::bernstein_weights(basis.size() * basis.degree(), length);
  }
  const double rounding = roundings * DBL_EPSILON;
  for (int a = 0; a < actions; ++a) {
    values[a] = 0, errors[a] = kUnderflow;
    for (Index c = 0; c < own.configurations; ++c) {
      const double lead = leads.values[c * own.size() + a];
      values[a] += weights[c] * lead;
      errors[a] += weights[c] * (rounding * std::abs(lead) + leads.errors[c * own.size() + a]);
    }
    errors[a] *= 1 + rounding;
  }
}

// Iterates μ ← μ - Y f(μ) within the cell. If the step is d and the contraction q, then a root in
// the cell is within r = |d| / (1 - q) of μ, and within q r of μ - d.
CellNewton::Result CellNewton::locate(double contraction) {
  Scratch scratch;
  // One more in front, for the first action's lead, which each role overwrites for the one before.
  double *f = scratch.take(n_ + 1) + 1, *errors = scratch.take(n_ + 1) + 1;
  double* target = scratch.take(n_ + roles_);
  for (int role = 0; role < roles_; ++role) {
    const Support::Role& own = support_.roles[role];
    std::fill_n(point_ + own.first_unknown + role, own.played, 1.0 / own.played);
  }
  for (double before = DBL_MAX;;) {
    for (int role = roles_ - 1; role >= 0; --role) {
      const Support::Role& own = support_.roles[role];
      evaluate(role, own.played, f + own.first_unknown - 1, errors + own.first_unknown - 1);
    }
    double longest = 0, noise = 0;
    std::copy_n(point_, n_ + roles_, target);
    for (int role = 0; role < roles_; ++role) {
      const Support::Role& own = support_.roles[role];
      for (int j = 1; j < own.played; ++j) {
        const double* y = y_ + (own.first_unknown + j - 1) * n_;
        const double step = dot(y, f, n_);
        double error = rounding_ * (1 + std::abs(step));
        for (int e = 0; e < n_; ++e) {
          error += (1 + rounding_) * std::abs(y[e]) * (errors[e] + rounding_ * std::abs(f[e]));
        }
        longest = std::max(longest, std::abs(step));
        noise = std::max(noise, error);
        target[own.first_unknown + role + j] -= step;
        target[own.first_unknown + role] += step;
      }
    }
    radius_ = (longest + noise) / (1 - contraction) * (1 + rounding_);
    for (int role = 0; role < roles_; ++role) {
      const Support::Role& own = support_.roles[role];
      for (int j = 0; j < own.played; ++j) {
        const double reach = (j == 0 ? own.played - 1 : 1) * (contraction * radius_ + 2 * noise);
        if (target[own.first_unknown + role + j] < -reach) return kNoEquilibrium;
      }
    }
    if (!(longest < 0.8 * before) || longest < 1e-3 * noise || n_ == 0) {
      if (has_better_reply()) return kNoEquilibrium;
      return longest <= 8 * noise ? kLocated : kOpen;
    }
    before = longest;
    for (int role = 0; role < roles_; ++role) {
      const Support::Role& own = support_.roles[role];
      double *p = point_ + own.first_unknown + role, total = 0;
      for (int j = 0; j < own.played; ++j) {
        total += p[j] = std::max(target[own.first_unknown + role + j], 0.0);
      }
      for (int j = 0; j < own.played; ++j) p[j] /= total;
    }
  }
}

// Whether an unplayed action is better than those played, everywhere within the radius.
bool CellNewton::has_better_reply() {
  for (int role = 0; role < roles_; ++role) {
    const Support::Role& own = support_.roles[role];
    const Enclosures& leads = cell_.roles[role].leads;
    Scratch scratch;
    double *values = scratch.take(own.size()), *errors = scratch.take(own.size());
    evaluate(role, own.size(), values, errors);
    double slope = 0;
    for (const BernsteinBasis* basis : own.bases) {
      slope += 2.01 * basis->degree() * (basis->vertices() - 1);
    }
    for (int a = own.played; a < own.size(); ++a) {
      double largest = 0;
      for (Index i = a; i < leads.values.size(); i += own.size()) {
        largest = std::max(largest, std::abs(leads.values[i]) + leads.errors[i]);
      }
      if (values[a] > errors[a] + slope * largest * radius_) return true;
    }
  }
  return false;
}

double CellNewton::influence(int role) const {
  const int first = support_.roles[role].first_unknown, played = support_.roles[role].played;
  double total = 0;
  for (int e = 0; e < n_; ++e) {
    double own = 0, all = 0;
    for (int u = 0; u < n_; ++u) {
      const double change = std::abs(a_[e * n_ + u]) + spread_[e * n_ + u];
      all = std::max(all, change);
      if (u >= first && u < first + played - 1) own = std::max(own, change);
    }
    if (all > 0) total += own / all;
  }
  return total / n_;
}

}  // namespace nashfast::enumeration
