// Every extreme equilibrium of a two-player game, degenerate or not.
//
// In an equilibrium each action is unplayed or a best response. Branching on that gives pairs of
// faces of the two best-response polyhedra (Audet, Hansen, Jaumard and Savard, 2001). Floating
// point discards the pairs that it can prove empty, and hands the rest to exact arithmetic.
#include <cfloat>
#include <cmath>
#include <set>
#include <variant>

#include "enumeration/exact_face.hpp"
#include "enumeration/proof.hpp"

namespace nashfast::enumeration {
namespace {

constexpr Index kMostActions = 64, kMostPayoffs = 1 << 14;

// A variable of one face. Side 0 holds the first player's strategy and the second's slacks.
struct Variable {
  int side, index;
};

struct FloatNode {
  std::shared_ptr<const FloatFace> faces[2];
  double share = 1;  // of the whole tree, if siblings' subtrees were equal
};

struct ExactNode {
  std::vector<ExactFace> faces;
  std::vector<Variable> to_fix;  // one at a time, since each can take long
  std::size_t fixed = 0;
  // Elimination is tried first. If that ends outside the face, the simplex method starts afresh.
  bool eliminating = false;
};

using Node = std::variant<FloatNode, ExactNode>;

Responses responses_of(const ResponseTable& table, int side) {
  return {table.roles[1 - side].payoffs.data(), nullptr,
          static_cast<int>(table.shape.actions(side)),
          static_cast<int>(table.shape.actions(1 - side))};
}

bool is_searchable(const Shape& shape) {
  return std::min(shape.actions(0), shape.actions(1)) <= kMostActions &&
         shape.actions(0) * shape.actions(1) <= kMostPayoffs;
}

class BimatrixProof final : public Proof {
 public:
  BimatrixProof(const ResponseTable& table, const std::vector<double>& hint) : table_(table) {
    int bits = 20;
    for (int side = 0; side < 2; ++side) {
      actions_[side] = static_cast<int>(table.shape.actions(side));
      polyhedra_.emplace_back(responses_of(table, side));
      const ResponseTable::Role& other = table.roles[1 - side];
      for (const double payoff : other.payoffs) noise_[side].push_back(other.noise(payoff));
      for (const double payoff : table.roles[side].payoffs) {
        if (payoff != 0) bits = std::max(bits, fraction_bits(payoff));
      }
    }
    const double limbs = std::min(actions_[0], actions_[1]) * bits / 32.0;
    quick_ = entries() * limbs * limbs < 5e6;
    if (hint.empty()) {
      search_everything();
      return;
    }
    assumed_ = positive_labels(hint);
    stack_.push_back(
        to_exact([&](Variable v) { return assumed_.count({1 - v.side, label_of(v)}) > 0; }));
  }

  bool finished() const override { return stack_.empty(); }

  double progress() const override {
    double left = 0;
    for (const Node& node : stack_) {
      if (const auto* open = std::get_if<FloatNode>(&node)) left += open->share;
    }
    return 1 - left;
  }

  Report advance() override {
    Report total = search_depth_first(stack_, quick_, [&](Node node, auto& stack, Report& report) {
      std::visit([&](auto& own) { expand(own, stack, report); }, node);
    });
    for (std::size_t i = 0; i < total.findings.size() && !assumed_.empty(); ++i) {
      for (const auto& confirmed : positive_labels(total.findings[i].x)) assumed_.erase(confirmed);
    }
    if (finished() && !assumed_.empty()) {
      assumed_.clear();
      is_searchable(table_.shape) ? search_everything() : total.give_up(Doubt::kUndecided);
    }
    return total;
  }

 private:
  int entries() const { return actions_[0] * actions_[1]; }
  int labels() const { return actions_[0] + actions_[1]; }

  Responses with_noise(int side) const {
    Responses responses = responses_of(table_, side);
    if (table_.roles[1 - side].precision > 0) responses.errors = noise_[side].data();
    return responses;
  }

  // Whether a face is empty by so little that the payoffs' rounding could be why.
  bool is_near_miss(const ExactFace& face, Variable v) const {
    const ResponseTable::Role& other = table_.roles[1 - v.side];
    const double unit = v.index < actions_[v.side] ? 1 : other.typical;
    return other.precision > 0 && std::abs(face.least(v.index)) < other.blur * unit;
  }

  void search_everything() {
    stack_.push_back(FloatNode{
        {std::make_shared<FloatFace>(with_noise(0)), std::make_shared<FloatFace>(with_noise(1))}});
  }

  // The (side, label) of each variable that is clearly above zero. Equilibria of a constant-sum
  // game are interchangeable, so in all of them that label's other variable is zero.
  std::set<std::pair<int, int>> positive_labels(const std::vector<double>& x) const {
    constexpr double kClearly = 1e-9;
    std::set<std::pair<int, int>> positive;
    for (int side = 0; side < 2; ++side) {
      const Responses responses = responses_of(table_, side);
      const double* weights = x.data() + table_.shape.start(side);
      std::vector<double> g(responses.actions);
      double size = 0;
      for (int c = 0; c < responses.configurations; ++c) {
        if (weights[c] > kClearly) positive.insert({side, label_of({side, c})});
        for (int a = 0; a < responses.actions; ++a) {
          const double term = weights[c] * responses.payoffs[c * responses.actions + a];
          g[a] += term;
          size = std::max(size, std::abs(term));
        }
      }
      const double best = *std::max_element(g.begin(), g.end());
      for (int a = 0; a < responses.actions; ++a) {
        if (best - g[a] > kClearly * size + 1e-300) {
          positive.insert({side, label_of({side, responses.configurations + a})});
        }
      }
    }
    return positive;
  }

  // A label is an action. Its variable on a side is the action's probability or its slack.
  int variable_of(int label, int side) const {
    if (side == 0) return label;
    return label < actions_[0] ? actions_[1] + label : label - actions_[0];
  }

  int label_of(Variable v) const { return (v.index + v.side * actions_[0]) % labels(); }

  template <class IsFixed>
  ExactNode to_exact(const IsFixed& is_fixed) const {
    ExactNode exact{polyhedra_, {}, 0, true};
    // Probabilities come before slacks: they cost no pivot, and shrink the tableau.
    for (int side = 0; side < 2; ++side) {
      for (int index = 0; index < labels(); ++index) {
        if (is_fixed(Variable{side, index})) exact.to_fix.push_back({side, index});
      }
    }
    return exact;
  }

  void expand(const FloatNode& node, std::vector<Node>& stack, Report& report) const {
    int label = -1;
    double worst = -1;
    for (int candidate = 0; candidate < labels(); ++candidate) {
      const int first = variable_of(candidate, 0), second = variable_of(candidate, 1);
      if (node.faces[0]->is_fixed(first) || node.faces[1]->is_fixed(second)) continue;
      const double violation =
          (node.faces[0]->value(first) + 1e-9) * (node.faces[1]->value(second) + 1e-9);
      if (label < 0 || violation > worst) worst = violation, label = candidate;
    }
    const auto hand_over = [&](const FloatNode& unsure) {
      report.work += 2 * cost::kCopyExactEntry * entries();
      stack.push_back(
          to_exact([&](Variable v) { return unsure.faces[v.side]->is_fixed(v.index); }));
    };
    if (label < 0) return hand_over(node);

    FloatNode children[2];
    int open = 0;
    for (int side = 0; side < 2; ++side) {
      auto face = std::make_shared<FloatFace>(*node.faces[side]);
      const FloatFace::Result result = face->fix(variable_of(label, side));
      const int pivots = face->pivots() - node.faces[side]->pivots();
      report.work += cost::float_pivots(pivots, entries());
      if (result == FloatFace::kEmpty) continue;
      children[open] = node;
      children[open].faces[side] = std::move(face);
      result == FloatFace::kUnsure ? hand_over(children[open]) : void(++open);
    }
    for (int child = 0; child < open; ++child) {
      children[child].share /= open;
      stack.push_back(std::move(children[child]));
    }
  }

  void expand(ExactNode& node, std::vector<Node>& stack, Report& report) const {
    if (node.fixed < node.to_fix.size()) {
      const auto [side, index] = node.to_fix[node.fixed++];
      ExactFace& face = node.faces[side];
      const bool possible = node.eliminating ? face.eliminate(index) : face.fix(index);
      report.work += cost::kExactNode + face.take_work();
      if (!possible && is_near_miss(face, {side, index})) report.give_up(Doubt::kUndecided);
      if (possible) stack.push_back(std::move(node));
      return;
    }
    if (node.eliminating && !(node.faces[0].is_feasible() && node.faces[1].is_feasible())) {
      report.work += 2 * cost::kCopyExactEntry * entries();
      return stack.push_back(ExactNode{polyhedra_, std::move(node.to_fix)});
    }
    int label = -1, worst = -1;
    for (int candidate = 0; candidate < labels(); ++candidate) {
      const int first = variable_of(candidate, 0), second = variable_of(candidate, 1);
      if (node.faces[0].vanishes(first) || node.faces[1].vanishes(second)) continue;
      const int violation = node.faces[0].is_positive(first) + node.faces[1].is_positive(second);
      if (violation > worst) worst = violation, label = candidate;
    }
    if (label < 0) return list_vertices(node, report);
    report.work += cost::kCopyExactEntry * entries();
    stack.push_back(ExactNode{node.faces, {{0, variable_of(label, 0)}}});
    stack.push_back(ExactNode{std::move(node.faces), {{1, variable_of(label, 1)}}});
  }

  // Every pair of points of these faces is an equilibrium.
  void list_vertices(ExactNode& node, Report& report) const {
    constexpr std::size_t kMostPairs = 1 << 12;
    ExactFace::Vertices vertices[2];
    for (int side = 0; side < 2; ++side) {
      vertices[side] = node.faces[side].vertices();
      report.work += node.faces[side].take_work();
      if (!vertices[side].all) report.give_up(Doubt::kUndecided);
      if (vertices[side].weights.size() > 1) report.doubt = Doubt::kContinuum;
    }
    std::size_t pairs = 0;
    for (const std::vector<double>& first : vertices[0].weights) {
      for (const std::vector<double>& second : vertices[1].weights) {
        if (++pairs > kMostPairs) return report.give_up(Doubt::kContinuum);
        Finding finding{first, {}};
        finding.x.insert(finding.x.end(), second.begin(), second.end());
        for (const double p : finding.x) finding.radius.push_back(4 * DBL_EPSILON * p);
        report.findings.push_back(std::move(finding));
        report.work += cost::kFileEquilibrium;
      }
    }
  }

  const ResponseTable& table_;
  int actions_[2];
  std::vector<double> noise_[2];
  bool quick_;
  std::set<std::pair<int, int>> assumed_;  // positive in the hint, and in no finding yet
  std::vector<ExactFace> polyhedra_;
  std::vector<Node> stack_;
};

}  // namespace

bool takes_hint(const ResponseTable& table) {
  const Index rows = table.shape.actions(0), columns = table.shape.actions(1);
  if (std::min(rows, columns) < 10 || rows * columns > kMostPayoffs) return false;
  const std::vector<double>&first = table.roles[0].payoffs, &second = table.roles[1].payoffs;
  for (Index i = 0; i < rows * columns; ++i) {
    const double a = first[i % columns * rows + i / columns], b = second[i], sum = a + b;
    // The last two show that the sum is exact.
    if (sum != first[0] + second[0] || sum - a != b || sum - b != a) return false;
  }
  return true;
}

std::unique_ptr<Proof> make_bimatrix_proof(const ResponseTable& table,
                                           const std::vector<double>& hint) {
  if (hint.empty() && !is_searchable(table.shape)) return nullptr;
  return std::make_unique<BimatrixProof>(table, hint);
}

}  // namespace nashfast::enumeration
