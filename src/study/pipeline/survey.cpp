#include "study/pipeline/survey.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "parallel/teams.hpp"

namespace noise2net::study {
namespace {

using io::recordings::Outages;

std::vector<inference::ChannelFacts> survey_once(const Samples& samples, const Observer& observer,
                                                 Outages* found) {
  const parallel::Communicator& comm = samples.stream->comm();
  std::vector<int> all(samples.stream->names().size());
  std::iota(all.begin(), all.end(), 0);
  const int count = static_cast<int>(all.size());
  const std::vector<int> owned = parallel::consecutive_ownership(comm, count).owned;
  inference::ChannelSurvey survey(comm, count, owned.size(), /*keep_slopes=*/false);
  io::recordings::OutageSearch search(owned);
  parallel::Teams one(comm, 1);
  samples.read(one, all, 0, "surveying", observer, [&](const parallel::Stretch& stretch) {
    survey.add(stretch);
    if (found != nullptr) search.add(stretch);
  });
  std::vector<inference::ChannelFacts> facts = survey.facts();
  std::vector<double> far(count);
  std::ranges::transform(facts, far.begin(), [](const auto& channel) {
    return inference::kHugeStep * channel.usual_step;
  });
  if (found != nullptr) *found = search.finish(comm, far);
  return facts;
}

/// A channel that is held for most of the time is lost either way, and must not cost the others
/// their samples.
std::int64_t cost_of_holds(Outages outages, std::int64_t samples) {
  std::map<int, std::int64_t> held;
  for (const Outages::Hold& hold : outages.holds) held[hold.channel] += hold.end - hold.begin;
  std::erase_if(outages.holds,
                [&](const Outages::Hold& hold) { return 4 * held[hold.channel] > 3 * samples; });
  return outages.samples_held();
}

}  // namespace

void Samples::read(parallel::Teams& teams, std::span<const int> channels, std::int64_t lead_in,
                   std::string_view task, const Observer& observer,
                   const std::function<void(const parallel::Stretch&)>& take) const {
  const double share = static_cast<double>(stream->samples()) / teams.count();
  const parallel::Range mine =
      parallel::even_share(std::ssize(channels), teams.team().rank(), teams.team().size());
  double done = 0;
  stream->for_each_stretch(teams, channels, lead_in, [&](const parallel::Stretch& stretch) {
    outages.blank_out(stretch, channels.subspan(mine.begin, mine.size()));
    take(stretch);
    done += stretch.panel.times;
    observer.progress(task, std::min(done / share, 1.0));
  });
}

std::vector<inference::ChannelFacts> survey_channels(Samples& samples, const std::string& missing,
                                                     const Observer& observer, Notes& warnings) {
  constexpr int kMostSentinels = 3;  // on each side of a channel; one hides the next
  if (std::ranges::count(text::split_fields(missing, ','), "none") > 0) {
    return survey_once(samples, observer, nullptr);
  }
  Outages& outages = samples.outages;
  Outages found;
  std::vector<inference::ChannelFacts> facts = survey_once(samples, observer, &found);
  for (int round = 0; round < kMostSentinels && !found.sentinels.empty(); ++round) {
    outages.sentinels.insert(outages.sentinels.end(), found.sentinels.begin(),
                             found.sentinels.end());
    std::ranges::stable_sort(outages.sentinels, {}, &Outages::Sentinel::channel);
    facts = survey_once(samples, observer, &found);
  }
  const std::int64_t total = samples.stream->samples();
  if (4 * cost_of_holds(found, total) > 3 * total) {
    warnings.add({NoteKind::kMissingValues,
                  "in most samples some channel stands still, as in an outage; those values were "
                  "kept, and may "
                  "hide links, so choose channels that are whole with `columns`"});
  } else if (!found.holds.empty()) {
    outages.holds = std::move(found.holds);
    facts = survey_once(samples, observer, nullptr);
  }
  warnings.add_all(outages.warnings(samples.stream->names()));
  return facts;
}

}  // namespace noise2net::study
