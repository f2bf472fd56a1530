#include "noise2net/study/recovery.hpp"

#include <algorithm>
#include <cmath>

#include "inference/procedure/block_errors.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "study/options/usage.hpp"
#include "study/pipeline/analysis.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {

struct Recovery::State {
  linalg::Grid grid;
  inference::Method given;
  inference::RecordingInfo known;
  Conditioning conditioning;
  Plan plan{inference::suited_to(given, known.measurement_noise)};
  parallel::Ownership ownership{};
  std::optional<inference::SampleChain> chain{};
};

Recovery::Recovery(MPI_Comm comm, std::vector<int> owned, const inference::Method& method,
                   const inference::RecordingInfo& circumstances, const Conditioning& conditioning)
    : state_(new State{linalg::Grid(parallel::Communicator::duplicate(comm)), method, circumstances,
                       conditioning}) {
  State& state = *state_;
  state.ownership = parallel::ownership_from(state.grid.comm(), std::move(owned));
  const int nodes = state.ownership.nodes();
  inference::check_scale_for(method.threshold, circumstances.scale.has_value());
  if (nodes < 2) throw bad_option("links need two nodes at least, and the ranks own {}", nodes);
  Plan& plan = state.plan;
  if (plan.estimator->replays) {
    throw bad_option(
        "`estimator {}` goes over the samples several times, and a Recovery does not keep them; "
        "save them for infer, or take `estimator lagged`",
        plan.estimator->name);
  }
  plan.method.lag = method.lag.value_or(1);
  check_inference(state.grid.comm(), plan, nodes);
  if (circumstances.phases && !conditioning.period) state.conditioning.period = inference::kTurn;
  state.known.phases = state.conditioning.period.has_value();
  state.chain.emplace(
      state.grid, state.grid.comm(), state.ownership, plan.sums(),
      inference::Preparation{state.conditioning, /*keeps_mean=*/!state.known.phases});
  state.chain->gather_statistics({});
}

Recovery::Recovery(Recovery&&) noexcept = default;
Recovery& Recovery::operator=(Recovery&&) noexcept = default;
Recovery::~Recovery() = default;

void Recovery::push(std::span<const double> values, int times) {
  State& state = *state_;
  const parallel::Communicator& comm = state.grid.comm();
  const std::vector<int>& owned = state.ownership.owned;
  const int fewest = state.conditioning.reject_outliers ? inference::kOutlierWindow : 1;
  int times_on_root = times;
  parallel::broadcast(comm, times_on_root);
  parallel::agree(comm, [&] {
    if (times < 0 || times != times_on_root || values.size() != owned.size() * times) {
      throw bad_input("rank {} pushed {} values for {} nodes and {} times, and rank 0 has {} times",
                      comm.rank(), values.size(), owned.size(), times, times_on_root);
    }
    if (times > 0 && times < fewest) {
      throw bad_input("`reject-outliers` needs pushes of {} samples at least", fewest);
    }
    if (state.conditioning.skip_missing) return;
    const auto bad = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
    if (bad == values.end()) return;
    throw bad_input(
        "node {} has the value {}; leave that sample out and end the segment, or set skip_missing",
        owned[(bad - values.begin()) / times], *bad);
  });
  // The samples go in panels, so that the buffers stay small however long the push is.
  std::vector<double> part;
  for (int first = 0, length = 0; first < times; first += length) {
    const int left = times - first;
    length = left < parallel::kSamplesInPanel + fewest ? left : parallel::kSamplesInPanel;
    part.clear();
    for (std::size_t node = 0; node < owned.size(); ++node) {
      const auto row = values.subspan(node * times + first, length);
      part.insert(part.end(), row.begin(), row.end());
    }
    state.chain->add({part, length});
  }
}

void Recovery::end_segment() {
  state_->chain->end_segment();
}

bool Recovery::next_pass() {
  return state_->chain->next_pass();
}

Analysis Recovery::finish(const Observer& observer) && {
  if (next_pass()) {
    throw bad_option("the conditioning needs the samples again, as long as next_pass() is true");
  }
  Options options;
  options.method = state_->given;
  Usage(Scope{{Topic::kInference}}).add(options, Input::kRecording).warn(observer);
  const Plan& plan = state_->plan;
  const inference::Correlation correlation = std::move(*state_->chain->sums()).finish();
  const inference::CheckStatistics statistics = state_->chain->statistics();
  const inference::Task task{correlation, plan, state_->known, observer.progress};
  inference::Solution answer = solve(task, {statistics}, observer);
  measure_block_errors(task, answer, HUGE_VAL);
  if (const std::vector<int>& dependent = answer.estimate.dependent_nodes; !dependent.empty()) {
    answer.estimate.warnings.add(
        {NoteKind::kDependentChannels,
         "the other nodes all but determine node {}, which spoils the links", dependent.front()});
  }
  const std::string& rule = plan.method.threshold;
  return analyse(correlation, answer, rule, state_->known.scale, {}, {}, nullptr, observer);
}

}  // namespace noise2net::study
