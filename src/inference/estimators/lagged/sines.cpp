// Regresses each phase's increment on the sines of its differences from all other phases.
//
// Each node has a regression of its own, on sin(theta_j - theta_i), and their Gram matrices
// would take N^3 of memory. So conjugate gradients apply them in one pass over the samples for each
// step. The matrix <cos(theta_j - theta_k)> is within a factor of about two of them all, which
// makes it a preconditioner that needs few steps.

#include <cmath>
#include <complex>

#include "inference/estimators/task.hpp"
#include "inference/moments/across_teams.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "linalg/local_product.hpp"
#include "noise2net/linalg/functions.hpp"
#include "parallel/deliver.hpp"

namespace noise2net::inference {
namespace {

/// A row for each owned node, with an entry for every node, in the order of the ranks' lists.
using NodeRows = std::vector<double>;

/// The pairs of successive samples in a panel that have no gap.
struct PhasePairs {
  std::size_t width = 0;
  std::vector<double> steps;  ///< [owned node][pair]
  std::vector<double> own;    ///< [owned node][cosine, sine][pair] of the earlier phase
};

class SineRegression {
 public:
  explicit SineRegression(const Replay& replay)
      : replay_(replay),
        source_(on_one_team(replay.source)),
        comm_(source_->teams().team()),
        owned_(source_->ownership().owned.size()),
        order_(parallel::all_gather(comm_, source_->ownership().owned)),
        nodes_(order_.size()) {}

  /// Gives an `Error` if the phases' mean square step is longer than the argument.
  Estimate solve(double longest_square_step);

 private:
  /// Gives each owned node's response, as [node][pair], from the cosines and sines of all nodes.
  using Response = std::function<std::vector<double>(const PhasePairs&, std::span<const double>)>;

  PhasePairs pairs_in(const parallel::Stretch& stretch) const;
  std::vector<double> usual_steps();
  NodeRows covariances_with_sines(const Response& response);
  NodeRows first_pass(std::span<const double> usual, std::vector<double>& squares);
  NodeRows times_gram(const NodeRows& weights);
  linalg::Matrix as_matrix(const NodeRows& rows) const;
  NodeRows preconditioned(const NodeRows& rows) const;
  Estimate estimate_of(const NodeRows& weights, std::span<const double> squares) const;
  double dot(const NodeRows& a, const NodeRows& b, std::size_t node) const {
    return sum_over(nodes_,
                    [&](std::size_t j) { return a[node * nodes_ + j] * b[node * nodes_ + j]; });
  }

  const Replay& replay_;
  std::shared_ptr<SampleSource> source_;
  const parallel::Communicator& comm_;
  std::size_t owned_;
  std::vector<int> order_;
  std::size_t nodes_;
  int passes_ = 0;
  double count_ = 0;
  NodeRows sines_;    ///< of the phase differences, summed over the samples
  NodeRows cosines_;  ///< summed over the samples
  std::optional<linalg::Matrix> inverse_;
};

/// Adds to `sums` each response times the sine of each phase difference.
void add_times_sines(const PhasePairs& pairs, std::span<const double> responses,
                     std::span<const double> all, NodeRows& sums) {
  const std::size_t width = pairs.width;
  std::vector<double> turned(pairs.own.size());
  for (std::size_t first = 0; first < responses.size(); first += width) {
    for (std::size_t at = 0; at < width; ++at) {
      turned[2 * first + at] = -responses[first + at] * pairs.own[2 * first + width + at];
      turned[2 * first + width + at] = responses[first + at] * pairs.own[2 * first + at];
    }
  }
  linalg::add_products_of_rows(turned, all, 2 * width, sums);
}

PhasePairs SineRegression::pairs_in(const parallel::Stretch& stretch) const {
  const parallel::Panel& panel = stretch.panel;
  const Conditioning& conditioning = replay_.preparation.conditioning;
  std::vector<int> struck(panel.times);
  if (conditioning.fill_missing) {
    fill_gaps(comm_, panel, static_cast<int>(nodes_), conditioning.period);
  }
  if (conditioning.skip_missing) strike_out(comm_, panel, {}, struck);
  std::vector<std::size_t> starts;
  for (int time = 1; time < panel.times; ++time) {
    if (struck[time - 1] + struck[time] > 0 || std::ranges::binary_search(stretch.jumps, time)) {
      continue;
    }
    for (int s = 0; s < panel.segments; ++s) starts.push_back((time - 1) * panel.segments + s);
  }
  const std::size_t width = starts.size();
  PhasePairs pairs{width, std::vector<double>(owned_ * width),
                   std::vector<double>(2 * owned_ * width)};
  const double to_radians = kTurn / *conditioning.period;
  for (std::size_t node = 0; node < owned_; ++node) {
    const std::span<const double> row = panel.row(node);
    for (std::size_t at = 0; at < width; ++at) {
      const double phase = to_radians * row[starts[at]];
      pairs.steps[node * width + at] = to_radians * row[starts[at] + panel.segments] - phase;
      pairs.own[2 * node * width + at] = std::cos(phase);
      pairs.own[(2 * node + 1) * width + at] = std::sin(phase);
    }
  }
  return pairs;
}

/// Returns each node's circular mean step, which settles how many whole turns its steps make.
std::vector<double> SineRegression::usual_steps() {
  std::vector<std::complex<double>> sums(owned_);
  const SampleSource::Pass pass{"finding the frequencies", replay_.window};
  source_->for_each(pass, [&](const parallel::Stretch& stretch) {
    const PhasePairs pairs = pairs_in(stretch);
    count_ += static_cast<double>(pairs.width);
    for (std::size_t at = 0; at < pairs.steps.size(); ++at) {
      sums[at / pairs.width] += std::polar(1.0, pairs.steps[at]);
    }
  });
  if (count_ <= 2 * static_cast<double>(nodes_)) {
    throw bad_input("{} pairs of successive samples are too few for {} phases", count_, nodes_);
  }
  std::vector<double> usual(owned_);
  std::ranges::transform(sums, usual.begin(), [](auto sum) { return std::arg(sum); });
  return usual;
}

/// Returns the covariances of the responses with the sines, times the number of pairs. Centring
/// allows for each node's frequency.
NodeRows SineRegression::covariances_with_sines(const Response& response) {
  NodeRows sums(owned_ * nodes_);
  std::vector<double> totals(owned_);
  const std::string task = fmt::format("regressing on sines, pass {}", ++passes_);
  source_->for_each({task, replay_.window}, [&](const parallel::Stretch& stretch) {
    const PhasePairs pairs = pairs_in(stretch);
    if (pairs.width == 0) return;
    const std::vector<double> all = parallel::all_gather(comm_, pairs.own);
    const std::vector<double> responses = response(pairs, all);
    add_times_sines(pairs, responses, all, sums);
    for (std::size_t node = 0; node < owned_; ++node) {
      totals[node] +=
          sum_over(pairs.width, [&](std::size_t at) { return responses[node * pairs.width + at]; });
    }
  });
  for (std::size_t at = 0; at < sums.size(); ++at) {
    sums[at] -= totals[at / nodes_] * sines_[at] / count_;
  }
  return sums;
}

NodeRows SineRegression::first_pass(std::span<const double> usual, std::vector<double>& squares) {
  sines_.resize(owned_ * nodes_);
  cosines_.resize(owned_ * nodes_);
  return covariances_with_sines([&](const PhasePairs& pairs, std::span<const double> all) {
    std::vector<double> steps(pairs.steps.size(), 1);
    add_times_sines(pairs, steps, all, sines_);
    linalg::add_products_of_rows(pairs.own, all, 2 * pairs.width, cosines_);
    for (std::size_t at = 0; at < steps.size(); ++at) {
      steps[at] = std::remainder(pairs.steps[at] - usual[at / pairs.width], kTurn);
      squares[at / pairs.width] += steps[at] * steps[at];
    }
    return steps;
  });
}

NodeRows SineRegression::times_gram(const NodeRows& weights) {
  return covariances_with_sines([&](const PhasePairs& pairs, std::span<const double> all) {
    const std::size_t width = pairs.width;
    std::vector<double> field(pairs.own.size());
    linalg::combine_rows(weights, all, 2 * width, field);
    std::vector<double> pulls(pairs.steps.size());
    for (std::size_t node = 0; node < owned_; ++node) {
      for (std::size_t at = 2 * node * width; at < (2 * node + 1) * width; ++at) {
        pulls[at - node * width] =
            pairs.own[at] * field[at + width] - pairs.own[at + width] * field[at];
      }
    }
    return pulls;
  });
}

linalg::Matrix SineRegression::as_matrix(const NodeRows& rows) const {
  std::vector<linalg::Entry> entries;
  entries.reserve(rows.size());
  for (std::size_t at = 0; at < rows.size(); ++at) {
    entries.push_back({source_->ownership().owned[at / nodes_], order_[at % nodes_], rows[at]});
  }
  linalg::Matrix matrix(replay_.grid, static_cast<int>(nodes_));
  linalg::set_entries(matrix, entries);
  return matrix;
}

NodeRows SineRegression::preconditioned(const NodeRows& rows) const {
  const linalg::Matrix product = linalg::product(as_matrix(rows), *inverse_);
  const std::vector<int>& owner = source_->ownership().owner;
  std::vector<linalg::Entry> entries;
  entries.reserve(product.local().size());
  product.for_each([&](int row, int column, double value) {
    entries.push_back({row, column, value});
  });
  entries =
      parallel::deliver(comm_, std::move(entries), [&](auto entry) { return owner[entry.row]; });
  std::vector<std::size_t> place(nodes_);
  for (std::size_t at = 0; at < nodes_; ++at) place[order_[at]] = at;
  NodeRows result(rows.size());
  for (const auto& [row, column, value] : entries) {
    result[(place[row] - place[source_->ownership().owned.front()]) * nodes_ + place[column]] =
        value;
  }
  return result;
}

Estimate SineRegression::solve(double longest_square_step) {
  constexpr int kMostPasses = 20;

  // A part of the record serves only for a comparison, and so may be rougher.
  const double negligible = replay_.window.is_whole() ? tuning::kNegligibleGainOfSines : 1;
  std::vector<double> squares(owned_);
  NodeRows residual = first_pass(usual_steps(), squares);
  if (parallel::reduced(comm_, sum_of(squares), parallel::Reduction::kSum) >
      longest_square_step * count_ * static_cast<double>(nodes_)) {
    throw failure("the phases turn too far between samples");
  }
  inverse_ = as_matrix(cosines_);
  linalg::add_to_diagonal(*inverse_, 1e-12 * count_);
  if (!linalg::invert(*inverse_)) throw failure("some phases have no noise of their own");

  NodeRows weights(residual.size());
  NodeRows direction(residual.size());
  std::vector<double> norms(owned_, HUGE_VAL);
  for (bool gains = true; gains && passes_ < kMostPasses;) {
    const NodeRows steepest = preconditioned(residual);
    for (std::size_t node = 0; node < owned_; ++node) {
      const double last = std::exchange(norms[node], dot(residual, steepest, node));
      for (std::size_t at = node * nodes_; at < (node + 1) * nodes_; ++at) {
        direction[at] = steepest[at] + (last > 0 ? norms[node] / last : 0) * direction[at];
      }
    }
    const NodeRows gram_times_direction = times_gram(direction);
    gains = false;
    for (std::size_t node = 0; node < owned_; ++node) {
      const double curvature = dot(direction, gram_times_direction, node);
      const double step = curvature > 0 ? norms[node] / curvature : 0;
      for (std::size_t at = node * nodes_; at < (node + 1) * nodes_; ++at) {
        weights[at] += step * direction[at];
        residual[at] -= step * gram_times_direction[at];
      }
      squares[node] -= step * norms[node];
      const double of_noise = squares[node] / count_ * static_cast<double>(nodes_);
      gains = gains || step * norms[node] > negligible * of_noise;
    }
    gains = parallel::any(comm_, gains);
  }
  return estimate_of(weights, squares);
}

Estimate SineRegression::estimate_of(const NodeRows& weights,
                                     std::span<const double> squares) const {
  linalg::Matrix laplacian = as_matrix(weights);
  laplacian.for_each([](int i, int j, double& value) { value = i == j ? 0 : -value; });
  const std::vector<double> means = linalg::row_means(laplacian);
  laplacian.for_each([&](int i, int j, double& value) {
    if (i == j) value = -means[i] * laplacian.size();
  });

  // The sine of an unlocked pair has half the variance that the preconditioner assumes. A node's
  // share of such pairs, `slipping`, follows from its mean cosine.
  std::vector<double> slipping = linalg::row_means(as_matrix(cosines_));
  const double most = std::max(std::ranges::max(slipping), count_ / 2);
  for (double& value : slipping) value = 1 - std::max(value, 0.0) / most;
  const double usual_slipping = mean_of(slipping);
  const std::vector<double> precisions = linalg::diagonal(*inverse_);
  std::vector<double> noise =
      sum_by_node(comm_, laplacian.size(), source_->ownership().owned, squares);
  StandardErrors scatter{{}, std::vector(nodes_, 1.0)};
  for (std::size_t i = 0; i < nodes_; ++i) {
    noise[i] = std::max(noise[i] / (count_ - static_cast<double>(nodes_)), 1e-30);
    scatter.amplitudes.push_back(
        std::sqrt(noise[i] * (1 + slipping[i]) / (1 + usual_slipping * slipping[i])));
    scatter.source_amplitudes.push_back(std::sqrt(std::abs(precisions[i]) * (1 + slipping[i])));
  }
  return {std::move(laplacian),
          std::move(scatter),
          {.estimator = "lagged", .iterations = passes_, .lags = {1}, .form = "sines"},
          std::nullopt,
          std::move(noise)};
}

}  // namespace

Estimator sines_estimator() {
  return {.name = "sines",
          .estimate =
              [](const Task& task) {
                const double longest =
                    task.plan.directed ? HUGE_VAL : tuning::kLongestSquareStepOfPhase;
                return with_link_model(SineRegression(*task.replay).solve(longest));
              },
          .is_offered = false,
          .replays = true,
          .directed = true,
          .assumes_locking = false,
          .units = Units::kRates,
          // The iteration holds eight, and the rest are entries on their way to or from a `Matrix`.
          .matrices = 18,
          .bytes_per_node_everywhere = 2 * sizeof(double) * parallel::kSamplesInPanel};
}

}  // namespace noise2net::inference
