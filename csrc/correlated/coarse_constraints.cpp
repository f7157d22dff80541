// The constraints of a coarse correlated equilibrium (Moulin and Vial, 1978). Row (k, b) holds
// u_k(b, others) - u_k(a, others) in the cell where player k is told a.
#include <numeric>

#include "correlated/constraints.hpp"
#include "correlated/slices.hpp"
#include "linalg/product.hpp"
#include "simd/kernels.hpp"

namespace nashfast::correlated {
namespace {

using Player = Slices::Player;
using Tile = Slices::Tile;

// The weights along each line of a tile: their total, and the sum of weight · payoff.
struct LineSums {
  double *totals, *worths;

  LineSums(const Player& own, const Tile& tile, const double* weights, Scratch& scratch)
      : totals(scratch.take(tile.lines)), worths(scratch.take(tile.lines)) {
    const Index m = own.actions, step = own.step;
    for (Index r = 0; r < tile.lines; ++r) {
      const double *line = tile.payoffs + r * m, *along = weights + tile.cells[r];
      double total = 0, worth = 0;
      for (Index a = 0; a < m; ++a) total += along[a * step], worth += along[a * step] * line[a];
      totals[r] = total, worths[r] = worth;
    }
  }
  double mean(Index r) const { return totals[r] > 0 ? worths[r] / totals[r] : 0; }
};

// Σ weight · (payoff - its line's mean)², which every entry of a player's own block includes.
double spread_within_lines(const Player& own, const Tile& tile, const double* weights,
                           const LineSums& sums) {
  double spread = 0;
  for (Index r = 0; r < tile.lines; ++r) {
    const double mean = sums.mean(r);
    double within = 0;
    for (Index a = 0; a < own.actions; ++a) {
      const double d = (tile.payoffs[r * own.actions + a] - mean) * own.scale;
      within += weights[tile.cells[r] + a * own.step] * d * d;
    }
    spread += within;
  }
  return spread;
}

class CoarseConstraints final : public Constraints {
 public:
  explicit CoarseConstraints(const ExactGame& game) : slices_(game) {
    cells_ = slices_.cells();
    for (int k = 0; k < slices_.players(); ++k) {
      starts_.push_back(rows());
      units_.resize(rows() + slices_.player(k).actions, slices_.player(k).range);
    }
  }

  void gains(const double* p, double* out) const override {
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      const Index m = own.actions, width = padded(m);
      const auto worth = slices_.sum_tiles(k, width + 1, kPass, [&](Tile tile, double* worth) {
        Scratch scratch;
        const LineSums sums(own, tile, p, scratch);
        Index* starts = scratch.take<Index>(tile.lines);
        for (Index r = 0; r < tile.lines; ++r) starts[r] = r * m;
        kernels().table[kFloat64].add_rows(tile.payoffs, {starts, sums.totals, tile.lines}, m,
                                           worth);
        worth[width] += std::accumulate(sums.worths, sums.worths + tile.lines, 0.0);
      });
      for (Index b = 0; b < m; ++b) *out++ = (worth[b] - worth[width]) * own.scale;
    }
  }

  void charges(const double* multipliers, double* out) const override {
    std::fill_n(out, cells_, 0.0);
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      const Index m = own.actions;
      std::vector<double> scaled(padded(m));
      double total = 0;
      for (Index b = 0; b < m; ++b) total += scaled[b] = multipliers[starts_[k] + b] * own.scale;
      slices_.sum_tiles(k, 0, kPass, [&](Tile tile, double*) {
        Scratch scratch;
        double* deviating = scratch.zeros(tile.lines);
        kernels().table[kFloat64].dot_rows(tile.payoffs, 0, m, tile.lines, m, scaled.data(),
                                           deviating);
        const Index step = own.step;
        for (Index r = 0; r < tile.lines; ++r) {
          const double *line = tile.payoffs + r * m, gain = deviating[r], obeying = total;
          double* along = out + tile.cells[r];
          for (Index a = 0; a < m; ++a) along[a * step] += gain - obeying * line[a];
        }
      });
    }
  }

  void column(Index cell, std::vector<Index>& rows, std::vector<double>& values) const override {
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      const double *line = own.line(cell), obeying = line[own.action(cell)];
      for (Index b = 0; b < own.actions; ++b) {
        rows.push_back(starts_[k] + b);
        values.push_back((line[b] - obeying) * own.scale);
      }
    }
  }

  void diagonal(const double* weights, double* out) const override {
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      const Index m = own.actions;
      const auto squares = slices_.sum_tiles(k, m + 1, 2 * kPass, [&](Tile tile, double* squares) {
        Scratch scratch;
        const LineSums sums(own, tile, weights, scratch);
        for (Index r = 0; r < tile.lines; ++r) {
          const double mean = sums.mean(r), total = sums.totals[r], scale = own.scale;
          for (Index b = 0; b < m; ++b) {
            const double d = (tile.payoffs[r * m + b] - mean) * scale;
            squares[b] += total * d * d;
          }
        }
        squares[m] += spread_within_lines(own, tile, weights, sums);
      });
      for (Index b = 0; b < m; ++b) *out++ = squares[b] + squares[m];
    }
  }

  void gram(const double* weights, std::vector<Index>& rows, ArrowCholesky& out) const override {
    out.reset({}, rows.size());
    std::vector<Chosen> chosen;
    for (Index i = 0; i < rows.size(); ++i) {
      const int k = std::upper_bound(starts_.begin(), starts_.end(), rows[i]) - starts_.begin() - 1;
      if (chosen.empty() || chosen.back().player != k) chosen.push_back({k, i, {}});
      chosen.back().actions.push_back(rows[i] - starts_[k]);
    }
    for (auto one = chosen.begin(); one != chosen.end(); ++one) {
      own_block(weights, *one, out.at(one->first, one->first));
      for (auto other = one + 1; other != chosen.end(); ++other) {
        const Submatrix block = out.at(one->first, other->first);
        // The product that is taken first has the longer axis as its depth.
        if (slices_.player(one->player).actions <= slices_.player(other->player).actions) {
          cross_block(weights, *one, *other, block.first, block.stride, 1);
        } else {
          cross_block(weights, *other, *one, block.first, 1, block.stride);
        }
      }
    }
  }

  double product_cost() const override { return 2 * kPass * cells_ * slices_.players(); }
  double factor_cost() const override {
    const double n = slices_.players();
    return cost::cholesky(0, rows()) + n * cells_ * (n * kPass + cost::kMultiplyAdd * rows());
  }

 private:
  static constexpr double kPass = cost::kVisitCell;

  // Some of a player's rows, which begin at `first` in the matrix.
  struct Chosen {
    int player;
    Index first;
    std::vector<Index> actions;
  };

  void own_block(const double* weights, const Chosen& chosen, Submatrix out) const {
    const Player& own = slices_.player(chosen.player);
    const Index size = chosen.actions.size(), width = padded(size);
    const double work = 2 * kPass + cost::kMultiplyAdd * size;
    const auto visit = [&](Tile tile, double* block) {
      Scratch scratch;
      const LineSums sums(own, tile, weights, scratch);
      double* centred = scratch.zeros(tile.lines * width);
      for (Index r = 0; r < tile.lines; ++r) {
        const double *line = tile.payoffs + r * own.actions, mean = sums.mean(r);
        for (Index i = 0; i < size; ++i) {
          centred[r * width + i] = (line[chosen.actions[i]] - mean) * own.scale;
        }
      }
      const PaddedRows lines{centred, size, width};
      add_outer_products(lines, lines, sums.totals, tile.lines, {block, width});
      block[size * width] += spread_within_lines(own, tile, weights, sums);
    };
    const auto block = slices_.sum_tiles(chosen.player, size * width + 1, work, visit);
    for (Index i = 0; i < size; ++i) {
      for (Index j = i; j < size; ++j) {
        out.first[i * out.stride + j] = block[i * width + j] + block.back();
      }
    }
  }

  // With the rest fixed, one player's payoffs are X[j][i] and the other's Y[i][j]. Entry (b, c) is
  // Σ W[i][j] (X[j][b] - X[j][i]) (Y[i][c] - Y[i][j]), which takes two products of matrices.
  void cross_block(const double* weights, const Chosen& one, const Chosen& other, double* out,
                   Index row_step, Index column_step) const {
    const int k = one.player, l = other.player;
    const Player &first = slices_.player(k), &second = slices_.player(l);
    const Index m = first.actions, n = second.actions;
    const Index height = one.actions.size(), length = other.actions.size();
    const Index x_width = padded(height), y_width = padded(length);
    const Index x_step = slices_.line_step(k, l), y_step = slices_.line_step(l, k);
    std::vector<double> block(height * y_width), corrections(height), ones(m, 1.0);
    std::vector<double> x(n * x_width), y(m * y_width), negated(m * n), t(m * x_width), e(n);
    for (const Slices::Corner& corner : slices_.corners(k, l)) {
      std::fill(e.begin(), e.end(), 0.0);
      double both = 0;
      for (Index i = 0; i < m; ++i) {
        const double* line = corner.other_line + i * y_step;
        double obeying = 0;
        for (Index j = 0; j < n; ++j) {
          const double w = weights[corner.cell + i * first.step + j * second.step];
          const double u = corner.line[j * x_step + i] * first.scale, v = line[j] * second.scale;
          negated[i * n + j] = -w;
          obeying += w * u, e[j] += w * v, both += w * u * v;
        }
        std::fill_n(&t[i * x_width], x_width, -obeying);
        for (Index c = 0; c < length; ++c) {
          y[i * y_width + c] = line[other.actions[c]] * second.scale;
        }
      }
      for (Index j = 0; j < n; ++j) {
        for (Index b = 0; b < height; ++b) {
          x[j * x_width + b] = corner.line[j * x_step + one.actions[b]] * first.scale;
          corrections[b] -= e[j] * x[j * x_width + b];
        }
      }
      for (double& correction : corrections) correction += both;
      subtract_product(m, x_width, n, negated.data(), n, x.data(), x_width, t.data(), x_width);
      add_outer_products({t.data(), height, x_width}, {y.data(), length, y_width}, ones.data(), m,
                         {block.data(), y_width});
      if (kPass * cells_ > cost::kBetweenPolls) poll_interrupt();
    }
    for (Index b = 0; b < height; ++b) {
      for (Index c = 0; c < length; ++c) {
        out[b * row_step + c * column_step] = block[b * y_width + c] + corrections[b];
      }
    }
  }

  Slices slices_;
  std::vector<Index> starts_;  // each player's first row
};

}  // namespace

std::unique_ptr<Constraints> coarse_constraints(const ExactGame& game) {
  return std::make_unique<CoarseConstraints>(game);
}

}  // namespace nashfast::correlated
