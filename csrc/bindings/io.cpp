// Game files, from and to Python's streams.
#include <cmath>
#include <cstring>
#include <utility>

#include "bindings/common.hpp"
#include "core/cost.hpp"
#include "games/dense/dense.hpp"
#include "io/listing.hpp"
#include "io/nfg.hpp"
#include "io/numbers.hpp"
#include "io/sheet.hpp"

namespace nashfast::bindings {
namespace {

io::Source source_of(const py::function& read) {
  return [&read](char* buffer, std::size_t size) {
    const WithGil held;
    const py::bytes block = call_python(read, py::make_tuple(size));
    const std::string_view text = block;
    if (text.size() > size) throw py::value_error("the stream gave more bytes than were asked for");
    std::memcpy(buffer, text.data(), text.size());
    return text.size();
  };
}

py::list as_bytes(const std::vector<std::string>& labels) {
  py::list list;
  for (const std::string& label : labels) list.append(py::bytes(label));
  return list;
}

py::tuple read_nfg(const py::function& read) {
  io::NfgFile file = run(0, [&] { return io::read_nfg(source_of(read)); });
  auto game = run(0, [&] { return std::make_unique<DenseGame>(std::move(file.table)); });
  py::list actions;
  for (const auto& own : file.action_labels) actions.append(as_bytes(own));
  return py::make_tuple(std::move(game), as_bytes(file.player_labels), actions);
}

std::unique_ptr<DenseGame> read_gam(const py::function& read) {
  return run(0, [&] { return std::make_unique<DenseGame>(io::read_gam(source_of(read))); });
}

void write_listing(const DenseGame& game, bool by_player, const std::string& before,
                   const std::string& after, const py::function& write) {
  std::vector<double> offsets;
  for (int player = 0; player < game.shape().players(); ++player) {
    offsets.push_back(game.offset(player));
  }
  const io::Sink sink = [&](std::string_view text) {
    const WithGil held;
    call_python(write, py::make_tuple(py::bytes(text)));
  };
  const auto order = by_player ? io::Order::kByPlayer : io::Order::kByJointAction;
  run(0, [&] { io::write_listing(*game.table(), offsets, order, before, after, sink); });
}

Doubles parse_numbers(const std::vector<std::string>& texts, char decimal_mark) {
  std::vector<double> values;
  for (const std::string& text : texts) values.push_back(io::number_or_nan(text, decimal_mark));
  return to_array(values);
}

Index checked(Index index, Index size) {
  if (index < 0 || index >= size) throw py::index_error("no such row or column");
  return index;
}

Index rows_from(const io::Sheet& sheet, Index column, Index first) {
  checked(column, io::kMostColumns);
  return sheet.rows() - checked(first, sheet.rows() + 1);
}

// The rows of a CSV file, in pieces. A column has numbers, with NaN for a blank, or else places in
// its texts.
py::list join_columns(const std::vector<std::pair<std::vector<std::string>, Doubles>>& columns) {
  const Index rows = columns.empty() ? 0 : columns[0].second.size();
  for (const auto& column : columns) checked(rows, column.second.size() + 1);
  constexpr Index kRowsPerTask = 1 << 13;
  py::list parts;
  std::vector<std::string> pieces(ceil_div(rows, kRowsPerTask));
  const auto write = [&](Index first, Index count) {
    std::string text;
    for (Index row = first; row < first + count; ++row) {
      for (const auto& [texts, values] : columns) {
        const double value = values.data()[row];
        if (!texts.empty()) text += texts.at(static_cast<std::size_t>(value));
        if (texts.empty() && !std::isnan(value)) io::append_number(value, text);
        text += ',';
      }
      text += '\n';
    }
    pieces[first / kRowsPerTask] = std::move(text);
  };
  run(0,
      [&] { for_each_run(rows, kRowsPerTask, cost::kParseNumber * rows * columns.size(), write); });
  for (std::string& piece : pieces) parts.append(py::bytes(std::exchange(piece, {})));
  return parts;
}

void bind_sheet(py::module_& m) {
  using io::Sheet;
  py::class_<Sheet>(m, "Sheet")
      .def(py::init([](const py::bytes& bytes, char separator) {
        const std::string_view text = bytes;
        return run(0, [&] { return Sheet(text, separator); });
      }))
      .def("__len__", &Sheet::rows)
      .def("line", [](const Sheet& s, Index row) { return s.line(checked(row, s.rows())); })
      .def("follows_gap",
           [](const Sheet& s, Index row) { return s.follows_gap(checked(row, s.rows())); })
      .def("cell",
           [](const Sheet& s, Index row, Index column) {
             return s.cell(checked(row, s.rows()), checked(column, io::kMostColumns));
           })
      .def("row",
           [](const Sheet& s, Index row) {
             std::vector<std::string_view> cells(s.width(checked(row, s.rows())));
             for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = s.cell(row, i);
             return cells;
           })
      .def("widths",
           [](const Sheet& s) {
             Array<Index> widths(s.rows());
             Index* out = widths.mutable_data();
             for (Index row = 0; row < s.rows(); ++row) out[row] = s.width(row);
             return widths;
           })
      .def("categories",
           [](const Sheet& s, Index column, Index first) {
             Array<Index> codes(rows_from(s, column, first));
             Index* out = codes.mutable_data();
             return std::pair(run(0, [&] { return s.categories(column, first, out); }), codes);
           })
      .def("numbers",
           [](const Sheet& s, Index column, Index first, char decimal_mark, double blank) {
             Doubles values(rows_from(s, column, first));
             double* out = values.mutable_data();
             run(0, [&] { s.numbers(column, first, decimal_mark, blank, out); });
             return values;
           });
}

void bind_io(py::module_& m) {
  m.def("parse_numbers", parse_numbers, "texts"_a, "decimal_mark"_a = '.');
  m.def("join_columns", join_columns);
  m.def("read_nfg", read_nfg);
  m.def("read_gam", read_gam);
  m.def("write_listing", write_listing);
  bind_sheet(m);
}

const Registration io_registration(bind_io);

}  // namespace
}  // namespace nashfast::bindings
