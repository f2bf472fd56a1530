#include "inference/estimators/regression/library.hpp"

#include "inference/tuning/regression.hpp"

namespace noise2net::inference::regression {
namespace {

Term product_of(std::initializer_list<std::pair<Factor, int>> powers) {
  Term term;
  for (const auto& [factor, power] : powers) term.insert(term.end(), power, factor);
  return term;
}

}  // namespace

Library::Library(const Record& record, int target) : record_(&record), target_(target) {
  watch_next_value(target);
  given_.push_back(*add({}, HUGE_VAL));
  for (std::size_t window = 0; window < record.windows.size(); ++window) {
    const bool is_given = window < kSingleLags;
    const int column = *add({{target, Signal::kLevel, record.windows[window]}},
                            is_given ? HUGE_VAL : tuning::kCostOfOwnPast);
    if (is_given) given_.push_back(column);
  }
  record.has_phases ? offer_own_harmonics() : offer_own_shapes();
}

// Whatever a node's own terms fail to predict, another oscillator's past would seem to.
void Library::offer_own_shapes() {
  constexpr int kDegreeInPlane = 5;
  constexpr int kDegreeInSpace = 3;
  const Factor level{target_};
  const Factor slope{target_, Signal::kSlope};
  const Factor bend{target_, Signal::kBend};
  offer({{target_, Signal::kSaturated}}, 1);
  for (int bends = 0; bends <= (record_->reach() > 2 ? kDegreeInSpace : 0); ++bends) {
    const int degree = bends == 0 ? kDegreeInPlane : kDegreeInSpace;
    for (int slopes = 0; slopes <= (record_->reach() > 1 ? degree - bends : 0); ++slopes) {
      for (int levels = std::max(0, 2 - bends - slopes); levels <= degree - bends - slopes;
           ++levels) {
        offer(product_of({{level, levels}, {slope, slopes}, {bend, bends}}), 1);
      }
    }
  }
  // The farther past stands in for slow variables that were not recorded.
  for (std::size_t window = kSingleLags - 1; window < record_->windows.size(); ++window) {
    const Factor past{target_, Signal::kLevel, record_->windows[window]};
    for (const Factor& other : {past, level, slope}) offer({past, other}, 1);
    offer({past, past, past}, 1);
  }
}

void Library::offer_own_harmonics() {
  constexpr int kHighestHarmonic = 3;
  const Factor cosine{target_, Signal::kCosine};
  const Factor sine{target_, Signal::kSine};
  for (int harmonic = 1; harmonic <= kHighestHarmonic; ++harmonic) {
    offer(product_of({{cosine, harmonic}}), 1);
    offer(product_of({{cosine, harmonic - 1}, {sine, 1}}), 1);
  }
}

void Library::offer_source(int source) {
  constexpr double kShaped = tuning::kRarityOfShapedLink;
  std::vector<std::optional<int>> past;
  if (record_->has_phases) {
    const Factor pull{source, Signal::kPull};
    const Factor alignment{source, Signal::kAlignment};
    offer_together(std::array{offer({pull}, 1), offer({alignment}, 1)});
    offer_together(std::array{offer({pull, alignment}, kShaped), offer({pull, pull}, kShaped)});
    offer_together(std::array{offer({{source, Signal::kCosine}}, kShaped),
                              offer({{source, Signal::kSine}}, kShaped)});
  } else {
    offer({{source, Signal::kSaturated}}, kShaped);
    offer({{source}, {target_}}, kShaped);
    for (const Lags lags : kSquareWindows) {
      if (lags.last > record_->reach()) break;
      offer({{source, Signal::kSquare, lags}}, kShaped * std::sqrt(lags.first));
    }
  }
  for (const Lags lags : record_->windows) {
    past.push_back(offer({{source, Signal::kLevel, lags}}, static_cast<double>(past.size() + 1)));
    // Successive values of a smooth signal are much alike, so only their differences tell.
    if (past.size() > 1 && past.size() <= kSingleLags) offer_together(past);
  }
}

std::optional<int> Library::keep(const Entry& entry) {
  return add(entry.term, entry.cost);
}

void Library::offer_single_lags(const Term& term) {
  if (term.size() != 1 || term[0].lags.first == term[0].lags.last) return;
  Factor factor = term[0];
  for (int lag = term[0].lags.first; lag <= term[0].lags.last; ++lag) {
    factor.lags = {lag};
    offer({factor}, lag);
  }
}

void Library::offer_product(int source, int other) {
  if (record_->has_phases || source == other) return;
  offer({{std::min(source, other)}, {std::max(source, other)}}, record_->nodes());
}

std::optional<int> Library::watch_next_value(int source) {
  return add({{source, Signal::kLevel, {0}}}, HUGE_VAL);
}

std::optional<int> Library::offer(Term term, double rarity) {
  return add(std::move(term), std::log(record_->samples * rarity * rarity));
}

std::optional<int> Library::add(Term term, double cost) {
  const auto found = std::ranges::find(entries_, term, &Entry::term);
  if (found != entries_.end()) return static_cast<int>(found - entries_.begin());
  if (size() == kMostTerms) return std::nullopt;
  std::vector<int> sources;
  for (const Factor& factor : term) {
    if (factor.node == target_ || std::ranges::count(sources, factor.node) > 0) continue;
    sources.push_back(factor.node);
  }
  const int column = size();
  entries_.push_back({std::move(term), cost, std::move(sources)});
  if (cost < HUGE_VAL) groups_.push_back({{column}, prior_of({column})});
  return column;
}

void Library::offer_together(std::span<const std::optional<int>> columns) {
  Columns all;
  for (const std::optional<int>& column : columns) {
    if (!column) return;
    all.push_back(*column);
  }
  groups_.push_back({all, prior_of(all)});
}

double Library::prior_of(const Columns& columns) const {
  double cost = 0;
  for (const int column : columns) cost = std::max(cost, entries_[column].cost);
  return std::sqrt(record_->samples * std::exp(-cost));
}

bool Library::is_first_order(int column) const {
  const Term& term = entries_[column].term;
  const Signal signal = record_->has_phases ? Signal::kPull : Signal::kLevel;
  return term.empty() || (term.size() == 1 && term[0] == Factor{term[0].node, signal});
}

bool Library::is_next_value(int column) const {
  const Term& term = entries_[column].term;
  return !term.empty() && term[0].lags.first == 0;
}

bool Library::is_linear(int column) const {
  const Term& term = entries_[column].term;
  return is_first_order(column) || (term.size() == 1 && term[0].signal == Signal::kLevel);
}

}  // namespace noise2net::inference::regression
