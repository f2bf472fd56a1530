#include "inference/procedure/block_errors.hpp"

#include "inference/answers/yardstick.hpp"
#include "inference/differences/spread.hpp"
#include "inference/procedure/further_estimates.hpp"
#include "inference/tuning/differences.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

/// An inverse is cheap, and other estimators take nearly as long for a block as for the record.
constexpr int kBlocksToInvert = 8;
constexpr int kOtherBlocks = 4;

/// Returns the number of blocks. The fit and the inverse scatter alike beyond their errors, so this
/// also lets the plan take whichever suits a block.
int choose_blocks(Plan& plan, const Estimate& whole, double samples) {
  plan = plan.for_comparison();
  const auto invertible = static_cast<int>(
      std::min<double>(samples / whole.nodes() / tuning::kSamplesPerNodeInBlock, kBlocksToInvert));
  const std::string_view name = plan.estimator->name;
  if (name == "auto" || name == "pinv" || name == "fit") {
    plan = plan.with_estimator(invertible >= kOtherBlocks ? "pinv" : "auto");
    return std::max(invertible, kOtherBlocks);
  }
  return plan.estimator->inverts() ? std::max(invertible, 2) : kOtherBlocks;
}

std::optional<BlockErrors> errors_from_blocks(const Task& task, const Plan& plan,
                                              const Answer& whole, int blocks) {
  const std::vector<graph::Link> links = links_of(whole).links;
  const std::vector<graph::Link> controls = control_pairs(whole.estimate, links);
  const std::vector<Reading> of_whole = readings_of(whole, links);
  ReadingTable of_links;
  ReadingTable of_controls;
  for (int index = 0; index < blocks; ++index) {
    const parallel::Window window = task.replay->source.extent().block(index, blocks);
    const std::optional<Answer> block =
        if_data_allows([&] { return estimate_by(task, plan, window); });
    if (!block || lacks_rank(block->estimate)) return std::nullopt;
    of_links.push_back(readings_of(*block, links));
    of_controls.push_back(readings_of(*block, controls));
    if (whole.estimate.workings.units != "relative") continue;
    const double factor = whole.estimate.yardstick.factor;
    const Conversion conversion = links.size() < 2 && factor > 0
                                      ? Conversion{factor / block->estimate.yardstick.factor}
                                      : conversion_by_links(of_links.back(), of_whole);
    for (auto* row : {&of_links.back(), &of_controls.back()}) {
      for (Reading& reading : *row) reading = Conversion{conversion.factor}.of(reading);
    }
  }
  const auto [dispersions, freedom] = moderated_dispersions(of_links);
  const double of_others =
      mean_dispersion(of_controls).value_or(mean_dispersion(of_links).value_or(1));
  BlockErrors errors{links, std::sqrt(of_others), freedom};
  for (std::size_t at = 0; at < links.size(); ++at) {
    errors.factors[at].weight = std::sqrt(dispersions[at]);
  }
  parallel::broadcast_each(whole.estimate.comm(), errors.factors, errors.of_others, errors.freedom);
  return errors;
}

}  // namespace

void measure_block_errors(const Task& task, Solution& solution, double available_bytes) {
  Estimate& estimate = solution.estimate;
  if (!estimate.check.failed()) return;
  const char* lack = "the samples cannot be read again";
  if (task.replay != nullptr) {
    SettledChoices settled(task, solution.plan, estimate);
    const auto samples = static_cast<double>(task.replay->source.extent().samples);
    const int blocks = choose_blocks(settled.plan, estimate, samples);
    task.progress("taking the errors from blocks", 0);
    const Progress silent = [](std::string_view, double) {};
    const Task on_blocks{task.correlation, settled.asked, settled.circumstances, silent,
                         task.replay,      nullptr,       task.locking};
    const bool fits = has_room(task, settled.plan, available_bytes);
    if (fits) estimate.block_errors = errors_from_blocks(on_blocks, settled.plan, solution, blocks);
    lack = fits ? "blocks of the record give no estimate" : "there is too little memory for blocks";
  }
  if (estimate.block_errors) return;
  estimate.warnings.add({NoteKind::kStandardErrors,
                         "the standard errors are those of the model and may be too small, as {}",
                         lack});
}

}  // namespace noise2net::inference
