#include "inference/covariates/terms.hpp"

#include <algorithm>
#include <cmath>

namespace noise2net::inference {
namespace {

constexpr std::int64_t kSaveEvery = 256;

/// A value `lag` samples ago or, with a `memory` in samples, a sum that fades in that time.
/// Memories a factor of two apart give any other to about a thousandth.
struct Tier {
  int lag = 0;
  double memory = 0;
};
constexpr std::array<Tier, CovariateTerms::kTiers> kAllTiers{
    {{0},     {1}, {0, 2},  {2}, {0, 4},   {3}, {0, 8},   {4},      {0, 16},   {5},
     {0, 32}, {6}, {0, 64}, {7}, {0, 128}, {8}, {0, 256}, {0, 512}, {0, 1024}, {0, HUGE_VAL}}};

void standardise_values(std::vector<double>& values) {
  double count = 0;
  double mean = 0;
  double squares = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    const double step = value - mean;
    mean += step / ++count;
    squares += step * (value - mean);
  }
  const double factor = squares > 0 ? std::sqrt(count / squares) : 0;
  double latest = 0;
  for (double& value : values) {
    value = latest = std::isfinite(value) ? factor * (value - mean) : latest;
  }
}

}  // namespace

CovariateTerms::CovariateTerms(std::vector<std::vector<double>> values,
                               std::span<const std::int64_t> lengths, bool with_start)
    : values_(std::move(values)), is_missing_(values_.front().size()), has_start_(with_start) {
  for (const std::int64_t length : lengths) starts_.push_back(starts_.back() + length);
  for (std::vector<double>& series : values_) {
    for (std::size_t sample = 0; sample < series.size(); ++sample) {
      if (!std::isfinite(series[sample])) is_missing_[sample] = true;
    }
    standardise_values(series);
  }
  if (with_start) values_.emplace_back(is_missing_.size(), 1.0);
  saved_.resize(covariates());
  for (std::size_t covariate = 0; covariate < covariates(); ++covariate) {
    Sums terms{};
    for (std::size_t segment = 0; segment < lengths.size(); ++segment) {
      for (std::int64_t sample = starts_[segment]; sample < starts_[segment + 1]; ++sample) {
        if (sample % kSaveEvery == 0) saved_[covariate].push_back(terms);
        advance(covariate, starts_[segment], sample, terms);
      }
    }
  }
}

// Before a segment, a covariate is taken to have had its first value for a few samples, and its
// mean for longer.
void CovariateTerms::advance(std::size_t covariate, std::int64_t start, std::int64_t sample,
                             Sums& terms) const {
  const std::vector<double>& values = values_[covariate];
  for (std::size_t tier = 0; tier < kAllTiers.size(); ++tier) {
    const auto [lag, memory] = kAllTiers[tier];
    const double kept = memory > 0 && sample > start ? (1 - 1 / memory) * terms[tier] : 0;
    terms[tier] = kept + values[std::max(start, sample - lag)];
  }
}

void CovariateTerms::fill(std::int64_t segment, std::int64_t first_time, std::size_t times,
                          std::size_t terms, std::vector<double>& rows) const {
  rows.resize(terms * times);
  const std::int64_t start = starts_[segment];
  const std::int64_t first = start + first_time;
  for (std::size_t covariate = 0; covariate < covariates() && times > 0; ++covariate) {
    Sums now = saved_[covariate][first / kSaveEvery];
    for (std::int64_t sample = std::max(start, first - first % kSaveEvery); sample < first;
         ++sample) {
      advance(covariate, start, sample, now);
    }
    for (std::size_t time = 0; time < times; ++time) {
      advance(covariate, start, first + static_cast<std::int64_t>(time), now);
      for (std::size_t term = covariate; term < terms; term += covariates()) {
        rows[term * times + time] = now[term / covariates()];
      }
    }
  }
}

}  // namespace noise2net::inference
