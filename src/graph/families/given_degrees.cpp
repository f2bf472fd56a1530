// The configuration model: random links among nodes whose degrees are laid down first. A *stub* is
// one end of a link that is yet to be made, and is written as the number of its node.
#include <optional>

#include "graph/families/families.hpp"

namespace noise2net::graph::families {
namespace {

/// A network that grows and changes without self-loops or duplicate links.
struct Wiring {
  std::vector<Link> links;
  PairSet linked;

  /// Tries to link `a` and `b` to the two ends of a random link, which gives way.
  bool trade(int a, int b, RandomStream& random) {
    if (links.empty()) return false;
    Link& link = links[random.below(static_cast<int>(links.size()))];
    if (random.below(2) == 1) std::swap(a, b);
    const auto [c, d] = ends_of(link);
    if (a == c || b == d || linked.contains(a, c) || linked.contains(b, d)) return false;
    linked.erase(c, d);
    linked.insert(a, c);
    linked.insert(b, d);
    link = {a, c};
    links.push_back({b, d});
    return true;
  }

  /// Lets each link try a trade, which keeps all degrees.
  void stir(RandomStream& random) {
    for (std::size_t i = 0; i < links.size(); ++i) {
      std::swap(links[i], links.back());
      const Link link = links.back();
      links.pop_back();
      if (trade(link.source, link.target, random)) {
        linked.erase(link.source, link.target);
      } else {
        links.push_back(link);
      }
      std::swap(links[i], links.back());
    }
  }
};

/// Pairs the stubs at random. A pair that would be a self-loop or a duplicate makes a trade
/// instead, which in a tiny network may lead to a dead end.
std::optional<Wiring> try_to_join(std::vector<int>& stubs, RandomStream& random) {
  constexpr int kMostTrades = 1000;
  shuffle(stubs, random);
  Wiring wiring;
  std::vector<Link> faulty;
  for (std::size_t i = 0; i + 1 < stubs.size(); i += 2) {
    const bool is_sound = stubs[i] != stubs[i + 1] && wiring.linked.insert(stubs[i], stubs[i + 1]);
    (is_sound ? wiring.links : faulty).push_back({stubs[i], stubs[i + 1]});
  }
  for (const Link& pair : faulty) {
    for (int tries = 0; !wiring.trade(pair.source, pair.target, random); ++tries) {
      if (tries == kMostTrades) return std::nullopt;
    }
  }
  return wiring;
}

/// Requires degrees that some network has, and none above half of the nodes.
std::vector<Link> join(std::vector<int> stubs, RandomStream& random) {
  constexpr int kStirs = 2;  // without them, hubs have too many links to each other
  std::optional<Wiring> wiring;
  while (!wiring) wiring = try_to_join(stubs, random);
  for (int turn = 0; turn < kStirs; ++turn) wiring->stir(random);
  return std::move(wiring->links);
}

std::vector<Link> with_equal_degrees(int nodes, std::int64_t links, RandomStream& random) {
  std::vector<int> stubs(2 * links);
  for (std::size_t i = 0; i < stubs.size(); ++i) stubs[i] = static_cast<int>(i % nodes);
  return join(std::move(stubs), random);
}

/// Returns the structural cutoff. Degrees up to it can always be met (by the theorem of Erdős and
/// Gallai), and leave the degrees of neighbours nearly uncorrelated.
double greatest_degree(const Recipe& recipe) {
  const auto stubs = static_cast<double>(2 * links_wanted(recipe));
  return std::floor(std::min(std::sqrt(stubs + 0.25) - 0.5, (recipe.nodes - 1) / 2.0));
}

/// Returns the integral of k^(power - 1) from `low` to `high`.
double integral_of_power(double power, double low, double high) {
  const double range = std::log(high / low);
  return std::pow(low, power) * (power == 0 ? range : std::expm1(power * range) / power);
}

/// A density of degrees k in proportion to k^-exponent, from `least` to `most`.
struct PowerLaw {
  double exponent;
  double least;
  double most;

  /// Returns what the `share` of the nodes with the highest degrees add to the mean degree.
  double mean_from_top(double share) const {
    const double power = 1 - exponent;
    const double degree =
        std::pow(std::lerp(std::pow(most, power), std::pow(least, power), share), 1 / power);
    return integral_of_power(power + 1, degree, most) / integral_of_power(power, least, most);
  }
  double mean() const { return mean_from_top(1); }
};

/// Finds the least degree that gives the wanted number of links, by bisection.
PowerLaw law_for(const Recipe& recipe) {
  PowerLaw law{recipe.exponent, 1, greatest_degree(recipe)};
  double low = law.least;
  double high = law.most;
  for (int halving = 0; halving < 50; ++halving) {
    law.least = (low + high) / 2;
    const bool is_too_dense =
        law.mean() * recipe.nodes > static_cast<double>(2 * links_wanted(recipe));
    (is_too_dense ? high : low) = law.least;
  }
  return law;
}

}  // namespace

Notes check_regular(const Recipe& recipe) {
  const std::int64_t degree = 2 * links_wanted(recipe) / recipe.nodes;
  const std::int64_t higher = 2 * links_wanted(recipe) % recipe.nodes;
  Notes departures;
  if (higher == 0) return departures;
  departures.add({NoteKind::kNetwork,
                  "no regular network has `nodes {}` and `mean-degree {}`, so the degree is {} for "
                  "{} of the nodes, and {} for the others",
                  recipe.nodes, recipe.mean_degree, degree + 1, higher, degree});
  return departures;
}

std::vector<Link> regular(const Recipe& recipe, RandomStream& random) {
  const std::int64_t wanted = links_wanted(recipe);
  const std::int64_t gaps = std::int64_t{recipe.nodes} * (recipe.nodes - 1) / 2 - wanted;
  if (wanted <= gaps) return with_equal_degrees(recipe.nodes, wanted, random);
  // A dense network leaves few free pairs to trade for, so its gaps are drawn instead.
  PairSet unlinked;
  for (const Link& gap : with_equal_degrees(recipe.nodes, gaps, random)) {
    unlinked.insert(gap.source, gap.target);
  }
  std::vector<Link> links;
  for (int a = 0; a < recipe.nodes; ++a) {
    for (int b = a + 1; b < recipe.nodes; ++b) {
      if (!unlinked.contains(a, b)) links.push_back({a, b});
    }
  }
  return links;
}

Notes check_power_law(const Recipe& recipe) {
  if (!(recipe.exponent >= kLeastExponent && recipe.exponent <= kGreatestExponent)) {
    throw bad_option("`exponent` must be from {} to {}, not {}", kLeastExponent, kGreatestExponent,
                     recipe.exponent);
  }
  const double most = greatest_degree(recipe);
  const double mean = static_cast<double>(2 * links_wanted(recipe)) / recipe.nodes;
  if (mean >= most) {
    throw bad_option(
        "`mean-degree {}` leaves no room for a power law, whose degrees end at {} among {} nodes; "
        "lower it, or raise `nodes`",
        recipe.mean_degree, most, recipe.nodes);
  }
  if (const double lowest = PowerLaw{recipe.exponent, 1, most}.mean(); mean < lowest) {
    throw bad_option(
        "`mean-degree {}` is too low for `exponent {}`: degrees from 1 to {} have a mean of "
        "{:.3g}; "
        "raise either",
        recipe.mean_degree, recipe.exponent, most, lowest);
  }
  return {};
}

// Each node takes an equal slice of the law. Rounding their running sum keeps the mean exact.
std::vector<Link> power_law(const Recipe& recipe, RandomStream& random) {
  const PowerLaw law = law_for(recipe);
  const double nodes = recipe.nodes;
  std::vector<int> stubs;
  for (int node = 0; node + 1 < recipe.nodes; ++node) {
    stubs.resize(std::llround(nodes * law.mean_from_top((node + 1) / nodes)), node);
  }
  stubs.resize(2 * links_wanted(recipe), recipe.nodes - 1);
  return join(std::move(stubs), random);
}

}  // namespace noise2net::graph::families
