#pragma once

#include "inference/samples/source.hpp"
#include "io/panel_reader.hpp"
#include "io/recordings/rules/outages.hpp"
#include "noise2net/io/sample_stream.hpp"
#include "noise2net/study/observer.hpp"

namespace noise2net::study {

/// Some channels of a stream of files or arrays, with their outages made missing values.
class RecordingSource : public inference::SampleSource {
 public:
  /// `channels` index the stream's names. The references must outlive the source. Collective.
  RecordingSource(const io::SampleStream& stream, std::vector<int> channels, int teams,
                  io::recordings::Outages outages, const Observer& observer)
      : stream_(stream),
        channels_(std::move(channels)),
        outages_(std::move(outages)),
        observer_(observer),
        teams_(stream.comm(), teams),
        ownership_(
            parallel::consecutive_ownership(teams_.team(), static_cast<int>(channels_.size()))) {}

  inference::Extent extent() const override { return {stream_.samples(), stream_.segments()}; }
  const parallel::Teams& teams() const override { return teams_; }
  const parallel::Ownership& ownership() const override { return ownership_; }
  std::unique_ptr<SampleSource> on_teams(int count) const override {
    return std::make_unique<RecordingSource>(stream_, channels_, count, outages_, observer_);
  }

  void for_each(const Pass& pass, const Take& take) override {
    const parallel::Window& window = pass.window;
    const std::int64_t mean_length =
        (stream_.samples() + stream_.segments() - 1) / stream_.segments();
    const double share = static_cast<double>(window.segments.below(stream_.segments()).size() *
                                             window.times.below(mean_length).size()) /
                         teams_.count();
    const parallel::Range mine =
        parallel::even_share(std::ssize(channels_), teams_.team().rank(), teams_.team().size());
    double done = 0;
    stream_.for_each_stretch(teams_, reader_, pass.lead_in, window, [&](parallel::Stretch stretch) {
      outages_.blank_out(stretch, std::span(channels_).subspan(mine.begin, mine.size()));
      stretch.segment -= window.segments.begin;
      stretch.first_time -= window.times.begin;
      take(stretch);
      done += stretch.panel.times;
      if (!pass.task.empty()) observer_.progress(pass.task, std::min(done / share, 1.0));
    });
  }

 private:
  const io::SampleStream& stream_;
  std::vector<int> channels_;
  io::recordings::Outages outages_;
  const Observer& observer_;
  parallel::Teams teams_;
  parallel::Ownership ownership_;
  io::PanelReader reader_{teams_.team(), channels_};
};

}  // namespace noise2net::study
