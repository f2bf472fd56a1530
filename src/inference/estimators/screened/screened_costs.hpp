#pragma once

#include "inference/estimators/registry.hpp"
#include "inference/links/polling.hpp"
#include "inference/moments/sample_store.hpp"
#include "linalg/coded/coded_rows.hpp"

namespace noise2net::inference {

/// The costs of "screened", which grow with N times the samples, rather than with N^2.
class ScreenedCosts : public Costs {
 public:
  double memory_bytes(const Plan& plan, const Workload& work) const override {
    constexpr double kPartners = 30;
    const double share = std::ceil(static_cast<double>(work.nodes) / work.ranks);
    // The last screen has two sets of codes for the polled nodes. Two tiles travel, and a block of
    // the partners' samples is sent and received.
    const double codes =
        std::max(1.0, 2 * polled_share(work.nodes)) * linalg::CodedRows::kBytes *
        (share + 2 * static_cast<double>(linalg::rows_in_tile(static_cast<std::size_t>(share))));
    const double ghosts = std::min(work.nodes - share, kPartners * share);
    return work.samples * (SampleStore::kBytes * share + codes) +
           2 * sizeof(float) * SampleStore::kBlock * ghosts +
           plan.estimator->bytes_per_node * share +
           plan.estimator->bytes_per_node_everywhere * work.nodes +
           (work.saves ? kCheckpointSlabBytes : 0);
  }
  double checkpoint_bytes(const Plan& /*plan*/, const Workload& work) const override {
    return SampleStore::kSavedBytes * work.nodes * work.samples;
  }
  double estimate_bytes(const Plan& /*plan*/, double nodes) const override {
    constexpr double kCandidateBytesPerNode = 600;
    return kCandidateBytesPerNode * nodes;
  }
  int products(const Plan& /*plan*/) const override { return 2; }  // the usual number of screens
  std::string describe_work(const Plan& /*plan*/, double summing,
                            double /*estimating*/) const override {
    return fmt::format("{:.2g} operations on bytes for two screens; hubs may need more", summing);
  }
  Error refusal(const std::string& lack) const override {
    return too_large("{}, or fewer samples, as `estimator screened` keeps them all", lack);
  }

  /// A screen multiplies ten times as fast for each byte that travels.
  double nodes_per_rank() const override { return 10 * Costs::nodes_per_rank(); }
  /// Screens cost as much as all summing would, at any size, so they begin with few samples.
  double first_stage(double /*nodes*/) const override { return 16'000; }
  void check_samples(double samples) const override {
    constexpr double kMost = 5e7;  // the products of the codes are summed in 32 bits
    if (samples <= kMost) return;
    throw too_large(
        "`estimator screened` takes {:.0f} samples at most; `estimator auto` has no limit", kMost);
  }
  bool allows_teams() const override { return false; }
};

}  // namespace noise2net::inference
