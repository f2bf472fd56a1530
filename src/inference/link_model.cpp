#include "noise2net/inference/link_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "noise2net/parallel/collectives.hpp"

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

}  // namespace

LinkModel::LinkModel(const Estimate& estimate) : estimate_(&estimate) {
  const parallel::Communicator& comm = estimate.laplacian.comm();
  choose_classes();
  count_pairs();
  if (estimate.has_baseline) find_baseline();

  // One rank fits, as the last bits of exp and log may differ between the hosts of a cluster.
  parallel::on_root(comm, [&] {
    std::vector<Cell> cells;
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
      if (counts_[cell] > 0) cells.push_back(centre_of(cell));
    }
    mixture_ = fit_mixture(cells);
  });
  parallel::broadcast(comm, mixture_);
  cell_probabilities_.resize(counts_.size());
  for (std::size_t cell = 0; cell < counts_.size(); ++cell) {
    if (counts_[cell] == 0) continue;
    const Cell centre = centre_of(cell);
    cell_probabilities_[cell] = mixture_.link_probability(centre.weight, centre.scatter);
  }
}

void LinkModel::choose_classes() {
  // By the Cauchy–Schwarz inequality no pair scatters more than the worse of its nodes with itself.
  std::vector<double> scatters;
  for (int node = 0; node < estimate_->laplacian.size(); ++node) {
    const double scatter = estimate_->scatter.of(node, node);
    if (scatter > 0) scatters.push_back(scatter);
  }
  std::ranges::sort(scatters);
  typical_scatter_ = scatters[scatters.size() / 2];
  // On a coarse grid, so that rounding in the matrix leaves the cells, and hence the fit, the same.
  const auto coarse = [](double value) { return std::round(value * 64) / 64; };
  least_log_scatter_ =
      coarse(std::log(std::max(scatters.front() / typical_scatter_, kLeastScatter)));
  const double range = coarse(std::log(scatters.back() / typical_scatter_)) - least_log_scatter_;
  class_width_ = std::max(kNarrowestClass, range / (kMostClasses - 1));
  for (int index = 0; index <= std::lround(range / class_width_); ++index) {
    class_scatters_.push_back(std::exp(least_log_scatter_ + index * class_width_));
  }
}

void LinkModel::count_pairs() {
  counts_.assign(class_scatters_.size() * kBins, 0);
  estimate_->laplacian.for_each_below_diagonal([&](int row, int column, double value) {
    ++counts_[cell_of({column, row, -value})];
  });
  parallel::reduce(estimate_->laplacian.comm(), counts_, parallel::Reduction::kSum);
}

// The lowest decile lies among the unlinked pairs even in a dense network. Far from zero the bins
// are coarse, so it takes a few rounds to bring it to where sampling alone would put it.
void LinkModel::find_baseline() {
  constexpr double kDecileOfNoise = -1.28;
  std::vector<double> amplitudes = estimate_->scatter.amplitudes;
  std::ranges::sort(amplitudes);
  typical_amplitude_ = amplitudes[amplitudes.size() / 2];
  for (int round = 0; round < 4; ++round) {
    std::vector<std::int64_t> up_to(kBins);
    for (std::size_t cell = 0; cell < counts_.size(); ++cell) up_to[cell % kBins] += counts_[cell];
    std::partial_sum(up_to.begin(), up_to.end(), up_to.begin());
    const Cell decile =
        centre_of(std::ranges::lower_bound(up_to, (up_to.back() + 9) / 10) - up_to.begin());
    baseline_ = std::max(0.0, baseline_ + decile.weight / decile.scatter - kDecileOfNoise);
    count_pairs();
  }
  // The baseline's form is right only to about one part in N, an error that sampling does not
  // shrink.
  inflation_ = std::hypot(1, 2 * baseline_ / estimate_->laplacian.size());
  count_pairs();
}

double LinkModel::excess_weight(const graph::Link& pair) const {
  const std::vector<double>& amplitudes = estimate_->scatter.amplitudes;
  const double size =
      amplitudes[pair.source] / typical_amplitude_ * amplitudes[pair.target] / typical_amplitude_;
  return (pair.weight / typical_scatter_ - baseline_ * size * size) / inflation_;
}

std::size_t LinkModel::cell_of(const graph::Link& pair) const {
  const double scatter = estimate_->scatter.of(pair.source, pair.target) / typical_scatter_;
  const double place = (std::log(scatter) - least_log_scatter_) / class_width_ + 0.5;
  const auto index = static_cast<std::size_t>(
      std::clamp(place, 0.0, static_cast<double>(class_scatters_.size() - 1)));
  const double bin = std::asinh(excess_weight(pair) / class_scatters_[index]) / kBinWidth;
  return index * kBins + static_cast<std::size_t>(std::clamp(bin + kBins / 2.0, 0.0, kBins - 1.0));
}

Cell LinkModel::centre_of(std::size_t cell) const {
  const double scatter = class_scatters_[cell / kBins];
  const double bin = static_cast<double>(cell % kBins) + 0.5 - kBins / 2.0;
  return {scatter * std::sinh(bin * kBinWidth), scatter, static_cast<double>(counts_[cell])};
}

double LinkModel::probability(const graph::Link& pair) const {
  const double scatter = estimate_->scatter.of(pair.source, pair.target) / typical_scatter_;
  return mixture_.link_probability(excess_weight(pair), std::max(scatter, kLeastScatter));
}

bool LinkModel::favours_link(const graph::Link& pair) const {
  constexpr double kHopeless = 1e-4;
  return excess_weight(pair) > 0 && cell_probabilities_[cell_of(pair)] > kHopeless &&
         probability(pair) > 0.5;
}

double LinkModel::expected_links_outside(std::span<const graph::Link> links) const {
  std::vector<std::int64_t> outside = counts_;
  for (const graph::Link& link : links) --outside[cell_of(link)];
  double sum = 0;
  for (std::size_t cell = 0; cell < outside.size(); ++cell) {
    sum += static_cast<double>(outside[cell]) * cell_probabilities_[cell];
  }
  parallel::broadcast(estimate_->laplacian.comm(), sum);
  return std::max(sum, 0.0);
}

}  // namespace noise2net::inference
