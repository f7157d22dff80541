// Gambit's .nfg, in its payoff form and its outcome form.
#pragma once

#include <string>
#include <vector>

#include "games/dense/dense_table.hpp"
#include "io/tokens.hpp"

namespace nashfast::io {

// The labels are the file's bytes. There are no action labels where the file gives counts.
struct NfgFile {
  std::vector<std::string> player_labels;
  std::vector<std::vector<std::string>> action_labels;
  DenseTable table;
};

NfgFile read_nfg(const Source& source);

}  // namespace nashfast::io
