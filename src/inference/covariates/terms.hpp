#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace noise2net::inference {

/// The series on which the nodes are regressed to remove the effect of covariates.
///
/// A covariate may reach a sensor after a short delay, or drive nodes that then relax. So it gives
/// a *term* for each of its last values, and for each of its sums over a fading past. A *tier* is
/// one such term of all covariates, and the earlier tiers are the likelier to be needed.
class CovariateTerms {
 public:
  static constexpr int kTiers = 20;

  /// `values` are [covariate][sample], over segments of these `lengths`; NaN marks a missing one.
  /// Trials mostly begin at rest, and not at a stimulus's mean, so the nodes relax alike at the
  /// start of each. `with_start` adds terms for that, as a last covariate that is constant.
  CovariateTerms(std::vector<std::vector<double>> values, std::span<const std::int64_t> lengths,
                 bool with_start);

  bool has_start() const { return has_start_; }
  std::size_t covariates() const { return values_.size(); }
  std::size_t size() const { return kTiers * covariates(); }
  /// Fills `rows` with the first `terms`, as [term][time], for `times` samples of a segment.
  void fill(std::int64_t segment, std::int64_t first_time, std::size_t times, std::size_t terms,
            std::vector<double>& rows) const;
  bool is_missing(std::int64_t segment, std::int64_t time) const {
    return is_missing_[starts_[segment] + time];
  }

 private:
  using Sums = std::array<double, kTiers>;

  void advance(std::size_t covariate, std::int64_t start, std::int64_t sample, Sums& terms) const;

  std::vector<std::vector<double>> values_;  ///< standardised; a missing one repeats the last
  std::vector<bool> is_missing_;
  std::vector<std::int64_t> starts_{0};
  /// [covariate][sample / kSaveEvery] the terms just before that sample, so that a window need not
  /// go back to the start of its segment.
  std::vector<std::vector<Sums>> saved_;
  bool has_start_;
};

}  // namespace noise2net::inference
