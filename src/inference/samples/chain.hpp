#pragma once

#include "inference/conditioning/stage.hpp"
#include "inference/moments/probe.hpp"
#include "noise2net/inference/correlation.hpp"
#include "noise2net/inference/lag_survey.hpp"

namespace noise2net::inference {

/// Gives an `Error` for stages that do not go together.
void check_conditioning(const Conditioning& conditioning);

/// Says how samples are prepared for summing. All stages but that for phases require panels of one
/// segment.
struct Preparation {
  Conditioning conditioning{};
  bool keeps_mean = false;  ///< as `MomentRequest::mean`
  /// The result of an earlier survey of the channels, which spares a pass; it may be empty.
  std::vector<ChannelFacts> facts{};
};

/// Takes the conditioned samples, for an estimator that sums them in its own way. Phases keep their
/// unit and their origin.
class SampleSink {
 public:
  virtual ~SampleSink() = default;

  /// `gaps` lists the panel's times that do not directly follow the sample before them.
  virtual void add(const parallel::Panel& panel, std::span<const int> gaps) = 0;
  virtual void end_segment() = 0;
};

struct SumsRequest {
  MomentRequest moments{};
  /// If set, the lags of `moments` are multiples of a lag that a `LagSurvey` is to choose.
  bool chooses_lag = false;
  /// If set, it gets the last pass in place of the moments, and that pass can be repeated.
  SampleSink* sink = nullptr;
};

/// Takes samples from any source to their moments: it leaves out those that cannot be used, applies
/// the stages of conditioning, and sums. Where it must first learn from the samples, the source
/// goes over them several times:
///
///     do { for (...) chain.add(panel); } while (chain.next_pass());
///
/// Teams of ranks may take different samples; `add` and `end_segment` are collective over a team,
/// and other members that are not const over the grid.
class SampleChain {
 public:
  /// Only one team can survey the channels. `grid`, `team` and `ownership` must outlive the chain.
  SampleChain(const linalg::Grid& grid, const parallel::Communicator& team,
              const parallel::Ownership& ownership, SumsRequest request, Preparation preparation);

  /// Makes the last pass, which must not have begun, gather what a check of the model needs.
  void gather_statistics(Extent extent);
  /// Makes teams do the last pass, which must not have begun, in place of all ranks as one. Their
  /// nodes must be consecutive, before and after.
  void regroup(const parallel::Communicator& team, const parallel::Ownership& ownership);

  /// Takes the samples that follow the last ones. This and the next may change the panel's values.
  void add(const parallel::Panel& panel);
  void add_stretch(const parallel::Stretch& stretch);
  void end_segment();
  /// Ends the pass, and returns whether another is needed.
  bool next_pass();

  /// Returns what this pass is for, to show with its progress.
  std::string_view task() const;
  /// Returns how many earlier samples the sums of a sample reach back to.
  int lead_in() const;
  /// Returns how many of each segment's first samples this pass uses.
  std::int64_t times_needed() const { return lag_survey_ ? LagSurvey::kTimes : INT64_MAX; }
  bool is_in_last_pass() const { return pass_ == Pass::kSums; }
  /// Returns null before the last pass.
  CorrelationAccumulator* sums() { return sums_ ? &*sums_ : nullptr; }
  /// These two join what all teams have gathered. Collective.
  StruckOut struck_out() const;
  CheckStatistics statistics() const;
  /// Returns the survey, if any, of the samples that are kept, for all nodes in rank order.
  const std::vector<ChannelFacts>& facts() const { return facts_; }

 private:
  enum class Pass { kSurvey, kSurveyOfKept, kLag, kSums };

  struct Position {
    std::int64_t samples = 0;
    std::size_t segment = 0;
    std::int64_t time = 0;
    bool in_gap = false;
    StruckOut struck_out{};
  };

  bool strikes() const { return conditioning_.skip_missing || conditioning_.reject_outliers; }
  bool is_needed(Pass pass) const;
  void begin(Pass earliest);
  void take(const parallel::Stretch& stretch);
  int chosen_lag();
  std::vector<double> knees() const;

  const linalg::Grid* grid_;
  const parallel::Communicator* team_;
  const parallel::Ownership* ownership_;
  SumsRequest request_;
  Conditioning conditioning_;  ///< without the period, if phases are to stay as they are
  std::optional<double> period_;

  std::vector<Stage> stages_;
  Stage::Needs needs_ = Stage::Needs::kNothing;
  std::vector<ChannelFacts> facts_;
  std::vector<ChannelFacts> owned_facts_;
  std::vector<double> slopes_;  ///< [segment][owned node]
  std::vector<double> limits_;  ///< [owned node], beyond which a value is an outlier
  Pass pass_ = Pass::kSurvey;
  Position now_;
  std::optional<Position> surveyed_;  ///< where the last survey ended

  // In each pass, one of these three takes the samples.
  std::optional<ChannelSurvey> survey_;
  std::optional<LagSurvey> lag_survey_;
  std::optional<CorrelationAccumulator> sums_;

  std::optional<Extent> watched_;
  std::optional<Probe> probe_;  ///< beside the sums
};

}  // namespace noise2net::inference
