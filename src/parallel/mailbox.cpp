#include "noise2net/parallel/mailbox.hpp"

#include <sstream>

namespace noise2net::parallel {

Mailbox::~Mailbox() {
  for (Outgoing& message : outgoing_) MPI_Wait(&message.request, MPI_STATUS_IGNORE);
}

void Mailbox::send(int receiver, const std::vector<std::string>& words) {
  outgoing_.remove_if([](Outgoing& message) {
    int delivered = 0;
    MPI_Test(&message.request, &delivered, MPI_STATUS_IGNORE);
    return delivered != 0;
  });
  Outgoing& message = outgoing_.emplace_back();
  for (const std::string& word : words) message.bytes.append(word).push_back('\0');
  MPI_Isend(message.bytes.data(), static_cast<int>(message.bytes.size()), MPI_CHAR, receiver, 0,
            comm_.handle(), &message.request);
}

std::optional<Mailbox::Message> Mailbox::receive() {
  int waiting = 0;
  MPI_Status status;
  // MPI may fetch newly arrived messages only after a probe has failed, so probe twice.
  for (int look = 0; look < 2 && waiting == 0; ++look) {
    MPI_Iprobe(MPI_ANY_SOURCE, 0, comm_.handle(), &waiting, &status);
  }
  if (waiting == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_CHAR, &size);
  std::string bytes(size, '\0');
  MPI_Recv(bytes.data(), size, MPI_CHAR, status.MPI_SOURCE, 0, comm_.handle(), MPI_STATUS_IGNORE);
  Message message{status.MPI_SOURCE, {}};
  std::istringstream stream(bytes);
  for (std::string word; std::getline(stream, word, '\0');) message.words.push_back(word);
  return message;
}

}  // namespace noise2net::parallel
