// SciPy's SuperLU, by way of nashfast/solvers/sparse_lu.py. It is imported on first use.
#pragma once

#include <algorithm>

#include "bindings/common.hpp"
#include "continuation/local_model.hpp"

namespace nashfast::bindings {

class SuperLu final : public SparseLu {
 public:
  ~SuperLu() override {
    if (!solve_) return;
    const py::gil_scoped_acquire acquire;
    solve_ = py::object();
  }

  int factor(Index size, const Entries& entries, double& smallest_pivot) override {
    const py::gil_scoped_acquire acquire;
    const py::ssize_t count = entries.values.size();
    const py::tuple result =
        py::module_::import("nashfast.solvers.sparse_lu")
            .attr("factor")(size, Array<Index>(count, entries.rows.data()),
                            Array<Index>(count, entries.columns.data()), to_array(entries.values));
    solve_ = result[0];
    smallest_pivot = result[2].cast<double>();
    return result[1].cast<int>();
  }

  void solve(Index size, double* b) override {
    const py::gil_scoped_acquire acquire;
    std::copy_n(Doubles(solve_(Doubles(size, b))).data(), size, b);
  }

 private:
  py::object solve_;
};

}  // namespace nashfast::bindings
