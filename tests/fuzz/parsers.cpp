// Feeds the parsers mutated files. .ci/fuzz builds it with AddressSanitizer and UBSan.
// Usage: parsers [CASES [SEED]]
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "io/listing.hpp"
#include "io/nfg.hpp"
#include "io/numbers.hpp"
#include "io/sheet.hpp"

namespace {

using namespace nashfast;

enum Format { kNfg, kGam, kCsv, kNumber };

const std::vector<std::pair<Format, std::string>> kSeeds = {
    {kNfg, "NFG 1 R \"t\" { \"A\" \"B\" } { 3 2 } \"c\"\n1 1 0 2 .5 2 1/3 1 0 3e2 2 -0\n"},
    {kNfg,
     "NFG 1 D \"a \\\"b\\\"\r\n\" { \"A\" \"\" \"C\" } { { \"a\" \"b\" } { \"x\" } { \"\" \"\" } "
     "}\n"
     "{ { \"o\" 1, 2, 3 } { \"\" -1/7 8E-2 +4 } }\n1 0 2 1\n"},
    {kGam, "3\n2 1 2\n\n1 2 3 4\n5 6 7 8\n0.1 0.2 1e-320 12345678901234567890123\n"},
    {kCsv, "A,B,\"A \"\"pay\"\"\",u\r\n\r\nx, \"y\r\nz\" ,1.5,(3, 1)\n,,,\n\xc2\xa0x,y;1,5,2/3"},
    {kNumber, "-123456789012345678901234567890/98765432109876543210"},
    {kNumber, "1.7976931348623157e-300"},
};

// clang-format off
const std::vector<std::string> kPieces = {
    "{", "}", "\"", "\\", ",", ";", "/", ".", "e", "-", "(", ")", " ", "\n", "\r", "0", "1", "9",
    "1000", "1000000000", "4294967296", "9223372036854775807", "1e300", "e-9999", "\xc2\xa0",
    "\xff", std::string(1, '\0'), "\"\" ", "{ \"\" 1 2 3 }"};
// clang-format on

std::mt19937_64 generator;

std::size_t below(std::size_t bound) { return generator() % bound; }

void mutate(std::string& text) {
  const std::size_t at = below(text.size() + 1);
  const std::string& piece = kPieces[below(kPieces.size())];
  const std::size_t kind = below(100);
  if (kind < 30) {
    text.insert(at, piece);
  } else if (kind < 55) {
    text.replace(at, 1, piece);
  } else if (kind < 70) {
    text.erase(at, below(8));
  } else if (kind < 80) {
    text.insert(at, text.substr(below(text.size() + 1), below(40)));
  } else if (kind < 92) {
    text.replace(at, 1, 1, static_cast<char>(below(256)));
  } else if (kind < 97) {
    text.resize(at);
  } else {
    // Runs that reach the limit on a number's length, and now and then the end of a block.
    std::string run;
    const std::size_t length = below(30) ? 4000 + below(200) : (1 << 17) - below(200);
    while (run.size() < length) run += piece;
    text.insert(at, run);
  }
}

void require(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

io::Source source_of(const std::string& text, std::size_t most) {
  return [&text, most, at = std::size_t{0}](char* buffer, std::size_t size) mutable {
    const std::size_t count = text.copy(buffer, std::min(size, most), at);
    at += count;
    return count;
  };
}

// The table as a .gam file, or the error.
std::string outcome(Format format, const std::string& text, std::size_t block) {
  try {
    const io::Source source = source_of(text, block);
    const DenseTable table = format == kNfg ? io::read_nfg(source).table : io::read_gam(source);
    const int players = table.shape().players();
    std::string gam = std::to_string(players) + " ";
    for (int k = 0; k < players; ++k) gam += std::to_string(table.shape().actions(k)) + " ";
    io::write_listing(table, std::vector<double>(players), io::Order::kByPlayer, "", "\n",
                      [&](std::string_view part) { gam += part; });
    return gam;
  } catch (const std::invalid_argument& error) {
    return std::string("!") + error.what();
  } catch (const TooLarge& error) {
    return std::string("!") + error.what();
  }
}

bool try_game(Format format, const std::string& text) {
  const std::string whole = outcome(format, text, text.size() + 1);
  require(whole == outcome(format, text, 1 + below(9)), "the size of the blocks mattered");
  if (whole[0] == '!') return false;
  require(whole == outcome(kGam, whole, whole.size()), "a round trip changed the table");
  return true;
}

bool try_sheet(const std::string& text) {
  // An exact allocation, so that the sanitizer sees a read past its end.
  const std::vector<char> bytes(text.begin(), text.end());
  try {
    const io::Sheet sheet({bytes.data(), bytes.size()}, ",;\t"[below(3)]);
    std::vector<Index> codes(sheet.rows());
    std::vector<double> values(sheet.rows());
    for (Index column = 0; column < 6; ++column) {
      const std::vector<std::string_view> texts = sheet.categories(column, 0, codes.data());
      sheet.numbers(column, 0, ".,"[below(2)], 0, values.data());
      for (Index row = 0; row < sheet.rows(); ++row) {
        require(texts.at(codes[row]) == sheet.cell(row, column), "a cell has the wrong category");
        require(!sheet.cell(row, sheet.width(row) - 1).empty(), "a row ends in an empty cell");
      }
    }
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

bool try_number(const std::string& text) {
  const std::vector<char> bytes(text.begin(), text.end());
  const double value = io::number_or_nan({bytes.data(), bytes.size()}, '.');
  if (std::isnan(value)) return false;
  if (text.find('/') == text.npos) {
    require(value == std::strtod(text.c_str(), nullptr), "a number differs from strtod's");
  }
  return true;
}

// A list long enough to be kept in bytes, which one of its payoffs may not fit.
void try_long_list() {
  std::string text = "3 40 45 50 ";
  const std::size_t count = 3 * 40 * 45 * 50, odd = below(count + count / 2);
  for (std::size_t i = 0; i < count; ++i) text += i == odd ? "0.5 " : std::to_string(i % 101) + " ";
  std::string again = outcome(kGam, text, text.size());
  std::replace(again.begin(), again.end(), '\n', ' ');
  require(again == text, "a long list changed");
}

}  // namespace

int main(int count, char** arguments) {
  const long cases = count > 1 ? std::atol(arguments[1]) : 30000;
  generator.seed(count > 2 ? std::atol(arguments[2]) : 0);
  for (int i = 0; i < 3; ++i) try_long_list();
  long accepted = 0;
  for (long i = 0; i < cases; ++i) {
    auto [format, text] = kSeeds[below(kSeeds.size())];
    for (std::size_t edits = 1 + below(3); edits > 0; --edits) mutate(text);
    try {
      accepted += format == kCsv      ? try_sheet(text)
                  : format == kNumber ? try_number(text)
                                      : try_game(format, text);
    } catch (const std::exception& error) {
      std::fprintf(stderr, "case %ld: %s, on this text:\n", i, error.what());
      std::fwrite(text.data(), 1, std::min<std::size_t>(text.size(), 2000), stderr);
      return 1;
    }
  }
  std::printf("%ld cases: %ld read, %ld refused, no fault\n", cases, accepted, cases - accepted);
}
