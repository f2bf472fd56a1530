// A periodic square or cubic lattice, whose nodes are linked to their nearest sites.
#include <map>
#include <optional>

#include "graph/families/families.hpp"
#include "graph/families/space.hpp"

namespace noise2net::graph::families {
namespace {

constexpr int kShortestSide = 3;  // so that a site has two neighbours along each axis

/// Returns the most even sides, descending and none below `least`, that give exactly `nodes` sites.
std::optional<Site> box_for(int nodes, int dimension, int least = kShortestSide) {
  if (dimension == 1) return Site{nodes};
  std::optional<Site> best;
  for (int side = whole_root(nodes, dimension); side >= least; --side) {
    if (nodes % side != 0) continue;
    std::optional<Site> box = box_for(nodes / side, dimension - 1, side);
    if (!box || (best && (*best)[0] <= (*box)[0])) continue;
    (*box)[dimension - 1] = side;
    best = box;
  }
  return best;
}

/// Says where the nodes lie. If they fill no box, the boundaries are *helical*: the end of each row
/// joins the start of the next, which suits any number of nodes.
class Layout {
 public:
  explicit Layout(const Recipe& recipe) : nodes_(recipe.nodes), dimension_(recipe.dimension) {
    constexpr int kMostElongated = 2;
    const std::optional<Site> box = box_for(nodes_, dimension_);
    const bool fits = box && (*box)[0] <= kMostElongated * (*box)[dimension_ - 1];
    sides_ = fits ? *box : Site{nodes_};
    row_ = fits ? 0 : whole_root(nodes_, dimension_);
  }

  /// Returns the length of a row if the boundaries are helical, and otherwise 0.
  int helical_row() const { return row_; }

  /// Returns the node that lies from `node` as `offset` lies from node 0.
  int shifted(int node, int offset) const {
    return number_after(site_at(node, sides_), site_at(offset, sides_), sides_);
  }

  /// Groups the other nodes by their distance from node 0, with the nearest *shell* first.
  std::map<std::int64_t, std::vector<int>> shells() const {
    std::map<std::int64_t, std::vector<int>> shells;
    for (int node = 1; node < nodes_; ++node) shells[square_distance(node)].push_back(node);
    return shells;
  }

 private:
  std::int64_t square_distance(int node) const {
    Site way = site_at(node, sides_);
    for (int axis = 0; axis < dimension_; ++axis) {
      way[axis] = std::min(way[axis], sides_[axis] - way[axis]);
    }
    for (int axis = 0; row_ > 0 && axis + 1 < dimension_; ++axis) {
      way[axis + 1] = (way[axis] + (row_ - 1) / 2) / row_;
      way[axis] -= row_ * way[axis + 1];
    }
    std::int64_t sum = 0;
    for (const std::int64_t length : way) sum += length * length;
    return sum;
  }

  int nodes_;
  int dimension_;
  Site sides_{};
  int row_ = 0;
};

}  // namespace

Notes check_lattice(const Recipe& recipe) {
  check_dimension(recipe);
  if (const int least = whole_power(kShortestSide, recipe.dimension); recipe.nodes < least) {
    throw bad_option("a lattice with `dimension {}` needs at least {} `nodes`", recipe.dimension,
                     least);
  }
  Notes departures;
  const Layout layout(recipe);
  if (layout.helical_row() > 0) {
    departures.add({NoteKind::kNetwork,
                    "`nodes {}` fill no box with nearly equal sides, so the lattice has helical "
                    "boundaries: each row of {} nodes runs on into the next",
                    recipe.nodes, layout.helical_row()});
  }
  std::int64_t degree = 0;
  for (const auto& [distance, shell] : layout.shells()) {
    if (degree * recipe.nodes == 2 * links_wanted(recipe)) break;
    degree += std::ssize(shell);
    if (degree * recipe.nodes <= 2 * links_wanted(recipe)) continue;
    departures.add({NoteKind::kNetwork,
                    "`mean-degree {}` leaves random gaps among the lattice's longest links; a mean "
                    "degree of {} would fill them",
                    recipe.mean_degree, degree});
    break;
  }
  return departures;
}

std::vector<Link> lattice(const Recipe& recipe, RandomStream& random) {
  const Layout layout(recipe);
  std::vector<Link> links;
  for (const auto& [distance, shell] : layout.shells()) {
    std::int64_t wanted = links_wanted(recipe) - std::ssize(links);
    if (wanted == 0) break;
    // Selection sampling, which takes a whole shell if there is room for it.
    std::int64_t left = std::ssize(shell) * recipe.nodes / 2;
    for (int node = 0; node < recipe.nodes; ++node) {
      for (const int offset : shell) {
        const int other = layout.shifted(node, offset);
        if (other < node) continue;
        if (random.uniform() * static_cast<double>(left--) >= static_cast<double>(wanted)) continue;
        links.push_back({node, other});
        --wanted;
      }
    }
  }
  return links;
}

}  // namespace noise2net::graph::families
