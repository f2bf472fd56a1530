#include <new>

#include "support/support.hpp"

namespace noise2net::test {

TEST(Collectives, AnErrorOnOneRankReachesAll) {
  const int culprit = world().size() - 1;
  try {
    parallel::agree(world(), [&] {
      if (world().rank() == culprit) throw bad_input("from rank {}", culprit);
    });
    ADD_FAILURE() << "no error";
  } catch (const Error& error) {
    EXPECT_EQ(error.what(), fmt::format("from rank {}", culprit));
    EXPECT_EQ(error.status(), ExitStatus::kBadInput);
  }
}

TEST(Collectives, AFailedAllocationBecomesAMessage) {
  EXPECT_THAT(error_of([] { parallel::on_root(world(), [] { throw std::bad_alloc(); }); }),
              HasSubstr("out of memory"));
}

TEST(Collectives, AllToAllDeliversUnequalParcels) {
  parallel::Parcels<int> outgoing;
  std::vector<int> expected;
  for (int peer = 0; peer < world().size(); ++peer) {
    outgoing.items.insert(outgoing.items.end(), peer, world().rank());
    outgoing.counts.push_back(peer);
    expected.insert(expected.end(), world().rank(), peer);
  }
  EXPECT_EQ(parallel::all_to_all(world(), outgoing).items, expected);
}

TEST(Collectives, RanksMayHaveNothingToSendOrReceive) {
  const parallel::Parcels<int> nothing{{}, std::vector<int>(world().size())};
  EXPECT_TRUE(parallel::all_to_all(world(), nothing).items.empty());
  EXPECT_TRUE(parallel::all_gather(world(), nothing.items).empty());
}

TEST(Collectives, BroadcastKeepsEmptyStrings) {
  std::vector<std::string> texts;
  if (world().is_root()) texts = {"", "ab", ""};
  parallel::broadcast(world(), texts);
  EXPECT_THAT(texts, ElementsAre("", "ab", ""));
}

}  // namespace noise2net::test
