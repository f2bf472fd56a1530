// Random points in a periodic unit cube, of which the closest pairs are linked.
#include <numbers>

#include "graph/families/families.hpp"
#include "graph/families/space.hpp"

namespace noise2net::graph::families {
namespace {

using Point = std::array<double, kMostDimensions>;

double square_distance_on_torus(const Point& a, const Point& b) {
  double sum = 0;
  for (int axis = 0; axis < kMostDimensions; ++axis) {
    const double direct = std::abs(a[axis] - b[axis]);
    const double shortest = std::min(direct, 1 - direct);
    sum += shortest * shortest;
  }
  return sum;
}

/// Lists the pairs within `radius`, each with its square distance as its weight. It sorts the
/// points into cells at least that wide, so that only those in adjacent cells need be compared.
std::vector<Link> pairs_within(double radius, const std::vector<Point>& points, int dimension) {
  const int nodes = static_cast<int>(points.size());
  int across = static_cast<int>(std::min<double>(1 / radius, whole_root(nodes, dimension)));
  const int span = across < 3 ? 1 : 3;  // with fewer cells, a cell's two neighbours would coincide
  if (span == 1) across = 1;
  Site sides{};
  Site around{};
  std::fill_n(sides.begin(), dimension, across);
  std::fill_n(around.begin(), dimension, span);
  std::vector<std::vector<int>> cells(whole_power(across, dimension));
  for (int node = 0; node < nodes; ++node) {
    Site site{};
    std::ranges::transform(points[node], site.begin(),
                           [&](double place) { return static_cast<int>(place * across); });
    cells[number_after(site, {}, sides)].push_back(node);
  }
  std::vector<Link> pairs;
  const auto compare = [&](const std::vector<int>& cell, const std::vector<int>& other) {
    for (const int a : cell) {
      for (const int b : other) {
        const double square = a < b ? square_distance_on_torus(points[a], points[b]) : HUGE_VAL;
        if (square <= radius * radius) pairs.push_back({a, b, square});
      }
    }
  };
  for (int turn = 0; turn < whole_power(span, dimension); ++turn) {
    Site step = site_at(turn, around);
    for (int& length : step) length -= span / 2;
    for (int cell = 0; cell < std::ssize(cells); ++cell) {
      compare(cells[cell], cells[number_after(site_at(cell, sides), step, sides)]);
    }
  }
  return pairs;
}

}  // namespace

Notes check_geometric(const Recipe& recipe) {
  check_dimension(recipe);
  return {};
}

std::vector<Link> geometric(const Recipe& recipe, RandomStream& random) {
  constexpr double kMargin = 1.1;  // in volume
  std::vector<Point> points(recipe.nodes);
  for (Point& point : points) {
    for (int axis = 0; axis < recipe.dimension; ++axis) point[axis] = random.uniform();
  }
  std::ranges::sort(points);

  // The radius need only take in enough pairs, so the links do not depend on how it is rounded.
  const double dimension = recipe.dimension;
  const double ball = std::pow(std::numbers::pi, dimension / 2) / std::tgamma(dimension / 2 + 1);
  double volume = recipe.mean_degree / (recipe.nodes - 1);
  std::vector<Link> links;
  while (std::ssize(links) < links_wanted(recipe)) {
    volume *= kMargin;
    links = pairs_within(std::pow(volume / ball, 1 / dimension), points, recipe.dimension);
  }
  std::ranges::nth_element(links, links.begin() + links_wanted(recipe), {},
                           [](const Link& link) { return std::pair(link.weight, ends_of(link)); });
  links.resize(links_wanted(recipe));
  for (Link& link : links) link.weight = 1;
  std::ranges::sort(links, {}, ends_of);
  return links;
}

}  // namespace noise2net::graph::families
