// Times one kernel once, and prints the figure for bench/benchmark.py to collect:
//
//     noise2net-kernels MODEL NODES [SCHEME DT]   nanoseconds per node, replica and step
//     noise2net-kernels update NODES              Gflop/s of the rank-k update, at N^2 per sample
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <string>

#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/dynamics/schedule.hpp"
#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/partition.hpp"
#include "noise2net/linalg/product_sum.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/environment.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net {
namespace {

/// Doubles the number of calls until they take long enough to time.
double seconds_per_call(const parallel::Communicator& comm, const std::function<void()>& call) {
  constexpr double kLongEnough = 0.25;
  // A product is made a few calls late, and the first one pays for the pages of its sum.
  constexpr int kCallsToWarmUp = 4;
  for (int i = 0; i < kCallsToWarmUp; ++i) call();
  for (int calls = 2;; calls *= 2) {
    const auto start = std::chrono::steady_clock::now();
    for (int i = 0; i < calls; ++i) call();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    const double seconds = parallel::reduced(comm, taken.count(), parallel::Reduction::kMax);
    if (seconds > kLongEnough) return seconds / calls;
  }
}

double time_model(const parallel::Communicator& comm, const std::string& model, int nodes,
                  std::span<char* const> scheme_and_step) {
  const graph::Graph graph = graph::generate("random", {.nodes = nodes});
  dynamics::Settings settings;
  settings.model = model;
  if (!scheme_and_step.empty()) settings.scheme = scheme_and_step.front();
  const double dt = scheme_and_step.empty() ? dynamics::plan_schedule(comm, graph, settings).dt
                                            : std::stod(scheme_and_step.back());
  dynamics::Integrator integrator(comm, graph, graph::partition(comm, graph),
                                  dynamics::model_for(settings), settings, dt);
  const double seconds = seconds_per_call(comm, [&] { integrator.step(); });
  if (parallel::any(comm, !integrator.is_bounded())) throw failure("the trajectory diverged");
  return 1e9 * seconds / nodes / settings.replicas;
}

double time_update(const parallel::Communicator& comm, int nodes) {
  const parallel::Ownership ownership = parallel::consecutive_ownership(comm, nodes);
  linalg::ProductSum sum(comm, ownership, linalg::Product::kSymmetric);
  const double seconds = seconds_per_call(comm, [&] {
    std::ranges::fill(sum.stage(parallel::kSamplesInPanel), 0.1);
    sum.add();
  });
  return 1e-9 * nodes * nodes * parallel::kSamplesInPanel / seconds;
}

}  // namespace
}  // namespace noise2net

int main(int argc, char** argv) try {
  const noise2net::parallel::Environment mpi(argc, argv);
  if (argc != 3 && argc != 5) {
    throw noise2net::bad_input("usage: noise2net-kernels MODEL|update NODES [SCHEME DT]");
  }
  const noise2net::parallel::Communicator comm = noise2net::parallel::Environment::world();
  noise2net::linalg::use_one_blas_thread();
  const std::string kernel = argv[1];
  const int nodes = std::stoi(argv[2]);
  const double figure = kernel == "update"
                            ? noise2net::time_update(comm, nodes)
                            : noise2net::time_model(comm, kernel, nodes, {argv + 3, argv + argc});
  if (comm.is_root()) fmt::print("{}\n", figure);
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
