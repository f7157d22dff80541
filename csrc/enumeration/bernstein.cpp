#include "enumeration/bernstein.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "games/symmetric/configurations.hpp"

namespace nashfast::enumeration {
namespace {

// Knuth's two-sum: exactly what a + b loses to rounding.
double lost_in_sum(double a, double b) {
  const double sum = a + b, from_b = sum - a;
  return std::abs((a - (sum - from_b)) + (b - from_b));
}

void average(double* values, double* errors, Index to, Index with, Index count) {
  constexpr double kClearOfUnderflow = 1e-280;
  for (Index i = 0; i < count; ++i) {
    const double a = values[to + i], b = values[with + i];
    const double error = errors[to + i] + errors[with + i] + lost_in_sum(a, b);
    const double size = std::abs(a + b) + error;
    values[to + i] = 0.5 * (a + b);
    errors[to + i] =
        size > 0 && size < kClearOfUnderflow ? kClearOfUnderflow : (0.5 + 2 * DBL_EPSILON) * error;
  }
}

}  // namespace

void Enclosures::push_difference(double a, double b, double error) {
  values.push_back(a - b);
  errors.push_back((error + lost_in_sum(a, -b)) * (1 + 2 * DBL_EPSILON));
}

BernsteinBasis::BernsteinBasis(int degree, int vertices) : degree_(degree), vertices_(vertices) {
  const Multisets terms(vertices, degree);
  std::vector<Action> places(degree), rest;
  std::vector<Index> moved(vertices);
  do {
    std::vector<int> counts(vertices);
    double multinomial = 1;
    for (int player = 0; player < degree; ++player) {
      multinomial = multinomial * (player + 1) / ++counts[places[player]];
    }
    counts_.insert(counts_.end(), counts.begin(), counts.end());
    multinomials_.push_back(multinomial);
    for (int from = 0, place = 0; from < vertices; place += counts[from++]) {
      std::fill(moved.begin(), moved.end(), -1);
      if (counts[from] > 0) {
        rest = places;
        rest.erase(rest.begin() + place);
        terms.ranks_with(rest.data(), degree - 1, moved.data());
      }
      moves_.insert(moves_.end(), moved.begin(), moved.end());
    }
  } while (next_multiset(places.data(), degree, vertices));
}

void BernsteinBasis::evaluate(const double* point, double* out) const {
  for (Index term = 0; term < size(); ++term) {
    // From the multinomial down, so that only what is negligible underflows.
    out[term] = multinomials_[term];
    for (int vertex = 0; vertex < vertices_; ++vertex) {
      for (int i = 0; i < count(term, vertex); ++i) out[term] *= point[vertex];
    }
  }
}

void BernsteinBasis::bisect(int first, int second, Index inner, Enclosures& first_side,
                            Enclosures& second_side) const {
  double *values = second_side.values.data(), *errors = second_side.errors.data();
  for (Index base = 0; base < second_side.values.size(); base += size() * inner) {
    for (Index head = 0; head < size(); ++head) {
      if (count(head, second) > 0) continue;
      const Index from = base + head * inner;
      Index finished = head;
      for (int length = count(head, first); length > 0; --length) {
        for (Index t = 0, term = head; t < length; ++t) {
          const Index next = moved(term, first, second);
          average(values, errors, base + term * inner, base + next * inner, inner);
          term = next;
        }
        finished = moved(finished, first, second);
        std::copy_n(values + from, inner, &first_side.values[base + finished * inner]);
        std::copy_n(errors + from, inner, &first_side.errors[base + finished * inner]);
      }
    }
  }
}

}  // namespace nashfast::enumeration
