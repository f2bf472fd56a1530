#include "study/pipeline/departures.hpp"

#include <algorithm>
#include <cmath>

#include "inference/estimators/registry.hpp"
#include "noise2net/graph/random.hpp"
#include "noise2net/parallel/error.hpp"
#include "study/pipeline/embedding.hpp"

namespace noise2net::study {
namespace {

/// Typed equations may use c and sigma^2 in any way, and a memory in the noise or the links
/// changes each weight by a factor that depends on the nodes' degrees.
bool loses_scale(const dynamics::Settings& settings) {
  return !settings.equations.empty() || settings.noise_time > 0 || settings.delay > 0;
}

}  // namespace

bool departs_from_model(const Options& options) {
  return loses_scale(options.dynamics) || options.dynamics.common_noise > 0 || options.hidden > 0 ||
         options.repulsion.share > 0;
}

bool is_checked(const Options& options) {
  const inference::Estimator& estimator = inference::estimator_called(options.method.estimator);
  return departs_from_model(options) || !(estimator.uses_bands || estimator.keeps_samples);
}

inference::Signs signs_of(const Options& options) {
  using enum inference::Signs;
  if (options.repulsion.share > 0) return kMixed;
  const bool has_given_weights = options.recipe.weighted && !graph::is_generator(options.network);
  // These make unlinked pairs look repulsive too.
  const bool has_mimic = departs_from_model(options) || options.dynamics.noise_max ||
                         options.dynamics.measurement_noise > 0 ||
                         (options.recipe.directed && !options.method.directed());
  return has_given_weights && !has_mimic ? kUnknown : kAttractive;
}

std::optional<inference::Scale> scale_of(const dynamics::Settings& settings) {
  // Noise that all nodes share moves only their mean.
  const double own_noise = settings.mean_noise() * (1 - settings.common_noise);
  if (loses_scale(settings) || !(own_noise > 0 && settings.coupling > 0)) return std::nullopt;
  return inference::Scale{settings.coupling, own_noise};
}

Notes blind_spots_of(const Options& options) {
  Notes warnings;
  const auto warn = [&](std::string_view departure, std::string_view reason) {
    warnings.add({NoteKind::kBlindSpot,
                  "with {}, the expected errors are only a lower bound: {} may look linked, and "
                  "the check cannot always tell",
                  departure, reason});
  };
  if (options.hidden > 0) warn("hidden nodes", "two neighbours of such a node");
  if (options.dynamics.delay > 0) warn("a delay", "two nodes that follow the same neighbour");
  return warnings;
}

Note distorted_lags_warning() {
  return {NoteKind::kSampling,
          "the series was integrated by a scheme that distorts lags; simulate it with "
          "`scheme heun`"};
}

Note directions_note() {
  return {NoteKind::kNetwork,
          "the network is directed, but the links are found and scored without directions; "
          "`estimator lagged` finds them too"};
}

int count_hidden(const Options& options, int nodes) {
  const auto hidden = static_cast<int>(std::lround(options.hidden * nodes));
  if (options.hidden == 0 || nodes - hidden >= 2) return hidden;
  throw bad_option("`hidden {}` leaves {} of {} nodes to observe, and a link needs two; lower it",
                   options.hidden, nodes - hidden, nodes);
}

NodeSplit::NodeSplit(const Options& options, int nodes) : places(nodes) {
  std::vector<std::pair<std::uint64_t, int>> lots(nodes);
  graph::RandomStream random(options.dynamics.seed, graph::Purpose::kHiddenNodes);
  for (int node = 0; node < nodes; ++node) lots[node] = {random.bits(), node};
  const auto end_of_hidden = lots.begin() + count_hidden(options, nodes);
  std::ranges::nth_element(lots, end_of_hidden);
  for (auto lot = lots.begin(); lot != end_of_hidden; ++lot) places[lot->second] = -1;
  for (int node = 0; node < nodes; ++node) {
    if (places[node] == 0) places[node] = static_cast<int>(observed.size());
    (places[node] < 0 ? hidden : observed).push_back(node);
  }
}

graph::Graph NodeSplit::observed_part(const graph::Graph& network) const {
  graph::Graph part{picked(network.names, observed), {}, network.directed};
  for (const auto& [source, target, weight] : network.links) {
    if (places[source] < 0 || places[target] < 0) continue;
    part.links.push_back({places[source], places[target], weight});
  }
  return part;
}

}  // namespace noise2net::study
