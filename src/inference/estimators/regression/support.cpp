#include "inference/estimators/regression/support.hpp"
#include "inference/tuning/regression.hpp"

namespace noise2net::inference::regression {
namespace {

/// Sums what each sample adds to the covariance of a source's effect with what it is to explain.
class Support {
 public:
  void add(double effect, double explained) {
    ++count_;
    effects_ += effect;
    explained_ += explained;
    products_ += effect * explained;
    square_products_ += std::pow(effect * explained, 2);
  }
  /// Returns how many equal contributions would be as convincing.
  double samples() const {
    const double sum = products_ - effects_ * explained_ / count_;
    return sum > 0 ? sum * sum / square_products_ : 0;
  }

 private:
  double count_ = 0;
  double effects_ = 0;
  double explained_ = 0;
  double products_ = 0;
  double square_products_ = 0;
};

/// Returns the part of the prediction that is due to the terms of `source`, less its mean.
std::vector<double> effect_of(int source, const NodeModel& model, Signals& signals) {
  std::vector<double> effect(signals.samples());
  std::vector<double> values;
  for (std::size_t index = 0; index < model.terms.size(); ++index) {
    if (std::ranges::count(model.terms[index].sources, source) == 0) continue;
    values.assign(signals.usable().begin(), signals.usable().end());
    signals.multiply(values, model.terms[index].term, model.node);
    for (std::size_t at = 0; at < effect.size(); ++at) {
      effect[at] += model.coefficients[index] * (values[at] - model.means[index]);
    }
  }
  return effect;
}

void add_block(const NodeModel& model, Signals& signals, std::span<Support> supports) {
  std::vector<double> residuals;
  std::vector<double> weights;
  model.weigh(signals, residuals, weights);
  // The largest spikes would otherwise drown the many smaller ones that a true link passes on.
  const double far = tuning::kFarResidual * std::sqrt(model.residual_variance);
  for (std::size_t place = 0; place < supports.size(); ++place) {
    const std::vector<double> effect = effect_of(model.sources[place], model, signals);
    for (std::size_t at = 0; at < effect.size(); ++at) {
      if (signals.usable()[at] == 0) continue;
      supports[place].add(std::clamp(effect[at], -far, far),
                          std::clamp(residuals[at] + effect[at], -far, far));
    }
  }
}

}  // namespace

void limit_scores_by_support(Blocks& blocks, const Record& record, std::span<NodeFit> fits) {
  std::vector<int> needed;
  std::vector<std::vector<Support>> supports;
  for (const NodeFit& fit : fits) {
    needed.push_back(fit.model.node);
    needed.insert(needed.end(), fit.model.sources.begin(), fit.model.sources.end());
    supports.emplace_back(fit.model.sources.size());
  }
  Signals signals(blocks, record, needed);
  blocks.for_each("regression, looking for spikes", [&](const Block& block) {
    signals.load(block);
    for (std::size_t index = 0; index < fits.size(); ++index) {
      add_block(fits[index].model, signals, supports[index]);
    }
  });
  for (std::size_t index = 0; index < fits.size(); ++index) {
    for (std::size_t place = 0; place < supports[index].size(); ++place) {
      const auto most =
          static_cast<float>(supports[index][place].samples() / tuning::kSamplesPerScore);
      float& score = fits[index].evidence[fits[index].model.sources[place]].score;
      score = std::clamp(score, -most, most);
    }
  }
}

}  // namespace noise2net::inference::regression
