#pragma once

#include <span>
#include <vector>

#include "inference/moments/step_covariances.hpp"
#include "noise2net/linalg/matrix.hpp"

/// What the model predicts for the steps of a record, from its inverse covariance matrix P.
///
/// With the noise D of each node, the modes relax at the rates M = D^(1/2) P D^(1/2) / 2 per
/// sample. By the fluctuation–dissipation relation, the steps over any lag then have the covariance
/// matrix D^(1/2) g(M) D^(1/2), where g(r) = (1 - exp(-r lag)) / r.
namespace noise2net::inference {

/// The way in which a mode decays from sample to sample.
struct Decay {
  /// If it is not 0, the samples are from so many steps each of the Leimkuhler–Matthews scheme.
  /// That gets the covariances right at steps that are too long to get the decay right.
  int scheme_steps = 0;

  /// Returns g for a mode with this rate.
  double square_step(double rate, int lag) const;
  /// Averages g over the modes that a node takes part in, whose rates have this mean, and `spread`
  /// as their relative variance.
  double square_step_of_node(double rate, double spread, int lag) const;
  /// Finds the rate at which a node's square step is this `share` of 2 / P_ii.
  double rate_of_node(double share, double spread) const;
  /// Returns roughly a node's square step over two samples, divided by that over one. The latter is
  /// this `share` of 2 / P_ii.
  double growth_of_step(double share) const;
  /// Returns the rate of a node beyond which its steps tell nothing more.
  double highest_rate() const;
};

/// Returns the noise D with which each node has the mean square step that it was found to have.
/// Collective.
std::vector<double> noise_from_steps(const linalg::Matrix& inverse, std::span<const double> squares,
                                     Decay decay);

/// Returns for each of the `lags` the predicted covariance matrix times the `vectors`, which are
/// given as [node][vector] and returned so. Collective.
std::vector<std::vector<double>> predict_steps(const linalg::Matrix& inverse,
                                               std::span<const double> noise, Decay decay,
                                               std::span<const int> lags,
                                               std::vector<double> vectors);

}  // namespace noise2net::inference
