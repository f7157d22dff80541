#include "solvers/portfolio/lemke_path.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace nashfast {
namespace {

// A variable that would end less negative than this is zero but for rounding. To pivot on it would
// follow the noise, and ruin the answer in a game of low rank.
constexpr double kRounding = 2e-14;
// A smaller entry of the tableau is taken for zero, where there is a choice.
constexpr double kLeastPivot = 1e-9;
// Rough supports can be far worse conditioned than any on the path, and would spoil the tableau.
constexpr double kLeastStartingPivot = 1e-2;
// The share of the bonuses by which a variable may turn negative for the sake of a larger pivot. In
// a zero-sum game any bonuses lead to the end. In another, changing them much could close a loop.
constexpr double kZeroSumLeeway = 3e-2, kLeeway = 1e-7;

}  // namespace

LemkePath::LemkePath(Index rows, Index columns, bool zero_sum, Payoffs payoffs)
    : actions_{rows, columns},
      zero_sum_(zero_sum),
      leeway_(zero_sum ? kZeroSumLeeway : kLeeway),
      payoffs_(std::move(payoffs)) {
  tableaux_.reserve(2);
  tableaux_.emplace_back(rows + 1, columns + 1);
  if (!zero_sum) tableaux_.emplace_back(columns + 1, rows + 1);
  sides_[0].tableau = &tableaux_.front();
  sides_[1].tableau = &tableaux_.back();
}

// The last column is the best payoff, and the last row says that the probabilities sum to one. On
// the second side both have the opposite sign, so that in a zero-sum game its tableau is minus the
// transpose of the first. Exchanges at transposed places keep it so.
void LemkePath::lay_out(Index row_action, Index column_action) {
  for (int player = 0; player < 2; ++player) {
    Side& side = sides_[player];
    const Index own = actions_[player], other = actions_[1 - player];
    const double sign = player == 0 ? 1 : -1;
    side.basic.assign(own + 1, kFree);
    side.nonbasic.assign(other + 1, kFree);
    side.column_of.resize(own + other);
    std::iota(side.basic.begin(), side.basic.end() - 1, player * actions_[0]);
    std::iota(side.nonbasic.begin(), side.nonbasic.end() - 1, (1 - player) * actions_[0]);
    for (Index j = 0; j < other; ++j) side.column_of[side.nonbasic[j]] = j;
    side.column.resize(own + 1);
    side.base.assign(own + 1, 0);
    side.base[own] = -sign;
    if (player == 1 && zero_sum_) break;
    side.tableau->assign([&](Index j, double* column) {
      if (j < other) payoffs_(player, j, column);
      for (Index i = 0; i < own; ++i) column[i] = j < other ? -column[i] : sign;
      column[own] = j < other ? sign : 0;
    });
  }
  pivot_both(row_action, actions_[1]);
  pivot_both(actions_[0], column_action);
  direction_ = -1, rounding_ = kRounding;
}

void LemkePath::fetch(int player, Index column) {
  Side& side = sides_[player];
  if (player == 1 && zero_sum_) {
    const double* row = side.tableau->row(column);
    for (Index i = 0; i < side.column.size(); ++i) side.column[i] = -row[i];
  } else {
    std::copy_n(side.tableau->column(column), side.column.size(), side.column.begin());
  }
}

// The column must have been fetched. A shared tableau is exchanged once for both sides.
void LemkePath::pivot(int player, Index row, Index column, bool last_of_pair) {
  Side& side = sides_[player];
  const double* entering = side.column.data();
  for (std::vector<double>* vector : {&side.base, &side.slope}) {
    double* values = vector->data();
    const double amount = -values[row] / entering[row];
    for (Index i = 0, rows = vector->size(); i < rows; ++i) values[i] += amount * entering[i];
    values[row] = amount;
  }
  std::swap(side.basic[row], side.nonbasic[column]);
  if (side.nonbasic[column] != kFree) side.column_of[side.nonbasic[column]] = column;
  if (zero_sum_ && !last_of_pair) return;
  if (zero_sum_ && player == 1) std::swap(row, column);
  side.tableau->exchange(row, column);
  ++exchanges_;
}

void LemkePath::pivot_both(Index row, Index column) {
  fetch(0, column);
  fetch(1, row);
  pivot(0, row, column, false);
  pivot(1, column, row, true);
}

void LemkePath::begin(Stream stream) {
  Index favourites[2];
  for (int player = 0; player < 2; ++player) {
    std::vector<double>& slope = sides_[player].slope;
    slope.assign(actions_[player] + 1, 0);
    for (Index a = 0; a < actions_[player]; ++a) slope[a] = stream.child(player).uniform(a);
    favourites[player] = std::min_element(slope.begin(), slope.end() - 1) - slope.begin();
  }
  lay_out(favourites[0], favourites[1]);
}

void LemkePath::begin_near(const double* x, Stream stream) {
  const double* y = x + actions_[0];
  std::vector<Index> order(actions_[1]);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return y[a] > y[b]; });
  for (int player = 0; player < 2; ++player) sides_[player].slope.assign(actions_[player] + 1, 0);
  const Index likeliest = std::max_element(x, y) - x;
  lay_out(likeliest, order[0]);
  std::vector<double> claims(x, y);
  claims[likeliest] = 0;
  for (Index k = 1; k < actions_[1] && y[order[k]] > 0; ++k) {
    poll_interrupt();
    const double* column = sides_[0].tableau->column(order[k]);
    Index row = 0;
    double best = 0;
    for (Index i = 0; i < actions_[0]; ++i) {
      const double merit = claims[i] * std::abs(column[i]);
      if (merit > best) best = merit, row = i;
    }
    if (!(best > 0 && std::abs(column[row]) > kLeastStartingPivot)) continue;
    claims[row] = 0;
    pivot_both(row, order[k]);
  }
  for (int player = 0; player < 2; ++player) {
    Side& side = sides_[player];
    for (Index i = 0; i < side.slope.size(); ++i) {
      side.slope[i] = 1 + stream.child(player).uniform(i);
    }
  }
}

// Harris's ratio test (1973): of the rows that block at nearly the same point, the one with the
// largest pivot.
Index LemkePath::blocking_row(int player) const {
  const Side& side = sides_[player];
  const Index rows = side.base.size();
  const double *base = side.base.data(), *entering = side.column.data();
  const double *slope = side.slope.data(), leeway = leeway_ * bonus_;
  double reach = 1e300;
  for (Index i = 0; i < rows; ++i) {
    const double value = std::max(base[i] + bonus_ * slope[i], 0.0) + leeway;
    if (value + reach * entering[i] < 0 && side.basic[i] != kFree) reach = value / -entering[i];
  }
  Index row = -1;
  double steepest = 0;
  for (Index i = 0; i < rows; ++i) {
    if (base[i] + bonus_ * slope[i] + reach * entering[i] > 0) continue;
    if (entering[i] < steepest && side.basic[i] != kFree) steepest = entering[i], row = i;
  }
  return row;
}

// Adds to the bonuses what the leeway took, and a little more, so that no two variables tie.
void LemkePath::lift_negatives(Side& side, Index except) const {
  for (Index i = 0, rows = side.base.size(); i < rows; ++i) {
    if (side.base[i] + bonus_ * side.slope[i] >= 0 || side.basic[i] == kFree || i == except)
      continue;
    const double margin = 0.5 * leeway_ * (1 + Stream{}.child(exchanges_).uniform(i));
    side.slope[i] = margin - side.base[i] / bonus_;
  }
}

LemkePath::Progress LemkePath::step() {
  // The bonuses change until a basic variable is zero.
  int player = -1;
  Index row = -1;
  double next = direction_ < 0 ? 0 : 1e300;
  for (int k = 0; k < 2; ++k) {
    const Side& side = sides_[k];
    for (Index i = 0, rows = side.base.size(); i < rows; ++i) {
      if (side.base[i] + next * side.slope[i] >= 0 || side.basic[i] == kFree) continue;
      if (side.slope[i] * direction_ >= 0 || (direction_ < 0 && side.base[i] > -rounding_))
        continue;
      next = -side.base[i] / side.slope[i], player = k, row = i;
    }
  }
  if (player < 0) return direction_ < 0 ? Progress::kArrived : Progress::kLost;
  bonus_ = next;

  // Its partner grows, and the partner of whatever that drives to zero, until one can take its row.
  Index label = sides_[player].basic[row];
  for (Index turn = 1; turn < 2 * sides_[0].column_of.size(); ++turn) {
    const int k = (player + turn) % 2;
    Side& side = sides_[k];
    const Index column = side.column_of[label];
    fetch(k, column);
    if (k == player && (zero_sum_ || std::abs(side.column[row]) > kLeastPivot)) {
      pivot(k, row, column, true);
      direction_ = zero_sum_ || side.slope[row] < 0 ? -1 : 1;
      return Progress::kUnderWay;
    }
    if (k == player) side.column[row] = 0;
    const Index blocked = blocking_row(k);
    if (blocked < 0) break;
    label = side.basic[blocked];
    side.slope[blocked] = std::max(side.slope[blocked], -side.base[blocked] / bonus_);
    pivot(k, blocked, column, false);
    lift_negatives(side, k == player ? row : -1);
  }
  return Progress::kLost;
}

void LemkePath::write_profile(bool traces, double* x) const {
  const auto for_each_probability = [&](const auto& visit) {
    for (int player = 0; player < 2; ++player) {
      const Side& side = sides_[player];
      for (Index i = 0; i < side.basic.size(); ++i) {
        const Index label = side.basic[i];
        if (label != kFree && is_probability(player, label))
          visit(x[label], side.base[i], side.slope[i]);
      }
    }
  };
  double bonus = 0;
  for_each_probability([&](double&, double base, double slope) {
    if (traces && slope > 0) bonus = std::min(std::max(bonus, -base / slope), kRounding);
  });
  std::fill_n(x, actions_[0] + actions_[1], 0.0);
  for_each_probability([&](double& probability, double base, double slope) {
    if (traces || base > rounding_) probability = std::max(base + bonus * slope, 0.0);
  });
}

void LemkePath::refine(const double* x, const double* g) {
  rounding_ /= 8;
  for (int player = 0; player < 2; ++player) {
    Side& side = sides_[player];
    const double* own = g + player * actions_[0];
    const double best = *std::max_element(own, own + actions_[player]);
    const auto value_of = [&](Index label) {
      return label == kFree ? 0 : is_probability(player, label) ? x[label] : best - g[label];
    };
    std::transform(side.basic.begin(), side.basic.end(), side.base.begin(), value_of);
    for (Index column = 0; column < side.nonbasic.size(); ++column) {
      const double error = value_of(side.nonbasic[column]);
      if (error == 0) continue;
      fetch(player, column);
      for (Index i = 0; i < side.base.size(); ++i) side.base[i] -= error * side.column[i];
    }
  }
}

void LemkePath::state(Archive& archive) {
  for (Tableau& tableau : tableaux_) tableau.state(archive);
  for (Side& side : sides_) {
    archive(side.basic, side.nonbasic, side.base, side.slope, side.column, side.column_of);
  }
  archive(bonus_, direction_, rounding_, exchanges_);
}

}  // namespace nashfast
