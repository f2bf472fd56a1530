#include "inference/estimators/screened/screen.hpp"

namespace noise2net::inference {
namespace {

/// Without the mean over the nodes, an unlinked pair's overlap lacks this share of their noise.
double level_of(const ListedFit& fit, int i, int j) {
  const double noise = fit.noises.empty() ? 2 : fit.noises[i] + fit.noises[j];
  return noise / fit.list.ownership().nodes();
}

/// `overlap` is <x_i r_j> + <r_i x_j>.
double weight_by_slope(const Judge& judge, int i, int j, double fitted, double overlap) {
  const std::vector<double>& local = judge.fit.local_variances;
  const std::vector<double>& whole = judge.correlation.variances;
  // The pair's own covariance is not at hand, so this is as if they were independent.
  return fitted + overlap / curvature_of_pair(local[i] + local[j], whole[i] + whole[j]);
}

}  // namespace

Screen screen_slopes(const Judge& judge, const Residuals& residuals, const PartDone& progress) {
  const ListedFit& fit = judge.fit;
  Screen screen{{}, {}, std::vector<std::int64_t>(judge.cells.size())};
  const auto count = [&](int i, int j, double weight) {
    ++screen.counts[judge.cells.cell_of(weight, judge.scatter.of(std::min(i, j), std::max(i, j)))];
  };
  const std::vector<double> mirrors = fit.list.mirrored(fit.with_partners);
  for (std::size_t at = 0; at < fit.list.size(); ++at) {
    const auto [i, j] = fit.list.places()[at];
    if (i >= j) continue;
    const double weight = weight_by_slope(
        judge, i, j, fit.unknowns[at],
        fit.with_partners[at] + mirrors[at] + (fit.has_mean ? 0 : level_of(fit, i, j)));
    screen.listed.push_back({i, j, weight});
    if (are_polled(screen.listed.back(), judge.correlation.nodes())) count(i, j, weight);
  }

  const std::vector<double>& of_residuals = residuals.scales.front();
  const std::vector<double>& of_samples = residuals.scales.back();
  FittedRow fitted(fit);
  const auto take = [&](const linalg::ProductTile& tile) {
    for (std::size_t row = 0; row < tile.own.size(); ++row) {
      const int i = tile.own[row];
      fitted.turn_to(i);
      for (std::size_t column = 0; column < tile.visitors_of(row); ++column) {
        const int j = tile.visitors[column];
        if (fitted.lists(j)) continue;
        const std::size_t at = row * tile.visitors.size() + column;
        const double overlap = tile.products[0][at] * (of_residuals[i] * of_samples[j]) +
                               tile.products[1][at] * (of_residuals[j] * of_samples[i]);
        count(i, j, weight_by_slope(judge, i, j, 0, overlap + level_of(fit, i, j)));
      }
    }
  };
  residuals.codes.for_each_tile(take, progress);
  return screen;
}

}  // namespace noise2net::inference
