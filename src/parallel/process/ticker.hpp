#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

#include "parallel/process/limits.hpp"

namespace noise2net::parallel {

/// For its lifetime, calls `tick` from a thread of its own, which sleeps for `period` in between.
/// It keeps watch while the main thread is in a long ScaLAPACK call. `tick` must not throw.
class Ticker {
 public:
  Ticker(std::chrono::milliseconds period, std::function<void()> tick)
      : thread_(start_thread<std::jthread>(
            [period, tick = std::move(tick)](const std::stop_token& stop) {
              std::mutex mutex;
              std::unique_lock lock(mutex);
              std::condition_variable_any sleep;
              while (!sleep.wait_for(lock, stop, period, [&] { return stop.stop_requested(); })) {
                tick();
              }
            })) {}

 private:
  std::jthread thread_;
};

}  // namespace noise2net::parallel
