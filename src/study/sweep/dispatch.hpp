#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <optional>

#include "noise2net/parallel/mailbox.hpp"
#include "parallel/process/ticker.hpp"
#include "study/checkpoints/late_stop.hpp"
#include "study/sweep/sweep_ledger.hpp"

/// Hands the runs of a sweep to groups of ranks. The first rank of each group speaks for it.
namespace noise2net::study {

class RunSource {
 public:
  virtual ~RunSource() = default;

  /// The group's next run; none once the sweep is over or stopping.
  virtual std::optional<std::int64_t> next() = 0;
  /// The run is about to begin its estimator, and cannot stop until it has finished.
  virtual void begin_estimator(bool has_saved) = 0;
  /// The run simulates on, and so can stop again.
  virtual void end_estimator() = 0;
  /// An empty row says that the run stopped at a checkpoint, which stops the whole sweep.
  virtual void finish(const Row& row) = 0;
  /// To be called often during a run. True if the sweep is stopping.
  virtual bool poll() = 0;
};

/// The root's source. The root does runs like any other rank, while a second thread deals to the
/// other groups. If MPI allows no such thread, it deals between its panels. Each group holds one
/// run in reserve until few are left, so that it need not wait for an answer.
class Dealer : public RunSource {
 public:
  /// All arguments must outlive the dealer, and nothing else may use the ledger meanwhile.
  Dealer(parallel::Mailbox& mailbox, const std::vector<int>& other_speakers, SweepLedger& ledger,
         const Observer& observer);

  /// At the end, this waits for the other groups.
  std::optional<std::int64_t> next() override;
  void begin_estimator(bool has_saved) override;
  void end_estimator() override;
  void finish(const Row& row) override;
  bool poll() override;

 private:
  struct Group {
    int runs_in_hand = 0;
    bool estimating = false;
  };

  // These require the lock.
  void exchange_messages();
  void deal(int runs_in_hand);
  void take(Group& group, const Row& row);
  void stop();
  void tend();

  parallel::Mailbox* mailbox_;
  SweepLedger* ledger_;
  const Observer* observer_;
  std::mutex mutex_;
  Group own_;
  std::map<int, Group> others_;  ///< by speaker, until they are dismissed
  std::deque<std::int64_t> runs_;
  bool stopping_ = false;
  bool has_progressed_ = false;  ///< beyond the checkpoint that this job began with
  LateStop late_stop_;
  std::optional<parallel::Ticker> thread_;  ///< last, so that it ends first
};

/// The source of every other group.
class Worker : public RunSource {
 public:
  explicit Worker(parallel::Mailbox& mailbox) : mailbox_(&mailbox) {}

  std::optional<std::int64_t> next() override;
  void begin_estimator(bool has_saved) override;
  void end_estimator() override;
  void finish(const Row& row) override { mailbox_->send(0, row); }
  bool poll() override;

 private:
  parallel::Mailbox* mailbox_;
  std::deque<std::int64_t> runs_;
  bool stopping_ = false;
  bool dismissed_ = false;
};

}  // namespace noise2net::study
