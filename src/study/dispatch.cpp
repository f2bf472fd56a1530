// The dealer sends a run's number, kStop or kDismiss. A worker answers every run with a row, which
// is empty if it did not finish, and is dismissed once it has answered all. So no message is left.
#include "study/dispatch.hpp"

#include <chrono>
#include <thread>
#include <utility>

namespace noise2net::study {
namespace {

constexpr const char* kStop = "stop";
constexpr const char* kDismiss = "dismiss";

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
               std::deque<std::int64_t> runs, std::function<void(const Row&)> take,
               std::function<bool()> tend)
    : mailbox_(&mailbox), runs_(std::move(runs)), take_(std::move(take)), tend_(std::move(tend)) {
  for (const int speaker : other_speakers) runs_in_hand_[speaker] = 0;
}

std::optional<std::int64_t> Dealer::next() {
  if (!runs_.empty()) {
    const std::int64_t run = take_front(runs_);
    poll();
    return run;
  }
  for (poll(); !runs_in_hand_.empty(); poll()) nap();
  return std::nullopt;
}

void Dealer::finish(const Row& row) {
  if (!row.empty()) return take_(row);
  if (std::exchange(stopping_, true)) return;
  runs_.clear();
  for (const auto& [speaker, in_hand] : runs_in_hand_) mailbox_->send(speaker, {kStop});
}

bool Dealer::poll() {
  while (const auto message = mailbox_->receive()) {
    --runs_in_hand_.at(message->sender);
    finish(message->words);
  }
  deal(1);
  deal(2);
  if (tend_()) finish({});
  std::erase_if(runs_in_hand_, [&](const auto& entry) {
    if (entry.second == 0) mailbox_->send(entry.first, {kDismiss});
    return entry.second == 0;
  });
  return stopping_;
}

void Dealer::deal(int runs_in_hand) {
  // Near the end, a run in reserve could wait while another group is idle.
  const std::size_t kept_back = runs_in_hand > 1 ? runs_in_hand_.size() + 1 : 0;
  for (auto& [speaker, in_hand] : runs_in_hand_) {
    if (in_hand >= runs_in_hand || runs_.size() <= kept_back) continue;
    mailbox_->send(speaker, {std::to_string(take_front(runs_))});
    ++in_hand;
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
