#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <optional>

#include "noise2net/parallel/mailbox.hpp"
#include "parallel/process/ticker.hpp"
#include "study/checkpoints/late_stop.hpp"
#include "study/sweep/sweep_ledger.hpp"

/// Hands the runs of a sweep to groups of ranks. A group's first rank is its *leader*.
namespace noise2net::study {

// A run cannot stop during its estimator, so it reports one of these words when that begins, and
// when it simulates on.
inline constexpr const char* kEstimatingSaved = "saved";  ///< this job has saved the run's state
inline constexpr const char* kEstimatingUnsaved = "unsaved";
inline constexpr const char* kSimulating = "simulating";

/// Gives a leader its group's runs. The other ranks have this base class, which does nothing.
class RunSource {
 public:
  virtual ~RunSource() = default;

  /// Returns the group's next run, or none once the sweep is over or stopping.
  virtual std::optional<std::int64_t> next() { return std::nullopt; }
  /// Takes one of the words above, or the row that ends a run. An empty row says that the run
  /// stopped at a checkpoint, which stops the whole sweep.
  virtual void report(const Row& /*words*/) {}
  /// Call this often during a run. Returns true if the sweep is stopping.
  virtual bool poll() { return false; }
};

/// The root's source. The root does runs like any other rank, while a second thread assigns runs to
/// the other groups. If MPI allows no such thread, the root assigns them between its panels. Each
/// group holds one run in reserve until few are left, so that it need not wait for an answer.
class Dispatcher : public RunSource {
 public:
  /// All arguments must outlive the dispatcher, and nothing else may use the ledger meanwhile.
  Dispatcher(parallel::Mailbox& mailbox, const std::vector<int>& other_leaders, SweepLedger& ledger,
             const Observer& observer);

  /// At the end, this waits for the other groups.
  std::optional<std::int64_t> next() override;
  void report(const Row& words) override;
  bool poll() override;

 private:
  struct Group {
    int runs_assigned = 0;
    bool estimating = false;
  };

  // These require the lock.
  void exchange_messages();
  void assign_runs(int runs_assigned);
  void take_report(Group& group, const Row& words);
  void stop();
  void save_or_stop();

  parallel::Mailbox* mailbox_;
  SweepLedger* ledger_;
  const Observer* observer_;
  std::mutex mutex_;
  Group own_;
  std::map<int, Group> others_;  ///< by leader, until they are dismissed
  std::deque<std::int64_t> runs_;
  bool stopping_ = false;
  bool has_progressed_ = false;  ///< this job has finished or saved a run
  LateStop late_stop_;
  std::optional<parallel::Ticker> thread_;  ///< last, so that it ends first
};

/// The source of every leader but the root.
class Worker : public RunSource {
 public:
  explicit Worker(parallel::Mailbox& mailbox) : mailbox_(&mailbox) {}

  std::optional<std::int64_t> next() override;
  void report(const Row& words) override { mailbox_->send(0, words); }
  bool poll() override;

 private:
  parallel::Mailbox* mailbox_;
  std::deque<std::int64_t> runs_;
  bool stopping_ = false;
  bool dismissed_ = false;
};

}  // namespace noise2net::study
