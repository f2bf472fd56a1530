#include "noise2net/inference/link_model.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "inference/statistics.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {
namespace {

// A cell is a class of scatter and a bin of asinh(weight / scatter), which is even across the
// no-link peak and logarithmic beyond it.
constexpr int kMostClasses = 24;
constexpr double kNarrowestClass = 0.12;  // in the logarithm of the scatter
constexpr int kBins = 512;
constexpr double kBinWidth = 0.08;
/// Pairs that scatter less than this share of the typical pair, such as those of a node that drifts
/// freely, are taken to scatter that much: their errors are not those of sampling.
constexpr double kLeastScatter = 0.05;
constexpr double kHopeless = 1e-4;  // as a probability

/// Finds a bin by comparisons, as an asinh for each of N^2 pairs would rival the inversion.
class Binning {
 public:
  Binning() {
    for (std::size_t bin = 0; bin + 1 < ends_.size(); ++bin) {
      ends_[bin] = std::sinh(static_cast<double>(bin + 1) * kBinWidth);
    }
    ends_.back() = HUGE_VAL;
    for (std::size_t slice = 0; slice < firsts_.size(); ++slice) {
      const double least = std::bit_cast<double>((slice + kFirstSlice) << kDroppedBits) - 1;
      firsts_[slice] = static_cast<int>(std::ranges::upper_bound(ends_, least) - ends_.begin());
    }
  }

  int bin_of(double x) const {
    const double size = std::min(kLargest, std::abs(x));
    int bin = firsts_[(std::bit_cast<std::uint64_t>(1 + size) >> kDroppedBits) - kFirstSlice];
    bin += size >= ends_[bin] ? 1 : 0;
    return x < 0 ? kBins / 2 - 1 - bin : kBins / 2 + bin;
  }

 private:
  // The exponent and first four bits of 1 + |x| give a slice that is narrower than any bin.
  static constexpr int kDroppedBits = 48;
  static constexpr std::uint64_t kFirstSlice = std::bit_cast<std::uint64_t>(1.0) >> kDroppedBits;
  static constexpr double kLargest = 1e9;

  std::array<double, kBins / 2> ends_{};
  std::array<int, 30 << 4> firsts_{};
};

const Binning kBinning;

}  // namespace

LinkModel::LinkModel(const linalg::Matrix& evidence, Scatter scatter, const Workings& workings)
    : scatter_(std::move(scatter)) {
  const Pairs pairs{evidence, scatter_.directed()};
  choose_classes(pairs);
  count_pairs(pairs);
  if (workings.has_baseline) find_baseline(pairs);

  // One rank fits, as the last bits of exp and log may differ between the hosts of a cluster.
  parallel::on_root(pairs.comm(), [&] {
    std::vector<Cell> cells;
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
      if (counts_[cell] > 0) cells.push_back(centre_of(cell));
    }
    const auto fit = workings.has_repulsion ? fit_two_sided_mixture : fit_mixture;
    mixture_ = workings.peaks_merge ? mixture_for_merged_peaks(cells) : fit(cells);
    hopeless_weight_ = HUGE_VAL;
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
      const Cell centre = centre_of(cell);
      cell_probabilities_.push_back(mixture_.link_probability(centre.weight, centre.scatter));
      if (centre.weight > 0 && cell_probabilities_.back() > kHopeless) {
        hopeless_weight_ = std::min(hopeless_weight_, centre_of(cell - 1).weight);
      }
    }
  });
  parallel::broadcast_each(pairs.comm(), mixture_, cell_probabilities_, hopeless_weight_);
}

void LinkModel::choose_classes(const Pairs& pairs) {
  // With equal noise and no directions, a pair scatters between what its nodes do with themselves.
  std::vector<double> scatters;
  for (int node = 0; node < pairs.matrix.size(); ++node) {
    const double scatter = scatter_.of(node, node);
    if (scatter > 0) scatters.push_back(scatter);
  }
  if (parallel::any(pairs.comm(), scatters.empty())) {
    throw failure("the samples vary too little to give standard errors");
  }
  std::ranges::sort(scatters);
  typical_scatter_ = scatters[scatters.size() / 2];
  if (pairs.directed || !scatter_.noises.empty()) {
    pairs.for_each([&](const graph::Link& pair) {
      const double scatter = scatter_.of(pair.source, pair.target);
      scatters.front() = std::min(scatters.front(), scatter);
      scatters.back() = std::max(scatters.back(), scatter);
    });
    scatters.front() = parallel::reduced(pairs.comm(), scatters.front(), parallel::Reduction::kMin);
    scatters.back() = parallel::reduced(pairs.comm(), scatters.back(), parallel::Reduction::kMax);
  }
  // On a coarse grid, so that rounding in the matrix leaves the cells, and hence the fit, the same.
  const auto coarse = [](double value) { return std::round(value * 64) / 64; };
  least_log_scatter_ =
      coarse(std::log(std::max(scatters.front() / typical_scatter_, kLeastScatter)));
  const double range = coarse(std::log(scatters.back() / typical_scatter_)) - least_log_scatter_;
  class_width_ = std::max(kNarrowestClass, range / (kMostClasses - 1));
  for (int index = 0; index <= std::lround(range / class_width_); ++index) {
    class_scatters_.push_back(std::exp(least_log_scatter_ + index * class_width_));
    if (index > 0) class_edges_.push_back(class_scatters_.back() * std::exp(-class_width_ / 2));
  }
}

void LinkModel::count_pairs(const Pairs& pairs) {
  counts_.assign(class_scatters_.size() * kBins, 0);
  pairs.for_each([&](const graph::Link& pair) { ++counts_[cell_of(pair)]; });
  parallel::reduce(pairs.comm(), counts_, parallel::Reduction::kSum);
}

// The lowest decile lies among the unlinked pairs even in a dense network. Far from zero the bins
// are coarse, so it takes a few rounds to bring it to where sampling alone would put it.
void LinkModel::find_baseline(const Pairs& pairs) {
  constexpr double kDecileOfNoise = -1.28;
  typical_amplitude_ = median_of(scatter_.amplitudes);
  for (int round = 0; round < 4; ++round) {
    std::vector<std::int64_t> up_to(kBins);
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) up_to[cell % kBins] += counts_[cell];
    std::partial_sum(up_to.begin(), up_to.end(), up_to.begin());
    const Cell decile =
        centre_of(std::ranges::lower_bound(up_to, (up_to.back() + 9) / 10) - up_to.begin());
    baseline_ = std::max(0.0, baseline_ + decile.weight / decile.scatter - kDecileOfNoise);
    count_pairs(pairs);
  }
  // The baseline's form is right only to about one part in N, however long the record is.
  inflation_ = std::hypot(1, 2 * baseline_ / pairs.matrix.size());
  count_pairs(pairs);
}

double LinkModel::excess_weight(const graph::Link& pair) const {
  const std::vector<double>& amplitudes = scatter_.amplitudes;
  const double size =
      amplitudes[pair.source] / typical_amplitude_ * amplitudes[pair.target] / typical_amplitude_;
  return (pair.weight / unit_ / typical_scatter_ - baseline_ * size * size) / inflation_;
}

std::size_t LinkModel::cell_of(const graph::Link& pair) const {
  const double scatter = scatter_.of(pair.source, pair.target) / typical_scatter_;
  std::size_t index = 0;
  for (const double edge : class_edges_) index += scatter >= edge ? 1 : 0;
  return index * kBins + kBinning.bin_of(excess_weight(pair) / class_scatters_[index]);
}

Cell LinkModel::centre_of(std::size_t cell) const {
  const double scatter = class_scatters_[cell / kBins];
  const double bin = static_cast<double>(cell % kBins) + 0.5 - kBins / 2.0;
  return {scatter * std::sinh(bin * kBinWidth), scatter, static_cast<double>(counts_[cell])};
}

double LinkModel::probability(const graph::Link& pair) const {
  const double scatter = scatter_.of(pair.source, pair.target) / typical_scatter_;
  return mixture_.link_probability(excess_weight(pair), std::max(scatter, kLeastScatter));
}

bool LinkModel::exceeds(const graph::Link& pair, double least) const {
  const double weight = excess_weight(pair);
  return (mixture_.repulsive_share() > 0 ? std::abs(weight) : weight) >
             std::max(hopeless_weight_, 0.0) &&
         cell_probabilities_[cell_of(pair)] > kHopeless && probability(pair) > least;
}

double LinkModel::expected_links_outside(std::span<const graph::Link> links) const {
  std::vector<std::int64_t> outside = counts_;
  for (const graph::Link& link : links) --outside[cell_of(link)];
  double sum = 0;
  for (std::size_t cell = 0; cell < outside.size(); ++cell) {
    sum += static_cast<double>(outside[cell]) * cell_probabilities_[cell];
  }
  return std::max(sum, 0.0);
}

// One more link raises F1 if its probability is above F1 / 2.
LinkModel::Outlook LinkModel::outlook() const {
  const double links = expected_links_outside({});
  Outlook outlook{0.5, 1, 0};
  for (int round = 0; round < 4; ++round) {
    outlook.least_probability = std::max(outlook.f1 / 2, 1.0 / 3);
    double taken = 0;
    double right = 0;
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
  return factor_for_errors(kCleanErrors / 2);
}

std::optional<double> LinkModel::factor_for_errors(double errors) const {
  constexpr double kStep = 1.1;
  constexpr int kMostSteps = 100;
  if (!sees_links()) return std::nullopt;
  double factor = kStep;
  for (int step = 0; step < kMostSteps; ++step) {
    double expected = 0;
    for (std::size_t index = 0; index < class_scatters_.size(); ++index) {
      const auto counts = std::span(counts_).subspan(index * kBins, kBins);
      expected += std::reduce(counts.begin(), counts.end(), 0.0) *
                  mixture_.error_rate(class_scatters_[index], factor);
    }
    if (expected < errors) break;
    factor *= kStep;
  }
  return factor;
}

}  // namespace noise2net::inference
