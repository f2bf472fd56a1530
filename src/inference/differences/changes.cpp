#include "inference/differences/changes.hpp"

#include "inference/statistics.hpp"
#include "inference/tuning.hpp"

namespace noise2net::inference {
namespace {

/// Weights as [window][pair], each in units of its pair's root mean square error.
using WeightsInErrors = std::vector<std::vector<double>>;
using WindowRows = std::span<const std::vector<double>>;

WeightsInErrors in_errors(const ReadingTable& table) {
  WeightsInErrors rows(table.size(), std::vector<double>(table.front().size()));
  for (std::size_t pair = 0; pair < table.front().size(); ++pair) {
    const double variance =
        sum_over(table.size(), [&](std::size_t row) { return table[row][pair].variance(); });
    const double error = std::sqrt(variance / static_cast<double>(table.size()));
    for (std::size_t row = 0; row < table.size() && error > 0; ++row) {
      rows[row][pair] = table[row][pair].weight / error;
    }
  }
  return rows;
}

/// Calls `visit(first, squares)` for each way to cut the rows in two. `first` is the first row
/// after the cut, and `squares` has each pair's squared step across it, in units of that step's
/// variance.
void for_each_cut(WindowRows rows,
                  const std::function<void(std::size_t, std::span<const double>)>& visit) {
  const std::size_t pairs = rows.front().size();
  std::vector<double> totals(pairs);
  for (const auto& row : rows) std::ranges::transform(totals, row, totals.begin(), std::plus{});
  std::vector<double> before(pairs);
  std::vector<double> squares(pairs);
  const auto count = static_cast<double>(rows.size());
  for (std::size_t first = 1; first < rows.size(); ++first) {
    const double share = static_cast<double>(first) / count;
    for (std::size_t pair = 0; pair < pairs; ++pair) {
      before[pair] += rows[first - 1][pair];
      squares[pair] =
          std::pow(before[pair] - share * totals[pair], 2) / (count * share * (1 - share));
    }
    visit(first, squares);
  }
}

/// How windows scatter while the network stays the same.
struct SteadyScatter {
  double variance;               ///< of the average pair
  double freedom;                ///< of a sum of squares over the pairs, which scatter together
  std::vector<double> of_pairs;  ///< the variance of each
};

// Few of the differences between successive windows contain a change, so they show the scatter even
// where the standard errors are too small. Their overlaps give the degrees of freedom.
SteadyScatter steady_scatter(WindowRows rows) {
  constexpr std::size_t kOverlapsOfStep = 8;
  const std::size_t pairs = rows.front().size();
  const auto count = static_cast<double>(pairs);
  SteadyScatter scatter{tuning::kLeewayOfVariance, count / tuning::kLinksPerFreedom, {}};
  scatter.of_pairs.assign(pairs, scatter.variance);
  if (std::ssize(rows) < tuning::kWindowsToLearnScatter) return scatter;

  const std::size_t steps = rows.size() - 1;
  const auto step = [&](std::size_t at, std::size_t pair) {
    return rows[at + 1][pair] - rows[at][pair];
  };
  const auto overlap = [&](std::size_t a, std::size_t b) {
    return sum_over(pairs, [&](std::size_t pair) { return step(a, pair) * step(b, pair); }) / 2;
  };
  std::vector<double> sizes(steps);
  for (std::size_t at = 0; at < steps; ++at) sizes[at] = overlap(at, at);
  std::vector<double> square_cosines;
  for (std::size_t a = 0; a < steps; ++a) {
    for (std::size_t b = a + 2; b < std::min(steps, a + 2 + kOverlapsOfStep); ++b) {
      square_cosines.push_back(std::pow(overlap(a, b), 2) / std::max(sizes[a] * sizes[b], 1e-300));
    }
  }
  const double freedom = std::min(scatter.freedom, 1 / mean_of(square_cosines));
  // The median of a chi-squared variable lies below its mean, and has an error of its own.
  const double median_over_mean = std::pow(1 - 2 / (9 * std::max(freedom, 1.0)), 3);
  scatter.variance = std::max(1.0, median_of(sizes) / median_over_mean / count);
  scatter.freedom = freedom / (1 + 2.4 / static_cast<double>(steps));
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    for (std::size_t at = 0; at < steps; ++at) sizes[at] = std::pow(step(at, pair), 2) / 2;
    const double own = (sum_of(sizes) - std::ranges::max(sizes)) / static_cast<double>(steps - 1);
    scatter.of_pairs[pair] = std::max(own, tuning::kLeewayOfVariance * scatter.variance);
  }
  return scatter;
}

/// Returns a bound on the chance that steady windows would show such a step at any cut, either in
/// many pairs together or in a single one.
double chance_of_step(WindowRows rows, const SteadyScatter& scatter) {
  const auto pairs = static_cast<double>(scatter.of_pairs.size());
  double of_all = 0;
  double of_one = 0;
  for_each_cut(rows, [&](std::size_t /*first*/, std::span<const double> squares) {
    of_all = std::max(of_all, mean_of(squares) / scatter.variance);
    for (std::size_t pair = 0; pair < squares.size(); ++pair) {
      of_one = std::max(of_one, squares[pair] / scatter.of_pairs[pair]);
    }
  });
  return 2 * static_cast<double>(rows.size() - 1) *
         std::min(chance_of_ratio(of_all, scatter.freedom), pairs * chance_of_ratio(of_one, 1));
}

/// Pairs that stay the same would only blur the place of a change, so they count for little.
std::size_t likeliest_cut(WindowRows rows, const SteadyScatter& scatter) {
  std::pair<double, std::size_t> best{-1, 1};
  for_each_cut(rows, [&](std::size_t first, std::span<const double> squares) {
    const double evidence = sum_over(squares.size(), [&](std::size_t pair) {
      return std::max(squares[pair] / scatter.variance - 2, 0.0);
    });
    best = std::max(best, {evidence, first});
  });
  return best.second;
}

template <class Row>
std::vector<Row> every(std::span<const Row> rows, std::size_t stride) {
  std::vector<Row> some;
  for (std::size_t row = 0; row < rows.size(); row += stride) some.push_back(rows[row]);
  return some;
}

}  // namespace

ReadingTable thinned(const ReadingTable& table, std::size_t stride) {
  return every(std::span(table), stride);
}

std::vector<double> chances_of_variation(const ReadingTable& table, bool are_in_time_order) {
  const std::size_t pairs = table.front().size();
  const auto freedom = static_cast<double>(table.size() - 1);
  std::vector<double> chances(pairs, 1);
  if (table.size() < 2) return chances;
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    chances[pair] =
        chance_of_ratio(dispersion_of(table, pair) / tuning::kLeewayOfVariance, freedom);
  }
  if (!are_in_time_order || table.size() == 2) return chances;
  std::vector<double> steps(pairs);
  for_each_cut(in_errors(table), [&](std::size_t /*first*/, std::span<const double> squares) {
    std::ranges::transform(steps, squares, steps.begin(), std::ranges::max);
  });
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    const double of_step = freedom * chance_of_ratio(steps[pair] / tuning::kLeewayOfVariance, 1);
    chances[pair] = std::min(1.0, 2 * std::min(chances[pair], of_step));
  }
  return chances;
}

// Binary segmentation. The windows next to a cut may contain the change, and would seem to differ
// from those on their own side, so the further search leaves them out.
std::vector<std::size_t> first_windows_of_changes(const ReadingTable& windows, std::size_t stride) {
  if (windows.front().empty() || windows.size() <= stride) return {};
  const WeightsInErrors all = in_errors(windows);
  const SteadyScatter scatter = steady_scatter(every(WindowRows(all), stride));
  std::vector<std::size_t> firsts;
  std::vector<std::pair<std::size_t, std::size_t>> stretches{{0, all.size()}};
  while (!stretches.empty()) {
    const auto [begin, end] = stretches.back();
    stretches.pop_back();
    if (end <= begin + stride) continue;
    const WindowRows rows = WindowRows(all).subspan(begin, end - begin);
    if (chance_of_step(every(rows, stride), scatter) > tuning::kChanceOfFalseChange) continue;
    const std::size_t first = firsts.emplace_back(begin + likeliest_cut(rows, scatter));
    stretches.emplace_back(begin, first - std::min(first, stride));
    stretches.emplace_back(first + stride, end);
  }
  std::ranges::sort(firsts);
  return firsts;
}

}  // namespace noise2net::inference
