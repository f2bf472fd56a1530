// The dispatcher sends a run's number, kStop or kDismiss. A worker answers every run with a row,
// and is dismissed once it has answered all. So no message is left when the sweep ends.
#include "study/sweep/dispatch.hpp"

#include <chrono>
#include <thread>
#include <utility>

#include "noise2net/parallel/environment.hpp"

namespace noise2net::study {
namespace {

constexpr const char* kStop = "stop";
constexpr const char* kDismiss = "dismiss";

void sleep_briefly() {
  std::this_thread::sleep_for(std::chrono::microseconds(200));
}

std::int64_t take_front(std::deque<std::int64_t>& runs) {
  const std::int64_t run = runs.front();
  runs.pop_front();
  return run;
}

}  // namespace

Dispatcher::Dispatcher(parallel::Mailbox& mailbox, const std::vector<int>& other_leaders,
                       SweepLedger& ledger, const Observer& observer)
    : mailbox_(&mailbox),
      ledger_(&ledger),
      observer_(&observer),
      runs_(ledger.runs_to_do()),
      late_stop_(observer) {
  for (const int leader : other_leaders) others_[leader] = {};
  if (!parallel::Environment::any_thread_may_call()) return;
  thread_.emplace(std::chrono::milliseconds(2), [this] {
    const std::scoped_lock lock(mutex_);
    exchange_messages();
    // Outside an estimator, the main thread saves the ledger itself, and may be inside HDF5.
    if (own_.estimating && observer_->abandon) save_or_stop();
  });
}

std::optional<std::int64_t> Dispatcher::next() {
  for (;; sleep_briefly()) {
    const std::scoped_lock lock(mutex_);
    const auto run = runs_.empty() ? std::nullopt : std::optional(take_front(runs_));
    own_.runs_assigned = run ? 1 : 0;
    exchange_messages();
    save_or_stop();
    if (run || others_.empty()) return run;
  }
}

void Dispatcher::report(const Row& words) {
  const std::scoped_lock lock(mutex_);
  take_report(own_, words);
}

bool Dispatcher::poll() {
  const std::scoped_lock lock(mutex_);
  exchange_messages();
  save_or_stop();
  return stopping_;
}

void Dispatcher::exchange_messages() {
  while (const auto message = mailbox_->receive()) {
    take_report(others_.at(message->sender), message->words);
  }
  assign_runs(1);
  assign_runs(2);
  std::erase_if(others_, [&](const auto& entry) {
    if (entry.second.runs_assigned == 0) mailbox_->send(entry.first, {kDismiss});
    return entry.second.runs_assigned == 0;
  });
}

void Dispatcher::assign_runs(int runs_assigned) {
  // Near the end, a run in reserve could wait while another group is idle.
  const std::size_t kept_back = runs_assigned > 1 ? others_.size() + 1 : 0;
  for (auto& [leader, group] : others_) {
    if (group.runs_assigned >= runs_assigned || runs_.size() <= kept_back) continue;
    mailbox_->send(leader, {std::to_string(take_front(runs_))});
    ++group.runs_assigned;
  }
}

void Dispatcher::take_report(Group& group, const Row& words) {
  if (words.size() == 1) {
    group.estimating = words.front() != kSimulating;
    has_progressed_ = has_progressed_ || words.front() == kEstimatingSaved;
    return;
  }
  group = {group.runs_assigned - 1, false};
  if (words.empty()) return stop();
  ledger_->add(words);
  has_progressed_ = true;
}

void Dispatcher::stop() {
  if (std::exchange(stopping_, true)) return;
  runs_.clear();
  for (const auto& [leader, group] : others_) mailbox_->send(leader, {kStop});
}

void Dispatcher::save_or_stop() {
  if (!ledger_->report_and_save()) stop();
  if (!ledger_->stop_is_due()) return;
  stop();
  const auto will_stop = [](const Group& group) {
    return group.runs_assigned > 0 && !group.estimating;
  };
  if (will_stop(own_) || (!own_.estimating && others_.empty())) return;
  for (const auto& [leader, group] : others_) {
    if (will_stop(group)) return;
  }
  try {
    late_stop_.abandon_if_due(has_progressed_, [&] {
      ledger_->save();
      return ledger_->stopped();
    });
  } catch (const Error&) {
    has_progressed_ = false;  // the save failed; the sweep's last save will report that
  }
}

std::optional<std::int64_t> Worker::next() {
  for (poll(); !dismissed_; poll()) {
    if (runs_.empty()) {
      sleep_briefly();
    } else if (const std::int64_t run = take_front(runs_); !stopping_) {
      return run;
    } else {
      report({});
    }
  }
  return std::nullopt;
}

bool Worker::poll() {
  while (const auto message = mailbox_->receive()) {
    const std::string& word = message->words.front();
    if (word == kStop) {
      stopping_ = true;
    } else if (word == kDismiss) {
      dismissed_ = true;
    } else {
      runs_.push_back(std::stoll(word));
    }
  }
  return stopping_;
}

}  // namespace noise2net::study
