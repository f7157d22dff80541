#include "solvers/sampled/certifier.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "core/sampler.hpp"

namespace nashfast {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr Index kSmallestRound = 256, kShortRound = 4096;
// An action that is drawn fewer times than this in a round learns nothing from shared play.
constexpr double kFewestSightings = 8;
// Without bounds, fewer samples than this say nothing of their own spread.
constexpr double kFewestSamples = 4;

}  // namespace

Certifier::Certifier(const Game& game, std::vector<double> profile, double risk, Stream stream)
    : Solver(game, std::move(profile)),
      shape_(game.shape()),
      risk_(risk),
      stream_(stream),
      rigorous_(has_bounds(game)),
      play_(game),
      intervals_(shape_.size(), rigorous_),
      moments_(3 * kKinds * shape_.size(), 0.0),
      uppers_(shape_.size(), rigorous_ ? 1 : kInfinity) {
  for (int role = 0; role < shape_.roles(); ++role) {
    const PayoffRange& range = game.range(role);
    seen_.payoff_sums.push_back(0);
    seen_.lows.push_back(rigorous_ ? range.low - range.offset : kInfinity);
    seen_.highs.push_back(rigorous_ ? range.high - range.offset : -kInfinity);
    seen_.units.push_back(rigorous_ ? seen_.highs[role] - seen_.lows[role] : 0);
  }
}

std::vector<Field> Certifier::state() {
  std::vector<Field> fields = Solver::state();
  fields.insert(fields.end(), {{"bets", intervals_.state()},
                               {"moments", &moments_},
                               {"uppers", &uppers_},
                               {"payoff_sums", &seen_.payoff_sums},
                               {"lows", &seen_.lows},
                               {"highs", &seen_.highs},
                               {"units", &seen_.units},
                               {"plain_draws", &seen_.plain_draws}});
  return fields;
}

double Certifier::step_nanoseconds() const { return cost::kSampledRound; }

double Certifier::baseline(int role, const Seen& known) const {
  if (seen_.plain_draws == 0 || seen_.lows[role] > seen_.highs[role]) {
    return known.lows[role] <= known.highs[role] ? known.lows[role] / 2 + known.highs[role] / 2 : 0;
  }
  return std::clamp(seen_.payoff_sums[role] / seen_.plain_draws, seen_.lows[role],
                    seen_.highs[role]);
}

// Whether the action's gain is zero whatever the samples say.
bool Certifier::settled(int role, Index action) const {
  if (rigorous_ && seen_.width(role) == 0) return true;
  const double* x = &profile_[shape_.start(role)];
  return profile_[action] == 1 &&
         std::count(x, x + shape_.actions(role), 0.0) + 1 == shape_.actions(role);
}

bool Certifier::unsampled(int role, Index action) const {
  const double sightings = std::min(profile_[action] * shape_.count(role), 1.0);
  return moments(kPaired, action).count + moments(kShared, action).count * sightings <
         (rigorous_ ? 1e-300 : kFewestSamples);
}

// What a unit of the role's gain counts for in the race. With a tolerance, that is the share of
// what the role is allowed.
double Certifier::urgency(int role) const {
  const double range = seen_.width(role) * seen_.unit(role);
  const double allowed = std::min(tolerance.absolute, tolerance.of_range * range);
  return allowed > 0 && allowed < kInfinity ? 1 / allowed : 1;
}

bool Certifier::shares(int role, Index action, double draws) const {
  return profile_[action] * shape_.count(role) * draws >= kFewestSightings;
}

Moments Certifier::moments(Kind kind, Index action) const {
  const double* own = &moments_[3 * (kKinds * action + kind)];
  return {own[0], own[1], own[2]};
}

GainIntervals::Forecast Certifier::forecast(Kind kind, int role, Index action,
                                            double baseline) const {
  const Moments seen = moments(kind, action);
  const double w = seen_.width(role) > 0 ? seen_.width(role) : 1, p = profile_[action];
  const double centre = std::clamp(seen.sum / (seen.count + 1), -w, w);
  double reach = w, prior = w * w / 4;
  if (kind == kShared) {
    const double spread = std::max(seen_.highs[role] - baseline, baseline - seen_.lows[role]);
    const double furthest = (spread + variates_.swing(role)) / seen_.unit(role);
    reach = std::max(1 / p - 1, 1.0) * (furthest > 0 ? furthest : w);
    prior /= p;
  }
  const double variance = (prior + seen.squares_about(centre)) / (seen.count + 1);
  return {centre, variance, reach + std::abs(centre), w, 1.0 * horizon};
}

Certifier::Belief Certifier::belief(int role, Index action) const {
  double weighted = 0, precision = 0;
  for (const Kind kind : {kShared, kPaired}) {
    const Moments seen = moments(kind, action);
    if (seen.count == 0) continue;
    const double variance = forecast(kind, role, action, baseline(role)).variance;
    weighted += seen.sum / variance;
    precision += seen.count / variance;
  }
  return {precision > 0 ? weighted / precision : 0, precision};
}

Outcome Certifier::step(Index queries_left) {
  if (queries_left < 1) return Outcome::kMaxQueries;
  const Index least = std::max(std::min(kSmallestRound, horizon / 8), 2 * (shape_.size() + 1));
  const Index most = std::max({least, play_.capacity(), Index{1} << 16});
  // Short rounds double, because each costs a cluster a fixed delay.
  Index queries = std::clamp(std::max(queries_ / 2, std::min(queries_, kShortRound)), least, most);
  if (queries_left < queries + queries / 2) queries = queries_left;
  const Plan chosen = plan(queries);

  const std::vector<Moments> nothing(shape_.size());
  Round round{seen_, {nothing, nothing}};
  const Stream stream = stream_.child(iterations_);
  play_shared(chosen.shared, stream.child(kShared), round);
  queries = chosen.shared + play_paired(chosen.paired, stream.child(kPaired), round);
  commit(round, std::max(chosen.shared, std::min(horizon, kShortRound) / 2));
  queries_ += queries;
  return Outcome::kRunning;
}

// Pairs for every action. A short certificate cannot afford them where shared play will do.
Certifier::Plan Certifier::first_plan(Index queries) const {
  const bool is_short = horizon < 16 * (shape_.size() + 1);
  Plan chosen{queries, std::vector<Index>(shape_.size(), 0)};
  Index wanted = 0, shared = 0;
  for (int role = 0; role < shape_.roles(); ++role) {
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      if (settled(role, i)) continue;
      const bool served = is_short && shares(role, i, horizon / 2);
      if (served) shared = queries / 3;
      wanted += chosen.paired[i] = !served;
    }
  }
  const Index draws = wanted ? (queries - shared) / (wanted + 1) : 0;
  for (Index& own : chosen.paired) own *= draws;
  chosen.shared -= draws * (wanted + 1);
  return chosen;
}

// A radius shrinks as one over the root of the precision. For each split of the queries between
// the two kinds, bisection finds the lowest level to which they can bring every upper bound.
Certifier::Plan Certifier::plan(Index queries) const {
  struct Candidate {
    Index action;
    int role;
    double centre, radius, precision, costs[kKinds];  // the draws that a unit of precision takes
  };
  std::vector<Candidate> candidates;
  double floor = -kInfinity, ceiling = -kInfinity;
  for (int role = 0; role < shape_.roles(); ++role) {
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      if (settled(role, i)) continue;
      const Belief now = belief(role, i);
      if (unsampled(role, i) || uppers_[i] == kInfinity) return first_plan(queries);
      // A lower centre stops one lucky action from taking the whole round.
      const double radius = 1.25 * std::max(uppers_[i] - now.mean, 1 / std::sqrt(now.precision));
      Candidate own{i,
                    role,
                    (uppers_[i] - radius) * seen_.unit(role),
                    radius * seen_.unit(role),
                    0,
                    {kInfinity, kInfinity}};
      for (const Kind kind : {kShared, kPaired}) {
        if (kind == kShared && !shares(role, i, queries)) continue;
        const GainIntervals::Forecast ahead = forecast(kind, role, i, baseline(role));
        own.costs[kind] = ahead.variance + ahead.reach * radius / 4;
        own.precision += moments(kind, i).count / own.costs[kind];
      }
      if (tau > 0) own.centre -= tau * std::log(std::max(profile_[i], 1e-300));
      own.centre *= urgency(role), own.radius *= urgency(role);
      if (own.precision == 0) own.precision = now.precision;
      floor = std::max(floor, own.centre);
      ceiling = std::max(ceiling, own.centre + own.radius);
      candidates.push_back(own);
    }
  }

  if (candidates.empty()) return first_plan(queries);

  const auto paired_draws = [](const Candidate& own, double level, Index shared, bool helped) {
    const double ratio = own.radius / (level - own.centre);
    const double lacking =
        own.precision * (ratio * ratio - 1) - (helped ? shared / own.costs[kShared] : 0);
    return lacking > 0 ? std::ceil(lacking * own.costs[kPaired]) : 0.0;
  };
  const auto allot = [&](double level, Index shared, Index* draws) {
    double total = 0, longest = 0;
    for (const Candidate& own : candidates) {
      const double wanted = paired_draws(own, level, shared, shares(own.role, own.action, shared));
      if (draws) draws[own.action] = static_cast<Index>(wanted);
      total += wanted;
      longest = std::max(longest, wanted);
    }
    return total + longest;
  };
  constexpr Index kSplits = 4;
  double best_level = kInfinity;
  Index best_shared = queries;
  for (Index split = 0; split <= kSplits; ++split) {
    const Index shared = queries * split / kSplits;
    double low = floor, high = ceiling + 1e-9 * (ceiling - floor);
    for (int halving = 0; halving < 16; ++halving) {
      const double level = low / 2 + high / 2;
      (level > floor && allot(level, shared, nullptr) <= queries - shared ? high : low) = level;
    }
    if (high < best_level) best_level = high, best_shared = shared;
    poll_interrupt();
  }
  Plan chosen{queries, std::vector<Index>(shape_.size(), 0)};
  if (allot(best_level, best_shared, nullptr) <= queries - best_shared) {
    chosen.shared -= static_cast<Index>(allot(best_level, best_shared, chosen.paired.data()));
  }
  return chosen;
}

void Certifier::widen(Index queries, Round& round) {
  if (rigorous_) return;
  play_.widen(queries, round.lows, round.highs);
  for (int role = 0; role < shape_.roles(); ++role) {
    if (round.units[role] == 0)
      round.units[role] = std::max(round.highs[role] - round.lows[role], 0.0);
  }
}

void Certifier::play_shared(Index draws, Stream stream, Round& round) {
  const Index batches = ceil_div(draws, play_.capacity());
  for (Index batch = 0; batch < batches; ++batch) {
    const Index first = part_start(draws, batches, batch);
    const Index count = part_start(draws, batches, batch + 1) - first;
    play_.draw(profile_.data(), stream.child(0), first, count);
    play_.ask(count, stream.child(1).child(batch));
    widen(count, round);
    std::vector<double> luck(shape_.players());
    for (Index draw = 0; draw < count && !variates_.empty(); ++draw) {
      variates_.find_luck(play_.joint(draw), luck.data());
      for (size_t p = 0; p < luck.size(); ++p) play_.payoffs(draw)[p] -= luck[p];
    }
    tally_shared(count, round);
  }
}

// With u less its baseline, a draw's estimate for action a is the mean over the role's players of
// (1[plays a]/x_a - 1) u. It is -ū for every action that nobody drew, so those are summed at once.
void Certifier::tally_shared(Index draws, Round& round) {
  Scratch scratch;
  std::vector<Moments> undrawn(shape_.roles());
  std::vector<Moments>& gains = round.gains[kShared];
  double* totals = scratch.zeros(shape_.size());
  double* inverse = scratch.take(shape_.size());
  for (Index i = 0; i < shape_.size(); ++i) inverse[i] = profile_[i] > 0 ? 1 / profile_[i] : 0;

  const Index tile = ceil_div(4096, shape_.players());
  for (Index begin = 0; begin < draws; begin += tile) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const Index players = shape_.count(role), start = shape_.start(role);
      const double base = baseline(role, round), scale = 1 / round.unit(role) / players;
      Moments common;
      for (Index draw = begin; draw < std::min(draws, begin + tile); ++draw) {
        const Action* actions = play_.joint(draw) + shape_.first_player(role);
        const double* payoffs = play_.payoffs(draw) + shape_.first_player(role);
        double mean = 0;
        for (Index j = 0; j < players; ++j) {
          const double share = (payoffs[j] - base) * scale;
          totals[start + actions[j]] += share;
          mean += share;
        }
        const bool failed = std::isnan(mean);
        if (!failed) common.add(-mean);
        for (Index j = 0; j < players; ++j) {
          const Index i = start + actions[j];
          const double extra = std::exchange(totals[i], 0) * inverse[i];
          if (failed) continue;
          gains[i].sum += extra;
          gains[i].squares += extra * (extra - 2 * mean);
        }
      }
      undrawn[role] += common;
    }
  }
  for (int role = 0; role < shape_.roles(); ++role) {
    round.payoff_sums[role] += draws * baseline(role, round) - undrawn[role].sum * round.unit(role);
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      gains[i] += undrawn[role];
    }
  }
  round.plain_draws += draws;
}

// A switched player is compared with the mean of their role, which has less noise than their own.
void Certifier::tally_plain(const double* payoffs, double* means, Round& round) const {
  for (int role = 0; role < shape_.roles(); ++role) {
    const double* own = payoffs + shape_.first_player(role);
    double excess = 0;
    for (Index j = 1; j < shape_.count(role); ++j) excess += own[j] - own[0];
    means[role] = own[0] + excess / shape_.count(role);
    round.payoff_sums[role] += std::isnan(means[role]) ? baseline(role) : means[role];
  }
  round.plain_draws += 1;
}

void Certifier::add(const Answers& answers) {
  const Index players = shape_.players(), rows = answers.shared + 2 * answers.pairs;
  const std::vector<Moments> nothing(shape_.size());
  Round round{seen_, {nothing, nothing}};
  play_.reserve(rows);
  std::copy_n(answers.joints, answers.shared * players, play_.joint(0));
  for (Index at = 0; at < rows * players; ++at) {
    play_.payoffs(0)[at] = answers.payoffs[at] - game_.offset(shape_.role_of(at % players));
  }
  widen(rows, round);
  tally_shared(answers.shared, round);
  std::vector<double> means(shape_.roles());
  for (Index pair = 0; pair < answers.pairs; ++pair) {
    const Index plain = answers.shared + 2 * pair, action = answers.switches[pair];
    int role = 0;
    while (action >= shape_.start(role) + shape_.actions(role)) ++role;
    tally_plain(play_.payoffs(plain), means.data(), round);
    const double gain = play_.payoffs(plain + 1)[shape_.first_player(role)] - means[role];
    if (!std::isnan(gain)) round.gains[kPaired][action].add(gain / round.unit(role));
  }
  commit(round, std::min<Index>(horizon, kShortRound) / 2);
  queries_ += rows;
}

// Draw d is played once as it is, and once more for each action that was given more than d draws.
// Returns the queries made.
Index Certifier::play_paired(const std::vector<Index>& draws, Stream stream, Round& round) {
  struct Switch {
    Index draws, index;
    int role;
  };
  std::vector<Switch> switches;
  Index queries = 0;
  for (int role = 0; role < shape_.roles(); ++role) {
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      if (draws[i] > 0) switches.push_back({draws[i], i, role});
      queries += draws[i];
    }
  }
  if (switches.empty()) return 0;
  std::stable_sort(switches.begin(), switches.end(),
                   [](const Switch& a, const Switch& b) { return a.draws > b.draws; });
  queries += switches[0].draws;

  const Index players = shape_.players(), batches = ceil_div(queries, play_.capacity());
  Scratch scratch;
  Sampler sampler(shape_, scratch);
  sampler.set_profile(profile_.data());
  Action* drawn = scratch.take<Action>(players);
  double* means = scratch.take(shape_.roles());
  size_t next = switches.size();
  for (Index batch = 0, draw = -1; batch < batches; ++batch) {
    const Index count =
        part_start(queries, batches, batch + 1) - part_start(queries, batches, batch);
    play_.reserve(count);
    std::vector<const Switch*> asked(count);  // null for a draw as it is
    for (Index query = 0; query < count; ++query) {
      if (next < switches.size() && switches[next].draws > draw) {
        asked[query] = &switches[next++];
      } else {
        next = 0;
        sampler.draw(stream.child(0), ++draw, 1, drawn);
      }
      std::copy_n(drawn, players, play_.joint(query));
      if (const Switch* own = asked[query]) {
        play_.joint(query)[shape_.first_player(own->role)] =
            static_cast<Action>(own->index - shape_.start(own->role));
      }
    }
    play_.ask(count, stream.child(1).child(batch));
    widen(count, round);
    for (Index query = 0; query < count; ++query) {
      const double* payoffs = play_.payoffs(query);
      if (const Switch* own = asked[query]) {
        const int player = shape_.first_player(own->role);
        round.gains[kPaired][own->index].add((payoffs[player] - means[own->role]) /
                                             round.unit(own->role));
      } else {
        tally_plain(payoffs, means, round);
      }
    }
  }
  return queries;
}

// Shared samples count for the actions that `shared` draws would see often.
void Certifier::commit(const Round& round, Index shared) {
  for (int role = 0; role < shape_.roles(); ++role) {
    const double base = baseline(role, round), width_before = seen_.width(role);
    seen_.lows[role] = round.lows[role], seen_.highs[role] = round.highs[role];
    seen_.units[role] = round.units[role];
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      // Without bounds, the range that has been seen stands in for them, and it can grow.
      if (seen_.width(role) > width_before) uppers_[i] = intervals_.upper(i, risk_);
      for (const Kind kind : {kShared, kPaired}) {
        const Moments& samples = round.gains[kind][i];
        if (samples.count == 0 || (kind == kShared && !shares(role, i, shared))) continue;
        if (seen_.width(role) > 0) intervals_.add(i, samples, forecast(kind, role, i, base));
        double* own = &moments_[3 * (kKinds * i + kind)];
        own[0] += samples.count, own[1] += samples.sum, own[2] += samples.squares;
        // The exploitability is one action's gain, so only that action's bound has to hold, and
        // the risk need not be divided among them.
        uppers_[i] = seen_.width(role) > 0 ? std::min(uppers_[i], intervals_.upper(i, risk_)) : 0;
      }
      if (!rigorous_ && unsampled(role, i)) uppers_[i] = kInfinity;
    }
  }
  seen_ = round;
}

std::vector<double> Certifier::logit_residuals() const {
  std::vector<double> spreads;
  const double risk = risk_ / 2 / shape_.size();
  for (int role = 0; role < shape_.roles(); ++role) {
    double low = kInfinity, high = -kInfinity;
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      const double entropy = tau * std::log(std::max(profile_[i], 1e-300));
      const bool known = settled(role, i);
      low = std::min(low, (known ? 0 : intervals_.lower(i, risk) * seen_.unit(role)) - entropy);
      high = std::max(high, (known ? 0 : intervals_.upper(i, risk) * seen_.unit(role)) - entropy);
    }
    spreads.push_back(high - low);
  }
  return spreads;
}

Certifier::Summary Certifier::summary() const {
  Summary all;
  for (int role = 0; role < shape_.roles(); ++role) {
    double estimate = 0, lower = 0, upper = 0;
    for (Index i = shape_.start(role); i < shape_.start(role) + shape_.actions(role); ++i) {
      if (settled(role, i)) continue;
      estimate = std::max(estimate, belief(role, i).mean);
      upper = std::max(upper, uppers_[i]);
      if (uppers_[i] > lower && !unsampled(role, i))
        lower = std::max(lower, intervals_.lower(i, risk_ / shape_.size()));
    }
    lower = std::min(lower, upper);
    all.estimates.push_back(queries_ ? std::clamp(estimate, lower, upper) * seen_.unit(role) : NAN);
    all.lowers.push_back(lower * seen_.unit(role));
    all.uppers.push_back(upper * seen_.unit(role));
    all.payoffs.push_back(queries_ ? baseline(role) + game_.offset(role) : NAN);
    all.widths.push_back(seen_.width(role) * seen_.unit(role));
  }
  return all;
}

}  // namespace nashfast
