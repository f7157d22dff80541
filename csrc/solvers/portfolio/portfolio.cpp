#include "solvers/portfolio/portfolio.hpp"

#include <algorithm>
#include <utility>

#include "core/parallel.hpp"

namespace nashfast {
namespace {

struct Entry {
  Entrant entrant;
  std::vector<std::unique_ptr<Search>> copies = {};
  // As of the last whole turn. The time is the first copy's, and infinite once that is exhausted.
  double spent = 0;
  Index saved_copies = 0;
  std::vector<double> saved = {};

  double due() const { return spent / entrant.turns.share - entrant.turns.lead; }
};

class Portfolio final : public Search {
 public:
  Portfolio(Linearisation& model, std::vector<double> start, Probe* probe)
      : model_(model), start_(std::move(start)), probe_(probe) {}

  void step(Findings& findings) override {
    const double began = probe_ ? seconds_now() : 0, nanoseconds = model_.nanoseconds;
    const Index queries = model_.queries, max_queries = model_.max_queries;
    Entry* entry = tried_shortcuts_ ? &next_entry() : nullptr;
    try {
      found_.assign(entry ? cost::copies(entry->entrant.turns, entry->spent) : 1, findings);
      entry ? take_turn(*entry) : try_shortcuts(model_, start_, found_[0]);
    } catch (...) {
      model_.nanoseconds = nanoseconds, model_.queries = queries, model_.max_queries = max_queries;
      if (entry) entry->copies.clear();
      throw;
    }
    tried_shortcuts_ = true;
    // Of several equilibria the lowest copy's wins, whichever thread came first.
    for (Findings& found : found_) {
      if (!findings.exact && (found.exact || found.gain < findings.gain))
        std::swap(findings, found);
    }
    if (probe_) probe_->seconds[entry ? entry->entrant.name : "shortcuts"] += seconds_now() - began;
  }

  void state(Archive& archive) override {
    archive(tried_shortcuts_);
    if (!tried_shortcuts_) return;
    next_entry();
    for (Entry& entry : entries_) {
      archive(entry.spent, entry.saved_copies, entry.saved);
      if (archive.loads()) entry.copies.clear();
    }
  }

 private:
  Entry& next_entry() {
    if (entries_.empty()) {
      std::vector<Entrant> all = entrants(model_.game(), start_);
      entries_.reserve(all.size());
      for (Entrant& entrant : all) {
        if (probe_ && probe_->without.find(entrant.name) != std::string::npos) continue;
        entries_.push_back({std::move(entrant)});
      }
    }
    return *std::min_element(entries_.begin(), entries_.end(),
                             [](const Entry& a, const Entry& b) { return a.due() < b.due(); });
  }

  // A search evaluates a model before it reads it, so copies with the same number can share one.
  Linearisation& model_of(Index copy) { return copy == 0 ? model_ : *others_[copy - 1]; }

  // After an interruption, or from a checkpoint. This work has been counted before.
  void rebuild(Entry& entry) {
    const double nanoseconds = model_.nanoseconds;
    const Index queries = model_.queries, max_queries = model_.max_queries;
    Archive archive = Archive::loading(entry.saved);
    for (Index copy = 0; copy < entry.saved_copies; ++copy) {
      model_of(copy).max_queries = Index{1} << 62;
      entry.copies.push_back(entry.entrant.make(model_of(copy), copy));
      archive(*entry.copies.back());
    }
    model_.nanoseconds = nanoseconds, model_.queries = queries, model_.max_queries = max_queries;
  }

  void take_turn(Entry& entry) {
    const Index copies = found_.size();
    while (others_.size() + 1 < copies)
      others_.push_back(std::make_unique<Linearisation>(model_.game()));
    if (entry.copies.empty()) rebuild(entry);
    entry.copies.resize(copies);
    for (Index copy = 1; copy < copies; ++copy) {
      model_of(copy).nanoseconds = 0, model_of(copy).queries = 0;
      model_of(copy).max_queries = model_.max_queries - model_.queries;
    }

    const double began = model_.nanoseconds, length = cost::turn(entry.spent, entry.saved.size());
    parallel_for(copies, copies * length, [&](Index copy) {
      Linearisation& model = model_of(copy);
      std::unique_ptr<Search>& search = entry.copies[copy];
      const double until = model.nanoseconds + length;
      if (!search) search = entry.entrant.make(model, copy);
      while (search && !search->exhausted() && !found_[copy].exact && model.nanoseconds < until) {
        search->step(found_[copy]);
      }
    });
    const double spent = model_.nanoseconds - began;
    for (Index copy = 1; copy < copies; ++copy) {
      model_.nanoseconds += model_of(copy).nanoseconds;
      model_.queries += model_of(copy).queries;
    }
    if (model_.queries > model_.max_queries) throw OutOfQueries();

    entry.spent += spent;
    if (!entry.copies[0] || entry.copies[0]->exhausted()) {
      entry.spent = Tolerance::kNone;
      entry.copies.clear();
    }
    if (found_[0].exact) return;
    entry.saved_copies = entry.copies.size();
    Archive archive = Archive::saving(entry.saved);
    for (const auto& search : entry.copies) archive(*search);
  }

  Linearisation& model_;
  const std::vector<double> start_;
  Probe* const probe_;
  std::vector<std::unique_ptr<Linearisation>> others_;
  std::vector<Entry> entries_;
  std::vector<Findings> found_;  // by each copy, in this turn
  bool tried_shortcuts_ = false;
};

}  // namespace

std::unique_ptr<Search> make_portfolio(Linearisation& model, std::vector<double> start,
                                       Probe* probe) {
  return std::make_unique<Portfolio>(model, std::move(start), probe);
}

}  // namespace nashfast
