#include "inference/differences/changes.hpp"

#include "inference/statistics.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {
namespace {

/// Weights as [window][pair], each in units of its pair's root mean square error.
using WeightsInErrors = std::vector<std::vector<double>>;
using WindowRows = std::span<const std::vector<double>>;

WeightsInErrors in_errors(std::span<const std::vector<Reading>> table) {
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

/// Returns the variance of a series from its successive differences, but for the largest, which may
/// be a change.
double variance_from_steps(std::size_t count, const auto& value) {
  std::vector<double> squares(count - 1);
  for (std::size_t at = 0; at + 1 < count; ++at) {
    squares[at] = std::pow(value(at + 1) - value(at), 2) / 2;
  }
  return (sum_of(squares) - std::ranges::max(squares)) / static_cast<double>(count - 2);
}

/// An error in a window's scale moves all its links together, and would count once for each of
/// them. So this shrinks that direction until it scatters like any other.
void tame_common_scale(WeightsInErrors& rows, std::size_t stride) {
  const std::size_t count = (rows.size() + stride - 1) / stride;
  std::vector<double> total(rows.front().size());
  for (const auto& row : rows) std::ranges::transform(total, row, total.begin(), std::plus{});
  const double square = dot(total, total);
  if (std::cmp_less(count, tuning::kWindowsToLearnScatter) || total.size() < 2 || !(square > 0)) {
    return;
  }
  const double variance =
      variance_from_steps(count, [&](std::size_t at) { return dot(rows[at * stride], total); }) /
      square;
  const double removed = 1 - 1 / std::sqrt(std::max(variance, 1.0));
  for (std::vector<double>& row : rows) {
    const double share = removed * dot(row, total) / square;
    for (std::size_t pair = 0; pair < row.size(); ++pair) row[pair] -= share * total[pair];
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
    const double own =
        variance_from_steps(rows.size(), [&](std::size_t at) { return rows[at][pair]; });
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
  if (table.size() == 2) return chances;
  // The sum of squares overlooks a step, and a single record that stands apart.
  const WeightsInErrors rows = in_errors(table);
  std::vector<double> largest(pairs);
  if (are_in_time_order) {
    for_each_cut(rows, [&](std::size_t /*first*/, std::span<const double> squares) {
      std::ranges::transform(largest, squares, largest.begin(), std::ranges::max);
    });
  }
  const auto count = static_cast<double>(table.size());
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    const double total =
        sum_over(table.size(), [&](std::size_t row) { return table[row][pair].weight; });
    const double variance =
        sum_over(table.size(), [&](std::size_t row) { return table[row][pair].variance(); });
    for (const std::vector<Reading>& record : table) {
      const Reading& own = record[pair];
      const double of_others = (variance - own.variance()) / (freedom * freedom);
      // An error grows with its weight, so a low reading is held to the usual one.
      const double of_own = std::max(own.variance(), variance / count);
      const double square = std::pow(own.weight - (total - own.weight) / freedom, 2);
      largest[pair] = std::fmax(largest[pair], square / (of_own + of_others));
    }
    const double tests = are_in_time_order ? count + freedom : count;
    const double of_one = tests * chance_of_ratio(largest[pair] / tuning::kLeewayOfVariance, 1);
    chances[pair] = std::min(1.0, 2 * std::min(chances[pair], of_one));
  }
  return chances;
}

// Binary segmentation. The windows next to a cut may contain the change, and would seem to differ
// from those on their own side, so the further search leaves them out.
std::vector<std::size_t> first_windows_of_changes(const ReadingTable& windows, std::size_t stride) {
  if (windows.front().empty() || windows.size() <= stride) return {};
  // Stronger links have larger errors, so each stretch is measured in its own.
  const auto rows_of = [&](std::size_t begin, std::size_t end) {
    WeightsInErrors rows = in_errors(std::span(windows).subspan(begin, end - begin));
    tame_common_scale(rows, stride);
    return rows;
  };
  const SteadyScatter scatter =
      steady_scatter(every(WindowRows(rows_of(0, windows.size())), stride));
  std::vector<std::size_t> firsts;
  std::vector<std::pair<std::size_t, std::size_t>> stretches{{0, windows.size()}};
  while (!stretches.empty()) {
    const auto [begin, end] = stretches.back();
    stretches.pop_back();
    if (end <= begin + stride) continue;
    const WeightsInErrors rows = rows_of(begin, end);
    if (chance_of_step(every(WindowRows(rows), stride), scatter) > tuning::kChanceOfFalseChange) {
      continue;
    }
    const std::size_t first = firsts.emplace_back(begin + likeliest_cut(rows, scatter));
    stretches.emplace_back(begin, first - std::min(first, stride));
    stretches.emplace_back(first + stride, end);
  }
  std::ranges::sort(firsts);
  return firsts;
}

}  // namespace noise2net::inference
