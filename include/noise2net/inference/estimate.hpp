#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/inference/correlation.hpp"
#include "noise2net/inference/model_check.hpp"
#include "noise2net/inference/pairs.hpp"
#include "noise2net/parallel/note.hpp"

namespace noise2net::inference {

/// The standard errors of the entries of an N x N estimate, stored as factors for each node.
struct StandardErrors {
  /// [N] scale factors: sqrt(P_ii / sqrt(n)) for an inverse covariance matrix P from n samples.
  std::vector<double> amplitudes;
  /// [N] autocorrelations of each node's own fluctuation, over one sample or, if directed, one lag.
  std::vector<double> memories;
  /// [N] scale factors of the nodes as sources; empty unless the estimate is directed, in which
  /// case `amplitudes` are those of the nodes as targets.
  std::vector<double> source_amplitudes{};
  /// [N] noise intensities divided by their mean; empty unless a fit allowed for unequal noise.
  std::vector<double> noises{};
  /// For the fit: the number of standard errors by which its links are too weak on average.
  std::optional<double> shortfall{};

  bool directed() const { return !source_amplitudes.empty(); }

  /// Returns the standard error of the weight from `source` to `target`, in the estimate's units.
  double of(int source, int target) const {
    if (directed()) {
      // The matrix logarithm divides an error by the logarithmic mean of the autocorrelations.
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
using Scatter = StandardErrors;  ///< its name in release 0.1

/// The behaviour of the common mode, which is the mean over the nodes.
enum class CommonMode {
  kFree,     ///< a random walk, as under diffusive coupling alone
  kHeld,     ///< stationary: the nodes have a leak term, so the plain inverse is the estimate
  kRemoved,  ///< subtracted from the data beforehand
};

std::string_view name_of(CommonMode mode);
/// Returns the mode called "free", "held" or "removed"; any other name gives `kFree`.
CommonMode common_mode_called(std::string_view name);

/// Selects the pseudo-inverse of the covariance matrix, its plain inverse, or a choice by the data.
enum class Inverse { kPseudo, kPlain, kFromData };

/// Records how an estimate was computed, and in which units.
struct EstimateInfo {
  std::string estimator = "pinv";
  std::string solver{};  ///< solver that gave the inverse; empty if nothing was inverted
  int rank = 0;          ///< numerical rank of the covariance matrix; 0 if nothing was inverted
  double residual = 0;   ///< relative residual of the inverse, or the fit's projected gradient
  CommonMode common_mode = CommonMode::kFree;
  /// Whether the weights of unlinked pairs may have an offset. Subtracting the mean over the nodes
  /// from independent noise gives every pair a weight in proportion to L_ii L_jj.
  bool has_baseline = false;
  int iterations = 0;       ///< number of iterations of the fit
  std::vector<int> lags{};  ///< lags that the estimator used, in samples
  /// "absolute" (in units of the coupling, so a link of weight 1 is -1), "rates" (per unit of time)
  /// or "relative" (the median link is -1).
  std::string units = "absolute";
  bool has_repulsion = false;  ///< whether links may have negative weights
  /// Whether the entries form one slope rather than two peaks, so that links are the strong ones.
  bool peaks_merge = false;
  /// For an estimate from lags: "logarithm", "coherence", "sines" or "regression". Otherwise empty.
  std::string form{};
  /// Whether the size of the repulsive links is fitted too. Where repulsion is only a remedy's
  /// guess, that would take many weak errors of the model for links.
  bool fits_repulsion = false;
  /// Whether merged peaks are cut without regard to the number of nodes, as in the results of
  /// earlier releases, which so keep their links when they are thresholded again.
  bool has_plain_edge = false;
  /// Whether the fastest modes had no logarithm and were slowed, which makes the weights too small.
  bool is_damped = false;

  /// Tells whether the entries measure the evidence for a link, rather than its strength.
  bool has_scores() const { return form == "regression"; }
};
using Workings = EstimateInfo;  ///< its name in release 0.1

/// The factors by which blocks of a record scatter more than the model's standard errors say.
struct BlockErrors {
  std::vector<graph::Link> factors{};  ///< of the links, as their weights; sorted by their ends
  double of_others = 1;                ///< the factor of all other pairs
  double freedom = HUGE_VAL;           ///< the degrees of freedom of a link's factor
};

/// What it takes to put the weights of two estimates on one scale.
struct Yardstick {
  /// The weights over those in the units of the data, which are an inverse covariance or a rate per
  /// sample. It is 0 for scores, which have no such units, and NaN in a result that did not keep
  /// it.
  double factor = 0;
  double noise = 0;        ///< the variance that noise adds to a node in a sample; 0 if unknown
  double noise_error = 0;  ///< the standard error of its logarithm
  double noise_doubt = 0;  ///< how far that may be off besides, alike in records of a like `rate`
  double rate = 0;         ///< at which the average node relaxes, per sample
  int scheme_steps = 0;  ///< if not 0, the samples decay as after so many Leimkuhler–Matthews steps
};

class Prior;

/// An estimated graph Laplacian L of N nodes, in the units `workings.units`, with standard errors.
struct Estimate {
  linalg::Matrix laplacian;  ///< N x N; -L_ij is the weight with which node j acts on node i
  StandardErrors scatter;    ///< standard errors of `evidence()`
  EstimateInfo workings{};
  /// The fitted N x N Laplacian after one approximate Newton step without the sign constraint, so
  /// that its entries can take either sign. Only the fit sets it.
  std::optional<linalg::Matrix> unconstrained{};
  std::vector<double> node_noise{};  ///< [N] sigma^2, or empty; of mean 1 if units are "relative"
  /// The nodes that are nearly linear combinations of others, such as a copy, difference or mean.
  std::vector<int> dependent_nodes{};
  Notes warnings{};
  ModelCheck check{};
  /// Set by the estimator "screened", whose `laplacian` has the size 0.
  std::optional<Candidates> candidates{};
  /// N x N: the number of samples after which node j acts on node i. Only the regression sets it.
  std::optional<linalg::Matrix> delays{};
  std::shared_ptr<const Prior> prior{};       ///< null unless the user knows something of the links
  std::optional<BlockErrors> block_errors{};  ///< measured only after a failed check
  Yardstick yardstick{};

  /// Returns the matrix whose errors take either sign, from which link probabilities are learnt.
  const linalg::Matrix& evidence() const { return unconstrained ? *unconstrained : laplacian; }

  // Use these rather than `laplacian` where they do, since they also work with `candidates`.
  const parallel::Communicator& comm() const { return laplacian.comm(); }
  int nodes() const {
    return candidates ? static_cast<int>(candidates->diagonal.size()) : laplacian.size();
  }
  /// Returns the N entries L_ii. Collective.
  std::vector<double> diagonal() const {
    return candidates ? candidates->diagonal : linalg::diagonal(laplacian);
  }
  Pairs pairs() const {
    return {laplacian, scatter.directed(), candidates ? &*candidates : nullptr};
  }
  Pairs pairs_of_evidence() const { return {evidence(), scatter.directed(), pairs().candidates}; }
};

/// Estimates the Laplacian as the pseudo-inverse of the covariance matrix, which is L divided by
/// sigma^2 / 2c for noise intensity sigma^2 and coupling c. If `correlation` has kept the mean,
/// `choice` may select the plain inverse instead. Collective.
Estimate estimate_laplacian(const Correlation& correlation, std::string_view solver,
                            Inverse choice = Inverse::kPseudo);

/// Returns the standard errors of `inverse`, an estimated inverse covariance matrix. Collective.
StandardErrors scatter_of(const Correlation& correlation, const linalg::Matrix& inverse);
/// The same from its N diagonal entries alone, which requires the number of samples to be known.
StandardErrors scatter_from_diagonal(const Correlation& correlation,
                                     std::span<const double> precisions);

/// Multiplies both matrices and the standard errors, but not `node_noise`, by `factor` > 0.
void rescale(Estimate& estimate, double factor);

/// Estimates the number l of negative entries in L, which is twice the number of links, from the N
/// variances C_ii alone (Ren et al., 2010). It solves l^2 = unit S (l + N), with S = sum 1 / C_ii
/// and `unit` = sigma^2 / 2c.
double analytic_entry_count(std::span<const double> variances, double unit);

/// Estimates the N degrees, or in-degrees if the network is directed, from the same arguments as
/// `analytic_entry_count`: k_i = unit (1 + 1 / <k>) / C_ii, with the mean degree <k> = l / N.
std::vector<double> estimate_degrees(std::span<const double> variances, double unit);

}  // namespace noise2net::inference
