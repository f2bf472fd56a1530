#include "study/observation/survey.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "noise2net/text/fields.hpp"

namespace noise2net::study {
namespace {

using io::recordings::Outages;

std::vector<inference::ChannelFacts> survey_once(const io::SampleStream& stream,
                                                 const Outages& known, const Observer& observer,
                                                 Outages* found) {
  std::vector<int> all(stream.names().size());
  std::iota(all.begin(), all.end(), 0);
  const int count = static_cast<int>(all.size());
  RecordingSource source(stream, all, 1, known, observer);
  const std::vector<int>& owned = source.ownership().owned;
  inference::ChannelSurvey survey(stream.comm(), count, owned.size(), /*keep_slopes=*/false);
  io::recordings::OutageSearch search(owned);
  source.for_each({"surveying"}, [&](const parallel::Stretch& stretch) {
    survey.add(stretch);
    if (found != nullptr) search.add(stretch);
  });
  std::vector<inference::ChannelFacts> facts = survey.facts();
  std::vector<double> far;
  far.reserve(facts.size());
  for (const auto& channel : facts) far.push_back(inference::kHugeStep * channel.usual_step);
  if (found != nullptr) *found = search.finish(stream.comm(), far);
  return facts;
}

/// Counts the samples in which some channel stands still. A channel that does so for most of the
/// time is left out, as it is lost either way and must not cost the others their samples.
std::int64_t cost_of_holds(Outages outages, std::int64_t samples) {
  std::map<int, std::int64_t> held;
  for (const Outages::Hold& hold : outages.holds) held[hold.channel] += hold.end - hold.begin;
  std::erase_if(outages.holds,
                [&](const Outages::Hold& hold) { return 4 * held[hold.channel] > 3 * samples; });
  return outages.samples_held();
}

}  // namespace

StreamSurvey survey_channels(const io::SampleStream& stream, const std::string& missing,
                             const Observer& observer, Notes& warnings) {
  constexpr int kMostSentinels = 3;  // on each side of a channel; one hides the next
  StreamSurvey survey;
  Outages& outages = survey.outages;
  const auto look = [&](Outages* found) {
    survey.facts = survey_once(stream, outages, observer, found);
  };
  if (std::ranges::count(text::split_fields(missing, ','), "none") > 0) {
    look(nullptr);
    return survey;
  }
  Outages found;
  look(&found);
  for (int round = 0; round < kMostSentinels && !found.sentinels.empty(); ++round) {
    outages.sentinels.insert(outages.sentinels.end(), found.sentinels.begin(),
                             found.sentinels.end());
    std::ranges::stable_sort(outages.sentinels, {}, &Outages::Sentinel::channel);
    look(&found);
  }
  const std::int64_t total = stream.samples();
  if (4 * cost_of_holds(found, total) > 3 * total) {
    warnings.add({NoteKind::kMissingValues,
                  "in most samples some channel stands still, as in an outage; those values were "
                  "kept, and may hide links, so choose channels that are whole with `columns`"});
  } else if (!found.holds.empty()) {
    outages.holds = std::move(found.holds);
    look(nullptr);
  }
  warnings.add_all(outages.warnings(stream.names()));
  return survey;
}

}  // namespace noise2net::study
