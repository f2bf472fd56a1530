#include "inference/differences/spread.hpp"

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

#include "inference/statistics.hpp"

namespace noise2net::inference {

double dispersion_of(const ReadingTable& table, std::size_t pair) {
  double total = 0;
  double sum = 0;
  for (const std::vector<Reading>& record : table) {
    if (!(record[pair].error > 0)) return 0;
    total += 1 / record[pair].variance();
    sum += record[pair].weight / record[pair].variance();
  }
  const double squares = sum_over(table.size(), [&](std::size_t record) {
    return std::pow((table[record][pair].weight - sum / total) / table[record][pair].error, 2);
  });
  return squares / static_cast<double>(table.size() - 1);
}

std::optional<double> mean_dispersion(const ReadingTable& table) {
  std::vector<double> dispersions;
  for (std::size_t pair = 0; pair < table.front().size(); ++pair) {
    const auto is_unseen = [&](const auto& record) { return record[pair].weight == 0; };
    if (std::ranges::none_of(table, is_unseen)) dispersions.push_back(dispersion_of(table, pair));
  }
  return dispersions.empty() ? std::nullopt : std::optional(mean_of(dispersions));
}

// The true dispersions are taken to have an inverse chi-squared distribution, whose scale and
// degrees of freedom follow from the moments of the logarithms (Smyth, 2004).
Moderated moderated_dispersions(const ReadingTable& table) {
  constexpr double kLeastDispersion = 1e-4;
  const std::size_t pairs = table.front().size();
  const auto own = static_cast<double>(table.size() - 1);
  Moderated result{std::vector<double>(pairs), own};
  std::vector<double> logs(pairs);
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    result.dispersions[pair] = std::max(dispersion_of(table, pair), kLeastDispersion);
    logs[pair] = std::log(result.dispersions[pair]);
  }
  if (pairs < 2) return result;
  const double mean = mean_of(logs);
  const auto others = static_cast<double>(pairs - 1);
  const double excess =
      sum_over(pairs, [&](std::size_t pair) { return std::pow(logs[pair] - mean, 2); }) / others -
      boost::math::trigamma(own / 2);
  // The trigamma function of x is about 1 / (x - 1 / 2).
  const double borrowed = std::min(excess > 0 ? 1 + 2 / excess : HUGE_VAL, others * own);
  const auto mean_log = [](double freedom) {
    return boost::math::digamma(freedom / 2) - std::log(freedom / 2);
  };
  const double usual = std::exp(mean - mean_log(own) + mean_log(borrowed));
  result.freedom += borrowed;
  for (double& value : result.dispersions) value = std::lerp(usual, value, own / result.freedom);
  return result;
}

std::vector<std::int64_t> discoveries(std::span<const double> p_values, double rate) {
  std::vector<double> sorted(p_values.begin(), p_values.end());
  std::ranges::sort(sorted);
  double limit = -1;
  for (std::size_t rank = 0; rank < sorted.size(); ++rank) {
    const double share = static_cast<double>(rank + 1) / static_cast<double>(sorted.size());
    if (sorted[rank] <= rate * share) limit = sorted[rank];
  }
  std::vector<std::int64_t> marks(p_values.size());
  std::ranges::transform(p_values, marks.begin(), [&](double p) { return p <= limit ? 1 : 0; });
  return marks;
}

double chance_of_ratio(double ratio, double freedom) {
  if (!(ratio > 0)) return 1;
  return std::isinf(ratio) ? 0 : boost::math::gamma_q(freedom / 2, ratio * freedom / 2);
}

}  // namespace noise2net::inference
