#include "enumeration/response_table.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <unordered_map>

#include "core/parallel.hpp"
#include "games/sparse/sparse.hpp"
#include "games/symmetric/symmetric.hpp"
#include "solvers/portfolio/dominance.hpp"

namespace nashfast::enumeration {
namespace {

constexpr double kMostPayoffs = 1 << 20, kMostListedActions = 1 << 25;
constexpr double kLargestDenominator = 1 << 20;
// How many times its payoffs' rounding an equilibrium is taken to move by, at most.
constexpr double kCondition = 100;

bool is_small(const Shape& shape, const ActiveSet& kept) {
  double payoffs = 0;
  for (int role = 0; role < shape.roles(); ++role) {
    payoffs += kept.size(role) * count_configurations(shape, kept, role);
    if (payoffs > kMostPayoffs || payoffs * shape.players() > kMostListedActions) return false;
  }
  return true;
}

// Returns whether it removed any.
bool remove_dominated(const ResponseTable::Role& table, int role, ActiveSet& kept) {
  const Index m = kept.size(role);
  const std::vector<Index> rivals = find_rivals(table.payoffs.data(), table.payoffs.size() / m, m,
                                                Dominance::kStrict, {0, 2 * table.error});
  std::vector<Action> left;
  for (Index a = 0; a < m; ++a) {
    if (rivals[a] < 0) left.push_back(kept.of(role)[a]);
  }
  const Index removed = m - left.size();
  const auto first = kept.actions.begin() + kept.starts[role];
  kept.actions.erase(std::copy(left.begin(), left.end(), first), first + m);
  for (std::size_t later = role + 1; later < kept.starts.size(); ++later) {
    kept.starts[later] -= removed;
  }
  return removed > 0;
}

// The least denominator of a fraction within `noise` of the value, by continued fractions.
double denominator_of(double value, double noise) {
  double before = 0, denominator = 1, rest = value - std::floor(value);
  while (denominator <= kLargestDenominator && rest > 0 &&
         std::abs(value * denominator - std::round(value * denominator)) > noise * denominator) {
    const double term = std::floor(1 / rest), next = term * denominator + before;
    rest = 1 / rest - term;
    before = denominator;
    denominator = next;
  }
  return denominator;
}

// Payoffs such as 0.1, 0.2 and 0.3 are evenly spaced, but their floats are not, and that can turn
// a continuum of equilibria into points. If the payoffs are an affine image of small integers but
// for rounding, and no two that differ would become equal, this puts the integers in their place.
bool undo_rounding(std::vector<double>& payoffs, double offset, double precision) {
  const auto [lowest, highest] = std::minmax_element(payoffs.begin(), payoffs.end());
  const double low = *lowest, width = *highest - low;
  const double size = std::max(std::abs(low + offset), std::abs(*highest + offset));
  const double noise = width > 0 ? 4 * precision * size / width : 0;
  // Any number is close to a fraction whose denominator is large enough.
  const double most_steps = std::min(kLargestDenominator, 0.03 / std::sqrt(noise + 1e-300));
  const auto fraction = [&](double payoff) { return width > 0 ? (payoff - low) / width : 0; };

  double steps = 1;
  for (const double payoff : payoffs) {
    steps *= denominator_of(fraction(payoff) * steps, noise * steps);
    if (steps > std::max(most_steps, 1.0)) return false;
  }
  std::unordered_map<double, double> sources;
  for (const double payoff : payoffs) {
    const double scaled = fraction(payoff) * steps, whole = std::round(scaled);
    if (std::abs(scaled - whole) > 2 * noise * steps) return false;
    if (sources.try_emplace(whole, payoff).first->second != payoff) return false;
  }
  for (double& payoff : payoffs) payoff = std::round(fraction(payoff) * steps);
  return true;
}

void weigh_rounding(ResponseTable::Role& own, double offset) {
  bool whole = true, single = true;
  std::vector<double> sizes;
  for (const double payoff : own.payoffs) {
    const double given = payoff + offset;
    whole &= given == std::round(given) && std::abs(given) < 0x1p48;
    single &= std::abs(given) < FLT_MAX && given == static_cast<float>(given);
    if (payoff != 0) sizes.push_back(std::abs(payoff));
  }
  std::sort(sizes.begin(), sizes.end());
  if (!sizes.empty()) own.typical = sizes[(sizes.size() - 1) / 2];
  own.offset = std::abs(offset);
  const double precision = whole ? 0 : single ? FLT_EPSILON : 2 * DBL_EPSILON;
  const double swell = 1 + own.offset / own.typical;
  // Halves and quarters fit a float32 too, but are exact. Only the division by their range rounds.
  const bool exact = own.error == 0 && (whole || single) &&
                     undo_rounding(own.payoffs, offset, 2 * DBL_EPSILON / swell);
  own.few_steps =
      exact || (own.error == 0 && !whole && undo_rounding(own.payoffs, offset, precision));
  own.blur = exact ? 0 : std::min(kCondition * precision * swell, 1e-2);
  own.whole = own.error == 0 && (whole || own.few_steps);
  own.precision = own.whole ? 0 : precision;
}

// Scales by a power of two, which is exact. False if the proofs' products could then underflow.
bool normalize(ResponseTable::Role& table) {
  double largest = table.error;
  for (const double payoff : table.payoffs) largest = std::max(largest, std::abs(payoff));
  int exponent;
  std::frexp(largest, &exponent);
  for (double* size : {&table.error, &table.offset, &table.typical})
    *size = std::ldexp(*size, -exponent);
  for (double& payoff : table.payoffs) {
    if (payoff == 0) continue;
    payoff = std::ldexp(payoff, -exponent);
    if (std::abs(payoff) < 1e-200) return false;
  }
  return true;
}

}  // namespace

double count_configurations(const Shape& shape, const ActiveSet& kept, int role) {
  double count = 1;
  for (int other = 0; other < shape.roles(); ++other) {
    count *= std::round(count_multisets(kept.size(other), shape.opponents(role, other)));
  }
  return count;
}

void tabulate(const ExactGame& game, const ActiveSet& kept, int role,
              const std::vector<Action>& actions, double* out) {
  const Shape& shape = game.shape();
  const int players = shape.players();
  const Index batch = 1 + (1 << 12) / (shape.size() + players);
  Scratch scratch;
  double* space = scratch.take(batch * shape.size());
  const double** rows = scratch.take<const double*>(batch * shape.roles());
  Action *joints = scratch.take<Action>(batch * players), *choice = scratch.zeros<Action>(players);
  for (bool more = true; more; poll_interrupt()) {
    Index count = 0;
    for (; more && count < batch; ++count) {
      for (int player = 0; player < players; ++player) {
        joints[count * players + player] = kept.of(shape.role_of(player))[choice[player]];
      }
      more = false;
      for (int other = shape.roles() - 1; other >= 0 && !more; --other) {
        Action* first = choice + shape.first_player(other) + (other == role);
        more = next_multiset(first, shape.opponents(role, other), kept.size(other));
      }
    }
    game.rows(joints, count, Stream{}, rows, space);
    for (Index i = 0; i < count; ++i) {
      for (const Action a : actions) *out++ = rows[role * count + i][a];
    }
  }
}

// A linear game's sums are exact if their terms are whole.
std::vector<double> summation_errors(const ExactGame& game) {
  const Shape& shape = game.shape();
  std::vector<double> errors(shape.roles());
  if (shape.players() <= 2 || game.table() || dynamic_cast<const SymmetricGame*>(&game) ||
      dynamic_cast<const SparseGame*>(&game)) {
    return errors;
  }
  if (!game.linear()) {
    for (int role = 0; role < shape.roles(); ++role) {
      const auto [low, high, offset] = game.range(role);
      errors[role] = shape.players() * DBL_EPSILON * std::max(high - offset, offset - low);
    }
    return errors;
  }
  Blocks h;
  std::vector<double> g(shape.size());
  game.contract(shape.uniform().data(), ActiveSet::everything(shape), g.data(), h);
  for (int role = 0; role < shape.roles(); ++role) {
    const Index m = shape.actions(role), terms = h.first[role + 1] - h.first[role];
    double size = 0;
    bool whole = true;
    for (Index b = h.first[role]; b < h.first[role + 1]; ++b) {
      double largest = 0;
      for (Index i = 0; i < m * shape.actions(h.list[b].other); ++i) {
        const double term = h.values[h.list[b].start + i / m * padded(m) + i % m];
        largest = std::max(largest, std::abs(term));
        whole &= term == std::round(term);
      }
      size += largest;
    }
    if (!whole || size > 0x1p50) errors[role] = (terms + 1) * DBL_EPSILON * size;
  }
  return errors;
}

double ResponseTable::blur() const {
  double largest = 0;
  for (const Role& role : roles) largest = std::max(largest, role.blur);
  return largest;
}

std::optional<ResponseTable> ResponseTable::of(const ExactGame& game, ActiveSet kept) {
  const Shape& shape = game.shape();
  if (!is_small(shape, kept)) return std::nullopt;
  std::vector<Role> roles(shape.roles());
  const std::vector<double> errors = summation_errors(game);
  for (int role = 0, settled = 0; settled < shape.roles(); role = (role + 1) % shape.roles()) {
    const auto rows = static_cast<Index>(count_configurations(shape, kept, role));
    roles[role] = {std::vector<double>(rows * kept.size(role)), errors[role]};
    tabulate(game, kept, role, {kept.of(role), kept.of(role + 1)}, roles[role].payoffs.data());
    settled = remove_dominated(roles[role], role, kept) ? 0 : settled + 1;
  }
  std::vector<Index> actions, counts;
  for (int role = 0; role < shape.roles(); ++role) {
    Role& own = roles[role];
    weigh_rounding(own, game.offset(role));
    if (!own.few_steps && !normalize(own)) return std::nullopt;
    actions.push_back(kept.size(role));
    counts.push_back(shape.count(role));
  }
  return ResponseTable{std::move(kept), Shape(actions, counts), std::move(roles)};
}

}  // namespace nashfast::enumeration
