#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>

#include "noise2net/parallel/mailbox.hpp"
#include "noise2net/study/sweep_table.hpp"

/// Hands the runs of a sweep to groups of ranks. The first rank of each group speaks for it.
namespace noise2net::study {

class RunSource {
 public:
  virtual ~RunSource() = default;

  /// The group's next run; none once the sweep is over or stopping.
  virtual std::optional<std::int64_t> next() = 0;
  /// An empty row says that the run stopped at a checkpoint, which stops the whole sweep.
  virtual void finish(const Row& row) = 0;
  /// To be called often during a run. True if the sweep is stopping.
  virtual bool poll() = 0;
};

/// The root's source. The root does runs like any other rank, and deals to the other groups between
/// its panels. So that they need not wait for that, each holds one run in reserve until few are
/// left.
class Dealer : public RunSource {
 public:
  /// `take` gets every finished row. `tend` is called at each poll, and returns true to stop.
  Dealer(parallel::Mailbox& mailbox, const std::vector<int>& other_speakers,
         std::deque<std::int64_t> runs, std::function<void(const Row&)> take,
         std::function<bool()> tend);

  /// At the end, this waits for the other groups.
  std::optional<std::int64_t> next() override;
  void finish(const Row& row) override;
  bool poll() override;

 private:
  void deal(int runs_in_hand);

  parallel::Mailbox* mailbox_;
  std::map<int, int> runs_in_hand_;  ///< of each speaker that has not yet been dismissed
  std::deque<std::int64_t> runs_;
  std::function<void(const Row&)> take_;
  std::function<bool()> tend_;
  bool stopping_ = false;
};

/// The source of every other group.
class Worker : public RunSource {
 public:
  explicit Worker(parallel::Mailbox& mailbox) : mailbox_(&mailbox) {}

  std::optional<std::int64_t> next() override;
  void finish(const Row& row) override { mailbox_->send(0, row); }
  bool poll() override;

 private:
  parallel::Mailbox* mailbox_;
  std::deque<std::int64_t> runs_;
  bool stopping_ = false;
  bool dismissed_ = false;
};

}  // namespace noise2net::study
