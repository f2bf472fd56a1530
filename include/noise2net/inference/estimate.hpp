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

/// The standard deviation that sampling alone gives each entry of an inverse correlation matrix P:
/// sqrt(P_ii P_jj / n) for n independent samples, and more where they are correlated in time.
struct Scatter {
  std::vector<double> amplitudes;  ///< sqrt(P_ii / sqrt(n))
  std::vector<double> memories;    ///< the correlation between successive values of (P y)_i

  double of(int i, int j) const {
    const double memory = memories[i] * memories[j];
    return amplitudes[i] * amplitudes[j] * std::sqrt((1 + memory) / (1 - memory));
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

struct Estimate {
  linalg::Matrix laplacian;
  Scatter scatter;
  int rank;
  double residual;
  std::string solver;
  CommonMode common_mode = CommonMode::kFree;
  /// Whether unlinked pairs may lie off zero. Taking the mean out of noise that is each node's own
  /// gives every pair a weight in proportion to L_ii L_jj.
  bool has_baseline = false;
  /// Those that the others all but determine, as they do a copy, a difference or a mean.
  std::vector<int> dependent_nodes{};
};

/// L = unit pinv(C), where `unit` is sigma^2 / 2c. Where the correlation has kept the mean,
/// `choice` may lead to the plain inverse instead. Collective.
Estimate estimate_laplacian(const Correlation& correlation, double unit, std::string_view solver,
                            Inverse choice = Inverse::kPseudo);

void rescale(Estimate& estimate, double factor);

/// The paper's count of negative entries in L, twice the links, from the variances C_ii alone:
/// the root of l^2 = unit S (l + N), with S = sum 1 / C_ii.
double analytic_entry_count(std::span<const double> variances, double unit);

/// The paper's k_i = unit (1 + 1 / <k>) / C_ii; the in-degree if the network is directed.
std::vector<double> estimate_degrees(std::span<const double> variances, double unit);

}  // namespace noise2net::inference
