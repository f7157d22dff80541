// Game files, from and to Python's streams.
#include <cmath>
#include <cstring>

#include "bindings/common.hpp"
#include "games/dense.hpp"
#include "io/gam.hpp"
#include "io/listing.hpp"
#include "io/nfg.hpp"
#include "io/numbers.hpp"

namespace nashfast::bindings {
namespace {

io::Source source_of(const py::function& read) {
  return [&read](char* buffer, std::size_t size) {
    const py::gil_scoped_acquire acquire;
    const py::bytes block = read(size);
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
    const py::gil_scoped_acquire acquire;
    write(py::bytes(text));
  };
  const auto order = by_player ? io::Order::kByPlayer : io::Order::kByJointAction;
  run(0, [&] { io::write_listing(*game.table(), offsets, order, before, after, sink); });
}

// NaN where a text is not a number.
Doubles parse_numbers(const std::vector<std::string>& texts) {
  std::vector<double> values(texts.size());
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (io::parse_number(texts[i], values[i]) != io::Parsed::kNumber) values[i] = NAN;
  }
  return to_array(values);
}

void bind(py::module_& m) {
  m.def("parse_numbers", parse_numbers);
  m.def("read_nfg", read_nfg);
  m.def("read_gam", read_gam);
  m.def("write_listing", write_listing);
}

const Registration registration(bind);

}  // namespace
}  // namespace nashfast::bindings
