#include "inference/samples/replay.hpp"

namespace noise2net::inference {
namespace {

void feed(SampleChain& chain, SampleSource& source, parallel::Window window) {
  source.for_each({chain.task(), window, chain.lead_in()},
                  [&](const parallel::Stretch& stretch) { chain.add_stretch(stretch); });
}

}  // namespace

SampleChain Replay::surveyed(SumsRequest request) const {
  const std::shared_ptr<SampleSource> alone = on_one_team(source);
  SampleChain chain(grid, alone->teams().team(), alone->ownership(), std::move(request),
                    preparation);
  for (; chain.sums() == nullptr; chain.next_pass()) feed(chain, *alone, window);
  if (alone.get() != &source) chain.regroup(source.teams().team(), source.ownership());
  return chain;
}

void Replay::sum(SampleChain& chain) const {
  feed(chain, source, window);
}

Correlation Replay::moments(SumsRequest request) const {
  SampleChain chain = surveyed(std::move(request));
  sum(chain);
  return std::move(*chain.sums()).finish();
}

}  // namespace noise2net::inference
