#pragma once

#include "noise2net/inference/channel_survey.hpp"
#include "study/observation/recording_source.hpp"

namespace noise2net::study {

struct StreamSurvey {
  std::vector<inference::ChannelFacts> facts{};  ///< of all channels, without their outages
  io::recordings::Outages outages{};
};

/// Surveys the channels. If it finds outages, it warns and surveys again. `missing` is the option
/// of that name. Collective.
StreamSurvey survey_channels(const io::SampleStream& stream, const std::string& missing,
                             const Observer& observer, Notes& warnings);

}  // namespace noise2net::study
