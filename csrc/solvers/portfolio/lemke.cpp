// Lemke's algorithm (1965) on a zero-sum table or a grid: a few attempts at lemke_path.hpp's path,
// each judged on the game as given.
#include <algorithm>
#include <cmath>

#include "core/cost.hpp"
#include "core/simplex.hpp"
#include "games/dense/dense_table.hpp"
#include "solvers/portfolio/chambolle_pock.hpp"
#include "solvers/portfolio/lemke_path.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

constexpr Index kAttempts = 4, kRefinements = 2;
// A path on a grid takes one or two, and the longest seen in a zero-sum game eight. Only there is
// an end certain to be near: elsewhere a path that runs long shows that the game is no grid.
constexpr Index kMostPivotsPerAction = 16, kMostPivotsOnGrid = 5;
// With fewer actions, the path from nothing is shorter than the first-order method.
constexpr Index kLeastForChambollePock = 64;
// A payoff this many times the usual size is as good as infinite, and more would overflow.
constexpr double kRuinous = 1e30;
constexpr double kNearMiss = 1e-5;

class Lemke final : public Search {
 public:
  Lemke(Linearisation& model, double ratio, bool grid, std::vector<double> start)
      : model_(model),
        table_(*model.game().table()),
        m_(model.shape().actions(0)),
        n_(model.shape().actions(1)),
        ratio_(ratio),
        starts_rough_(ratio > 0 && !grid && start.empty() &&
                      std::min(m_, n_) >= kLeastForChambollePock),
        units_{model.scale(0), model.scale(1)},
        x_(std::move(start)),
        path_(m_, n_, ratio > 0,
              [this](int player, Index j, double* out) { read(player, j, out); }) {}

  bool exhausted() const override { return attempt_ == kAttempts; }

  void step(Findings& findings) override {
    if (pivots_left_ <= 0) begin();
    // A step is long beside saving the tableau, which follows it.
    const Index before = path_.exchanges(), until = before + std::min<Index>(pivots_left_, 1000);
    auto progress = LemkePath::Progress::kUnderWay;
    while (progress == LemkePath::Progress::kUnderWay && path_.exchanges() < until)
      progress = path_.step();
    model_.nanoseconds += (path_.exchanges() - before) * cost::exchange(m_, n_);
    pivots_left_ -= path_.exchanges() - before;
    const bool under_way = progress == LemkePath::Progress::kUnderWay;
    if (under_way && pivots_left_ > 0) return;
    const bool ran_long = under_way && ratio_ == 0 && refinements_ == 0;
    ran_long ? void(attempt_ = std::min(attempt_ + 2, kAttempts)) : finish(findings);
  }

  void state(Archive& archive) override {
    archive(units_[0], units_[1], x_, path_, attempt_, refinements_, pivots_left_);
  }

 private:
  // In a zero-sum game, less the part that depends on the other's action alone. What is left is
  // also minus the second player's payoff, up to a part that they cannot change.
  void read(int player, Index against, double* out) const {
    const Index own = player == 0 ? m_ : n_;
    table_.read(table_.tensor_start(player) + against * own, own, out);
    const double shift =
        ratio_ > 0 ? out[0] + ratio_ * table_.at(table_.tensor_start(1) + against) : 0;
    const double scale = 1 / units_[player];
    for (Index a = 0; a < own; ++a)
      out[a] = std::clamp((out[a] - shift) * scale, -kRuinous, kRuinous);
  }

  void begin() {
    if (starts_rough_ && attempt_ == 0) x_ = chambolle_pock(model_, ratio_);
    model_.count_queries((ratio_ > 0 ? 1 : 2) * m_ * n_);
    const Index before = path_.exchanges();
    const Stream stream = Stream{}.child(attempt_);
    ratio_ > 0 && !x_.empty() ? path_.begin_near(x_.data(), stream) : path_.begin(stream);
    model_.nanoseconds += (path_.exchanges() - before) * cost::exchange(m_, n_);
    refinements_ = 0,
    pivots_left_ = (ratio_ > 0 ? kMostPivotsPerAction : kMostPivotsOnGrid) * (m_ + n_);
  }

  // Returns whether there is a profile. The model is left at it.
  bool offer(bool traces, Findings& findings) {
    x_.resize(m_ + n_);
    path_.write_profile(traces, x_.data());
    if (!renormalise(model_.shape(), x_.data())) return x_.clear(), false;
    findings.verify(model_, x_.data());
    return true;
  }

  void finish(Findings& findings) {
    pivots_left_ = 0;
    if (!offer(false, findings)) return void(++attempt_);
    if (findings.exact || (refinements_ > 0 && offer(true, findings) && findings.exact)) return;
    const bool near = model_.relative_gain(x_.data()) < kNearMiss;
    std::vector<double> g(model_.g(), model_.g() + m_ + n_);
    if (near && ++refinements_ <= kRefinements) {
      const double second_unit = ratio_ > 0 ? units_[0] / ratio_ : units_[1];
      for (Index i = 0; i < m_ + n_; ++i) g[i] /= i < m_ ? units_[0] : second_unit;
      path_.refine(x_.data(), g.data());
      pivots_left_ = (m_ + n_) / 4;
      return;
    }

    // The next attempt works to the precision of the payoffs in play, which may be far smaller.
    ++attempt_;
    model_.game().magnitudes(x_.data(), g.data());
    const double in_play[2] = {dot(g.data(), x_.data(), m_), dot(&g[m_], &x_[m_], n_)};
    for (int k = 0; k < 2; ++k) {
      if (in_play[k] > 0) units_[k] = std::min(units_[k], 10 * in_play[k]);
    }
    // Supports that miss by much are no place to begin again.
    if (!near) return x_.clear();
    findings.polish(model_, std::vector<double>(x_).data(), 0);
  }

  Linearisation& model_;
  const DenseTable& table_;
  const Index m_, n_;
  const double ratio_;
  const bool starts_rough_;
  double units_[2];
  std::vector<double> x_;
  LemkePath path_;
  Index attempt_ = 0, refinements_ = 0, pivots_left_ = 0;
};

}  // namespace

std::unique_ptr<Search> make_lemke(Linearisation& model, double ratio, bool grid,
                                   const std::vector<double>& start) {
  return std::make_unique<Lemke>(model, ratio, grid, start);
}

}  // namespace nashfast
