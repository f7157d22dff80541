// The distinct, verified equilibria found so far.
#pragma once

#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

#include "continuation/linearisation.hpp"
#include "loss/verdict.hpp"

namespace nashfast::enumeration {

struct Equilibrium {
  std::vector<double> x;
  Verdict verdict;
  bool singular = false;       // whether its support's equations are, as on a continuum
  bool regular = false;        // whether they are not, and no unplayed action ties either
  std::vector<double> radius;  // empty unless a proof found it
};

class Collection {
 public:
  enum Result { kRefused, kKnown, kNew, kIndistinct };

  explicit Collection(Linearisation& model) : model_(model), game_(model.game()) {}

  // A continuum would fill the list, so unless `wanted`, a support keeps only a few singular ones.
  Result add(const std::vector<double>& x, bool wanted = false);
  // What a proof found. kIndistinct if it found another so close that the two count as one.
  // The proof's game may differ from this one by rounding, which moves x by up to `blur`.
  Result add_proved(const std::vector<double>& x, const std::vector<double>& radius, double blur);

  const std::vector<Equilibrium>& all() const { return all_; }
  // Places in all(), of those with the same support as x.
  const std::vector<Index>& sharing_support(const double* x) const;
  bool full() const;

 private:
  std::uint64_t support_key(const double* x) const;
  std::vector<Index> neighbours(const std::vector<double>& x) const;
  bool are_joined(const std::vector<double>& x, const std::vector<double>& y) const;
  void classify(Equilibrium& equilibrium);
  void insert(Equilibrium equilibrium);

  Linearisation& model_;
  const ExactGame& game_;
  std::vector<Equilibrium> all_;
  std::multimap<double, Index> by_projection_;
  std::unordered_map<std::uint64_t, std::vector<Index>> by_support_;
};

}  // namespace nashfast::enumeration
