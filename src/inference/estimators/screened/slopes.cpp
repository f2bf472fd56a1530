#include "inference/estimators/screened/screen.hpp"

namespace noise2net::inference {

Screen screen_slopes(const ListedFit& fit, const Residuals& residuals,
                     const StandardErrors& scatter, std::span<const double> variances,
                     const PartProgress& progress) {
  const int nodes = fit.list.ownership().nodes();
  // The *overlap* of a pair is <x_i r_j> + <r_i x_j>. Removing the mean lowers it by this much.
  const auto level = [&](int i, int j) {
    return (fit.noises.empty() ? 2 : fit.noises[i] + fit.noises[j]) / nodes;
  };
  // A pair's own covariance is not at hand, so its nodes are taken to be independent.
  const auto curvature = [&, &local = fit.local_variances](int i, int j) {
    return curvature_of_pair(local[i] + local[j], variances[i] + variances[j]);
  };
  Screen screen{CellLayout(fit.list.comm(), scatter)};
  const auto count = [&](int i, int j, double weight) {
    ++screen.counts[screen.cells.cell_of(weight, scatter.of(std::min(i, j), std::max(i, j)))];
  };
  const std::vector<double> mirrors = fit.list.mirrored(fit.with_partners);
  for (std::size_t at = 0; at < fit.list.size(); ++at) {
    const auto [i, j] = fit.list.places()[at];
    if (i >= j) continue;
    const double overlap = fit.with_partners[at] + mirrors[at] + (fit.has_mean ? 0 : level(i, j));
    const graph::Link pair{i, j, fit.unknowns[at] + overlap / curvature(i, j)};
    screen.listed.push_back(pair);
    if (are_polled(pair, nodes)) count(i, j, pair.weight);
  }

  const std::vector<double>& of_residuals = residuals.scales.front();
  const std::vector<double>& of_samples = residuals.scales.back();
  FittedRow fitted(fit);
  const auto take = [&](int i, std::span<const linalg::RowProduct> products) {
    fitted.select(i);
    for (const auto& [j, sides] : products) {
      if (fitted.lists(j)) continue;
      const double overlap = sides[0] * (of_residuals[i] * of_samples[j]) +
                             sides[1] * (of_residuals[j] * of_samples[i]);
      count(i, j, (overlap + level(i, j)) / curvature(i, j));
    }
  };
  residuals.codes.for_each_pair(take,
                                [&](auto /*visitors*/, double fraction) { progress(fraction); });
  return screen;
}

}  // namespace noise2net::inference
