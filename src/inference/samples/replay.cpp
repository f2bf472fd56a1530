#include "inference/samples/replay.hpp"

namespace noise2net::inference {

SampleChain Replay::surveyed(SumsRequest request) const {
  const std::shared_ptr<SampleSource> alone = on_one_team(source);
  SampleChain chain(grid, alone->teams().team(), alone->ownership(), std::move(request),
                    preparation);
  const Replay on_one{grid, *alone, preparation, window};
  for (; !chain.is_in_last_pass(); chain.next_pass()) on_one.feed(chain);
  if (alone.get() != &source) chain.regroup(source.teams().team(), source.ownership());
  return chain;
}

void Replay::feed(SampleChain& chain) const {
  source.for_each({chain.task(), window, chain.lead_in()},
                  [&](const parallel::Stretch& stretch) { chain.add_stretch(stretch); });
}

std::vector<ChannelFacts> survey_of(SampleSource& source) {
  const std::shared_ptr<SampleSource> alone = on_one_team(source);
  const parallel::Ownership& ownership = alone->ownership();
  ChannelSurvey survey(alone->teams().team(), ownership.nodes(), ownership.owned.size(), false);
  alone->for_each({"surveying"}, [&](const parallel::Stretch& stretch) { survey.add(stretch); });
  return survey.facts();
}

Correlation Replay::moments(SumsRequest request) const {
  SampleChain chain = surveyed(std::move(request));
  feed(chain);
  return std::move(*chain.sums()).finish();
}

}  // namespace noise2net::inference
