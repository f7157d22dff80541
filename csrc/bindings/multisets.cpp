// Numbers the joint actions that differ by more than the order of each role's players.
#include "bindings/common.hpp"
#include "games/symmetric/configurations.hpp"

namespace nashfast::bindings {
namespace {

// A joint action is sorted within each role, and the last role varies fastest.
class Ranking {
 public:
  Ranking(const std::vector<Index>& actions, const std::vector<Index>& players)
      : shape_(actions, players) {
    double size = 1;
    for (int role = 0; role < shape_.roles(); ++role) {
      size *= count_multisets(actions[role], players[role]);
      if (size > 0x1p62) throw py::value_error("there are too many joint actions to number");
      roles_.emplace_back(actions[role], players[role]);
    }
  }

  Array<Index> rank(const Array<Action>& joints) const {
    if (joints.ndim() != 2 || joints.shape(1) != shape_.players()) throw py::value_error("joints");
    Array<Index> ranks(joints.shape(0));
    const Action* joint = joints.data();
    for (Index *out = ranks.mutable_data(), *end = out + ranks.size(); out < end; ++out) {
      *out = 0;
      for (int role = 0; role < shape_.roles(); joint += shape_.count(role++)) {
        *out = *out * ways(role) + roles_[role].rank(joint, shape_.count(role));
      }
    }
    return ranks;
  }

  Array<Action> unrank(const Array<Index>& ranks) const {
    Array<Action> joints({Index{ranks.size()}, Index{shape_.players()}});
    Action* end = joints.mutable_data() + joints.size();
    for (Index i = ranks.size(); i-- > 0;) {
      Index rest = ranks.data()[i];
      if (rest < 0) throw py::value_error("ranks: out of range");
      for (int role = shape_.roles(); role-- > 0; rest /= ways(role)) {
        if (shape_.count(role) == 1) {
          *--end = static_cast<Action>(rest % ways(role));
          continue;
        }
        roles_[role].unrank(rest % ways(role), shape_.count(role), [&](Index action, Index n) {
          std::fill_n(end -= n, n, static_cast<Action>(action));
        });
      }
    }
    return joints;
  }

 private:
  Index ways(int r) const { return roles_[r].ways(shape_.actions(r) - 1, shape_.count(r)); }

  Shape shape_;
  std::vector<Multisets> roles_;
};

const Registration ranking_registration([](py::module_& m) {
  py::class_<Ranking>(m, "Ranking")
      .def(py::init<const std::vector<Index>&, const std::vector<Index>&>())
      .def("rank", &Ranking::rank)
      .def("unrank", &Ranking::unrank);
});

}  // namespace
}  // namespace nashfast::bindings
