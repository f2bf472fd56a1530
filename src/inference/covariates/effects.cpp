// A node's own fluctuation lasts for many samples, and would swamp the slow terms in a plain
// regression. So both sides lose the share of their previous value that makes the residual white
// (Cochrane and Orcutt, 1949). The mean over the nodes may wander while the nodes stay near it, so
// it is one *target*, and each node's departure from it another.
#include "inference/covariates/effects.hpp"

#include "inference/statistics.hpp"
#include "inference/tuning/differences.hpp"
#include "noise2net/inference/cleaning.hpp"

namespace noise2net::inference {
namespace {

/// Sums of products about each segment's means. Every series has two rows: its steps, and the
/// values from which those start.
class StepSums {
 public:
  StepSums(std::size_t terms, std::size_t targets)
      : terms_(terms),
        among_terms_(4 * terms * terms),
        with_targets_(4 * targets * terms),
        of_targets_(4 * targets),
        totals_(2 * (terms + targets)),
        latest_(terms + targets),
        origins_(terms + targets) {}

  std::size_t terms() const { return terms_; }
  double count() const { return count_; }

  /// `series` has the terms and then the targets, as [series][time].
  void add(std::span<const double> series, std::span<const int> is_usable) {
    const std::size_t times = is_usable.size();
    std::vector<std::size_t> ends;
    for (std::size_t time = 0; time < times; ++time) {
      if (std::exchange(follows_, is_usable[time] != 0) && follows_) ends.push_back(time);
    }
    const std::size_t width = ends.size();
    rows_.resize(totals_.size() * width);
    for (std::size_t index = 0; index < latest_.size(); ++index) {
      const std::span<const double> values = series.subspan(index * times, times);
      for (std::size_t at = 0; at < width; ++at) {
        const double before = ends[at] > 0 ? values[ends[at] - 1] : latest_[index];
        if (open_count_ == 0 && at == 0) origins_[index] = before;
        rows_[2 * index * width + at] = values[ends[at]] - before;
        rows_[(2 * index + 1) * width + at] = before - origins_[index];
      }
      latest_[index] = values.back();
    }
    for (std::size_t row = 0; row < totals_.size(); ++row) {
      totals_[row] += sum_of(std::span(rows_).subspan(row * width, width));
    }
    open_count_ += static_cast<double>(width);
    if (width > 0) add_products(rows_, width, 1);
  }

  void end_segment() {
    if (open_count_ > 0) add_products(totals_, 1, -1 / open_count_);
    count_ += std::max(open_count_ - 1, 0.0);
    std::ranges::fill(totals_, 0);
    open_count_ = 0;
    follows_ = false;
  }

  /// Returns the sum of the products of two series, whose steps and values are mixed by the factors
  /// `a` and `b`. The first may be a target only if the second is the same one.
  double product(std::size_t first, std::size_t second, std::array<double, 2> a,
                 std::array<double, 2> b) const {
    double sum = 0;
    for (const std::size_t i : {0, 1}) {
      for (const std::size_t j : {0, 1}) {
        sum += a[i] * b[j] * of_rows(2 * first + i, 2 * second + j);
      }
    }
    return sum;
  }

 private:
  double of_rows(std::size_t first, std::size_t second) const {
    const std::size_t size = 2 * terms_;
    if (second < size) {
      return among_terms_[std::max(first, second) * size + std::min(first, second)];
    }
    if (first < size) return with_targets_[(second - size) * size + first];
    return of_targets_[2 * (second - size) + first % 2];
  }

  void add_products(std::span<const double> rows, std::size_t width, double factor) {
    const std::size_t size = 2 * terms_;
    const auto product = [&](std::size_t a, std::size_t b) {
      const double* const first = &rows[a * width];
      const double* const second = &rows[b * width];
      return factor * sum_over(width, [&](std::size_t at) { return first[at] * second[at]; });
    };
    for (std::size_t row = 0; row < size; ++row) {
      for (std::size_t other = 0; other <= row; ++other) {
        among_terms_[row * size + other] += product(row, other);
      }
    }
    for (std::size_t row = size; row < totals_.size(); ++row) {
      for (std::size_t other = 0; other < size; ++other) {
        with_targets_[(row - size) * size + other] += product(row, other);
      }
      for (const std::size_t own : {0, 1}) {
        of_targets_[2 * (row - size) + own] += product(row, row - row % 2 + own);
      }
    }
  }

  std::size_t terms_;
  std::vector<double> among_terms_, with_targets_, of_targets_;
  std::vector<double> totals_;  ///< of each row, over the open segment
  std::vector<double> latest_, origins_, rows_;
  double count_ = 0;
  double open_count_ = 0;
  bool follows_ = false;  ///< whether the last sample was usable
};

struct TargetFit {
  std::vector<double> coefficients;
  std::vector<double> squares;  ///< of the residuals, with none of the terms, with one, and so on
};

/// Solves by Cholesky's method, which gives the fits to fewer terms on the way. A term that earlier
/// ones determine, as the lags of a sine do, is left out.
TargetFit least_squares(const StepSums& sums, std::size_t target, std::size_t terms,
                        std::array<double, 2> filter) {
  constexpr double kLeastNewShare = 1e-9;
  std::vector<double> factor(terms * terms);
  const auto row = [&](std::size_t term, std::size_t length) {
    return std::span(factor).subspan(term * terms, length);
  };
  TargetFit fit{std::vector<double>(terms), {sums.product(target, target, filter, filter)}};
  std::vector<double>& x = fit.coefficients;
  const auto over_pivot = [&](double value, std::size_t term) {
    return factor[term * terms + term] > 0 ? value / factor[term * terms + term] : 0;
  };
  for (std::size_t i = 0; i < terms; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      row(i, terms)[j] =
          over_pivot(sums.product(i, j, filter, filter) - dot(row(i, j), row(j, j)), j);
    }
    const double whole = sums.product(i, i, filter, filter);
    const double fresh = whole - dot(row(i, i), row(i, i));
    row(i, terms)[i] = fresh > kLeastNewShare * whole && whole > 0 ? std::sqrt(fresh) : 0;
    x[i] = over_pivot(sums.product(i, target, filter, filter) - dot(row(i, i), x), i);
    fit.squares.push_back(std::max(fit.squares.back() - x[i] * x[i], 1e-15 * fit.squares.front()));
  }
  for (std::size_t i = terms; i-- > 0;) {
    x[i] = over_pivot(x[i], i);
    for (std::size_t j = 0; j < i; ++j) x[j] -= row(i, i)[j] * x[i];
  }
  return fit;
}

/// Whitening hides whatever decays as the target does, and so must not meet the terms of a start.
TargetFit fit_target(const StepSums& sums, std::size_t target, std::size_t terms, bool whitens) {
  if (!whitens) return least_squares(sums, target, terms, {1, 1});
  constexpr int kRounds = 3;
  constexpr std::array<double, 2> kStep{1, 0};
  constexpr std::array<double, 2> kValue{0, 1};
  TargetFit fit = least_squares(sums, target, terms, kStep);
  const auto of_residuals = [&](std::array<double, 2> a, std::array<double, 2> b) {
    double sum = sums.product(target, target, a, b);
    for (std::size_t i = 0; i < terms; ++i) {
      double row = -sums.product(i, target, a, b) - sums.product(i, target, b, a);
      for (std::size_t j = 0; j < terms; ++j) row += sums.product(i, j, a, b) * fit.coefficients[j];
      sum += fit.coefficients[i] * row;
    }
    return sum;
  };
  for (int round = 0; round < kRounds; ++round) {
    const double lost = -of_residuals(kStep, kValue) / of_residuals(kValue, kValue);
    fit = least_squares(sums, target, terms, {1, lost > 0 ? std::min(lost, 1.0) : 0});
  }
  return fit;
}

StepSums sums_of(SampleSource& source, const CovariateTerms& covariates,
                 std::span<const std::int64_t> segments, std::size_t terms) {
  const parallel::Communicator& comm = source.teams().team();
  const std::size_t owned = source.ownership().owned.size();
  const int nodes = source.ownership().nodes();
  StepSums sums(terms, owned + 1);
  std::vector<double> series;
  source.for_each({}, [&](const parallel::Stretch& stretch) {
    const std::size_t times = stretch.panel.times;
    const std::int64_t segment = segments[stretch.segment];
    fill_gaps(comm, stretch.panel, nodes, std::nullopt);
    std::vector<double> mean(times);
    for (std::size_t node = 0; node < owned; ++node) {
      std::ranges::transform(mean, stretch.panel.row(node), mean.begin(), std::plus{});
    }
    parallel::reduce(comm, mean, parallel::Reduction::kSum);
    std::vector<int> is_usable(times);
    for (std::size_t time = 0; time < times; ++time) {
      mean[time] /= nodes;
      is_usable[time] =
          std::isfinite(mean[time]) &&
          !covariates.is_missing(segment, stretch.first_time + static_cast<int>(time));
    }
    covariates.fill(segment, stretch.first_time, times, terms, series);
    for (std::size_t node = 0; node < owned; ++node) {
      std::ranges::transform(stretch.panel.row(node), mean, std::back_inserter(series),
                             std::minus{});
    }
    series.insert(series.end(), mean.begin(), mean.end());
    sums.add(series, is_usable);
    if (stretch.ends_segment) sums.end_segment();
  });
  return sums;
}

/// Returns the number of terms, in whole tiers, for which the `targets` together have the least
/// information criterion. `deviances` are their sums of log squares, by the number of terms.
std::size_t best_terms(std::span<const double> deviances, std::size_t tier, double samples,
                       double targets) {
  // One target gets Schwarz's charge for a term, and many get Akaike's.
  const double charge = std::max(2 * targets, targets + std::log(samples) * std::sqrt(targets));
  std::pair<double, std::size_t> best{HUGE_VAL, tier};
  for (std::size_t terms = tier; terms < deviances.size(); terms += tier) {
    best =
        std::min(best, {samples * deviances[terms] + charge * static_cast<double>(terms), terms});
  }
  return best.second;
}

}  // namespace

std::optional<Effects> fit_effects(SampleSource& source, const CovariateTerms& covariates,
                                   std::span<const std::int64_t> segments) {
  const parallel::Communicator& comm = source.teams().team();
  const std::vector<int>& owned = source.ownership().owned;
  const auto nodes = static_cast<std::size_t>(source.ownership().nodes());
  const std::size_t tier = covariates.covariates();
  const auto [samples, pieces] = source.extent();
  const auto affordable = static_cast<std::size_t>(static_cast<double>(samples - pieces) /
                                                   tuning::kSamplesPerCovariateTerm);
  if (affordable < tier) return std::nullopt;
  const std::size_t most = std::min(covariates.size(), affordable / tier * tier);
  const StepSums sums = sums_of(source, covariates, segments, most);
  const std::size_t mean = most + owned.size();
  const auto fit = [&](std::size_t target, std::size_t terms) {
    return fit_target(sums, target, terms, !covariates.has_start());
  };
  const auto terms_for = [&](std::size_t first, std::size_t end, double targets) {
    std::vector<double> deviances(most + 1);
    for (std::size_t target = first; target < end; ++target) {
      const std::vector<double> squares = fit(target, most).squares;
      for (std::size_t terms = 0; terms <= most && squares.front() > 0; ++terms) {
        deviances[terms] += std::log(squares[terms]);
      }
    }
    parallel::reduce(comm, deviances, parallel::Reduction::kSum);
    std::size_t terms = best_terms(deviances, tier, sums.count(), targets);
    parallel::broadcast(comm, terms);
    return terms;
  };
  const std::size_t of_nodes = terms_for(most, mean, static_cast<double>(nodes));
  const std::size_t of_mean =
      std::max(of_nodes, terms_for(mean, mean + (comm.is_root() ? 1 : 0), 1));

  Effects effects{of_mean, std::vector<double>(nodes * of_mean)};
  const std::vector<double> shared = fit(mean, of_mean).coefficients;
  for (std::size_t slot = 0; slot < owned.size(); ++slot) {
    std::vector<double> own = fit(most + slot, of_nodes).coefficients;
    own.resize(of_mean);
    std::ranges::transform(own, shared, &effects.coefficients[owned[slot] * of_mean], std::plus{});
  }
  parallel::reduce(comm, effects.coefficients, parallel::Reduction::kSum);
  return effects;
}

}  // namespace noise2net::inference
