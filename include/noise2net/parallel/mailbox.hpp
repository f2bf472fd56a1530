#pragma once

#include <list>
#include <optional>
#include <string>
#include <vector>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::parallel {

/// Passes short messages between busy ranks; neither `send` nor `receive` blocks. Messages from one
/// sender arrive in order, and all must be received before the mailboxes are destroyed.
class Mailbox {
 public:
  struct Message {
    int sender;
    std::vector<std::string> words;
  };

  /// Collective.
  explicit Mailbox(const Communicator& comm) : comm_(comm.duplicate()) {}
  ~Mailbox();

  /// Requires words without a null character.
  void send(int receiver, const std::vector<std::string>& words);
  std::optional<Message> receive();

 private:
  struct Outgoing {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  Communicator comm_;
  std::list<Outgoing> outgoing_;
};

}  // namespace noise2net::parallel
