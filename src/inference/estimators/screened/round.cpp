#include "inference/estimators/screened/round.hpp"

#include <cmath>

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"
#include "parallel/interruption.hpp"

namespace noise2net::inference {
namespace {

void check_memory_for_moments(const PairList& list) {
  const double bytes =
      parallel::reduced(list.comm(), LocalMoments::bytes_for(list), parallel::Reduction::kMax);
  const double available = parallel::memory_per_rank(list.comm());
  if (bytes <= available) return;
  throw too_large(
      "some nodes have so many partners that `estimator screened` needs {} more for a rank, which "
      "has {}; it is for sparse networks, so use more hosts or `estimator auto`",
      text::in_bytes(bytes), text::in_bytes(available));
}

/// Only the statistic `kSlope` can allow for unequal noise, so only then does the fit.
ListedFit fit_listed_pairs(const Task& task, const PairList& list, Statistic statistic,
                           EstimateInfo& workings, const PartProgress& progress) {
  constexpr double kTolerance = 1e-4;  // the screen makes up for what error is left
  const Correlation& correlation = task.correlation;
  check_memory_for_moments(list);
  LocalMoments moments(correlation, list, progress);
  // Every node may leak, which lets a fit without pairs give the samples themselves as residuals.
  ListedFit fit{list};
  if (workings.iterations > 1) {
    fit.has_mean = workings.common_mode == CommonMode::kHeld;
    if (fit.has_mean) moments.restore_mean(correlation);
    // Independent noise on top of the nodes acts like a leak, and gives no baseline then.
    const bool may_leak = task.has_independent_noise();
    if (workings.common_mode == CommonMode::kFree && !may_leak) moments.discourage_leaks();
  }
  Terms terms{std::vector(correlation.nodes(), 1.0), Terms::Leaks::kPositive,
              fit.has_mean ? 1 : 1 - 1.0 / correlation.nodes()};
  Descent descent{std::vector<double>(list.size())};
  const auto solve = [&] {
    descend(list, moments, terms, kTolerance, descent);
    const std::vector<double> overlaps = moments.overlaps(descent.unknowns);
    fit.square_residuals =
        list.summed_by_node([&](std::size_t at) { return descent.unknowns[at] * overlaps[at]; });
    check_fluctuation(fit.square_residuals);
    const std::vector<double> with_own = list.by_node(overlaps);
    fit.with_partners.resize(list.size());
    for (std::size_t at = 0; at < list.size(); ++at) {
      fit.with_partners[at] = with_own[list.places()[at].node] - overlaps[at];
    }
  };
  solve();
  for (int node = 0; node < correlation.nodes(); ++node) {
    const double most = tuning::kScreenMostLocalVariance / fit.square_residuals[node];
    fit.local_variances.push_back(std::min(correlation.variances[node], most));
  }
  if (!task.plan.method.equal_noise) fit.noises = unequal_noises(correlation, fit.local_variances);
  parallel::broadcast(list.comm(), fit.noises);  // hosts may round exp and log differently
  if (statistic == Statistic::kSlope && !fit.noises.empty()) {
    terms.noises = fit.noises;
    solve();
  }
  workings.residual = descent.residual;
  fit.unknowns = std::move(descent.unknowns);
  return fit;
}

/// Returns how many new partners each node may get. A hub has more links, and its residual is
/// larger in proportion. A node that has many partners already may double their number.
std::vector<int> quotas_of(const ListedFit& fit) {
  const double usual = mean_of(fit.square_residuals);
  const std::vector<double> partners =
      fit.list.summed_by_node([&](std::size_t at) { return fit.unknowns[at] > 0 ? 1 : 0; });
  std::vector<int> quotas(partners.size());
  for (std::size_t i = 0; i < quotas.size(); ++i) {
    const double as_hub = tuning::kScreenPartnersPerNode * fit.square_residuals[i] / usual;
    quotas[i] = static_cast<int>(std::max({tuning::kScreenPartnersPerNode, as_hub, partners[i]}));
  }
  return quotas;
}

/// Makes candidates of the listed pairs and the newcomers, and tallies of all others. Collective.
Answer answer_of(Estimate estimate, const Screen& screen) {
  const parallel::Communicator& comm = estimate.laplacian.comm();
  std::vector<graph::Link> pairs = screen.listed;
  pairs.insert(pairs.end(), screen.newcomers.begin(), screen.newcomers.end());
  Candidates& candidates = *estimate.candidates;
  share_out(comm, std::move(pairs), candidates);

  std::vector<std::int64_t> counts = screen.counts;
  estimate.pairs().for_each([&](const graph::Link& pair) {
    if (!are_polled(pair, estimate.nodes())) return;
    --counts[screen.cells.cell_of(pair.weight, estimate.scatter.of(pair.source, pair.target))];
  });
  parallel::reduce(comm, counts, parallel::Reduction::kSum);

  // Scales the counts up to all pairs that are no candidates, with rounding that keeps the sum.
  const std::int64_t count = std::ssize(candidates.ends);
  const auto others =
      static_cast<double>(pairs_among(estimate.nodes(), false) -
                          parallel::reduced(comm, count, parallel::Reduction::kSum));
  const double polled = std::reduce(counts.begin(), counts.end(), 0.0);
  double seen = 0;
  std::int64_t given = 0;
  for (std::size_t cell = 0; cell < counts.size(); ++cell) {
    if (counts[cell] == 0) continue;
    seen += static_cast<double>(counts[cell]);
    const std::int64_t due = std::llround(seen / polled * others);
    candidates.others.push_back(screen.cells.tally_of(cell, due - std::exchange(given, due)));
  }
  return with_link_model(std::move(estimate));
}

}  // namespace

Round run_round(const Task& task, const PairList& list, int number, Statistic statistic) {
  const Correlation& correlation = task.correlation;
  const auto progress_of = [&](std::string_view what) -> PartProgress {
    return [&task, name = fmt::format("screen {}, {}", number, what)](double fraction) {
      parallel::Interruption::allow(task.correlation.matrix.comm());
      task.progress(name, fraction);
    };
  };
  check_fluctuation(correlation.variances);
  const Inverse inverse = task.circumstances.inverse;
  EstimateInfo workings{.common_mode = mode_to_fit(correlation, correlation.variances, inverse),
                        .iterations = number};
  ListedFit fit = fit_listed_pairs(task, list, statistic, workings, progress_of("fitting"));
  std::optional residuals =
      residuals_of(correlation, fit, statistic, number, progress_of("residuals"));
  const bool by_slopes = statistic == Statistic::kSlope;
  if (!by_slopes) check_fluctuation(residuals->scales.front());

  std::vector<double> diagonal =
      list.summed_by_node([&](std::size_t at) { return fit.unknowns[at]; });
  if (fit.has_mean) {
    workings.common_mode = mode_after_fit(inverse, list.by_node(fit.unknowns), diagonal);
  }

  std::vector<double> precisions = by_slopes ? fit.local_variances : residuals->variances;
  for (double& value : precisions) value = by_slopes ? 1 / value : value;
  Estimate estimate{linalg::Matrix(correlation.matrix.grid(), 0),
                    scatter_from_diagonal(correlation, precisions), workings};
  if (by_slopes) estimate.node_noise = estimate.scatter.noises = fit.noises;
  estimate.candidates = Candidates{.diagonal = std::move(diagonal),
                                   .polled_share = polled_share(correlation.nodes())};
  Screen screen = by_slopes ? screen_slopes(fit, *residuals, estimate.scatter,
                                            correlation.variances, progress_of("slopes"))
                            : screen_for_partners(fit, *residuals, estimate.scatter, quotas_of(fit),
                                                  progress_of("all pairs"));
  residuals.reset();  // makes room for the candidates
  Answer answer = answer_of(std::move(estimate), screen);
  return {std::move(fit.unknowns), std::move(answer), std::move(screen), !fit.noises.empty()};
}

}  // namespace noise2net::inference
