// A two-player constant-sum game is a linear program. Mehrotra's (1992) interior-point method
// solves it in about a dozen factorisations, where pivots and logit steps grow in number with the
// actions.
#include <algorithm>
#include <cmath>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "games/dense/dense_table.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

double scaled(const ExactGame& game, int player, double stored) {
  const PayoffRange& range = game.range(player);
  return (stored - (range.low - range.offset)) / range.width();
}

// A strategy, how far each action's payoff falls short of `value`, and a step for all three.
struct Side {
  std::vector<double> x, slack, dx, dslack;
  double value, dvalue = 0;

  Side(Index m, double level) : x(m, 1.0 / m), slack(m), dx(m), dslack(m), value(level) {}
  void state(Archive& archive) { archive(x, slack, dx, dslack, value, dvalue); }
  Index size() const { return x.size(); }

  double longest_step() const {
    double step = 1e300;
    for (Index i = 0; i < size(); ++i) {
      if (dx[i] < 0) step = std::min(step, -x[i] / dx[i]);
      if (dslack[i] < 0) step = std::min(step, -slack[i] / dslack[i]);
    }
    return step;
  }
  double gap_after(double step) const {
    double gap = 0;
    for (Index i = 0; i < size(); ++i) gap += (x[i] + step * dx[i]) * (slack[i] + step * dslack[i]);
    return gap;
  }
  // What the step should add to x_i slack_i, over x_i. The last step gives the second-order term.
  double wanted(Index i, double target) const {
    return (target - dx[i] * dslack[i]) / x[i] - slack[i];
  }
  void move(double step) {
    for (Index i = 0; i < size(); ++i) x[i] += step * dx[i], slack[i] += step * dslack[i];
    value += step * dvalue;
    std::fill(dx.begin(), dx.end(), 0.0);
  }
};

// The row player has more actions, so that the linear system is the smaller of the two possible.
// With A for their payoffs, the iterates keep A y + s = v and -Aᵀx + t = w, and drive x·s + y·t to
// 0.
class Mehrotra final : public Search {
 public:
  explicit Mehrotra(Linearisation& model)
      : model_(model),
        shape_(model.shape()),
        tall_(shape_.actions(1) > shape_.actions(0)),
        m_(shape_.actions(tall_)),
        n_(shape_.actions(1 - tall_)),
        width_(padded(n_ + 2)),
        rows_(m_, 0.6),
        columns_(n_, 0.6) {
    require_memory(24.0 * m_ * width_, "the linear program");
    // The other player's table has these rows in one piece. A last column of -1 stands for v.
    const DenseTable& table = *model.game().table();
    a_.resize(m_ * width_);
    for (Index i = 0; i < m_; ++i) {
      poll_interrupt();
      double* row = &a_[i * width_];
      table.read(table.tensor_start(1 - tall_) + i * n_, n_, row);
      for (Index j = 0; j < n_; ++j) row[j] = 0.5 - scaled(model.game(), 1 - tall_, row[j]);
      row[n_] = -1;
      rows_.slack[i] = rows_.value - dot(row, columns_.x.data(), n_);
      for (Index j = 0; j < n_; ++j) columns_.slack[j] += row[j] * rows_.x[i];
    }
    for (double& slack : columns_.slack) slack += columns_.value;
  }

  void state(Archive& archive) override { archive(rows_, columns_, steps_left_); }
  bool exhausted() const override { return steps_left_ <= 0; }

  void step(Findings& findings) override {
    --steps_left_;
    model_.nanoseconds += cost::kMultiplyAdd * (m_ + n_) * n_ * n_;
    const double gap = rows_.gap_after(0) + columns_.gap_after(0);
    if (!(gap > 1e-15) || !factor()) {
      steps_left_ = 0;
      return;
    }
    const double trial = std::min(1.0, aim_at(0));
    const double left = (rows_.gap_after(trial) + columns_.gap_after(trial)) / gap;
    const double length = std::min(1.0, 0.99 * aim_at(left * left * left * gap / (m_ + n_)));
    rows_.move(length);
    columns_.move(length);

    std::vector<double> x = profile(false);
    if (!renormalise(shape_, x.data())) return;
    model_.evaluate(x.data());
    findings.consider(model_, x.data());
    if (gap < 1e-6) findings.polish(model_, profile(true).data(), 1);
  }

 private:
  std::vector<double> profile(bool only_support) const {
    std::vector<double> x;
    for (const Side* side : {tall_ ? &columns_ : &rows_, tall_ ? &rows_ : &columns_}) {
      for (Index i = 0; i < side->size(); ++i) {
        x.push_back(only_support && side->x[i] < side->slack[i] ? 0 : side->x[i]);
      }
    }
    return x;
  }

  // The unknowns are the steps of y, v and w. Those of x, s and t follow from them.
  bool factor() {
    std::vector<double> weights(m_);
    for (Index i = 0; i < m_; ++i) weights[i] = rows_.x[i] / rows_.slack[i];
    lu_.reset(n_ + 2);
    lu_.add_outer_products(a_.data(), m_, width_, weights.data());
    for (Index j = 0; j < n_; ++j) {
      lu_.at(j, j) += columns_.slack[j] / columns_.x[j];
      lu_.at(j, n_ + 1) = lu_.at(n_ + 1, j) = 1;
    }
    return lu_.factor() != 0;
  }

  // Finds Newton's step towards every product being `target`, and returns how far it can go.
  double aim_at(double target) {
    std::vector<double> u(n_ + 2), wanted(m_);
    for (Index j = 0; j < n_; ++j) u[j] = columns_.wanted(j, target);
    for (Index i = 0; i < m_; ++i) {
      const double pull = (wanted[i] = rows_.wanted(i, target)) * rows_.x[i] / rows_.slack[i];
      for (Index j = 0; j <= n_; ++j) u[j] -= pull * a_[i * width_ + j];
    }
    lu_.solve(u.data());
    std::copy_n(u.begin(), n_, columns_.dx.begin());
    rows_.dvalue = u[n_];
    columns_.dvalue = u[n_ + 1];
    std::fill(columns_.dslack.begin(), columns_.dslack.end(), columns_.dvalue);
    for (Index i = 0; i < m_; ++i) {
      const double* row = &a_[i * width_];
      rows_.dslack[i] = -dot(row, u.data(), n_ + 1);
      const double dx = rows_.dx[i] = (wanted[i] - rows_.dslack[i]) * rows_.x[i] / rows_.slack[i];
      for (Index j = 0; j < n_; ++j) columns_.dslack[j] += dx * row[j];
    }
    return std::min(rows_.longest_step(), columns_.longest_step());
  }

  Linearisation& model_;
  const Shape& shape_;
  const int tall_;  // the player of the rows
  const Index m_, n_, width_;
  std::vector<double> a_;
  Side rows_, columns_;
  DenseLu lu_;
  int steps_left_ = 50;
};

}  // namespace

bool is_constant_sum(const ExactGame& game) {
  const DenseTable* table = game.table();
  if (!table || game.shape().players() != 2) return false;
  for (Action joint[2] = {0, 0}; joint[0] < game.shape().actions(0); ++joint[0]) {
    poll_interrupt();
    for (joint[1] = 0; joint[1] < game.shape().actions(1); ++joint[1]) {
      const double sum = scaled(game, 0, table->at(table->element(0, joint))) +
                         scaled(game, 1, table->at(table->element(1, joint)));
      // Loose enough for payoffs that were rounded to float32. Newton's method ends on the real
      // ones.
      if (!(std::abs(sum - 1) < 1e-6)) return false;
    }
  }
  return true;
}

std::unique_ptr<Search> make_mehrotra(Linearisation& model) {
  return std::make_unique<Mehrotra>(model);
}

}  // namespace nashfast
