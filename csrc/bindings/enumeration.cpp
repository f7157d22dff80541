// The search behind `equilibria` and `select`.
#include <numeric>

#include "bindings/common.hpp"
#include "enumeration/enumerator.hpp"

namespace nashfast::bindings {
namespace {

using enumeration::Doubt;
using enumeration::Enumerator;

// (profiles, payoffs, exploitabilities, whether each is regular)
py::tuple gather(const Enumerator& search, const std::vector<Index>& places) {
  const Shape& shape = search.game().shape();
  const py::ssize_t count = places.size();
  Doubles x = new_doubles({count, shape.size()}), payoffs = new_doubles({count, shape.roles()});
  Doubles exploitabilities(count);
  Array<bool> regular(count);
  for (py::ssize_t i = 0; i < count; ++i) {
    const auto& one = search.found()[places[i]];
    std::copy(one.x.begin(), one.x.end(), x.mutable_data(i));
    std::copy(one.verdict.payoffs.begin(), one.verdict.payoffs.end(), payoffs.mutable_data(i));
    exploitabilities.mutable_at(i) = one.verdict.exploitability;
    regular.mutable_at(i) = one.regular;
  }
  return py::make_tuple(x, payoffs, exploitabilities, regular);
}

py::tuple found_since(const Enumerator& search, std::size_t first) {
  std::vector<Index> places(search.found().size() - std::min(first, search.found().size()));
  std::iota(places.begin(), places.end(), first);
  return gather(search, places);
}

const std::map<Doubt, const char*> kDoubts{
    {Doubt::kNone, "none"},           {Doubt::kUnfinished, "unfinished"},
    {Doubt::kTooLarge, "too_large"},  {Doubt::kTooMany, "too_many"},
    {Doubt::kUndecided, "undecided"}, {Doubt::kContinuum, "continuum"}};

bool polish(Enumerator& search, const Doubles& start, double seconds, int threads, bool wanted) {
  const std::vector<double> x = optional_profile(search.game().shape(), start);
  return within(seconds, threads, [&] { return search.polish(x, wanted); });
}

void bind_enumeration(py::module_& m) {
  py::class_<Enumerator>(m, "Enumerator")
      .def(py::init([](const ExactGame& game, std::uint64_t key, double seconds) {
             return std::make_unique<Enumerator>(game, Stream{key}, seconds);
           }),
           py::keep_alive<1, 2>())
      .def("advance",
           [](Enumerator& search, double seconds, int threads) {
             return within(seconds, threads, [&] { return search.advance(); });
           })
      .def("polish", polish)
      .def("found_since", found_since)
      .def("listed", [](const Enumerator& search) { return gather(search, search.listed()); })
      .def_property_readonly("doubt", [](const Enumerator& own) { return kDoubts.at(own.doubt()); })
      .def("__len__", [](const Enumerator& search) { return search.found().size(); })
      .def_property_readonly("nanoseconds", &Enumerator::nanoseconds)
      .def_property_readonly("starts", &Enumerator::starts)
      .def_property_readonly("queries", &Enumerator::queries);
}

const Registration enumeration_registration(bind_enumeration);

}  // namespace
}  // namespace nashfast::bindings
