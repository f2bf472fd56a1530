#pragma once

#include <filesystem>

#include "noise2net/study/sweep.hpp"
#include "support/support.hpp"

namespace noise2net::test {

using Lists = std::vector<std::pair<std::string, std::string>>;

/// Plans a sweep of tiny runs. Options are given as on the command line, and later ones win.
inline study::SweepPlan tiny_sweep(const Lists& lists, const Lists& more = {}) {
  study::Options base;
  base.recipe.nodes = 8;
  base.recipe.mean_degree = 3;
  base.dynamics.samples = 800;
  base.dynamics.burn_in = 1;
  std::map<std::string, study::Axis> axes;
  for (const Lists* part : {&lists, &more}) {
    for (const auto& [name, text] : *part) {
      const study::Option& option = *study::find_option(name);
      if (study::can_vary(option)) {
        const study::Axis axis = study::parse_axis(option, text);
        axes.insert_or_assign(axis.column(), axis);
      } else {
        option.set(base, text);
      }
    }
  }
  std::vector<study::Axis> all;
  all.reserve(axes.size());
  for (const auto& [column, axis] : axes) all.push_back(axis);
  return {base, all};
}

inline std::vector<std::string> column_of(const study::SweepTable& table, std::string_view name) {
  std::vector<std::string> cells;
  cells.reserve(table.rows.size());
  for (const auto& [run, row] : table.rows) cells.push_back(study::value_in(row, name));
  return cells;
}

/// Writes the edge list of a ring from the root, and returns its path. Collective.
inline std::string ring_file(const std::string& name, int nodes) {
  const std::filesystem::path path = scratch_path(name);
  parallel::on_root(world(), [&] { std::filesystem::create_directories(path.parent_path()); });
  std::string links;
  for (int node = 0; node < nodes; ++node) {
    links += fmt::format("{} {}\n", node, (node + 1) % nodes);
  }
  return scratch_file(name, links);
}

}  // namespace noise2net::test
