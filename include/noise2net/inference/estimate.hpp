#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/inference/correlation.hpp"

namespace noise2net::inference {

/// The standard deviation that sampling alone gives each entry of an estimate.
struct Scatter {
  /// For an inverse correlation matrix P from n samples, sqrt(P_ii / sqrt(n)).
  std::vector<double> amplitudes;
  /// How much of a node's own fluctuation is left a sample, or a lag, later.
  std::vector<double> memories;
  /// Only of a directed estimate, whose `amplitudes` are those of the nodes as targets.
  std::vector<double> source_amplitudes{};
  /// Only of a fit that allowed for unequal noise: each node's, over their mean.
  std::vector<double> noises{};

  bool directed() const { return !source_amplitudes.empty(); }

  double of(int source, int target) const {
    if (directed()) {
      // The matrix logarithm divides an error by the logarithmic mean of the two memories.
      const double root = (std::cbrt(memories[source]) + std::cbrt(memories[target])) / 2;
      return source_amplitudes[source] * amplitudes[target] / (root * root * root);
    }
    const double memory = memories[source] * memories[target];
    const double a = amplitudes[source];
    const double b = amplitudes[target];
    const double noise =
        noises.empty() ? 1 : std::lerp(noises[source], noises[target], b * b / (a * a + b * b));
    return a * b * noise * std::sqrt((1 + memory) / (1 - memory));
  }
};

/// How the mean over the nodes behaves.
enum class CommonMode {
  kFree,     ///< it wanders, as under diffusive coupling alone
  kHeld,     ///< the nodes relax by themselves, so the plain inverse is the estimate
  kRemoved,  ///< the data came without it
};

std::string_view name_of(CommonMode mode);
/// The reverse; "free" for any other name.
CommonMode common_mode_called(std::string_view name);

enum class Inverse { kPseudo, kPlain, kFromData };

/// How an estimate came about.
struct Workings {
  std::string estimator = "pinv";
  std::string solver{};  ///< empty, with a rank of 0, if nothing was inverted
  int rank = 0;
  double residual = 0;  ///< of the inverse's check, or of the fit's convergence test
  CommonMode common_mode = CommonMode::kFree;
  /// Whether unlinked pairs may lie off zero. Taking the mean out of noise that is each node's own
  /// gives every pair a weight in proportion to L_ii L_jj.
  bool has_baseline = false;
  int iterations = 0;       ///< of the fit
  std::vector<int> lags{};  ///< in samples
  /// "absolute" (a link of weight 1 is -1), "rates" (per unit of time) or "relative".
  std::string units = "absolute";
};

struct Estimate {
  linalg::Matrix laplacian;  ///< entry (i, j) is the effect of node j on node i
  Scatter scatter;           ///< of `evidence()`
  Workings workings{};
  /// The fit's entries as they would be if they could take either sign.
  std::optional<linalg::Matrix> unconstrained{};
  std::vector<double> node_noise{};  ///< sigma^2 of each node, if the estimator finds it
  /// Those that the others all but determine, as they do a copy, a difference or a mean.
  std::vector<int> dependent_nodes{};
  std::vector<std::string> warnings{};

  /// Entries that scatter about the true ones, from which link probabilities are learnt.
  const linalg::Matrix& evidence() const { return unconstrained ? *unconstrained : laplacian; }
};

/// pinv(C), which is L in units of sigma^2 / 2c. Where the correlation has kept the mean,
/// `choice` may lead to the plain inverse instead. Collective.
Estimate estimate_laplacian(const Correlation& correlation, std::string_view solver,
                            Inverse choice = Inverse::kPseudo);

/// Of an estimate of the inverse correlation matrix. Collective.
Scatter scatter_of(const Correlation& correlation, const linalg::Matrix& inverse);

void rescale(Estimate& estimate, double factor);

/// The paper's count of negative entries in L, twice the links, from the variances C_ii alone:
/// the root of l^2 = unit S (l + N), with S = sum 1 / C_ii.
double analytic_entry_count(std::span<const double> variances, double unit);

/// The paper's k_i = unit (1 + 1 / <k>) / C_ii; the in-degree if the network is directed.
std::vector<double> estimate_degrees(std::span<const double> variances, double unit);

}  // namespace noise2net::inference
