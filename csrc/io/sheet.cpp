#include "io/sheet.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <unordered_map>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "io/numbers.hpp"

namespace nashfast::io {
namespace {

constexpr Index kRowsPerTask = 1 << 15;
constexpr std::size_t kLongestTuple = 200;

[[noreturn]] void fail(Index line, const std::string& cause) {
  throw std::invalid_argument("line " + std::to_string(line) + ": " + cause);
}

bool is_line_end(char c) { return c == '\n' || c == '\r'; }

// Without control characters, spaces and no-break spaces at its ends.
std::string_view trimmed(std::string_view text) {
  for (bool changed = true; changed;) {
    const std::size_t before = text.size();
    const auto is_space = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
    if (text.substr(0, 2) == "\xc2\xa0") text.remove_prefix(2);
    if (text.size() >= 2 && text.substr(text.size() - 2) == "\xc2\xa0") text.remove_suffix(2);
    changed = text.size() != before;
  }
  return text;
}

class Splitter {
 public:
  Splitter(std::string_view text, char separator) : text_(text), separator_(separator) {}

  bool done() const { return at_ == text_.size(); }
  Index line() const { return line_; }

  // Valid until the next call.
  std::string_view cell() {
    while (!done() && text_[at_] == ' ') ++at_;
    if (!done() && text_[at_] == '"') return trimmed(quoted());
    const std::size_t first = at_;
    skip_tuple();
    skip_to_separator();
    return trimmed(text_.substr(first, at_ - first));
  }

  // Moves past what follows a cell, and says whether its row goes on.
  bool row_continues() {
    if (done()) return false;
    if (text_[at_] == separator_) return ++at_, true;
    at_ += text_.substr(at_, 2) == "\r\n" ? 2 : 1;
    ++line_;
    return false;
  }

 private:
  void skip_to_separator() {
    while (!done() && text_[at_] != separator_ && !is_line_end(text_[at_])) ++at_;
  }

  // People type (3, 1) and (C, D) without the quotes that would keep them in one cell.
  void skip_tuple() {
    if (done() || text_[at_] != '(') return;
    const std::string_view rest = text_.substr(at_, kLongestTuple);
    const std::size_t end = rest.find_first_of("()\"\r\n", 1);
    if (end == rest.npos || rest[end] != ')') return;
    const bool numbers = rest.find_first_not_of("0123456789+-./,; eE\xe2\x88\x92", 1) == end;
    const char next = end + 1 < rest.size() ? rest[end + 1] : '\n';
    if (numbers || (separator_ == ',' && (next == ',' || is_line_end(next)))) at_ += end;
  }

  std::string_view quoted() {
    const std::size_t first = at_;
    const Index first_line = line_;
    unquoted_.clear();
    for (++at_;; ++at_) {
      if (done()) {
        fail(first_line,
             "the file ends inside the quotes that open here: it is cut off, or lacks a quote");
      }
      if (text_.substr(at_, 2) == "\r\n") continue;
      if (text_[at_] == '"' && text_.substr(++at_, 1) != "\"") break;
      line_ += is_line_end(text_[at_]);
      unquoted_ += text_[at_];
    }
    const std::size_t closed = at_;
    skip_to_separator();
    // Quotes around only the start of a cell are part of it.
    const bool whole = trimmed(text_.substr(closed, at_ - closed)).empty();
    return whole ? unquoted_ : text_.substr(first, at_ - first);
  }

  std::string_view text_;
  char separator_;
  std::size_t at_ = 0;
  Index line_ = 1;
  std::string unquoted_;
};

}  // namespace

Sheet::Sheet(std::string_view text, char separator) {
  if (text.size() > std::numeric_limits<std::int32_t>::max()) {
    throw std::invalid_argument("the table is larger than the limit of 2 GB");
  }
  text_.reserve(text.size());
  Splitter splitter(text, separator);
  for (bool gap = false; !splitter.done();) {
    const Index line = splitter.line();
    if (line % kRowsPerTask == 0) poll_interrupt();
    Index columns = 0, width = 0;
    do {
      const std::string_view cell = splitter.cell();
      ++columns;
      if (cell.empty()) continue;
      if (columns > kMostColumns) {
        fail(line, "there are more columns than the limit of " + std::to_string(kMostColumns));
      }
      cell_starts_.insert(cell_starts_.end(), columns - width - 1, cell_starts_.back());
      cell_starts_.push_back(static_cast<std::uint32_t>(text_.append(cell).size()));
      width = columns;
    } while (splitter.row_continues());
    if (width > 0) {
      row_starts_.push_back(static_cast<std::uint32_t>(cell_starts_.size() - 1));
      lines_.push_back(static_cast<std::uint32_t>(line));
      gaps_.push_back(gap);
    }
    gap = width == 0;
  }
}

std::string_view Sheet::cell(Index row, Index column) const {
  if (column >= width(row)) return {};
  const std::uint32_t* start = &cell_starts_[row_starts_[row] + column];
  return {text_.data() + start[0], start[1] - start[0]};
}

std::vector<std::string_view> Sheet::categories(Index column, Index first, Index* codes) const {
  std::vector<std::string_view> texts;
  std::unordered_map<std::string_view, Index> known;
  for (Index row = first; row < rows(); ++row) {
    if (row % kRowsPerTask == 0) poll_interrupt();
    const auto [entry, is_new] = known.try_emplace(cell(row, column), texts.size());
    if (is_new) texts.push_back(entry->first);
    codes[row - first] = entry->second;
  }
  return texts;
}

void Sheet::numbers(Index column, Index first, char decimal_mark, double blank, double* out) const {
  const Index count = rows() - first;
  for_each_run(count, kRowsPerTask, cost::kParseNumber * count, [&](Index start, Index some) {
    for (Index i = start; i < start + some; ++i) {
      const std::string_view text = cell(first + i, column);
      out[i] = text.empty() ? blank : number_or_nan(text, decimal_mark);
    }
  });
}

}  // namespace nashfast::io
