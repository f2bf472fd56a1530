#include "noise2net/inference/correlation.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "inference/moments/across_teams.hpp"
#include "inference/moments/sample_store.hpp"
#include "inference/statistics.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "parallel/wide_vectors.hpp"

namespace noise2net::inference {
namespace {

/// Returns zeros for each segment, repeated so that a loop along them is long enough to vectorise.
std::vector<double> repeated_row(std::size_t segments) {
  constexpr std::size_t kShortest = 32;
  return std::vector<double>((kShortest + segments - 1) / segments * segments);
}

void repeat(const double* values, std::size_t segments, std::span<double> row) {
  for (std::size_t at = 0; at < row.size(); at += segments) {
    for (std::size_t s = 0; s < segments; ++s) row[at + s] = values[s];
  }
}

/// The rows must not overlap, which lets the compiler vectorise the loop.
void subtract_both(std::size_t count, const double* __restrict raw,
                   const double* __restrict origins, const double* __restrict means,
                   double* __restrict centred) {
  for (std::size_t i = 0; i < count; ++i) centred[i] = raw[i] - origins[i] - means[i];
}

/// Sets `row` to a node's `raw` samples, less the `origins` of its segments and the network's
/// means.
NOISE2NET_WIDE_VECTORS void centre_row(std::span<const double> raw, std::span<const double> origins,
                                       const double* means, std::span<double> repeated,
                                       double* row) {
  repeat(origins.data(), origins.size(), repeated);
  for (std::size_t at = 0; at < raw.size(); at += repeated.size()) {
    subtract_both(std::min(repeated.size(), raw.size() - at), &raw[at], repeated.data(), means + at,
                  row + at);
  }
}

/// Adds a node's centred row to its running sums. `totals` is a repeated row of zeros.
NOISE2NET_WIDE_VECTORS void add_row(std::span<const double> row, const double* means,
                                    std::size_t node, std::span<double> totals,
                                    CorrelationAccumulator::Sums& sums) {
  const std::size_t segments = sums.open_segments;
  const std::size_t width = row.size();
  for (std::size_t at = 0; at < width; at += totals.size()) {
    const std::size_t count = std::min(totals.size(), width - at);
    for (std::size_t i = 0; i < count; ++i) totals[i] += row[at + i];
  }
  double* const of_node = &sums.totals[node * segments];
  for (std::size_t at = 0; at < totals.size(); at += segments) {
    for (std::size_t s = 0; s < segments; ++s) of_node[s] += std::exchange(totals[at + s], 0);
  }
  if (means != nullptr) {
    sums.mean_products[node] +=
        sum_over(width, [&](std::size_t at) { return row[at] * means[at]; });
  }
  const auto square = [](double x) { return x * x; };
  double steps = sum_over(width - segments,
                          [&](std::size_t at) { return square(row[at + segments] - row[at]); });
  for (std::size_t s = 0; s < segments; ++s) {
    double& latest = sums.latest[node * segments + s];
    steps += square(row[s] - std::exchange(latest, row[width - segments + s]));
  }
  sums.square_steps[node] += steps;
}

void add_differences(std::size_t count, const double* __restrict raw,
                     const double* __restrict origins, double* __restrict sums) {
  for (std::size_t i = 0; i < count; ++i) sums[i] += raw[i] - origins[i];
}

/// Adds each node's row of the panel, less its `origins`, to the row at `sums[node * stride]`.
void add_less_origins(const parallel::Panel& panel, std::span<const double> origins,
                      std::span<double> sums, std::size_t stride) {
  std::vector<double> repeated = repeated_row(panel.segments);
  for (std::size_t node = 0; node < origins.size() / panel.segments; ++node) {
    repeat(&origins[node * panel.segments], panel.segments, repeated);
    for (std::size_t at = 0; at < panel.samples(); at += repeated.size()) {
      add_differences(std::min(repeated.size(), panel.samples() - at), &panel.row(node)[at],
                      repeated.data(), &sums[node * stride + at]);
    }
  }
}

}  // namespace

CorrelationAccumulator::CorrelationAccumulator(const linalg::Grid& grid,
                                               const parallel::Communicator& team,
                                               const parallel::Ownership& ownership,
                                               const MomentRequest& wanted)
    : nodes_(ownership.nodes()),
      owned_(ownership.owned),
      team_(team.duplicate()),
      products_(grid, wanted.samples ? 0 : nodes_),
      precision_(wanted.precision),
      keep_mean_(wanted.mean) {
  sums_.mean_products.resize(owned_.size());
  sums_.square_steps.resize(owned_.size());
  // Lagged moments are not rounded, and would not match a covariance matrix that is.
  if (precision_ == linalg::Precision::kInteger && !wanted.lags.empty()) {
    precision_ = linalg::Precision::kMixed;
  }
  if (!wanted.samples) {
    pending_.emplace(team, ownership, linalg::Product::kSymmetric);
  } else if (team.size() == grid.comm().size()) {
    kept_ = std::make_shared<SampleStore>(ownership);
  } else {
    throw bad_option("`teams` cannot keep their samples; all ranks must work as one");
  }
  if (rounds()) sums_.square_roundings.resize(owned_.size());
  if (!wanted.lags.empty()) {
    increments_ = std::make_unique<IncrementAccumulator>(grid, team, ownership, wanted.lags);
  }
  if (wanted.bands) bands_ = std::make_unique<BandAccumulator>(grid, team, ownership, wanted.knees);
}

void CorrelationAccumulator::open_segments(const parallel::Panel& panel) {
  sums_.open_segments = panel.segments;
  sums_.origins.clear();
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const std::span<const double> first = panel.row(node).first(panel.segments);
    sums_.origins.insert(sums_.origins.end(), first.begin(), first.end());
  }
  sums_.totals.assign(sums_.origins.size(), 0);
  sums_.latest.assign(sums_.origins.size(), 0);
  sums_.mean_totals.assign(panel.segments, 0);
}

parallel::Panel CorrelationAccumulator::less_origins(const parallel::Panel& panel) {
  shifted_.assign(panel.values.size(), 0);
  add_less_origins(panel, sums_.origins, shifted_, panel.samples());
  return {shifted_, panel.times, panel.segments};
}

parallel::Panel CorrelationAccumulator::for_bands(const parallel::Panel& panel,
                                                  std::span<const double> means) {
  const parallel::Panel shifted = less_origins(panel);
  for (std::size_t node = 0; !keep_mean_ && node < owned_.size(); ++node) {
    std::ranges::transform(shifted.row(node), means, shifted.row(node).begin(), std::minus{});
  }
  return shifted;
}

/// Returns each sample's mean over the nodes, after the origins are subtracted.
std::vector<double> CorrelationAccumulator::network_means(const parallel::Panel& panel) const {
  std::vector<double> means(panel.samples());
  add_less_origins(panel, sums_.origins, means, 0);
  parallel::reduce(team_, means, parallel::Reduction::kSum);
  for (double& mean : means) mean /= nodes_;
  return means;
}

void CorrelationAccumulator::add(const parallel::Panel& panel, std::span<const int> gaps) {
  if (panel.times == 0) return;
  if (sums_.open_times == 0 && !is_led_in_) open_segments(panel);
  assert(panel.segments == sums_.open_segments);
  if (increments_) increments_->add(less_origins(panel), gaps);
  const std::vector<double> means = network_means(panel);
  if (bands_) bands_->add(for_bands(panel, means), gaps);
  for (std::size_t at = 0; at < means.size(); ++at) {
    sums_.mean_totals[at % panel.segments] += means[at];
    sums_.mean_squares += means[at] * means[at];
  }

  const std::size_t segments = panel.segments;
  const std::size_t width = panel.samples();
  if (rounds()) pending_->stage_rounded(width);
  if (rounds() || kept_) shifted_.resize(rounds() ? width : panel.values.size());
  const std::span<double> staged =
      rounds() || kept_ ? shifted_ : pending_->stage(width, precision_);
  std::vector<double> origins = repeated_row(segments);
  std::vector<double> totals = repeated_row(segments);
  // One loop does all the work on a node's row, while that is in the first-level cache.
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    const std::span<double> row = staged.subspan(rounds() ? 0 : node * width, width);
    centre_row(panel.row(node), std::span(sums_.origins).subspan(node * segments, segments),
               means.data(), origins, row.data());
    if (rounds()) {
      // All sums see the same rounded values, so the rounding acts only as faint measurement noise.
      const double unit = pending_->set_rounded(node, row);
      sums_.square_roundings[node] += static_cast<double>(width) * unit * unit / 12;
    }
    add_row(row, keep_mean_ ? means.data() : nullptr, node, totals, sums_);
  }
  if (kept_) {
    parallel::agree(team_, [&] { kept_->append(staged, width); });
  } else {
    pending_->add();
  }
  sums_.open_times += panel.times;
}

/// Adds the products of the nodes' totals and those of their mean, as if they were samples of this
/// weight.
void CorrelationAccumulator::add_totals(std::span<const double> totals,
                                        std::span<const double> of_mean, double weight) {
  const std::size_t width = of_mean.size();
  if (pending_) {
    std::ranges::copy(totals, pending_->stage(width).begin());
    pending_->add(weight);
  }
  for (std::size_t at = 0; keep_mean_ && at < totals.size(); ++at) {
    sums_.mean_products[at / width] += weight * totals[at] * of_mean[at % width];
  }
  for (const double total : of_mean) sums_.mean_squares += weight * total * total;
}

// sum (y - mean) (y - mean)^T = sum y y^T - total total^T / times, for each segment.
void CorrelationAccumulator::close_segments() {
  is_led_in_ = false;
  if (increments_) increments_->close_segments();
  if (bands_) bands_->history().restart();
  if (sums_.open_times == 0) return;
  if (kept_) kept_->close_segments(sums_.totals, sums_.open_segments);
  add_totals(sums_.totals, sums_.mean_totals, -1 / static_cast<double>(sums_.open_times));
  sums_.closed_segments += sums_.open_segments;
  sums_.closed_samples += sums_.open_segments * std::exchange(sums_.open_times, 0);
}

void CorrelationAccumulator::lead_in(const parallel::Panel& panel, std::span<const int> gaps) {
  if (panel.times == 0) return;
  if (!std::exchange(is_led_in_, true)) open_segments(panel);
  const parallel::Panel shifted = less_origins(panel);
  if (increments_) increments_->history().advance(shifted, gaps);
  const std::vector<double> means = network_means(panel);
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    sums_.latest[node] = shifted.row(node).back() - means.back();
  }
  if (bands_) bands_->history().advance(for_bands(panel, means), gaps);
}

void CorrelationAccumulator::close_shared_segment() {
  const std::int64_t times = sums_.open_times;
  if (increments_) increments_->close_shared_segment(sums_.origins);
  std::vector<double> totals(owned_.size());
  for (std::size_t node = 0; times > 0 && node < owned_.size(); ++node) {
    totals[node] = sums_.totals[node] + sums_.mean_totals.front();
  }
  const SegmentPart part{products_, team_, owned_, times};
  std::vector<double> departures = part.departures(totals, sums_.origins);
  const bool is_empty = !parallel::any(products_.comm(), times > 0);
  const std::int64_t segments = sums_.closed_segments;
  close_segments();
  const bool has_first_rank = parallel::any(team_, products_.comm().is_root());
  sums_.closed_segments = segments + (has_first_rank && !is_empty ? 1 : 0);
  if (times == 0) return;
  const double of_mean =
      parallel::reduced(team_, sum_of(departures), parallel::Reduction::kSum) / nodes_;
  for (double& departure : departures) departure -= of_mean;
  add_totals(departures, std::span(&of_mean, 1), 1 / static_cast<double>(times));
}

CorrelationAccumulator::Counts CorrelationAccumulator::counts() const {
  const std::int64_t open = sums_.open_times > 0 ? sums_.open_segments : 0;
  return {sum_over_teams(products_.comm(), team_, sums_.closed_samples + open * sums_.open_times),
          sum_over_teams(products_.comm(), team_, sums_.closed_segments + open)};
}

linalg::Matrix& CorrelationAccumulator::products() {
  if (pending_) pending_->move_into(products_);
  return products_;
}

Correlation CorrelationAccumulator::finish() && {
  close_segments();
  const Counts all = counts();
  Correlation correlation = averages(std::move(products()), all, std::move(kept_));
  if (increments_) correlation.increments = std::move(*increments_).finish();
  if (bands_) correlation.bands = std::move(*bands_).finish();
  return correlation;
}

Correlation CorrelationAccumulator::so_far() {
  const auto times = static_cast<double>(sums_.open_times);
  if (times > 0) add_totals(sums_.totals, sums_.mean_totals, -1 / times);
  const auto copy = kept_ ? std::make_shared<SampleStore>(*kept_) : nullptr;
  if (copy && times > 0) copy->close_segments(sums_.totals, sums_.open_segments);
  Correlation correlation = averages(products().clone(), counts(), copy);
  if (times > 0) add_totals(sums_.totals, sums_.mean_totals, 1 / times);
  if (increments_) correlation.increments = increments_->so_far();
  if (bands_) correlation.bands = bands_->so_far();
  return correlation;
}

Correlation CorrelationAccumulator::averages(linalg::Matrix products, Counts counts,
                                             std::shared_ptr<SampleStore> kept) const {
  const std::int64_t steps = counts.samples - counts.segments;
  if (steps == 0) throw bad_input("no segment has two samples, so nothing fluctuates");
  const auto samples = static_cast<double>(counts.samples);
  linalg::mirror_lower_triangle(products);
  linalg::scale(products, 1 / samples);
  const parallel::Communicator& all = products.comm();
  const auto averaged = [&](const std::vector<double>& owned_sums, double count) {
    std::vector<double> sums = sum_by_node(all, nodes_, owned_, owned_sums);
    for (double& sum : sums) sum /= count;
    return sums;
  };
  Correlation result{std::move(products), averaged(sums_.square_steps, static_cast<double>(steps)),
                     counts.samples, counts.segments};
  if (keep_mean_) result.mean_covariances = averaged(sums_.mean_products, samples);
  result.mean_variance = sum_over_teams(all, team_, sums_.mean_squares) / samples;
  if (rounds()) result.rounding_variances = averaged(sums_.square_roundings, samples);
  if (!kept) return result;
  kept->finish();
  result.variances = averaged(kept->variances(), 1);
  result.kept = std::move(kept);
  return result;
}

Correlation correlation_from_covariance(linalg::Matrix covariance) {
  std::vector<double> with_mean = linalg::row_means(covariance);
  const double of_mean = sum_of(with_mean) / covariance.size();
  for (double& value : with_mean) value -= of_mean;
  covariance.for_each([&](int row, int column, double& value) {
    value -= with_mean[row] + with_mean[column] + of_mean;
  });
  return {std::move(covariance), {}, 0, 0, std::move(with_mean), of_mean};
}

}  // namespace noise2net::inference
