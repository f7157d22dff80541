// The constraints of a correlated equilibrium (Aumann, 1974). Row (k, a, b) holds
// u_k(b, others) - u_k(a, others) in the cells where player k is told a, and zero elsewhere.
#include "correlated/constraints.hpp"
#include "correlated/slices.hpp"
#include "linalg/product.hpp"

namespace nashfast::correlated {
namespace {

using Player = Slices::Player;
using Tile = Slices::Tile;

class SwapConstraints final : public Constraints {
 public:
  explicit SwapConstraints(const ExactGame& game) : slices_(game) {
    cells_ = slices_.cells();
    double count = 0;
    for (int k = 0; k < slices_.players(); ++k) {
      const Index m = slices_.player(k).actions;
      if (m > slices_.player(widest_).actions) widest_ = k;
      starts_.push_back(count);
      count += 1.0 * m * m;
    }
    require_memory(kBytesPerRow * count, describe_number(count) + " deviations");
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      units_.resize(rows() + own.actions * own.actions, own.range);
    }
  }

  void gains(const double* p, double* out) const override {
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      const Index m = own.actions, width = padded(m);
      const auto worth = slices_.sum_tiles(k, m * width, pass(m), [&](Tile tile, double* worth) {
        Scratch scratch;
        double* negated = scratch.take(m * tile.lines);
        for (Index a = 0; a < m; ++a) {
          const double* told = p + a * own.step;
          for (Index r = 0; r < tile.lines; ++r) negated[a * tile.lines + r] = -told[tile.cells[r]];
        }
        subtract_product(m, width, tile.lines, negated, tile.lines, tile.payoffs, m, worth, width);
      });
      for (Index a = 0; a < m; ++a) {
        const double *told = &worth[a * width], obeying = told[a], scale = own.scale;
        for (Index b = 0; b < m; ++b) *out++ = (told[b] - obeying) * scale;
      }
    }
  }

  void charges(const double* multipliers, double* out) const override {
    std::fill_n(out, cells_, 0.0);
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      const Index m = own.actions, width = padded(m);
      // A line of payoffs times this matrix is minus the charges along that line.
      std::vector<double> laplacian(m * width);
      for (Index a = 0; a < m; ++a) {
        const double* told = multipliers + starts_[k] + a * m;
        double total = 0;
        for (Index b = 0; b < m; ++b) {
          if (b != a) total -= laplacian[b * width + a] = -told[b] * own.scale;
        }
        laplacian[a * width + a] = total;
      }
      slices_.sum_tiles(k, 0, pass(m), [&](Tile tile, double*) {
        Scratch scratch;
        double* lines = scratch.zeros(tile.lines * width);
        subtract_product(tile.lines, width, m, tile.payoffs, m, laplacian.data(), width, lines,
                         width);
        for (Index a = 0; a < m; ++a) {
          double* told = out + a * own.step;
          for (Index r = 0; r < tile.lines; ++r) told[tile.cells[r]] += lines[r * width + a];
        }
      });
    }
  }

  void column(Index cell, std::vector<Index>& rows, std::vector<double>& values) const override {
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      const double* line = own.line(cell);
      const Index a = own.action(cell);
      for (Index b = 0; b < own.actions; ++b) {
        rows.push_back(starts_[k] + a * own.actions + b);
        values.push_back((line[b] - line[a]) * own.scale);
      }
    }
  }

  void diagonal(const double* weights, double* out) const override {
    for (int k = 0; k < slices_.players(); ++k) {
      const Player& own = slices_.player(k);
      const Index m = own.actions;
      const auto squares = slices_.sum_tiles(k, m * m, 4 * pass(m), [&](Tile tile, double* sums) {
        const double scale = own.scale;
        for (Index a = 0; a < m; ++a, sums += m) {
          for (Index r = 0; r < tile.lines; ++r) {
            const double *line = tile.payoffs + r * m, obeying = line[a];
            const double weight = weights[tile.cells[r] + a * own.step];
            for (Index b = 0; b < m; ++b) {
              const double d = (line[b] - obeying) * scale;
              sums[b] += weight * d * d;
            }
          }
        }
      });
      std::copy(squares.begin(), squares.end(), out + starts_[k]);
    }
  }

  // A player's rows for two recommendations share no cell. So those of the player with the most
  // actions come first, where they are block diagonal.
  void gram(const double* weights, std::vector<Index>& rows, ArrowCholesky& out) const override {
    std::stable_partition(rows.begin(), rows.end(),
                          [&](Index row) { return player_of(row) == widest_; });
    std::vector<std::vector<Group>> players;
    for (Index i = 0; i < rows.size(); ++i) {
      const int k = player_of(rows[i]);
      const Index m = slices_.player(k).actions, told = (rows[i] - starts_[k]) / m;
      if (players.empty() || players.back()[0].player != k) players.emplace_back();
      std::vector<Group>& groups = players.back();
      if (groups.empty() || groups.back().told != told) groups.push_back({k, told, i, {}});
      groups.back().played.push_back((rows[i] - starts_[k]) % m);
    }
    std::vector<Index> blocks;
    Index tail = rows.size();
    for (const Group& group : players.empty() ? std::vector<Group>{} : players[0]) {
      blocks.push_back(group.played.size());
      tail -= blocks.back();
    }
    out.reset(blocks, tail);
    for (auto one = players.begin(); one != players.end(); ++one) {
      for (auto other = one; other != players.end(); ++other) {
        const auto corners = slices_.corners(one->front().player, other->front().player);
        parallel_for(one->size(), factor_cost() / players.size(), [&](Index i) {
          const Group& group = (*one)[i];
          if (other == one) return add_block(weights, corners, group, group, out);
          for (const Group& crossing : *other) add_block(weights, corners, group, crossing, out);
          poll_interrupt();
        });
      }
    }
  }

  double product_cost() const override {
    double total = cost::kVisitCell * rows();
    for (int k = 0; k < slices_.players(); ++k) {
      total += 2 * cells_ * pass(slices_.player(k).actions);
    }
    return total;
  }
  double factor_cost() const override {
    double entries = 0;
    for (int k = 0; k < slices_.players(); ++k) entries += slices_.player(k).actions;
    const double leading = std::pow(slices_.player(widest_).actions, 2);
    return cost::cholesky(leading, rows() - leading) +
           cells_ * entries * (cost::kVisitCell * slices_.players() + cost::kMultiplyAdd * entries);
  }

 private:
  // The solver's vectors of multipliers, steps and the like.
  static constexpr double kBytesPerRow = 16 * sizeof(double);

  // Some of the rows for one recommendation, which begin at `first` in the matrix.
  struct Group {
    int player;
    Index told, first;
    std::vector<Index> played;
  };

  static double pass(Index actions) { return cost::kVisitCell + cost::kMultiplyAdd * actions; }
  int player_of(Index row) const {
    return std::upper_bound(starts_.begin(), starts_.end(), row) - starts_.begin() - 1;
  }

  void read_gains(const Group& group, const double* line, double* out) const {
    const double obeying = line[group.told], scale = slices_.player(group.player).scale;
    for (const Index b : group.played) *out++ = (line[b] - obeying) * scale;
  }

  void add_block(const double* weights, const std::vector<Slices::Corner>& corners,
                 const Group& one, const Group& other, ArrowCholesky& out) const {
    constexpr Index kMostCells = 128;
    const int k = one.player, l = other.player;
    const Index height = one.played.size(), length = other.played.size();
    const Index most = std::min<Index>(kMostCells, corners.size());
    weights += one.told * slices_.player(k).step + (k != l) * other.told * slices_.player(l).step;
    Scratch scratch;
    double *w = scratch.take(most), *x = scratch.zeros(most * padded(height));
    double* y = k == l ? x : scratch.zeros(most * padded(length));
    for (Index first = 0; first < corners.size(); first += most) {
      const Index count = std::min<Index>(most, corners.size() - first);
      for (Index i = 0; i < count; ++i) {
        const Slices::Corner& corner = corners[first + i];
        w[i] = weights[corner.cell];
        read_gains(one, corner.line + other.told * slices_.line_step(k, l), x + i * padded(height));
        if (k == l) continue;
        read_gains(other, corner.other_line + one.told * slices_.line_step(l, k),
                   y + i * padded(length));
      }
      add_outer_products({x, height, padded(height)}, {y, length, padded(length)}, w, count,
                         out.at(one.first, other.first));
    }
  }

  Slices slices_;
  std::vector<Index> starts_;  // each player's first row
  int widest_ = 0;
};

}  // namespace

std::unique_ptr<Constraints> swap_constraints(const ExactGame& game) {
  return std::make_unique<SwapConstraints>(game);
}

}  // namespace nashfast::correlated
