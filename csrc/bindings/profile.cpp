// Checks a profile's values in one call, which NumPy would need a dozen for.
#include <cmath>
#include <cstring>

#include "bindings/common.hpp"
#include "core/simplex.hpp"

namespace nashfast::bindings {
namespace {

// A flat array of strategies, with the means to say where a fault lies.
struct Strategies {
  Shape shape;
  Doubles values;
  std::string name;

  template <class Visit>
  void for_each(const Visit& visit) {
    const Index profiles = count_profiles(shape, values);
    double* data = values.mutable_data();
    for (row = 0; row < profiles; ++row) {
      for (role = 0; role < shape.roles(); ++role) {
        visit(data + row * shape.size() + shape.start(role), shape.actions(role));
      }
    }
  }

  [[noreturn]] void refuse(const std::string& fault) const {
    const std::string batch = values.ndim() == 2 ? ", batch row " + std::to_string(row) : "";
    throw py::value_error(name + "[" + std::to_string(role) + "] (player or role " +
                          std::to_string(role) + batch + "): " + fault);
  }

  Index row = 0;
  int role = 0;
};

std::string of_action(Index a) { return " of action " + std::to_string(a) + " is "; }

// Renormalises x in place. Returns ln x if it must be `positive`.
py::object check_probabilities(const std::vector<Index>& actions, Doubles x, std::string name,
                               bool positive) {
  // A linear program's answer is off the simplex by up to its tolerance, commonly 1e-7.
  constexpr double kSlack = 1e-6;
  Strategies strategies{Shape(actions), x, std::move(name)};
  strategies.for_each([&](double* p, Index m) {
    double sum = 0;
    for (Index a = 0; a < m; sum += p[a++]) {
      if (p[a] < 0 && p[a] >= -kSlack) p[a] = 0;
      if (!(p[a] >= 0) || std::isinf(p[a])) {
        strategies.refuse("the probability" + of_action(a) + (p[a] < 0 ? "negative, " : "") +
                          describe_number(p[a]) + ", which is off the simplex");
      }
      if (positive && p[a] == 0) {
        strategies.refuse("the probability" + of_action(a) +
                          "zero, but tau > 0 takes its logarithm; make it positive, or use tau=0");
      }
    }
    if (std::abs(sum - 1) > kSlack) {
      strategies.refuse("the probabilities sum to " + describe_number(sum) +
                        " and not to 1, which is off the simplex");
    }
    // A sum that is one but for rounding is left alone, so that a solution keeps its bits.
    if (std::abs(sum - 1) <= 4e-16 * m) return;
    for (Index a = 0; a < m; ++a) p[a] /= sum;
  });
  if (!positive) return py::none();
  Doubles logs(std::vector<py::ssize_t>(x.shape(), x.shape() + x.ndim()));
  std::transform(x.data(), x.data() + x.size(), logs.mutable_data(),
                 [](double p) { return std::log(p); });
  return std::move(logs);
}

// Turns the logits into ln x in place, and returns x.
Doubles check_logits(const std::vector<Index>& actions, Doubles logits, bool positive) {
  Doubles x(std::vector<py::ssize_t>(logits.shape(), logits.shape() + logits.ndim()));
  Strategies strategies{Shape(actions), logits, "logits"};
  double* out = x.mutable_data();
  strategies.for_each([&](double* own, Index m) {
    const bool any_finite = std::any_of(own, own + m, [](double v) { return std::isfinite(v); });
    for (Index a = 0; a < m; ++a) {
      const bool never_played = own[a] == -INFINITY && any_finite && !positive;
      if (!(std::abs(own[a]) <= kLargestPayoff) && !never_played) {
        strategies.refuse("the logit" + of_action(a) + describe_number(own[a]) +
                          "; logits must be finite");
      }
    }
    softmax(own, m, out);
    out += m;
  });
  return x;
}

// The flat profile, if it comes as a list or tuple of plain float64 vectors. Otherwise None.
py::object join_if_plain(const std::vector<Index>& actions, py::handle profile) {
  if (!PyList_CheckExact(profile.ptr()) && !PyTuple_CheckExact(profile.ptr())) return py::none();
  if (py::len(profile) != actions.size()) return py::none();
  PyObject** parts = PySequence_Fast_ITEMS(profile.ptr());
  Index size = 0;
  for (size_t role = 0; role < actions.size(); size += actions[role++]) {
    if (!Doubles::check_(parts[role])) return py::none();
  }
  Doubles flat(size);
  double* out = flat.mutable_data();
  for (size_t role = 0; role < actions.size(); ++role) {
    const auto part = py::reinterpret_borrow<py::array>(parts[role]);
    // A subclass, such as a masked array, may mean something else by its values.
    if (Py_TYPE(part.ptr()) != Py_TYPE(flat.ptr())) return py::none();
    if (part.ndim() != 1 || part.size() != actions[role]) return py::none();
    std::memcpy(out, part.data(), part.nbytes());
    out += actions[role];
  }
  return std::move(flat);
}

void bind_profile(py::module_& m) {
  m.def("join_if_plain", join_if_plain);
  m.def("check_probabilities", check_probabilities);
  m.def("check_logits", check_logits);
}

const Registration profile_registration(bind_profile);

}  // namespace
}  // namespace nashfast::bindings
