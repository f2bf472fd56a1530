#pragma once

#include "io/recordings/rules/outages.hpp"
#include "noise2net/inference/channel_survey.hpp"
#include "noise2net/io/sample_stream.hpp"
#include "noise2net/study/observer.hpp"

namespace noise2net::study {

/// The samples of a stream, with its outages made missing.
struct Samples {
  const io::SampleStream* stream;
  io::recordings::Outages outages{};

  /// One pass, of which each team gets its share. Collective.
  void read(parallel::Teams& teams, std::span<const int> channels, std::int64_t lead_in,
            std::string_view task, const Observer& observer,
            const std::function<void(const parallel::Stretch&)>& take) const;
};

/// The facts of all channels. If it finds outages, it adds them to `samples`, warns, and surveys
/// again. `missing` is the option. Collective.
std::vector<inference::ChannelFacts> survey_channels(Samples& samples, const std::string& missing,
                                                     const Observer& observer, Notes& warnings);

}  // namespace noise2net::study
