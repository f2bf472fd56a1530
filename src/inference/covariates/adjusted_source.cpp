#include "inference/covariates/adjusted_source.hpp"

#include <cmath>

#include "inference/covariates/effects.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {
namespace {

struct Adjustment {
  CovariateTerms covariates;
  std::vector<Effects> effects;       ///< [group]
  std::vector<std::size_t> group_of;  ///< [segment]
};

class AdjustedSource : public SampleSource {
 public:
  AdjustedSource(std::unique_ptr<SampleSource> raw, std::shared_ptr<const Adjustment> adjustment)
      : raw_(std::move(raw)), adjustment_(std::move(adjustment)) {}

  Extent extent() const override { return raw_->extent(); }
  const parallel::Teams& teams() const override { return raw_->teams(); }
  const parallel::Ownership& ownership() const override { return raw_->ownership(); }
  std::unique_ptr<SampleSource> on_teams(int count) const override {
    return std::make_unique<AdjustedSource>(raw_->on_teams(count), adjustment_);
  }

  void for_each(const Pass& pass, const Take& take) override {
    raw_->for_each(pass, [&](const parallel::Stretch& stretch) {
      adjust(stretch.panel, pass.window.segments.begin + stretch.segment,
             pass.window.times.begin + stretch.first_time);
      take(stretch);
    });
  }

 private:
  void adjust(const parallel::Panel& panel, std::int64_t segment, std::int64_t first_time) {
    const std::size_t times = panel.times;
    if (times == 0) return;
    const CovariateTerms& covariates = adjustment_->covariates;
    const auto& [terms, coefficients] = adjustment_->effects[adjustment_->group_of[segment]];
    covariates.fill(segment, first_time, times, terms, rows_);
    for (int time = 0; time < panel.times; ++time) {
      if (covariates.is_missing(segment, first_time + time)) rows_[time] = std::nan("");
    }
    for (std::size_t slot = 0; const int node : ownership().owned) {
      const std::span<double> values = panel.row(slot++);
      for (std::size_t term = 0; term < terms; ++term) {
        const double coefficient = coefficients[node * terms + term];
        const double* const row = &rows_[term * times];
        for (std::size_t time = 0; time < times; ++time) values[time] -= coefficient * row[time];
      }
    }
  }

  std::unique_ptr<SampleSource> raw_;
  std::shared_ptr<const Adjustment> adjustment_;
  std::vector<double> rows_;
};

}  // namespace

std::unique_ptr<SampleSource> without_effects_of(std::vector<std::vector<double>> covariates,
                                                 std::span<const std::int64_t> lengths,
                                                 std::unique_ptr<SampleSource> source,
                                                 std::span<const Part> groups) {
  const bool are_trials = std::ranges::all_of(groups, [](const Part& group) {
    const auto [samples, segments] = group.extent();
    return segments >= tuning::kTrialsToShowStart &&
           samples <= tuning::kLongestShortTrial * segments;
  });
  Adjustment adjustment{
      {std::move(covariates), lengths, are_trials}, {}, std::vector<std::size_t>(lengths.size())};
  const std::shared_ptr<SampleSource> alone = on_one_team(*source);
  const Effects unknown{1, std::vector(source->ownership().nodes(), std::nan(""))};
  std::int64_t lost = 0;
  for (const Part& group : groups) {
    std::vector<std::int64_t> segments;
    for (const Piece& piece : group.pieces) {
      adjustment.group_of[segments.emplace_back(piece.segment)] = adjustment.effects.size();
    }
    PartSource part(alone, group);
    const std::optional<Effects> effects = fit_effects(part, adjustment.covariates, segments);
    adjustment.effects.push_back(effects.value_or(unknown));
    lost += effects ? 0 : group.extent().samples;
  }
  if (2 * lost > source->extent().samples) {
    throw bad_input("{} too short to fit so many `covariates`; name fewer",
                    groups.size() > 1 ? "the parts are" : "the record is");
  }
  return std::make_unique<AdjustedSource>(std::move(source),
                                          std::make_shared<Adjustment>(std::move(adjustment)));
}

}  // namespace noise2net::inference
