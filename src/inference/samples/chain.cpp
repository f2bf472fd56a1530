#include "inference/samples/chain.hpp"

#include "extern_row.hpp"
#include "inference/moments/across_teams.hpp"
#include "noise2net/inference/diagnosis.hpp"

namespace noise2net::inference {

/// Returns the stages in the order in which they are applied.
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

SampleChain::SampleChain(const linalg::Grid& grid, const parallel::Communicator& team,
                         const parallel::Ownership& ownership, SumsRequest request,
                         Preparation preparation)
    : grid_(&grid),
      team_(&team),
      ownership_(&ownership),
      request_(std::move(request)),
      conditioning_(preparation.conditioning),
      period_(conditioning_.period),
      facts_(std::move(preparation.facts)) {
  request_.moments.mean = preparation.keeps_mean;
  check_conditioning(conditioning_);
  if (request_.sink != nullptr) conditioning_.period.reset();
  for (const Stage& stage : stages_for(conditioning_)) needs_ = std::max(needs_, stage.needs);
  begin(Pass::kSurvey);
}

bool SampleChain::is_needed(Pass pass) const {
  if (pass == Pass::kSurvey) return conditioning_.reject_outliers && facts_.empty();
  if (pass == Pass::kLag) return request_.chooses_lag;
  if (pass == Pass::kSums || needs_ == Stage::Needs::kFactsAndSlopes) return true;
  return facts_.empty() ? needs_ == Stage::Needs::kFacts : strikes();
}

void SampleChain::begin(Pass earliest) {
  for (pass_ = earliest; !is_needed(pass_);) pass_ = Pass{static_cast<int>(pass_) + 1};
  now_ = {};
  stages_ = stages_for(conditioning_);
  const parallel::Communicator& comm = *team_;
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
  } else if (request_.sink == nullptr) {
    MomentRequest& wanted = request_.moments;
    const int unit = lag_survey_ ? chosen_lag() : 1;
    for (int& lag : wanted.lags) lag *= unit;
    if (wanted.bands) wanted.knees = knees();
    lag_survey_.reset();
    sums_.emplace(*grid_, comm, *ownership_, wanted);
    if (watched_) probe_.emplace(comm, *ownership_, *watched_);
  }
}

/// Returns the sizes above which the bands compress a step, if a survey has shown heavy tails.
std::vector<double> SampleChain::knees() const {
  if (facts_.empty() || conditioning_.period || tail_score(facts_) <= 1) return {};
  std::vector<double> knees;
  for (const ChannelFacts& node : owned_facts_) {
    knees.push_back(node.usual_step / 2 * standardising_factor(node, conditioning_));
  }
  return knees;
}

void SampleChain::gather_statistics(Extent extent) {
  watched_ = extent;
  if (sums_) probe_.emplace(*team_, *ownership_, extent);
}

CheckStatistics SampleChain::statistics() const {
  CheckStatistics statistics = probe_->finish(grid_->comm());
  if (!conditioning_.period) statistics.facts = facts_;
  for (ChannelFacts& node : statistics.facts) {
    node.usual_step *= standardising_factor(node, conditioning_);
  }
  return statistics;
}

int SampleChain::chosen_lag() {
  lag_survey_->join(grid_->comm(), ownership_->owned);
  int lag = lag_survey_->lag();
  parallel::broadcast(grid_->comm(), lag);  // the teams may have rounded differently
  return lag;
}

void SampleChain::regroup(const parallel::Communicator& team,
                          const parallel::Ownership& ownership) {
  const std::size_t owned = ownership_->owned.size();
  // Takes this many rows of [owned node] to the nodes that this rank has from now on.
  const auto move = [&](std::vector<double>& rows, std::size_t count) {
    std::vector<double> moved;
    for (std::size_t row = 0; row < count; ++row) {
      const std::vector<double> all = sum_by_node(*team_, ownership.nodes(), ownership_->owned,
                                                  std::span(rows).subspan(row * owned, owned));
      for (const int node : ownership.owned) moved.push_back(all[node]);
    }
    rows = std::move(moved);
  };
  move(limits_, conditioning_.reject_outliers ? 1 : 0);
  move(slopes_, needs_ == Stage::Needs::kFactsAndSlopes ? surveyed_->segment : 0);
  team_ = &team;
  ownership_ = &ownership;
  surveyed_.reset();  // no team will see all that was surveyed
  begin(Pass::kSums);
}

void SampleChain::add(const parallel::Panel& panel) {
  take({.panel = panel, .first_time = now_.time});
}

void SampleChain::add_stretch(const parallel::Stretch& stretch) {
  now_.segment = stretch.segment;
  take(stretch);
  if (!stretch.ends_segment) return;
  if (stretch.is_shared) sums_->close_shared_segment();
  end_segment();
}

void SampleChain::take(const parallel::Stretch& stretch) {
  const parallel::Panel& panel = stretch.panel;
  if (panel.times == 0) return;
  if (surveyed_ && now_.segment >= surveyed_->segment) {
    throw bad_input("this pass over the samples has more segments than the one before");
  }
  const std::int64_t first_time = stretch.first_time;
  now_.time = first_time + panel.times;
  now_.samples += panel.times;
  std::vector<int> struck(panel.times);
  if (strikes() && pass_ != Pass::kSurvey) {
    if (conditioning_.fill_missing) {
      const auto filled = fill_gaps(*team_, panel, ownership_->nodes(), period_);
      now_.struck_out.filled += stretch.is_lead_in ? 0 : filled;
    }
    const StruckOut more = strike_out(*team_, panel, limits_, struck);
    now_.struck_out.incomplete += stretch.is_lead_in ? 0 : more.incomplete;
    now_.struck_out.outliers += stretch.is_lead_in ? 0 : more.outliers;
  }
  if (survey_) return survey_->add({panel, first_time});

  std::vector<double> times;
  for (int at = 0; at < panel.times; ++at) {
    if (struck[at] == 0) times.push_back(static_cast<double>(first_time + at));
  }
  const std::size_t nodes = slopes_.empty() ? 0 : owned_facts_.size();
  const auto slopes = std::span(slopes_).subspan(now_.segment * nodes, nodes);
  const CleanPanel piece{
      without_gaps(panel, struck), times, owned_facts_, slopes, conditioning_, *team_};
  for (const Stage& stage : stages_) stage.apply(piece);
  const std::vector<int> gaps = gaps_left(struck, stretch.jumps, now_.in_gap);
  if (lag_survey_) lag_survey_->add(piece.panel, gaps);
  if (request_.sink != nullptr) request_.sink->add(piece.panel, gaps);
  if (sums_) stretch.is_lead_in ? sums_->lead_in(piece.panel, gaps) : sums_->add(piece.panel, gaps);
  if (probe_ && !stretch.is_lead_in) probe_->add(piece.panel, stretch, now_.segment, gaps);
}

void SampleChain::end_segment() {
  if (std::exchange(now_.time, 0) == 0) return;
  ++now_.segment;
  if (survey_) survey_->add({.panel = {}, .ends_segment = true});
  if (lag_survey_) lag_survey_->close_segments();
  if (sums_) sums_->close_segments();
  if (request_.sink != nullptr && is_in_last_pass()) request_.sink->end_segment();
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
  begin(std::min(Pass{static_cast<int>(pass_) + 1}, Pass::kSums));
  return true;
}

StruckOut SampleChain::struck_out() const {
  return {sum_over_teams(grid_->comm(), *team_, now_.struck_out.incomplete),
          sum_over_teams(grid_->comm(), *team_, now_.struck_out.outliers),
          sum_over_teams(grid_->comm(), *team_, now_.struck_out.filled)};
}

int SampleChain::lead_in() const {
  const MomentRequest& wanted = request_.moments;
  return std::max(wanted.lags.empty() ? 0 : wanted.lags.back(), wanted.bands ? kBandReach : 1);
}

std::string_view SampleChain::task() const {
  constexpr std::array kTasks{"surveying", "surveying again", "choosing the lag", "correlating"};
  return kTasks[static_cast<std::size_t>(pass_)];
}

}  // namespace noise2net::inference
