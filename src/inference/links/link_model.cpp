#include "noise2net/inference/link_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "inference/links/mixture_fit.hpp"
#include "inference/links/prior.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "inference/tuning/links.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

Mixture mixture_for(std::span<const Cell> cells, const Pairs& pairs, const EstimateInfo& workings) {
  if (workings.peaks_merge) return mixture_for_merged_peaks(cells, workings.has_plain_edge);
  if (workings.has_scores()) return fit_mixture_of_scores(cells);
  if (workings.fits_repulsion) return fit_signed_mixture(cells);
  if (workings.has_repulsion) return fit_two_sided_mixture(cells);
  const double share = pairs.candidates != nullptr ? pairs.candidates->polled_share : 1;
  return fit_scaled_up_mixture(cells, 1 / (share * share));
}

/// Returns the share of the pairs without an entry that the prior allows. Collective.
double allowed_share_of_tallies(const Pairs& pairs, const Prior* prior) {
  if (pairs.candidates == nullptr || prior == nullptr || !prior->allowed()) return 1;
  double listed = 0;
  pairs.for_each([&](const graph::Link& pair) { listed += prior->allows(pair, false) ? 1 : 0; });
  listed = parallel::reduced(pairs.comm(), listed, parallel::Reduction::kSum);
  const auto tallied = pairs_among(std::ssize(pairs.candidates->diagonal), false) - pairs.count();
  return (static_cast<double>(links_as(*prior->allowed(), false).size()) - listed) /
         std::max(static_cast<double>(tallied), 1.0);
}

}  // namespace

LinkModel::LinkModel(const Pairs& pairs, StandardErrors scatter, const EstimateInfo& workings,
                     std::shared_ptr<const Prior> prior)
    : scatter_(std::move(scatter)), cells_(pairs.comm(), scatter_, &pairs) {
  // A baseline is found among all pairs, and merged peaks are cut by the spread of all.
  if (workings.has_baseline) find_baseline(pairs);
  if (workings.peaks_merge) count_pairs(pairs);
  const std::vector<std::int64_t> of_all = counts_;
  prior_ = std::move(prior);
  if (prior_ || !workings.peaks_merge) count_pairs(pairs);
  const std::vector<std::int64_t>& fitted = workings.peaks_merge ? of_all : counts_;

  // One rank fits, as the last bits of exp and log may differ between the hosts of a cluster.
  parallel::on_root(pairs.comm(), [&] {
    std::vector<Cell> cells;
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
      if (fitted[cell] > 0) cells.push_back(cells_.centre_of(cell, fitted[cell]));
    }
    if (cells.empty()) return;
    mixture_ = mixture_for(cells, pairs, workings);
    if (!workings.has_repulsion && !workings.peaks_merge && !workings.has_baseline) {
      weak_group_ = fit_weak_group(cells, mixture_).value_or(WeakGroup{});
    }
  });
  if (prior_) set_known_links_aside(pairs);
  parallel::on_root(pairs.comm(), [&] { find_cell_probabilities(); });
  parallel::broadcast_each(pairs.comm(), mixture_, weak_group_, cell_probabilities_,
                           negligible_weight_, open_odds_);
}

void LinkModel::find_cell_probabilities() {
  for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
    const Cell centre = centre_of(cell);
    cell_probabilities_.push_back(probability_at(centre.weight, centre.scatter));
    if (!(cell_probabilities_.back() > tuning::kNegligibleLinkProbability)) continue;
    if (centre.weight > 0) {
      negligible_weight_ = std::min(negligible_weight_, centre_of(cell - 1).weight);
    } else if (centre.weight < 0 && mixture_.repulsive_size() != 1) {
      negligible_weight_ = std::min(negligible_weight_, -centre_of(cell + 1).weight);
    }
  }
}

// The odds of the open pairs follow from the links that are expected among them, and those from the
// odds, so the two are found in turns.
void LinkModel::set_known_links_aside(const Pairs& pairs) {
  constexpr int kRounds = 8;
  std::vector<std::int64_t> known(counts_.size());
  pairs.for_each([&](const graph::Link& pair) {
    if (prior_->knows(pair, pairs.directed)) ++known[cell_of(pair)];
  });
  parallel::reduce(pairs.comm(), known, parallel::Reduction::kSum);
  known_links_ = std::reduce(known.begin(), known.end(), 0.0);
  const auto expected_links = [&] {
    double sum = 1;  // imagined, so that a link stays possible
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
      const Cell centre = centre_of(cell);
      if (centre.count > 0) sum += centre.count * probability_at(centre.weight, centre.scatter);
    }
    return sum;
  };
  const double among_all = expected_links();
  std::ranges::transform(counts_, known, counts_.begin(), std::minus{});
  for (int round = 0; round < kRounds; ++round) open_odds_ = expected_links() / among_all;
}

void LinkModel::count_pairs(const Pairs& pairs) {
  counts_.assign(cells_.size(), 0);
  pairs.for_each([&](const graph::Link& pair) {
    if (is_allowed(prior_.get(), pair, pairs.directed)) ++counts_[cell_of(pair)];
  });
  const double share = allowed_share_of_tallies(pairs, prior_.get());
  for (const Tally& tally : pairs.own_tallies()) {
    counts_[cells_.cell_of(tally.weight(), tally.scatter)] +=
        std::llround(share * static_cast<double>(tally.count));
  }
  parallel::reduce(pairs.comm(), counts_, parallel::Reduction::kSum);
}

// Shifts the weights until a low quantile lies where sampling noise alone would put it. That takes
// a few rounds, because the bins are coarse far from zero.
void LinkModel::find_baseline(const Pairs& pairs) {
  typical_amplitude_ = median_of(scatter_.amplitudes);
  for (int round = 0; round < 4; ++round) {
    count_pairs(pairs);
    std::vector<std::int64_t> up_to(CellLayout::kBins);
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
      up_to[cell % CellLayout::kBins] += counts_[cell];
    }
    std::partial_sum(up_to.begin(), up_to.end(), up_to.begin());
    const int parts = tuning::kBaselineQuantileDivisor;
    const std::int64_t below = (up_to.back() + parts - 1) / parts;
    const Cell low = centre_of(std::ranges::lower_bound(up_to, below) - up_to.begin());
    baseline_ =
        std::max(0.0, baseline_ + low.weight / low.scatter - tuning::kBaselineQuantileOfNoise);
  }
  inflation_ = std::hypot(1, tuning::kBaselineErrorTimesNodes * baseline_ / pairs.matrix.size());
}

double LinkModel::baseline_of(const graph::Link& pair) const {
  return -excess_weight({pair.source, pair.target, 0}) * inflation_ * unit_ *
         cells_.typical_scatter();
}

double LinkModel::null_deviation_of(const graph::Link& pair) const {
  const double scatter = scatter_.of(pair.source, pair.target) / cells_.typical_scatter();
  const auto [mixture, unit] = mixture_at(scatter);
  return mixture.null_deviation(scatter / unit) * unit * inflation_ * unit_ *
         cells_.typical_scatter();
}

std::optional<double> LinkModel::certainty_of(const graph::Link& pair) const {
  if (!prior_ || prior_->leaves_open(pair, scatter_.directed())) return std::nullopt;
  return prior_->knows(pair, scatter_.directed()) ? 1 : 0;
}

double LinkModel::excess_weight(const graph::Link& pair) const {
  const std::vector<double>& amplitudes = scatter_.amplitudes;
  const double size =
      amplitudes[pair.source] / typical_amplitude_ * amplitudes[pair.target] / typical_amplitude_;
  return (pair.weight / unit_ / cells_.typical_scatter() - baseline_ * size * size) / inflation_;
}

std::size_t LinkModel::cell_of(const graph::Link& pair) const {
  return cells_.cell_of(excess_weight(pair) * cells_.typical_scatter(),
                        scatter_.of(pair.source, pair.target));
}

double LinkModel::probability(const graph::Link& pair) const {
  if (const std::optional<double> certainty = certainty_of(pair)) return *certainty;
  const double scatter = scatter_.of(pair.source, pair.target) / cells_.typical_scatter();
  return probability_at(excess_weight(pair), std::max(scatter, CellLayout::kLeastScatter));
}

std::pair<const Mixture&, double> LinkModel::mixture_at(double scatter) const {
  if (scatter < weak_group_.most_scatter) return {weak_group_.mixture, weak_group_.unit};
  return {mixture_, 1};
}

double LinkModel::probability_at(double weight, double scatter) const {
  const auto [mixture, unit] = mixture_at(scatter);
  const auto [unlinked, linked] = mixture.densities(weight / unit, scatter / unit);
  return open_odds_ * linked / (open_odds_ * linked + unlinked);
}

bool LinkModel::exceeds(const graph::Link& pair, double least) const {
  if (const std::optional<double> certainty = certainty_of(pair)) return *certainty > least;
  const double weight = excess_weight(pair);
  const double size = mixture_.repulsive_share() > 0 ? std::abs(weight) : weight;
  return size > std::max(negligible_weight_, 0.0) &&
         cell_probabilities_[cell_of(pair)] > tuning::kNegligibleLinkProbability &&
         probability(pair) > least;
}

double LinkModel::expected_links_outside(std::span<const graph::Link> links) const {
  std::vector<std::int64_t> outside = counts_;
  double sum = known_links_;
  for (const graph::Link& link : links) {
    const std::optional<double> certainty = certainty_of(link);
    sum -= certainty.value_or(0);
    if (!certainty) --outside[cell_of(link)];
  }
  for (std::size_t cell = 0; cell < outside.size(); ++cell) {
    sum += static_cast<double>(outside[cell]) * cell_probabilities_[cell];
  }
  return std::max(sum, 0.0);
}

double LinkModel::pairs_in_fainter_peak() const {
  std::vector<Cell> unlikely;
  for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
    if (counts_[cell] > 0 && cell_probabilities_[cell] < 0.5) unlikely.push_back(centre_of(cell));
  }
  if (!sees_links() || unlikely.empty()) return 0;
  const Mixture fainter = fit_mixture(unlikely);
  const Mixture::Parameters& found = fainter.parameters();
  const double log_height =
      found[Mixture::kLogLinkWeight] - std::max(found[Mixture::kLogNullScale], 0.0);
  if (log_height < std::log(tuning::kFaintestLeftoverPeak)) return 0;
  double pairs = 0;
  for (const Cell& cell : unlikely) {
    pairs += cell.count * fainter.link_probability(cell.weight, cell.scatter);
  }
  return pairs;
}

// One more link raises F1 if its probability is above F1 / 2.
LinkModel::Outlook LinkModel::outlook() const {
  const double links = expected_links_outside({});
  Outlook outlook{0.5, 1, 0};
  for (int round = 0; round < 4; ++round) {
    outlook.least_probability = std::max(outlook.f1 / 2, tuning::kAutoLeastProbability);
    double taken = known_links_;
    double right = known_links_;
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
      if (cell_probabilities_[cell] <= outlook.least_probability) continue;
      taken += static_cast<double>(counts_[cell]);
      right += static_cast<double>(counts_[cell]) * cell_probabilities_[cell];
    }
    outlook.f1 = taken > 0 ? 2 * right / (taken + links) : 0;
    outlook.errors = taken + links - 2 * right;
  }
  return outlook;
}

std::optional<double> LinkModel::record_factor() const {
  if (sees_links() && outlook().errors < kCleanErrors) return 1;
  const std::optional factor = factor_for_errors(kCleanErrors * tuning::kAdvisedShareOfCleanErrors);
  return factor < tuning::kMostAdvisedFactor ? factor : std::nullopt;
}

std::optional<double> LinkModel::factor_for_errors(double errors) const {
  constexpr double kStep = 1.1;
  constexpr int kMostSteps = 100;
  if (!sees_links()) return std::nullopt;
  double factor = kStep;
  for (int step = 0; step < kMostSteps; ++step) {
    double expected = 0;
    for (std::size_t first = 0; first < counts_.size(); first += CellLayout::kBins) {
      const auto counts = std::span(counts_).subspan(first, CellLayout::kBins);
      const double scatter = centre_of(first).scatter;
      const auto [mixture, unit] = mixture_at(scatter);
      expected += std::reduce(counts.begin(), counts.end(), 0.0) *
                  mixture.error_rate(scatter / unit, factor);
    }
    if (expected < errors) break;
    factor *= kStep;
  }
  return factor;
}

}  // namespace noise2net::inference
