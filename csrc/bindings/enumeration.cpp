// The search behind `equilibria` and `select`.
#include <numeric>

#include "bindings/common.hpp"
#include "bindings/super_lu.hpp"
#include "enumeration/enumerator.hpp"

namespace nashfast::bindings {
namespace {

using enumeration::Enumerator;
using enumeration::Equilibrium;
using enumeration::Preference;

// False if time runs out.
template <class Kernel>
bool within(double seconds, int threads, const Kernel& kernel) {
  try {
    return run(threads, kernel, seconds);
  } catch (const OutOfTime&) {
    return false;
  }
}

std::vector<double> profile_of(const Enumerator& search, const std::optional<Doubles>& x) {
  return optional_profile(search.game().shape(), x);
}

// (profiles, payoffs, exploitabilities, whether each is regular)
py::tuple gather(const Enumerator& search, const std::vector<Index>& places) {
  const Shape& shape = search.game().shape();
  const py::ssize_t count = places.size();
  Doubles x = new_doubles({count, shape.size()}), payoffs = new_doubles({count, shape.roles()});
  Doubles exploitabilities(count);
  Array<bool> regular(count);
  for (py::ssize_t i = 0; i < count; ++i) {
    const Equilibrium& one = search.found()[places[i]];
    std::copy(one.x.begin(), one.x.end(), x.mutable_data(i));
    std::copy(one.verdict.payoffs.begin(), one.verdict.payoffs.end(), payoffs.mutable_data(i));
    exploitabilities.mutable_at(i) = one.verdict.exploitability;
    regular.mutable_at(i) = one.index != 0;
  }
  return py::make_tuple(x, payoffs, exploitabilities, regular);
}

py::tuple found_since(const Enumerator& search, std::size_t first) {
  std::vector<Index> places(search.found().size() - std::min(first, search.found().size()));
  std::iota(places.begin(), places.end(), first);
  return gather(search, places);
}

bool steer_from(Enumerator& search, const Doubles& start, double pull,
                const std::optional<Doubles>& target, const py::object& custom, double min_welfare,
                double seconds, int threads) {
  Preference preference{profile_of(search, target), nullptr, min_welfare};
  if (!custom.is_none()) {
    preference.custom = [&custom](const std::vector<double>& x) {
      const py::gil_scoped_acquire gil;
      return custom(to_array(x)).cast<double>();
    };
  }
  const std::vector<double> x = profile_of(search, start);
  return within(seconds, threads, [&] { return search.steer(preference, pull, x); });
}

void bind_enumeration(py::module_& m) {
  py::class_<Enumerator>(m, "Enumerator")
      .def(py::init([](const ExactGame& game, std::uint64_t key, double seconds) {
             return std::make_unique<Enumerator>(game, Stream{key}, seconds,
                                                 [] { return std::make_shared<SuperLu>(); });
           }),
           py::keep_alive<1, 2>())
      .def("advance",
           [](Enumerator& search, double seconds, int threads) {
             return within(seconds, threads, [&] { return search.advance(); });
           })
      .def("polish",
           [](Enumerator& search, const Doubles& start, double seconds, int threads) {
             const std::vector<double> x = profile_of(search, start);
             return within(seconds, threads, [&] { return search.polish(x); });
           })
      .def("steer", steer_from)
      .def("found_since", found_since)
      .def("listed", [](const Enumerator& search) { return gather(search, search.listed()); })
      .def_property_readonly("doubt", [](const Enumerator& search) { return int(search.doubt()); })
      .def("__len__", [](const Enumerator& search) { return search.found().size(); })
      .def_property_readonly("starts", &Enumerator::starts)
      .def_property_readonly("queries", &Enumerator::queries);
}

const Registration enumeration_registration(bind_enumeration);

}  // namespace
}  // namespace nashfast::bindings
