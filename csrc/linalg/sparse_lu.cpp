#include "linalg/sparse_lu.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"

namespace nashfast {
namespace {

constexpr Index kPanelWidth = 8, kNoStep = -1;
// The least pivot, as a share of its column's largest entry. Of the rows that have it, the first in
// the order is taken, which keeps the order's low fill. A lower share off the diagonal would let
// errors grow from step to step around a ring of players.
constexpr double kOnDiagonal = 0.05, kOffDiagonal = 0.5;

}  // namespace

// A few columns at a time, scattered by row, so that they share each pass over a column of L.
class SparseLu::Panel {
 public:
  explicit Panel(SparseLu& lu)
      : lu_(lu), values_(lu.size_), steps_(lu.size_, kNoStep), ranks_(lu.size_), held_(lu.size_) {
    for (Index k = 0; k < lu.size_; ++k) ranks_[lu.columns_[k]] = k;
  }

  // Takes the columns of steps [first, last), and applies all earlier steps to them.
  void load(Index first, Index last) {
    for (const Index row : open_) values_[row] = {}, held_[row] = false;
    open_.clear();
    first_ = first, last_ = last;
    for (Index k = first; k < last; ++k) {
      lu_.upper_[k].clear();
      for (const Entry entry : lu_.matrix_[lu_.columns_[k]]) {
        hold(entry.place)[k - first] += entry.value;
      }
    }
    while (!pending_.empty()) {
      const Index step = pending_.top();
      pending_.pop();
      apply(step);
    }
  }

  // Chooses the row of step k, and applies the step. False if the matrix is singular.
  bool pivot(Index k) {
    const Index j = k - first_;
    double largest = 0;
    for (const Index row : open_) largest = std::max(largest, std::abs(values_[row][j]));
    lu_.smallest_pivot_ = std::min(lu_.smallest_pivot_, largest);
    if (!(largest > 1e-300 && largest < 1e300)) return false;
    Index best = kNoStep;
    for (const Index row : open_) {
      const double least = (ranks_[row] == k ? kOnDiagonal : kOffDiagonal) * largest;
      if (!(std::abs(values_[row][j]) >= least)) continue;
      if (best == kNoStep || ranks_[row] < ranks_[best]) best = row;
    }
    steps_[lu_.rows_[k] = best] = k;
    lu_.pivots_[k] = std::exchange(values_[best][j], 0);
    lu_.lower_[k].clear();
    for (const Index row : open_) {
      const double value = std::exchange(values_[row][j], 0);
      if (value != 0) lu_.lower_[k].push_back({row, value / lu_.pivots_[k]});
    }
    apply(k);
    return true;
  }

  // Gives the steps of the tail to the rows that are left.
  void close() {
    Index k = lu_.sparse_;
    for (const Index row : lu_.columns_) {
      if (steps_[row] == kNoStep) lu_.rows_[k] = row, ranks_[row] = k++ - lu_.sparse_;
    }
  }

  void move_to_tail() {
    for (const Index row : open_) {
      for (Index k = first_; k < last_ && steps_[row] == kNoStep; ++k) {
        lu_.tail_.at(ranks_[row], k - lu_.sparse_) = values_[row][k - first_];
      }
    }
  }

 private:
  using Row = std::array<double, kPanelWidth>;

  Row& hold(Index row) {
    if (!held_[row]) steps_[row] == kNoStep ? open_.push_back(row) : pending_.push(steps_[row]);
    held_[row] = true;
    return values_[row];
  }

  void apply(Index step) {
    const Row factors = std::exchange(values_[lu_.rows_[step]], {});
    held_[lu_.rows_[step]] = false;
    if (factors == Row{}) return;
    for (Index k = first_; k < last_; ++k) {
      if (factors[k - first_] != 0) lu_.upper_[k].push_back({step, factors[k - first_]});
    }
    for (const Entry entry : lu_.lower_[step]) {
      Row& row = hold(entry.place);
      for (Index j = 0; j < kPanelWidth; ++j) row[j] -= entry.value * factors[j];
    }
    lu_.updates_ += lu_.lower_[step].size();
  }

  SparseLu& lu_;
  std::vector<Row> values_;
  std::vector<Index> steps_, ranks_;  // by row
  std::vector<char> held_;
  std::vector<Index> open_;  // the rows held that had no step when the panel was loaded
  std::priority_queue<Index, std::vector<Index>, std::greater<>> pending_;  // the others' steps
  Index first_ = 0, last_ = 0;
};

void SparseLu::reset(std::vector<int> groups) {
  groups_ = std::move(groups);
  size_ = groups_.size();
  for (Columns* columns : {&matrix_, &lower_, &upper_}) columns->resize(size_);
  for (auto& column : matrix_) column.clear();
  rows_.resize(size_);
  pivots_.resize(size_);
}

void SparseLu::choose_order() {
  Graph graph(groups_.back() + 1);
  std::vector<int> last_met(graph.size(), -1);
  for (Index j = 0; j < size_; ++j) {
    for (const Entry entry : matrix_[j]) {
      const int own = groups_[j], other = groups_[entry.place];
      if (other == own || std::exchange(last_met[other], own) == own) continue;
      graph[own].push_back(other);
      graph[other].push_back(own);
    }
  }
  for (std::vector<int>& own : graph) {
    std::sort(own.begin(), own.end());
    own.erase(std::unique(own.begin(), own.end()), own.end());
  }
  if (graph != graph_) order_ = minimum_degree(graph), graph_ = std::move(graph);
  columns_.clear();
  sparse_ = 0;
  for (int i = 0; i < order_.nodes.size(); ++i) {
    const auto [first, last] = std::equal_range(groups_.begin(), groups_.end(), order_.nodes[i]);
    for (auto j = first; j < last; ++j) columns_.push_back(j - groups_.begin());
    if (i < order_.sparse) sparse_ = columns_.size();
  }
}

int SparseLu::factor() {
  choose_order();
  smallest_pivot_ = std::numeric_limits<double>::infinity();
  updates_ = 0;
  tail_.reset(0);
  Panel panel(*this);
  int sign = 1;
  for (Index first = 0; first < sparse_; first += kPanelWidth) {
    poll_interrupt();
    const Index last = std::min(first + kPanelWidth, sparse_);
    panel.load(first, last);
    double fill = 0;
    for (Index k = first; k < last; ++k) {
      if (!panel.pivot(k)) return 0;
      if (pivots_[k] < 0) sign = -sign;
      fill += lower_[k].size();
    }
    // The order expects pivots on the diagonal. Without them the factors fill in far sooner.
    if (fill > kDenseShare * kPanelWidth * (size_ - last)) sparse_ = last;
  }
  panel.close();
  tail_.reset(size_ - sparse_);
  for (Index first = sparse_; first < size_; first += kPanelWidth) {
    poll_interrupt();
    panel.load(first, std::min(first + kPanelWidth, size_));
    panel.move_to_tail();
  }
  sign *= tail_.factor();
  smallest_pivot_ = std::min(smallest_pivot_, tail_.smallest_pivot());
  return sign * permutation_sign();
}

int SparseLu::permutation_sign() const {
  std::vector<Index> row_of(size_);
  for (Index k = 0; k < size_; ++k) row_of[columns_[k]] = rows_[k];
  int sign = 1;
  for (Index j = 0; j < size_; ++j) {
    for (; row_of[j] != j; sign = -sign) std::swap(row_of[j], row_of[row_of[j]]);
  }
  return sign;
}

double SparseLu::nanoseconds() const { return cost::sparse_lu(size_, updates_, tail_.size()); }

void SparseLu::solve(double* b) const {
  std::vector<double> y(size_);
  for (Index k = 0; k < size_; ++k) {
    y[k] = b[rows_[k]];
    if (k >= sparse_) continue;
    for (const Entry entry : lower_[k]) b[entry.place] -= entry.value * y[k];
  }
  tail_.solve(y.data() + sparse_);
  for (Index k = size_ - 1; k >= 0; --k) {
    const double value = b[columns_[k]] = k < sparse_ ? y[k] / pivots_[k] : y[k];
    for (const Entry entry : upper_[k]) y[entry.place] -= entry.value * value;
  }
}

void SparseLu::solve_transposed(double* b) const {
  std::vector<double> y(size_);
  for (Index k = 0; k < size_; ++k) {
    double value = b[columns_[k]];
    for (const Entry entry : upper_[k]) value -= entry.value * y[entry.place];
    y[k] = k < sparse_ ? value / pivots_[k] : value;
  }
  tail_.solve_transposed(y.data() + sparse_);
  for (Index k = size_ - 1; k >= 0; --k) {
    b[rows_[k]] = y[k];
    if (k >= sparse_) continue;
    for (const Entry entry : lower_[k]) b[rows_[k]] -= entry.value * b[entry.place];
  }
}

// [d M; Mᵀ -d] [r; u] = [b; 0], with d = √damping, stays sparse where MᵀM would not.
// The entries of r and u alternate.
bool SparseLu::solve_damped(double damping, double* b) {
  const Index n = size_;
  const Columns plain = matrix_;
  std::vector<int> groups(2 * n);
  for (Index i = 0; i < 2 * n; ++i) groups[i] = groups_[i / 2];
  reset(std::move(groups));
  std::vector<double> both(2 * n);
  for (Index j = 0; j < n; ++j) {
    both[2 * j] = b[j];
    add(2 * j, 2 * j, std::sqrt(damping));
    add(2 * j + 1, 2 * j + 1, -std::sqrt(damping));
    for (const Entry entry : plain[j]) {
      add(2 * entry.place, 2 * j + 1, entry.value);
      add(2 * j + 1, 2 * entry.place, entry.value);
    }
  }
  if (factor() == 0) return false;
  solve(both.data());
  for (Index j = 0; j < n; ++j) b[j] = both[2 * j + 1];
  return true;
}

}  // namespace nashfast
