#include "noise2net/study/footprint.hpp"

#include <algorithm>
#include <cmath>

#include "noise2net/dynamics/model.hpp"
#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::study {

double simulation_bytes(const Options& options, int nodes, int ranks) {
  constexpr double kBytesPerLink = 120;  // the graph, its copies while partitioning, and the inputs
  const dynamics::Model model = dynamics::model_called(options.dynamics.model);
  const double lanes = options.dynamics.replicas + dynamics::kLaneMultiple;
  const double panel = std::max(parallel::kSamplesInPanel, options.dynamics.replicas);
  // Two copies of the state, for as many ghosts as there can be; the noise; a panel and its copies.
  const double per_node =
      2 * (model.variables + model.signals) * lanes + (5 * lanes + 4 * panel) / ranks;
  const double links = graph::is_generator(options.network) ? options.recipe.mean_degree / 2 : 0;
  return nodes * (sizeof(double) * per_node + kBytesPerLink * std::min<double>(links, nodes));
}

double inference_bytes(const inference::Method& method, int nodes, int ranks) {
  const linalg::GridShape shape = linalg::squarest_shape(ranks);
  const double rows = std::ceil(static_cast<double>(nodes) / shape.rows);
  const double columns = std::ceil(static_cast<double>(nodes) / shape.columns);
  const double matrices = 1 + linalg::solver_matrices(method.solver);
  return sizeof(double) *
         (matrices * rows * columns + 2 * (rows + columns) * parallel::kSamplesInPanel);
}

void check_memory(const parallel::Communicator& comm, int nodes, double bytes_per_rank) {
  const double available = parallel::memory_per_rank(comm);
  if (bytes_per_rank <= available) return;
  throw bad_input(
      "{} nodes need {} of memory for each rank, and each of these {} has {}; use fewer nodes or "
      "more hosts, or --solver cholesky, which needs a third of what svd does",
      nodes, text::in_bytes(bytes_per_rank), comm.size(), text::in_bytes(available));
}

void check_solver_integers(const inference::Method& method, int nodes, int ranks) {
  if (linalg::fits_solver_integers(method.solver, nodes, ranks)) return;
  int side = 1;
  while (!linalg::fits_solver_integers(method.solver, nodes, side * side)) ++side;
  throw bad_input("{} nodes on {} overflow the 32-bit integers of solver {}; {} ranks would do",
                  nodes, text::counted(ranks, "rank"), method.solver, side * side);
}

}  // namespace noise2net::study
