// A few attempts at the bonus path of a two-player table, each judged on the game as given.
#include <algorithm>
#include <cmath>
#include <optional>

#include "core/cost.hpp"
#include "core/simplex.hpp"
#include "solvers/structure/bonus_path.hpp"
#include "solvers/structure/primal_dual.hpp"
#include "solvers/structure/probes.hpp"
#include "solvers/structure/structure.hpp"

namespace nashfast {
namespace {

constexpr Index kAttempts = 4, kRefinements = 2;
// A path on a grid takes one or two, and the longest seen in a zero-sum game eight. Only there is
// an end certain to be near: elsewhere a path that runs long shows that the game is no grid.
constexpr Index kMostPivotsPerAction = 16, kMostPivotsOnGrid = 5;
// With fewer actions, the path from nothing is shorter than the first-order method.
constexpr Index kLeastForPrimalDual = 64, kPrimalDualSteps = 80;
// A payoff this many times the usual size is as good as infinite, and more would overflow.
constexpr double kRuinous = 1e30;
constexpr double kNearMiss = 1e-5;

class BonusSearch final : public Search {
 public:
  // `ratio` is 0 unless the game is to be taken for zero-sum.
  BonusSearch(Linearisation& model, double ratio, std::vector<double> start)
      : model_(model),
        table_(*model.game().table()),
        m_(model.shape().actions(0)),
        n_(model.shape().actions(1)),
        ratio_(ratio),
        units_{model.scale(0), model.scale(1)},
        x_(std::move(start)),
        path_(m_, n_, ratio > 0,
              [this](int player, Index j, double* out) { read(player, j, out); }) {
    if (ratio > 0 && x_.empty() && std::min(m_, n_) >= kLeastForPrimalDual &&
        !has_similar_actions(table_)) {
      rough_.emplace(table_, units_[0], ratio);
    }
  }

  bool exhausted() const override { return attempt_ == kAttempts; }

  void step(Findings& findings) override {
    if (pivots_left_ <= 0) begin();
    // A step is long beside saving the tableau, which follows it.
    const Index before = path_.exchanges(), until = before + std::min<Index>(pivots_left_, 1000);
    auto progress = BonusPath::Progress::kUnderWay;
    while (progress == BonusPath::Progress::kUnderWay && path_.exchanges() < until)
      progress = path_.step();
    model_.nanoseconds += (path_.exchanges() - before) * cost::exchange(m_, n_);
    pivots_left_ -= path_.exchanges() - before;
    const bool under_way = progress == BonusPath::Progress::kUnderWay;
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
    if (rough_ && attempt_ == 0) {
      for (Index step = 0; step < kPrimalDualSteps; ++step) {
        poll_interrupt();
        const Index payoffs = rough_->step();
        count_queries(model_, payoffs);
        model_.nanoseconds += cost::kReadPayoff * payoffs;
      }
      x_ = rough_->profile();
    }
    count_queries(model_, (ratio_ > 0 ? 1 : 2) * m_ * n_);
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
    model_.evaluate(x_.data());
    findings.consider(model_, x_.data());
    if (meets(model_.game(), x_.data(), model_.g(), kToRoundingError)) findings = {x_, 0, true};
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
  double units_[2];
  std::vector<double> x_;
  std::optional<PrimalDual> rough_;
  BonusPath path_;
  Index attempt_ = 0, refinements_ = 0, pivots_left_ = 0;
};

}  // namespace

std::unique_ptr<Search> make_zero_sum_search(Linearisation& model,
                                             const std::vector<double>& start) {
  const double ratio = zero_sum_ratio(*model.game().table());
  return ratio > 0 ? std::make_unique<BonusSearch>(model, ratio, start) : nullptr;
}

std::unique_ptr<Search> make_grid_search(Linearisation& model) {
  if (!has_similar_actions(*model.game().table())) return nullptr;
  return std::make_unique<BonusSearch>(model, 0, std::vector<double>());
}

}  // namespace nashfast
