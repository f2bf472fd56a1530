#include "inference/differences/contrast.hpp"

#include <boost/math/distributions/students_t.hpp>

#include "inference/statistics.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {
namespace {

struct GroupMean {
  double weight;
  double variance;
  double freedom;
};

/// Subjects cannot agree better than their readings' errors allow, except by chance.
GroupMean mean_over(std::span<const Reading> members, double freedom_of_one) {
  const auto count = static_cast<double>(members.size());
  if (members.size() == 1) {
    // Errors from blocks, which have a finite freedom, run a little low where bursts dominate.
    const double leeway = std::isfinite(freedom_of_one) ? tuning::kLeewayOfVariance : 1;
    return {members[0].weight, leeway * members[0].variance(), freedom_of_one};
  }
  const auto total = [&](auto term) {
    return sum_over(members.size(), [&](std::size_t at) { return term(members[at]); });
  };
  const double mean = total([](Reading one) { return one.weight; }) / count;
  const double spread = total([&](Reading one) { return std::pow(one.weight - mean, 2); });
  const double least = total([](Reading one) { return one.variance(); }) / count;
  return {mean, std::max(spread / (count - 1), least) / count, count - 1};
}

std::vector<Reading> column_of(const Group& group, std::size_t pair) {
  std::vector<Reading> column(group.members.size());
  std::ranges::transform(group.members, column.begin(), [&](const auto& row) { return row[pair]; });
  return column;
}

GroupMean mean_difference(std::vector<Reading> a, std::span<const Reading> b) {
  std::ranges::transform(a, b, a.begin(), [](Reading first, Reading second) {
    return Reading{second.weight - first.weight, std::hypot(first.error, second.error)};
  });
  return mean_over(a, HUGE_VAL);
}

GroupMean difference_of_means(const GroupMean& a, const GroupMean& b) {
  const double variance = a.variance + b.variance;
  return {b.weight - a.weight, variance,
          1 / (std::pow(a.variance / variance, 2) / a.freedom +
               std::pow(b.variance / variance, 2) / b.freedom)};
}

double two_sided_chance(const GroupMean& mean) {
  const double score = std::abs(mean.weight) / std::sqrt(mean.variance);
  if (!std::isfinite(score)) return 1;
  if (!std::isfinite(mean.freedom)) return 2 * normal_tail(score);
  return 2 * cdf(boost::math::students_t(mean.freedom), -score);
}

}  // namespace

// A pair that chance made a link in one record differs from the other by that same chance. The mean
// of both is independent of their difference, so it may decide which pairs share most of the false
// discoveries. All others share the rest.
std::vector<Contrast> contrasts_of(const Group& a, const Group& b, bool paired, double all_pairs,
                                   double false_discovery_rate) {
  constexpr double kRest = tuning::kShareForUnlinkedPairs;
  std::vector<Contrast> contrasts(a.members.front().size());
  std::vector<double> charged(contrasts.size());
  const double share_tested = static_cast<double>(contrasts.size()) / all_pairs;
  for (std::size_t pair = 0; pair < contrasts.size(); ++pair) {
    const GroupMean first = mean_over(column_of(a, pair), a.freedom);
    const GroupMean second = mean_over(column_of(b, pair), b.freedom);
    const GroupMean difference = paired ? mean_difference(column_of(a, pair), column_of(b, pair))
                                        : difference_of_means(first, second);
    const double p_value = two_sided_chance(difference);
    contrasts[pair] = {first.weight, second.weight, std::sqrt(difference.variance), p_value};
    const double precision = 1 / first.variance + 1 / second.variance;
    const GroupMean both{first.weight / first.variance + second.weight / second.variance, precision,
                         HUGE_VAL};
    const bool is_linked = two_sided_chance(both) < kRest / 2 * share_tested;
    charged[pair] = p_value * (1 + kRest) / (is_linked ? 1 : kRest / 2 * share_tested);
  }
  const std::vector<std::int64_t> marks = discoveries(charged, false_discovery_rate);
  for (std::size_t pair = 0; pair < marks.size(); ++pair) {
    contrasts[pair].changed = marks[pair] != 0;
  }
  return contrasts;
}

}  // namespace noise2net::inference
