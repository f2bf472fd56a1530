#include "parallel/interruption.hpp"

#include <utility>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::parallel {
namespace {

thread_local std::function<bool()> interruption_is_wanted;

}  // namespace

Interruption::Interruption(std::function<bool()> is_wanted) {
  interruption_is_wanted = std::move(is_wanted);
}

Interruption::~Interruption() {
  interruption_is_wanted = nullptr;
}

void Interruption::throw_if_wanted() {
  if (interruption_is_wanted && interruption_is_wanted()) {
    throw Error(ExitStatus::kStopped, "the work was interrupted");
  }
}

void Interruption::allow(const Communicator& comm) {
  if (interruption_is_wanted) agree(comm, [] {});
}

}  // namespace noise2net::parallel
