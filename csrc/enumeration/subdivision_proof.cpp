// Every equilibrium of a small game with any number of players, if each is a regular root.
//
// For each support, the deviation payoffs are polynomials on a product of simplices, and lie
// between their Bernstein coefficients: without roles, those are the values at the vertices. Cells
// are halved until some mixture of actions beats those played all over the cell, or interval Newton
// shows that the cell has no root or only one (after Mourrain and Pavone, 2009).
#include <cfloat>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>
#include <utility>
#include <variant>

#include "enumeration/cell_newton.hpp"
#include "enumeration/float_face.hpp"
#include "enumeration/proof.hpp"

namespace nashfast::enumeration {
namespace {

constexpr double kMostSupports = 1 << 17;
constexpr Index kMostPayoffs = 1 << 16, kMostPlayers = 500;
// Vertices stay exact far beyond this.
constexpr double kShortestEdge = 0x1p-44;
constexpr double kLargestRadius = 1e-9;

// A bit for each action played, at its place in the flat profile.
using Mask = std::uint64_t;
using Node = std::variant<Mask, Cell>;

struct Edge {
  int role = 0, first = 0, second = 0;
  double length = 0;
};

Edge longest_edge(const Cell& cell, int role) {
  const int played = cell.support->roles[role].played;
  const double* vertices = cell.roles[role].vertices.data();
  Edge longest;
  for (int i = 0; i < played; ++i) {
    for (int j = 0; j < i; ++j) {
      double squared = 0;
      for (int a = 0; a < played; ++a) {
        const double gap = vertices[i * played + a] - vertices[j * played + a];
        squared += gap * gap;
      }
      if (squared > longest.length) longest = {role, j, i, squared};
    }
  }
  longest.length = std::sqrt(longest.length);
  return longest;
}

// Whether, all over the cell, some mixture of a role's actions beats a mixture of those it plays.
bool is_dominated(const Cell& cell, Report& report) {
  const auto& roles = cell.support->roles;
  for (std::size_t role = 0; role < roles.size(); ++role) {
    const Enclosures& leads = cell.roles[role].leads;
    for (int a = 1; a < roles[role].size(); ++a) {
      bool above = true, below = a < roles[role].played;
      for (std::size_t i = a; i < leads.values.size() && (above || below);
           i += roles[role].size()) {
        above &= leads.values[i] > leads.errors[i];
        below &= leads.values[i] < -leads.errors[i];
      }
      if (above || below) return true;
    }
  }
  for (std::size_t role = 0; role < roles.size(); ++role) {
    const Support::Role& own = roles[role];
    if (own.size() <= 2) continue;
    const Enclosures& leads = cell.roles[role].leads;
    const int configurations = static_cast<int>(own.configurations);
    FloatFace face({leads.values.data(), leads.errors.data(), configurations, own.size()});
    FloatFace::Result result = FloatFace::kFixed;
    for (int a = 0; a < own.played && result == FloatFace::kFixed; ++a) {
      result = face.fix(configurations + a);
    }
    report.work += cost::cell_pass(face.pivots() + 2, leads.values.size());
    if (result == FloatFace::kEmpty) return true;
  }
  return false;
}

void bisect(Cell cell, const Edge& edge, std::vector<Node>& stack, Report& report) {
  Cell other = cell;
  const auto& roles = cell.support->roles;
  for (std::size_t role = 0; role < roles.size(); ++role) {
    const BernsteinBasis& basis = *roles[role].bases[edge.role];
    basis.bisect(edge.first, edge.second, roles[role].strides[edge.role] * roles[role].size(),
                 cell.roles[role].leads, other.roles[role].leads);
    report.work += cost::cell_pass(1 + basis.degree(), cell.roles[role].leads.values.size());
  }
  const int played = roles[edge.role].played;
  for (int a = 0; a < played; ++a) {
    double& moved = cell.roles[edge.role].vertices[edge.second * played + a];
    double& others = other.roles[edge.role].vertices[edge.first * played + a];
    moved = others = 0.5 * (moved + others);
  }
  stack.push_back(std::move(cell));
  stack.push_back(std::move(other));
}

class SubdivisionProof final : public Proof {
 public:
  explicit SubdivisionProof(const ResponseTable& table) : table_(table), shape_(table.shape) {
    std::vector<Mask> supports{0};
    for (int role = 0; role < shape_.roles(); ++role) {
      prepare(role);
      small_integers_ &= table.roles[role].few_steps;
      std::vector<Mask> longer;
      for (Mask own = 1; own < Mask{1} << shape_.actions(role); ++own) {
        for (const Mask before : supports) longer.push_back(before | own << shape_.start(role));
      }
      supports = std::move(longer);
    }
    // In a shuffled order, the supports done so far tell how long the rest will take.
    for (std::size_t i = 1; i < supports.size(); ++i) {
      std::swap(supports[i], supports[Stream{}.below(i, i + 1)]);
    }
    supports_ = supports.size();
    stack_.assign(supports.begin(), supports.end());
  }

  bool finished() const override { return stack_.empty(); }

  double progress() const override {
    const auto is_begun = [](const Node& node) { return std::holds_alternative<Cell>(node); };
    const auto begun = std::partition_point(stack_.begin(), stack_.end(), std::not_fn(is_begun));
    return 1 - 1.0 * (begun - stack_.begin()) / supports_;
  }

  Report advance() override {
    Report total = search_depth_first(stack_, true, [&](Node node, auto& stack, Report& report) {
      if (const Mask* mask = std::get_if<Mask>(&node)) return begin(*mask, stack, report);
      examine(std::move(std::get<Cell>(node)), stack, report);
    });
    const auto is_abandoned = [](const Node& node) {
      return std::holds_alternative<Cell>(node) && std::get<Cell>(node).support->abandoned;
    };
    if (total.skipped) {
      stack_.erase(std::remove_if(stack_.begin(), stack_.end(), is_abandoned), stack_.end());
    }
    return total;
  }

 private:
  const BernsteinBasis& basis(int role, int other, Index vertices) const {
    return bases_.at({shape_.opponents(role, other), vertices});
  }

  void prepare(int role) {
    std::vector<Mask> masks{0};
    for (int other = 0; other < shape_.roles(); ++other) {
      const int degree = static_cast<int>(shape_.opponents(role, other));
      const int m = static_cast<int>(shape_.actions(other));
      for (int vertices = 1; vertices <= m; ++vertices) {
        poll_interrupt();
        bases_.try_emplace({degree, vertices}, degree, vertices);
      }
      const BernsteinBasis& full = basis(role, other, m);
      std::vector<Mask> longer;
      for (Mask mask : masks) {
        for (Index term = 0; term < full.size(); ++term) {
          longer.push_back(mask);
          for (int a = 0; a < m; ++a) {
            if (full.count(term, a) > 0) longer.back() |= Mask{1} << (shape_.start(other) + a);
          }
        }
      }
      masks = std::move(longer);
    }
    played_in_.push_back(std::move(masks));
  }

  // Against strategies that play all of the support, weak dominance is strict.
  bool is_weakly_dominated(Mask mask, int role, const std::vector<const double*>& rows) const {
    const double margin = 2 * table_.roles[role].error;
    for (Index a = 0; a < shape_.actions(role); ++a) {
      for (Index b = 0; b < shape_.actions(role) && mask >> (shape_.start(role) + a) & 1; ++b) {
        const auto is_level = [&](const double* row) { return row[b] - row[a] >= 1.01 * margin; };
        const auto is_ahead = [&](const double* row) { return row[b] - row[a] > 1.01 * margin; };
        if (std::all_of(rows.begin(), rows.end(), is_level) &&
            std::any_of(rows.begin(), rows.end(), is_ahead)) {
          return true;
        }
      }
    }
    return false;
  }

  std::shared_ptr<Support> describe(Mask mask) const {
    auto support = std::make_shared<Support>();
    auto& roles = support->roles;
    for (int role = 0; role < shape_.roles(); ++role) {
      Support::Role& own = roles.emplace_back();
      own.actions.resize(shape_.actions(role));
      std::iota(own.actions.begin(), own.actions.end(), shape_.start(role));
      const auto unplayed = std::stable_partition(own.actions.begin(), own.actions.end(),
                                                  [&](Index a) { return mask >> a & 1; });
      own.played = static_cast<int>(unplayed - own.actions.begin());
      own.first_unknown = support->unknowns;
      support->unknowns += own.played - 1;
    }
    for (int role = 0; role < shape_.roles(); ++role) {
      Support::Role& own = roles[role];
      own.bases.resize(roles.size());
      own.strides.resize(roles.size());
      own.configurations = 1;
      for (int other = shape_.roles() - 1; other >= 0; --other) {
        own.bases[other] = &basis(role, other, roles[other].played);
        own.strides[other] = own.configurations;
        own.configurations *= own.bases[other]->size();
      }
      for (Index c = 0; c < own.configurations; ++c) {
        for (int other = 0; other < shape_.roles(); ++other) {
          const BernsteinBasis& terms = *own.bases[other];
          const Index term = c / own.strides[other] % terms.size();
          for (int j = 1; j < terms.vertices(); ++j) {
            own.coordinates.push_back(1.0 * terms.count(term, j) / std::max(terms.degree(), 1));
          }
        }
      }
      support->coefficients += own.configurations * (own.played - 1);
    }
    return support;
  }

  void begin(Mask mask, std::vector<Node>& stack, Report& report) const {
    std::vector<std::vector<const double*>> rows(shape_.roles());
    for (int role = 0; role < shape_.roles(); ++role) {
      const double* row = table_.roles[role].payoffs.data();
      for (const Mask played : played_in_[role]) {
        if ((played & ~mask) == 0) rows[role].push_back(row);
        row += shape_.actions(role);
      }
      report.work += cost::screen_support(played_in_[role].size());
      if (is_weakly_dominated(mask, role, rows[role])) return;
    }
    Cell cell{describe(mask), std::vector<Cell::Role>(shape_.roles())};
    for (int role = 0; role < shape_.roles(); ++role) {
      const Support::Role& own = cell.support->roles[role];
      Cell::Role& part = cell.roles[role];
      part.vertices.resize(own.played * own.played);
      for (int a = 0; a < own.played; ++a) part.vertices[a * (own.played + 1)] = 1;
      const Index start = shape_.start(role), first = own.actions[0];
      for (const double* row : rows[role]) {
        for (const Index a : own.actions) {
          const ResponseTable::Role& table = table_.roles[role];
          const double payoff = row[a - start], level = row[first - start];
          const double noise = payoff == level ? 0 : table.noise(payoff) + table.noise(level);
          part.leads.push_difference(payoff, level, a == first ? 0 : 2 * table.error + noise);
        }
      }
      report.work += cost::first_cell(part.leads.values.size() + own.coordinates.size());
    }
    stack.push_back(std::move(cell));
  }

  // The profile at barycentric coordinates that are known to within `radius`.
  template <class Coordinate>
  Finding profile_at(const Cell& cell, const Coordinate& coordinate, double radius) const {
    Finding finding{std::vector<double>(shape_.size()), std::vector<double>(shape_.size())};
    for (int role = 0; role < shape_.roles(); ++role) {
      const Support::Role& own = cell.support->roles[role];
      const double* vertices = cell.roles[role].vertices.data();
      for (int a = 0; a < own.played; ++a) {
        double &p = finding.x[own.actions[a]], &reach = finding.radius[own.actions[a]];
        for (int j = 0; j < own.played; ++j) {
          p += coordinate(role, j) * vertices[j * own.played + a];
          reach += 1.01 * radius * std::abs(vertices[j * own.played + a] - vertices[a]);
        }
        reach += 2 * own.played * DBL_EPSILON * p;
      }
    }
    return finding;
  }

  void record(const Cell& cell, Finding finding, Report& report) const {
    for (const Support::Role& own : cell.support->roles) {
      for (int j = 0; j < own.played; ++j) {
        const Index a = own.actions[j];
        if (finding.x[a] > finding.radius[a]) continue;
        // With small integers this is the smaller support's equilibrium. Otherwise it may as well
        // be another one, too close to that to tell apart.
        if (!small_integers_) report.give_up(Doubt::kUndecided);
        finding.radius[a] += std::exchange(finding.x[a], 0);
      }
    }
    report.findings.push_back(std::move(finding));
  }

  void examine(Cell cell, std::vector<Node>& stack, Report& report) const {
    if (is_dominated(cell, report)) return;
    CellNewton newton(cell);
    const CellNewton::Result result = newton.examine();
    report.work += newton.work();
    if (result == CellNewton::kNoEquilibrium) return;
    if (result == CellNewton::kLocated) {
      const auto root = [&](int role, int j) { return newton.point(role)[j]; };
      Finding finding = profile_at(cell, root, newton.radius());
      if (*std::max_element(finding.radius.begin(), finding.radius.end()) <=
          kLargestRadius + 10 * table_.blur()) {
        return record(cell, std::move(finding), report);
      }
    }

    std::vector<Edge> edges;
    double longest = 0, best = 0;
    for (int role = 0; role < shape_.roles(); ++role) {
      longest = std::max(longest, edges.emplace_back(longest_edge(cell, role)).length);
    }
    Edge chosen;
    for (const Edge& edge : edges) {
      if (edge.length < kShortestEdge) continue;
      // A role that no equation depends on may still decide whether an unplayed action is better.
      const double worth = newton.influence(edge.role) + 0.05 * edge.length / longest;
      if (worth > best) best = worth, chosen = edge;
    }
    if (best > 0) return bisect(std::move(cell), chosen, stack, report);

    const auto centre = [&](int role, int) { return 1.0 / cell.support->roles[role].played; };
    report.starts.push_back(profile_at(cell, centre, 0).x);
    report.give_up(Doubt::kUndecided);
    cell.support->abandoned = true;
    stack.clear();
  }

  const ResponseTable& table_;
  const Shape& shape_;
  std::map<std::pair<Index, Index>, BernsteinBasis> bases_;  // by degree and vertices
  std::vector<std::vector<Mask>> played_in_;                 // each role's configurations
  bool small_integers_ = true;
  Index supports_;
  std::vector<Node> stack_;
};

}  // namespace

std::unique_ptr<Proof> make_subdivision_proof(const ResponseTable& table) {
  const Shape& shape = table.shape;
  double supports = 1;
  Index payoffs = 0;
  for (int role = 0; role < shape.roles(); ++role) {
    supports *= std::exp2(shape.actions(role)) - 1;
    payoffs += table.roles[role].payoffs.size();
  }
  if (supports > kMostSupports || payoffs > kMostPayoffs || shape.size() > 64 ||
      shape.players() > kMostPlayers) {
    return nullptr;
  }
  return std::make_unique<SubdivisionProof>(table);
}

}  // namespace nashfast::enumeration
