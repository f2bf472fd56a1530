#include "inference/sample_chain.hpp"

#include "extern_row.hpp"

namespace noise2net::inference {

/// In the order in which they are applied.
std::vector<Stage> stages_for(const Conditioning& conditioning) {
  using Descriptor = Stage();
  std::vector<Stage> stages{
      NOISE2NET_EXTERN(Descriptor, detrend_stage)(),
      NOISE2NET_EXTERN(Descriptor, standardise_stage)(),
      NOISE2NET_EXTERN(Descriptor, phases_stage)(),
  };
  std::erase_if(stages, [&](const Stage& stage) { return !stage.is_wanted(conditioning); });
  return stages;
}

void check_conditioning(const Conditioning& conditioning) {
  if (!conditioning.period) return;
  const double period = *conditioning.period;
  if (!(period > 0 && period < HUGE_VAL)) throw bad_option("`phases` need a positive period");
  if (conditioning.detrend || conditioning.standardise || conditioning.reject_outliers) {
    throw bad_option(
        "`phases` does not go with `detrend`, `standardise` or `reject-outliers`; unwrap the "
        "phases and leave it out");
  }
}

SampleChain::SampleChain(const linalg::Grid& grid, const parallel::Ownership& ownership, Plan plan,
                         const Conditioning& conditioning, bool keeps_mean,
                         std::vector<ChannelFacts> facts)
    : grid_(&grid),
      ownership_(&ownership),
      plan_(std::move(plan)),
      conditioning_(conditioning),
      keeps_mean_(keeps_mean),
      facts_(std::move(facts)) {
  check_conditioning(conditioning);
  for (const Stage& stage : stages_for(conditioning)) needs_ = std::max(needs_, stage.needs);
  begin(Pass::kSurvey);
}

bool SampleChain::is_needed(Pass pass) const {
  if (pass == Pass::kSurvey) return conditioning_.reject_outliers && facts_.empty();
  if (pass == Pass::kLag) return plan_.lags() > 0 && !plan_.method.lag;
  if (pass == Pass::kSums || needs_ == Stage::Needs::kFactsAndSlopes) return true;
  return facts_.empty() ? needs_ == Stage::Needs::kFacts : strikes();
}

void SampleChain::begin(Pass earliest) {
  for (pass_ = earliest; !is_needed(pass_);) pass_ = Pass{static_cast<int>(pass_) + 1};
  now_ = {};
  stages_ = stages_for(conditioning_);
  const parallel::Communicator& comm = grid_->comm();
  const std::size_t owned = ownership_->owned.size();
  if (!facts_.empty()) {
    const auto first =
        std::ranges::count_if(ownership_->owner, [&](int rank) { return rank < comm.rank(); });
    owned_facts_.assign(facts_.data() + first, facts_.data() + first + owned);
  }
  if (pass_ == Pass::kSurveyOfKept && conditioning_.reject_outliers) {
    for (const ChannelFacts& node : owned_facts_) limits_.push_back(kHugeStep * node.usual_step);
  }
  if (pass_ < Pass::kLag) {
    survey_.emplace(comm, ownership_->nodes(), owned, needs_ == Stage::Needs::kFactsAndSlopes);
  } else if (pass_ == Pass::kLag) {
    lag_survey_.emplace(comm, ownership_->nodes(), owned);
  } else {
    Wanted wanted = plan_.sums([&] { return lag_survey_->lag(); });
    wanted.mean = keeps_mean_;
    lag_survey_.reset();
    sums_.emplace(*grid_, *ownership_, wanted);
  }
}

void SampleChain::add(const parallel::Panel& panel, std::span<const int> jumps) {
  if (panel.times == 0) return;
  if (surveyed_ && now_.segment >= surveyed_->segment) {
    throw bad_input("this pass over the samples has more segments than the one before");
  }
  const std::int64_t first_time = now_.time;
  now_.time += panel.times;
  now_.samples += panel.times;
  std::vector<int> struck(panel.times);
  if (strikes() && pass_ != Pass::kSurvey) {
    const StruckOut more = strike_out(grid_->comm(), panel, limits_, struck);
    now_.struck_out.incomplete += more.incomplete;
    now_.struck_out.outliers += more.outliers;
  }
  if (survey_) return survey_->add({panel, first_time});

  std::vector<double> times;
  for (int at = 0; at < panel.times; ++at) {
    if (struck[at] == 0) times.push_back(static_cast<double>(first_time + at));
  }
  const std::size_t nodes = slopes_.empty() ? 0 : owned_facts_.size();
  const auto slopes = std::span(slopes_).subspan(now_.segment * nodes, nodes);
  const Piece piece{
      without_gaps(panel, struck), times, owned_facts_, slopes, conditioning_, grid_->comm()};
  for (const Stage& stage : stages_) stage.apply(piece);
  const std::vector<int> gaps = gaps_left(struck, jumps, now_.in_gap);
  if (lag_survey_) lag_survey_->add(piece.panel, gaps);
  if (sums_) sums_->add(piece.panel, gaps);
}

void SampleChain::end_segment() {
  if (std::exchange(now_.time, 0) == 0) return;
  ++now_.segment;
  if (survey_) survey_->add({.panel = {}, .ends_segment = true});
  if (lag_survey_) lag_survey_->close_segments();
  if (sums_) sums_->close_segments();
}

bool SampleChain::next_pass() {
  end_segment();
  if (surveyed_ && (now_.samples != surveyed_->samples || now_.segment != surveyed_->segment)) {
    throw bad_input("this pass has other samples or segments than the one before");
  }
  if (sums_) return false;
  if (survey_) {
    facts_ = survey_->facts();
    slopes_ = survey_->slopes();
    surveyed_ = now_;
    survey_.reset();
  }
  begin(Pass{static_cast<int>(pass_) + 1});
  return true;
}

std::string_view SampleChain::task() const {
  constexpr std::array kTasks{"surveying", "surveying again", "choosing the lag", "correlating"};
  return kTasks[static_cast<std::size_t>(pass_)];
}

}  // namespace noise2net::inference
