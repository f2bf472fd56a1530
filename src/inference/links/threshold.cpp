#include "noise2net/inference/threshold.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "inference/links/prior.hpp"
#include "inference/tuning/links.hpp"
#include "noise2net/inference/histogram.hpp"
#include "noise2net/linalg/selection.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

using graph::Link;

/// A pair with its estimated weight, and with its weight in `Estimate::evidence`.
struct Candidate {
  Link link;
  double evidence;
  double delay;

  Link for_model() const { return {link.source, link.target, evidence}; }
};

struct Choice {
  double threshold;
  std::vector<Candidate> links;
};

void sort_by_ends(std::vector<Candidate>& links) {
  std::ranges::sort(links, {}, [](const Candidate& c) { return graph::ends_of(c.link); });
}

/// The pairs that pass `is_link`, sorted, on all ranks.
template <class IsLink>
std::vector<Candidate> gather(const Evidence& evidence, IsLink is_link) {
  constexpr std::int64_t kMaxLinks = 50'000'000;
  const Pairs pairs = evidence.estimate.pairs();
  const std::optional<linalg::Matrix>& other = evidence.estimate.unconstrained;
  const std::optional<linalg::Matrix>& delays = evidence.estimate.delays;
  std::vector<Candidate> mine;
  pairs.for_each([&](const Link& pair) {
    const Candidate candidate{pair, other ? -other->at(pair.target, pair.source) : pair.weight,
                              delays ? delays->at(pair.target, pair.source) : 0};
    if (std::ssize(mine) <= kMaxLinks && is_link(candidate)) mine.push_back(candidate);
  });
  const std::int64_t count = std::ssize(mine);
  if (parallel::reduced(pairs.comm(), count, parallel::Reduction::kSum) > kMaxLinks) {
    throw failure("the threshold keeps over {} links; choose a stricter `threshold`", kMaxLinks);
  }
  std::vector<Candidate> links = parallel::all_gather(pairs.comm(), mine);
  sort_by_ends(links);
  return links;
}

bool is_open(const Evidence& evidence, const Link& pair) {
  const Prior* const prior = evidence.estimate.prior.get();
  return prior == nullptr || prior->leaves_open(pair, evidence.estimate.scatter.directed());
}

/// The open pairs that pass `is_link`, and the known links.
template <class IsLink>
std::vector<Candidate> collect(const Evidence& evidence, IsLink is_link) {
  const Estimate& estimate = evidence.estimate;
  return gather(evidence, [&](const Candidate& pair) {
    return is_open(evidence, pair.link)
               ? is_link(pair)
               : estimate.prior->knows(pair.link, estimate.scatter.directed());
  });
}

std::vector<Candidate> more_likely_than(const Evidence& evidence, double least) {
  return collect(evidence, [&](const Candidate& pair) {
    return (pair.link.weight > 0 || evidence.estimate.workings.has_repulsion) &&
           evidence.model.exceeds(pair.for_model(), least);
  });
}

/// Returns what a single threshold is compared with. A score of either sign speaks for a link.
double entry_of(const Evidence& evidence, const Link& pair) {
  return evidence.estimate.workings.has_scores() ? -std::abs(pair.weight) : -pair.weight;
}

/// The entries of the open pairs, by which a single threshold ranks them.
class OpenEntries {
 public:
  /// Collective.
  explicit OpenEntries(const Evidence& evidence) : pairs_(evidence.estimate.pairs()) {
    if (!evidence.estimate.workings.has_scores() && !evidence.estimate.prior) return;
    copy_.emplace();
    pairs_.for_each([&](const Link& pair) {
      if (is_open(evidence, pair)) copy_->push_back(entry_of(evidence, pair));
    });
    count_ = parallel::reduced(pairs_.comm(), std::int64_t{std::ssize(*copy_)},
                               parallel::Reduction::kSum);
  }

  std::int64_t count() const { return count_; }
  /// Counts from 1. Beyond the last entry, it gives 0. Collective.
  linalg::Selected kth(std::int64_t k) const {
    if (k > count_) return {0, count_, 0};
    return linalg::kth_smallest(pairs_.comm(), copy_ ? linalg::ValueRuns{*copy_} : pairs_.entries(),
                                k);
  }

 private:
  Pairs pairs_;
  std::int64_t count_ = pairs_.count();
  std::optional<std::vector<double>> copy_;  ///< unless they are the estimate's entries as such
};

/// Adds the single threshold that would keep as many attractive links, midway between two entries.
Choice with_threshold(const Evidence& evidence, std::vector<Candidate> links) {
  const OpenEntries entries(evidence);
  const std::int64_t count = std::ranges::count_if(links, [&](const Candidate& pair) {
    return is_open(evidence, pair.link) && entry_of(evidence, pair.link) < 0;
  });
  const double next = entries.kth(count + 1).value;
  return {count == 0 ? next - std::abs(next) / 2 : std::midpoint(entries.kth(count).value, next),
          std::move(links)};
}

Choice by_value(const Evidence& evidence, double threshold) {
  const bool is_fit = evidence.estimate.unconstrained.has_value();  // its exact zeros are no links
  const auto is_link = [&](const Candidate& pair) {
    return entry_of(evidence, pair.link) <= threshold && !(is_fit && pair.link.weight == 0);
  };
  return {threshold, collect(evidence, is_link)};
}

/// The known links count towards those `wanted`. Of equal entries, the first pairs are kept.
Choice by_count(const Evidence& evidence, double wanted) {
  std::vector<Candidate> known;
  if (evidence.estimate.prior) known = collect(evidence, [](const Candidate&) { return false; });
  const OpenEntries entries(evidence);
  const auto count = static_cast<std::int64_t>(
      std::min(wanted - static_cast<double>(known.size()), static_cast<double>(entries.count())));
  if (count <= 0) return with_threshold(evidence, std::move(known));
  const linalg::Selected last = entries.kth(count);
  Choice choice{last.value, {}};
  std::int64_t ties_left = count - last.smaller;
  for (const Candidate& pair : by_value(evidence, last.value).links) {
    if (!is_open(evidence, pair.link) || entry_of(evidence, pair.link) < last.value ||
        ties_left-- > 0) {
      choice.links.push_back(pair);
    }
  }
  return choice;
}

/// Makes a table of all pairs, in which even the forbidden ones have a row.
Choice by_nothing(const Evidence& evidence, double /*argument*/) {
  return {0, gather(evidence, [](const Candidate&) { return true; })};
}

/// The paper's formula counts l entries of the symmetric matrix, which belong to ceil(l / 2) pairs.
Choice by_formula(const Evidence& evidence, double /*argument*/) {
  return by_count(evidence, std::ceil(std::floor(evidence.analytic_entry_count.value()) / 2));
}

Choice by_gap(const Evidence& evidence, double /*argument*/) {
  return by_value(evidence, widest_gap(evidence.estimate.pairs()));
}

Choice by_probability(const Evidence& evidence, double /*argument*/) {
  return with_threshold(evidence,
                        more_likely_than(evidence, evidence.model.outlook().least_probability));
}

/// The likeliest pairs, for as long as the expected share of false ones stays within `rate`.
Choice by_false_discoveries(const Evidence& evidence, double rate) {
  std::vector<std::pair<double, Candidate>> ranked;
  for (const Candidate& pair : more_likely_than(evidence, tuning::kFdrLeastProbability)) {
    ranked.emplace_back(1 - evidence.model.probability(pair.for_model()), pair);
  }
  std::ranges::stable_sort(ranked, {}, &std::pair<double, Candidate>::first);
  std::vector<Candidate> links;
  double surplus = 0;
  for (const auto& [chance_of_error, pair] : ranked) {
    surplus += chance_of_error - rate;
    if (surplus > 0) break;
    links.push_back(pair);
  }
  sort_by_ends(links);
  parallel::broadcast(evidence.estimate.pairs().comm(), links);  // hosts may round differently
  return with_threshold(evidence, std::move(links));
}

double read_count(std::string_view argument, std::int64_t pairs) {
  const auto count = text::parse_integer(argument);
  if (!count || *count < 0 || *count > pairs) {
    throw bad_option(
        "`threshold links:K` needs a whole K from 0 to {}, the number of pairs, not '{}'", pairs,
        argument);
  }
  return static_cast<double>(*count);
}

double read_rate(std::string_view argument, std::int64_t /*pairs*/) {
  const auto rate = text::parse_number(argument);
  if (!rate || !(*rate > 0 && *rate < 1)) {
    throw bad_option("`threshold fdr:Q` needs a Q between 0 and 1, such as 0.05, not '{}'",
                     argument);
  }
  return *rate;
}

double read_value(std::string_view argument, std::int64_t /*pairs*/) {
  const auto value = text::parse_number(argument);
  if (!value || !std::isfinite(*value) || *value > 0) {
    throw bad_option(
        "`threshold value:X` needs a negative X such as -0.5, as links are the negative "
        "entries, not '{}'",
        argument);
  }
  return *value;
}

struct Rule {
  std::string_view name;
  Choice (*choose)(const Evidence&, double argument);
  double (*read_argument)(std::string_view, std::int64_t pairs) = nullptr;
};

constexpr std::array kRules{
    Rule{"auto", by_probability},
    Rule{"analytic", by_formula},
    Rule{"gap", by_gap},
    Rule{"fdr:Q", by_false_discoveries, read_rate},
    Rule{"links:K", by_count, read_count},
    Rule{"value:X", by_value, read_value},
    Rule{"all", by_nothing},
};

std::pair<const Rule*, double> parse_rule(std::string_view text, std::int64_t pairs) {
  const auto stem = [](std::string_view name) { return name.substr(0, name.find(':')); };
  for (const Rule& rule : kRules) {
    if (rule.read_argument == nullptr && text == rule.name) return {&rule, 0};
    if (rule.read_argument != nullptr && stem(text) == stem(rule.name)) {
      text.remove_prefix(std::min(stem(text).size() + 1, text.size()));
      return {&rule, rule.read_argument(text, pairs)};
    }
  }
  throw bad_option("`threshold` cannot be '{}'; choose from {}", text, text::names_of(kRules));
}

}  // namespace

std::vector<std::string_view> rule_names() {
  return text::names_in(kRules);
}

void check_rule(std::string_view rule, int nodes, bool directed) {
  if (directed && rule == "analytic") {
    throw bad_option("`threshold analytic` counts undirected links; for directed ones use auto");
  }
  parse_rule(rule, pairs_among(nodes, directed));
}

void check_scale_for(std::string_view rule, bool known) {
  if (known || rule != "analytic") return;
  throw bad_option("`threshold analytic` needs `coupling` and `noise`; auto needs neither");
}

LinkSelection apply_rule(std::string_view rule, const Evidence& evidence) {
  check_scale_for(rule, evidence.analytic_entry_count.has_value());
  const auto [chosen, argument] = parse_rule(
      rule, pairs_among(evidence.estimate.nodes(), evidence.estimate.scatter.directed()));
  const Choice choice = chosen->choose(evidence, argument);
  LinkSelection cut{std::string(rule), choice.threshold, {}, {}};
  std::vector<Link> for_model;
  for (const Candidate& pair : choice.links) {
    cut.links.push_back(pair.link);
    if (evidence.estimate.delays) cut.delays.push_back(pair.delay);
    for_model.push_back(pair.for_model());
    cut.probabilities.push_back(evidence.model.probability(pair.for_model()));
    cut.expected_false_links += 1 - cut.probabilities.back();
  }
  cut.expected_missed_links = evidence.model.expected_links_outside(for_model);
  return cut;
}

}  // namespace noise2net::inference
