#pragma once

#include "inference/estimators/registry.hpp"
#include "inference/estimators/regression/rounds.hpp"
#include "inference/estimators/regression/source_screen.hpp"
#include "inference/tuning/regression.hpp"

namespace noise2net::inference {

/// The costs of "regression". Its own memory is shared out by node, whatever the teams are.
class RegressionCosts : public Costs {
 public:
  double memory_bytes(const Plan& plan, const Workload& work) const override {
    constexpr double kBytesPerTerm = 250;
    constexpr double kEntryCopies = 2.5;  // on their way to a `Matrix`
    const double share = std::ceil(static_cast<double>(work.nodes) / work.ranks);
    const double pairs = share * work.nodes;
    const double terms = terms_for(work.nodes);
    const double row = parallel::kSamplesInPanel + regression::Block::kLead * work.segments;
    const double signals = sizeof(double) * (regression::Signals::kStored + 1) * row *
                           std::min<double>(work.nodes, share * (1 + tuning::kMostNewSources));
    const double batch = std::min<double>(share, regression::kNodesInBatch);
    const double libraries = batch * terms * (sizeof(double) * terms / 2 + kBytesPerTerm) +
                             sizeof(double) * terms * (terms + row);
    const double screen = sizeof(float) * regression::kScreenedSeries * (pairs + 2 * share * row) +
                          sizeof(regression::PairEvidence) * pairs;
    const double results = kEntryCopies * sizeof(linalg::Entry) * pairs + 2 * work.matrix_bytes();
    const double own = sizeof(regression::PairEvidence) * pairs +
                       std::max(signals + std::max(libraries, screen), results);
    return std::max(Costs::memory_bytes(plan, work),
                    (work.keeps_sums ? 2 : 1) * work.matrix_bytes() + own);
  }
  double estimate_bytes(const Plan& plan, double nodes) const override {
    return Costs::estimate_bytes(plan, nodes) + sizeof(double) * nodes * nodes;  // the delays
  }
  double estimating_flops(const Plan& /*plan*/, double nodes, double samples) const override {
    constexpr double kUsualRounds = 2;
    return kUsualRounds * samples * nodes *
           (std::pow(terms_for(nodes), 2) + 2 * regression::kScreenedSeries * nodes);
  }
  std::string describe_work(const Plan& /*plan*/, double summing,
                            double estimating) const override {
    return fmt::format("{:.2g} flops for the correlation, {:.2g} for two rounds of the regression",
                       summing, estimating);
  }
  Error refusal(const std::string& lack) const override {
    return too_large("{}, or `estimator lagged`, which needs less for a linear system", lack);
  }
  /// Each node has work enough for a rank.
  double nodes_per_rank() const override { return 4; }

 private:
  static double terms_for(double nodes) {
    constexpr double kOwnTerms = 70;
    constexpr double kTermsOfSource = tuning::kTermsOfSource + tuning::kSourcesInProducts;
    return std::min<double>(regression::kMostTerms, kOwnTerms + kTermsOfSource * (nodes - 1));
  }
};

}  // namespace noise2net::inference
