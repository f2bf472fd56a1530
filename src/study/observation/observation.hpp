#pragma once

#include "noise2net/study/infer.hpp"
#include "study/observation/recording_source.hpp"
#include "study/options/settings.hpp"
#include "study/pipeline/embedding.hpp"

namespace noise2net::study {

/// The sums of a recording, and all else that was learnt from its samples.
struct Observation {
  InputReport report;
  std::vector<int> nodes;  ///< those that take part: row i of the matrix is node `nodes[i]`
  inference::Correlation correlation;
  inference::CheckStatistics statistics{};
  std::unique_ptr<inference::SampleSource> source{};  ///< null unless the input is a time series
  inference::Preparation preparation{};
  std::vector<inference::ChannelFacts> trends{};  ///< empty unless `detrend` might help

  io::Embedding embedding() const { return {nodes, static_cast<int>(report.names.size())}; }
};

/// An estimator that inverts nothing needs so many samples, less one for each segment.
inline constexpr std::int64_t kFewestWithoutInverse = 10;

/// Begins a report with the stream's names and notes. Notes that data was left out, or may have
/// been misread, become warnings.
InputReport report_on(const io::SampleStream& stream);

/// Surveys the channels, warns of what is wrong with them, conditions them, and sums. Of the
/// `options`, it reads those that say how the ranks share the work, `missing` and `transpose`. The
/// stream and the observer must outlive the result. Collective.
Observation observe_series(const linalg::Grid& grid, const io::SampleStream& stream,
                           const Options& options, const Plan& plan, Conditioning conditioning,
                           const Observer& observer, PhaseClock& clock);

/// Returns nothing, unless the one recording is a symmetric matrix. Collective.
std::optional<Observation> observe_covariance(const linalg::Grid& grid,
                                              const io::SampleStream& stream, const Plan& plan,
                                              const Conditioning& conditioning);

}  // namespace noise2net::study
