#include "noise2net/inference/cells.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "inference/tuning/links.hpp"
#include "noise2net/inference/estimate.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {
namespace {

constexpr int kBins = CellLayout::kBins;

/// Finds a bin by comparisons, as an asinh for each of N^2 pairs would rival the inversion.
class Binning {
 public:
  Binning() {
    for (std::size_t bin = 0; bin + 1 < ends_.size(); ++bin) {
      ends_[bin] = std::sinh(static_cast<double>(bin + 1) * tuning::kWeightBinWidth);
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

/// Returns the weight, in standard errors, at this `part` of the way through a cell.
double weight_within(std::size_t cell, double part) {
  return std::sinh((static_cast<double>(cell % kBins) + part - kBins / 2.0) *
                   tuning::kWeightBinWidth);
}

}  // namespace

CellLayout::CellLayout(const parallel::Communicator& comm, const StandardErrors& scatter,
                       const Pairs* pairs) {
  // With equal noise and no directions, a pair's scatter is between those of (i, i) and (j, j).
  std::vector<double> scatters;
  for (int node = 0; node < std::ssize(scatter.amplitudes); ++node) {
    if (scatter.of(node, node) > 0) scatters.push_back(scatter.of(node, node));
  }
  if (parallel::any(comm, scatters.empty())) {
    throw failure("the samples vary too little to give standard errors");
  }
  std::ranges::sort(scatters);
  typical_scatter_ = scatters[scatters.size() / 2];
  if ((scatter.directed() || !scatter.noises.empty()) && pairs != nullptr &&
      pairs->candidates == nullptr) {
    pairs->for_each([&](const graph::Link& pair) {
      const double of_pair = scatter.of(pair.source, pair.target);
      scatters.front() = std::min(scatters.front(), of_pair);
      scatters.back() = std::max(scatters.back(), of_pair);
    });
    scatters.front() = parallel::reduced(comm, scatters.front(), parallel::Reduction::kMin);
    scatters.back() = parallel::reduced(comm, scatters.back(), parallel::Reduction::kMax);
  }
  // The limits lie on a coarse grid, so that rounding errors in the matrix do not move the cells.
  const auto coarse = [](double value) { return std::round(value * 64) / 64; };
  const double least =
      coarse(std::log(std::max(scatters.front() / typical_scatter_, kLeastScatter)));
  const double range = coarse(std::log(scatters.back() / typical_scatter_)) - least;
  const double width =
      std::max(tuning::kNarrowestScatterClass, range / (tuning::kMostScatterClasses - 1));
  for (int index = 0; index <= std::lround(range / width); ++index) {
    const double of_class = class_scatters_.emplace_back(std::exp(least + index * width));
    per_error_.push_back(1 / (of_class * typical_scatter_));
    if (index > 0) class_edges_.push_back(of_class * typical_scatter_ * std::exp(-width / 2));
  }
  // Hosts may round exp and log differently, and a pair must fall in one cell on all.
  parallel::broadcast_each(comm, class_scatters_, class_edges_, per_error_);
}

std::size_t CellLayout::cell_of(double weight, double scatter) const {
  std::size_t index = 0;
  for (const double edge : class_edges_) index += scatter >= edge ? 1 : 0;
  return index * kBins + kBinning.bin_of(weight * per_error_[index]);
}

Cell CellLayout::centre_of(std::size_t cell, std::int64_t count) const {
  const double scatter = class_scatters_[cell / kBins];
  return {scatter * weight_within(cell, 0.5), scatter, static_cast<double>(count)};
}

Tally CellLayout::tally_of(std::size_t cell, std::int64_t count) const {
  const double scatter = class_scatters_[cell / kBins] * typical_scatter_;
  return {scatter * weight_within(cell, 0), scatter * weight_within(cell, 1), scatter, count};
}

}  // namespace noise2net::inference
