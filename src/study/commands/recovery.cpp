#include "noise2net/study/recovery.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "noise2net/inference/phases.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "study/pipeline/analysis.hpp"

namespace noise2net::study {
namespace {

inference::Wanted checked_sums(const parallel::Communicator& comm, int nodes,
                               const inference::Method& method,
                               const inference::Circumstances& known) {
  inference::check_scale_for(method.threshold, known.scale.has_value());
  if (nodes < 2) throw bad_input("links need two nodes at least, and the ranks own {}", nodes);
  Options options;
  options.method = method;
  check_job(comm, options, {.nodes = nodes, .infers = true});
  inference::Wanted wanted = inference::sums_for(method, [] { return 1; });
  wanted.mean = !known.phases;
  return wanted;
}

}  // namespace

Recovery::Recovery(MPI_Comm comm, std::vector<int> owned, const inference::Method& method,
                   const inference::Circumstances& circumstances)
    : grid_(parallel::Communicator::duplicate(comm)),
      ownership_(parallel::ownership_from(grid_.comm(), std::move(owned))),
      method_(inference::suited_to(method, circumstances.measurement_noise)),
      circumstances_(circumstances),
      accumulator_(grid_, ownership_,
                   checked_sums(grid_.comm(), ownership_.nodes(), method_, circumstances)) {}

void Recovery::push(std::span<const double> values, int times) {
  const parallel::Communicator& comm = grid_.comm();
  int times_on_root = times;
  parallel::broadcast(comm, times_on_root);
  parallel::agree(comm, [&] {
    if (times < 0 || times != times_on_root || values.size() != ownership_.owned.size() * times) {
      throw bad_input("rank {} pushed {} values for {} nodes and {} times, and rank 0 has {} times",
                      comm.rank(), values.size(), ownership_.owned.size(), times, times_on_root);
    }
    const auto bad = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
    if (bad == values.end()) return;
    throw bad_input("node {} has the value {}; leave that sample out, and end the segment",
                    ownership_.owned[(bad - values.begin()) / times], *bad);
  });
  // In parts, so that the buffers stay small however long the push is.
  std::vector<double> part;
  for (int first = 0; first < times; first += parallel::kSamplesInPanel) {
    const int length = std::min(parallel::kSamplesInPanel, times - first);
    part.clear();
    for (std::size_t node = 0; node < ownership_.owned.size(); ++node) {
      const auto row = values.subspan(node * times + first, length);
      part.insert(part.end(), row.begin(), row.end());
    }
    const parallel::Panel panel{part, length};
    if (circumstances_.phases) inference::cut_circle(comm, panel);
    accumulator_.add(panel);
  }
}

Analysis Recovery::finish(const Observer& observer) && {
  const inference::Correlation correlation = std::move(accumulator_).finish();
  std::vector<int> nodes(ownership_.nodes());
  std::iota(nodes.begin(), nodes.end(), 0);
  inference::Answer answer = estimate(correlation, method_, circumstances_, observer);
  if (const std::vector<int>& dependent = answer.estimate.dependent_nodes; !dependent.empty()) {
    answer.estimate.warnings.push_back(fmt::format(
        "the other nodes all but determine node {}, which spoils the links", dependent.front()));
  }
  return analyse(correlation, answer, method_.threshold, circumstances_.scale,
                 {nodes, ownership_.nodes()}, nullptr, observer);
}

}  // namespace noise2net::study
