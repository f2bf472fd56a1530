#include "noise2net/inference/threshold.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <tuple>

#include "noise2net/inference/histogram.hpp"
#include "noise2net/linalg/selection.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

using graph::Link;
using linalg::Matrix;

struct Choice {
  double threshold;
  std::vector<Link> links;
};

std::int64_t pairs_among(std::int64_t nodes) {
  return nodes * (nodes - 1) / 2;
}

/// The pairs that pass `is_link`, sorted, on all ranks.
template <class IsLink>
std::vector<Link> collect(const Matrix& laplacian, IsLink is_link) {
  constexpr std::int64_t kMaxLinks = 50'000'000;
  std::vector<Link> mine;
  laplacian.for_each_below_diagonal([&](int row, int column, double value) {
    const Link pair{column, row, -value};
    if (std::ssize(mine) <= kMaxLinks && is_link(pair)) mine.push_back(pair);
  });
  const std::int64_t count = std::ssize(mine);
  if (parallel::reduced(laplacian.comm(), count, parallel::Reduction::kSum) > kMaxLinks) {
    throw failure("the threshold keeps over {} links; choose a stricter --threshold", kMaxLinks);
  }
  std::vector<Link> links = parallel::all_gather(laplacian.comm(), mine);
  std::ranges::sort(links, {}, [](const Link& l) { return std::tuple(l.source, l.target); });
  return links;
}

linalg::Selected kth_entry(const Matrix& laplacian, std::int64_t k) {
  return linalg::kth_smallest(laplacian.comm(), linalg::below_diagonal(laplacian), k);
}

/// A threshold that keeps `count` pairs, as far from any entry as it can be.
double threshold_between(const Matrix& laplacian, std::int64_t count) {
  if (count == 0) {
    const double least = kth_entry(laplacian, 1).value;
    return least - std::abs(least) / 2;
  }
  const bool all = count == pairs_among(laplacian.size());
  return std::midpoint(kth_entry(laplacian, count).value,
                       all ? 0 : kth_entry(laplacian, count + 1).value);
}

Choice by_value(const Evidence& evidence, double threshold) {
  const auto is_link = [&](const Link& pair) { return -pair.weight <= threshold; };
  return {threshold, collect(evidence.estimate.laplacian, is_link)};
}

/// Of equal entries, the first pairs in order are kept.
Choice by_count(const Evidence& evidence, double wanted) {
  const Matrix& laplacian = evidence.estimate.laplacian;
  const auto count = static_cast<std::int64_t>(
      std::min(wanted, static_cast<double>(pairs_among(laplacian.size()))));
  if (count == 0) return {threshold_between(laplacian, 0), {}};
  const linalg::Selected last = kth_entry(laplacian, count);
  Choice choice{last.value, {}};
  std::int64_t ties_left = count - last.smaller;
  for (const Link& link : by_value(evidence, last.value).links) {
    if (-link.weight < last.value || ties_left-- > 0) choice.links.push_back(link);
  }
  return choice;
}

/// The paper counts l entries of the whole matrix. The l-th has a twin across the diagonal.
Choice by_formula(const Evidence& evidence, double /*argument*/) {
  if (!evidence.analytic_entry_count) {
    throw bad_input("--threshold analytic needs --coupling and --noise; auto needs neither");
  }
  return by_count(evidence, std::ceil(std::floor(*evidence.analytic_entry_count) / 2));
}

Choice by_gap(const Evidence& evidence, double /*argument*/) {
  return by_value(evidence, widest_gap(evidence.estimate.laplacian));
}

Choice by_probability(const Evidence& evidence, double /*argument*/) {
  const Matrix& laplacian = evidence.estimate.laplacian;
  std::vector<Link> links =
      collect(laplacian, [&](const Link& pair) { return evidence.model.favours_link(pair); });
  return {threshold_between(laplacian, std::ssize(links)), std::move(links)};
}

double read_count(std::string_view argument, int nodes) {
  const auto count = text::parse_integer(argument);
  if (!count || *count < 0 || *count > pairs_among(nodes)) {
    throw bad_input(
        "--threshold links:K needs a whole K from 0 to {}, the number of pairs, not '{}'",
        pairs_among(nodes), argument);
  }
  return static_cast<double>(*count);
}

double read_value(std::string_view argument, int /*nodes*/) {
  const auto value = text::parse_number(argument);
  if (!value || !std::isfinite(*value) || *value > 0) {
    throw bad_input(
        "--threshold value:X needs a negative X such as -0.5, as links are the negative "
        "entries, not '{}'",
        argument);
  }
  return *value;
}

struct Rule {
  std::string_view name;
  Choice (*choose)(const Evidence&, double argument);
  double (*read_argument)(std::string_view, int nodes) = nullptr;
};

constexpr std::array kRules{
    Rule{"auto", by_probability},
    Rule{"analytic", by_formula},
    Rule{"gap", by_gap},
    Rule{"links:K", by_count, read_count},
    Rule{"value:X", by_value, read_value},
};

std::pair<const Rule*, double> parse_rule(std::string_view text, int nodes) {
  const auto stem = [](std::string_view name) { return name.substr(0, name.find(':')); };
  for (const Rule& rule : kRules) {
    if (rule.read_argument == nullptr && text == rule.name) return {&rule, 0};
    if (rule.read_argument != nullptr && stem(text) == stem(rule.name)) {
      text.remove_prefix(std::min(stem(text).size() + 1, text.size()));
      return {&rule, rule.read_argument(text, nodes)};
    }
  }
  throw bad_input("--threshold cannot be '{}'; choose from {}", text, text::names_of(kRules));
}

}  // namespace

void check_rule(std::string_view rule, int nodes) {
  parse_rule(rule, nodes);
}

Cut apply_rule(std::string_view rule, const Evidence& evidence) {
  const auto [chosen, argument] = parse_rule(rule, evidence.estimate.laplacian.size());
  Choice choice = chosen->choose(evidence, argument);
  Cut cut{std::string(rule), choice.threshold, std::move(choice.links), {}};
  for (const Link& link : cut.links) {
    cut.probabilities.push_back(evidence.model.probability(link));
    cut.expected_false_links += 1 - cut.probabilities.back();
  }
  cut.expected_missed_links = evidence.model.expected_links_outside(cut.links);
  return cut;
}

}  // namespace noise2net::inference
