// The algorithm of Lemke and Howson (1964) for two players, from one dropped label after another.
#include <algorithm>
#include <utility>

#include "core/cost.hpp"
#include "games/dense/dense_table.hpp"
#include "simd/kernels.hpp"
#include "solvers/portfolio/search.hpp"

namespace nashfast {
namespace {

// One player's best-reply polytope, U y + s = 1, where y is the other's unnormalised strategy and U
// is the player's payoffs moved to [1, 2]. Of the basis's inverse it keeps only the columns of the
// slacks that are zero, so a pivot costs the support times the actions, not the whole table.
//
// A basic slack stays in its own row. Every other row holds one action of y.
class Polytope {
 public:
  // What enters or leaves the basis: the player's own slack, or the other's action.
  struct Variable {
    bool slack;
    Index index;
    void state(Archive& archive) { archive(slack, index); }
  };

  Polytope(const Linearisation& model, int player)
      : table_(*model.game().table()),
        player_(player),
        rows_(model.shape().actions(player)),
        width_(padded(rows_)),
        low_(model.game().range(player).low - model.game().offset(player)),
        unit_(1 / model.scale(player)),
        values_(rows_),
        entering_(width_),
        weights_(rows_),
        holder_(rows_),
        tight_(rows_) {}

  // A tiny random perturbation breaks ties. Newton's method removes it at the end.
  void reset(Stream stream) {
    for (Index i = 0; i < rows_; ++i) values_[i] = 1 + 1e-10 * stream.uniform(i);
    std::fill_n(holder_.begin(), rows_, -1);
    support_ = 0;
  }

  // Replaces `variable` by the one that leaves. Returns false if rounding has ruined the basis.
  bool pivot(Variable& variable) {
    const Variable in = variable;
    find_entering_column(in);
    const Index row = leaving_row();
    if (row < 0) return false;
    variable = holder_[row] < 0 ? Variable{true, row} : Variable{false, holder_[row]};
    if (variable.slack) {
      inverse_.resize((support_ + 1) * width_);
      std::fill_n(column(support_), width_, 0.0);
      column(support_)[row] = 1;
      tight_[support_++] = row;
    }

    const double inverse_pivot = 1 / entering_[row];
    entering_[row] -= 1;
    for (Index c = 0; c < support_; ++c) weights_[c] = column(c)[row] * inverse_pivot;
    kernels().subtract_product(support_, width_, 1, weights_.data(), 1, entering_.data(), width_,
                               column(0), width_);
    const double amount = values_[row] * inverse_pivot;
    for (Index i = 0; i < rows_; ++i) values_[i] -= amount * entering_[i];

    holder_[row] = in.slack ? -1 : in.index;
    if (in.slack && row != in.index) {
      for (Index c = 0; c < support_; ++c) std::swap(column(c)[row], column(c)[in.index]);
      std::swap(values_[row], values_[in.index]);
      std::swap(holder_[row], holder_[in.index]);
    }
    return true;
  }

  void write_strategy(double* y) const {
    for (Index i = 0; i < rows_; ++i) {
      if (holder_[i] >= 0) y[holder_[i]] = values_[i];
    }
  }

  void state(Archive& archive) { archive(values_, inverse_, holder_, tight_, support_); }
  Index rows() const { return rows_; }
  double pivot_nanoseconds() const { return cost::pivot(width_, support_); }

 private:
  double* column(Index c) { return inverse_.data() + c * width_; }

  void find_entering_column(Variable in) {
    if (in.slack) {
      const Index c = std::find(tight_.begin(), tight_.end(), in.index) - tight_.begin();
      std::copy_n(column(c), width_, entering_.begin());
      if (c != --support_) std::copy_n(column(support_), width_, column(c));
      tight_[c] = tight_[support_];
      return;
    }
    table_.read(table_.tensor_start(player_) + in.index * rows_, rows_, entering_.data());
    for (Index i = 0; i < rows_; ++i) entering_[i] = 1 + (entering_[i] - low_) * unit_;
    for (Index c = 0; c < support_; ++c) weights_[c] = -std::exchange(entering_[tight_[c]], 0);
    kernels().subtract_product(1, width_, support_, weights_.data(), 0, column(0), width_,
                               entering_.data(), 0);
  }

  Index leaving_row() const {
    Index row = -1;
    double rate = 0, room = 1;
    for (Index i = 0; i < rows_; ++i) {
      if (entering_[i] * room > rate * values_[i] && entering_[i] > 1e-12) {
        row = i, rate = entering_[i], room = values_[i];
      }
    }
    return row;
  }

  const DenseTable& table_;
  const int player_;
  const Index rows_, width_;
  const double low_, unit_;
  std::vector<double> values_, entering_, weights_, inverse_;
  std::vector<Index> holder_, tight_;
  Index support_ = 0;
};

class LemkeHowson final : public Search {
 public:
  LemkeHowson(Linearisation& model, Stream stream)
      : model_(model), stream_(stream), sides_{{model, 0}, {model, 1}} {}

  void step(Findings& findings) override {
    if (pivots_left_ <= 0) restart();
    for (const double until = model_.nanoseconds + cost::kShortestStep;
         model_.nanoseconds < until;) {
      Polytope& side = sides_[turn_];
      if (!next_.slack) model_.count_queries(side.rows());
      model_.nanoseconds += side.pivot_nanoseconds();
      if (--pivots_left_ < 0 || !side.pivot(next_)) break;
      const int owner = next_.slack ? turn_ : 1 - turn_;
      if (model_.shape().start(owner) + next_.index == label_) {
        std::vector<double> x(model_.shape().size());
        sides_[1].write_strategy(x.data());
        sides_[0].write_strategy(x.data() + sides_[0].rows());
        findings.polish(model_, x.data(), 2);
        break;
      }
      // An action that leaves frees its slack, and a slack that leaves frees its action.
      next_.slack = !next_.slack;
      turn_ = 1 - turn_;
      if (model_.nanoseconds >= until) return;
    }
    pivots_left_ = 0;
  }

  void state(Archive& archive) override {
    archive(sides_[0], sides_[1], next_, turn_, label_, attempt_, pivots_left_);
  }

 private:
  void restart() {
    const Index size = model_.shape().size();
    const Stream stream = stream_.child(attempt_);
    sides_[0].reset(stream.child(0));
    sides_[1].reset(stream.child(1));
    label_ = stream.below(0, size);
    const int owner = label_ >= sides_[0].rows();
    next_ = {false, label_ - model_.shape().start(owner)};
    turn_ = 1 - owner;
    pivots_left_ = static_cast<Index>(20 + 0.5 * size) * luby(attempt_++);
  }

  Linearisation& model_;
  const Stream stream_;
  Polytope sides_[2];
  Polytope::Variable next_{};
  int turn_ = 0;
  Index label_ = 0, attempt_ = 0, pivots_left_ = 0;
};

}  // namespace

std::unique_ptr<Search> make_lemke_howson(Linearisation& model, Stream stream) {
  return std::make_unique<LemkeHowson>(model, stream);
}

}  // namespace nashfast
