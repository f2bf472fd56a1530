// The dealer sends a run's number, kStop or kDismiss. A worker answers every run with a row, which
// is empty if it did not finish, and is dismissed once it has answered all. So no message is left.
// Before that row it may send one word, to say that its estimator has begun.
#include "study/sweep/dispatch.hpp"

#include <chrono>
#include <thread>
#include <utility>

#include "noise2net/parallel/environment.hpp"

namespace noise2net::study {
namespace {

constexpr const char* kStop = "stop";
constexpr const char* kDismiss = "dismiss";
constexpr const char* kEstimatingSaved = "saved";
constexpr const char* kSimulating = "simulating";
constexpr const char* kEstimatingUnsaved = "unsaved";

void nap() {
  std::this_thread::sleep_for(std::chrono::microseconds(200));
}

std::int64_t take_front(std::deque<std::int64_t>& runs) {
  const std::int64_t run = runs.front();
  runs.pop_front();
  return run;
}

}  // namespace

Dealer::Dealer(parallel::Mailbox& mailbox, const std::vector<int>& other_speakers,
               SweepLedger& ledger, const Observer& observer)
    : mailbox_(&mailbox),
      ledger_(&ledger),
      observer_(&observer),
      runs_(ledger.runs_to_do()),
      late_stop_(observer) {
  for (const int speaker : other_speakers) others_[speaker] = {};
  if (!parallel::Environment::any_thread_may_call()) return;
  thread_.emplace(std::chrono::milliseconds(2), [this] {
    const std::scoped_lock lock(mutex_);
    exchange_messages();
    // At other times the main thread tends the ledger itself, and may be inside HDF5.
    if (own_.estimating && observer_->abandon) tend();
  });
}

std::optional<std::int64_t> Dealer::next() {
  for (;; nap()) {
    const std::scoped_lock lock(mutex_);
    const auto run = runs_.empty() ? std::nullopt : std::optional(take_front(runs_));
    own_.runs_in_hand = run ? 1 : 0;
    exchange_messages();
    tend();
    if (run || others_.empty()) return run;
  }
}

void Dealer::begin_estimator(bool has_saved) {
  const std::scoped_lock lock(mutex_);
  own_.estimating = true;
  has_progressed_ = has_progressed_ || has_saved;
}

void Dealer::end_estimator() {
  const std::scoped_lock lock(mutex_);
  own_.estimating = false;
}

void Dealer::finish(const Row& row) {
  const std::scoped_lock lock(mutex_);
  take(own_, row);
}

bool Dealer::poll() {
  const std::scoped_lock lock(mutex_);
  exchange_messages();
  tend();
  return stopping_;
}

void Dealer::exchange_messages() {
  while (const auto message = mailbox_->receive()) {
    Group& group = others_.at(message->sender);
    if (message->words.size() == 1) {
      group.estimating = message->words.front() != kSimulating;
      has_progressed_ = has_progressed_ || message->words.front() == kEstimatingSaved;
    } else {
      take(group, message->words);
    }
  }
  deal(1);
  deal(2);
  std::erase_if(others_, [&](const auto& entry) {
    if (entry.second.runs_in_hand == 0) mailbox_->send(entry.first, {kDismiss});
    return entry.second.runs_in_hand == 0;
  });
}

void Dealer::deal(int runs_in_hand) {
  // Near the end, a run in reserve could wait while another group is idle.
  const std::size_t kept_back = runs_in_hand > 1 ? others_.size() + 1 : 0;
  for (auto& [speaker, group] : others_) {
    if (group.runs_in_hand >= runs_in_hand || runs_.size() <= kept_back) continue;
    mailbox_->send(speaker, {std::to_string(take_front(runs_))});
    ++group.runs_in_hand;
  }
}

void Dealer::take(Group& group, const Row& row) {
  group = {group.runs_in_hand - 1, false};
  if (row.empty()) return stop();
  ledger_->add(row);
  has_progressed_ = true;
}

void Dealer::stop() {
  if (std::exchange(stopping_, true)) return;
  runs_.clear();
  for (const auto& [speaker, group] : others_) mailbox_->send(speaker, {kStop});
}

void Dealer::tend() {
  if (!ledger_->tend()) stop();
  if (!ledger_->stop_is_due()) return;
  stop();
  const auto will_stop = [](const Group& group) {
    return group.runs_in_hand > 0 && !group.estimating;
  };
  if (will_stop(own_) || (!own_.estimating && others_.empty())) return;
  for (const auto& [speaker, group] : others_) {
    if (will_stop(group)) return;
  }
  try {
    late_stop_.insist(has_progressed_, [&] {
      ledger_->save();
      return ledger_->stopped();
    });
  } catch (const Error&) {
    has_progressed_ = false;  // it could not be saved, which the last save will report
  }
}

std::optional<std::int64_t> Worker::next() {
  for (poll(); !dismissed_; poll()) {
    if (runs_.empty()) {
      nap();
    } else if (const std::int64_t run = take_front(runs_); !stopping_) {
      return run;
    } else {
      finish({});
    }
  }
  return std::nullopt;
}

void Worker::begin_estimator(bool has_saved) {
  mailbox_->send(0, {has_saved ? kEstimatingSaved : kEstimatingUnsaved});
}

void Worker::end_estimator() {
  mailbox_->send(0, {kSimulating});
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
