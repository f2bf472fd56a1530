#include "noise2net/parallel/collectives.hpp"

#include <algorithm>
#include <limits>
#include <new>
#include <numeric>
#include <optional>

#include "noise2net/parallel/error.hpp"
#include "parallel/interruption.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::parallel {
namespace {

constexpr std::size_t kMaxCount = std::numeric_limits<int>::max();

template <class T>
void reduce_as(const Communicator& comm, std::span<T> values, MPI_Datatype type,
               Reduction reduction) {
  MPI_Op operation = MPI_SUM;
  if (reduction != Reduction::kSum) operation = reduction == Reduction::kMin ? MPI_MIN : MPI_MAX;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), type, operation,
                comm.handle());
}

/// Owns the MPI datatype of one item, so that MPI's 32-bit counts count items rather than bytes.
class ItemType {
 public:
  explicit ItemType(std::size_t bytes) {
    MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &handle_);
    MPI_Type_commit(&handle_);
  }
  ItemType(const ItemType&) = delete;
  ItemType& operator=(const ItemType&) = delete;
  ~ItemType() { MPI_Type_free(&handle_); }

  MPI_Datatype handle() const { return handle_; }

 private:
  MPI_Datatype handle_ = MPI_DATATYPE_NULL;
};

std::vector<int> offsets_of(std::span<const int> counts) {
  std::vector<int> offsets(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
  return offsets;
}

}  // namespace

void reduce(const Communicator& comm, std::span<double> values, Reduction reduction) {
  reduce_as(comm, values, MPI_DOUBLE, reduction);
}

void reduce(const Communicator& comm, std::span<std::int64_t> values, Reduction reduction) {
  reduce_as(comm, values, MPI_INT64_T, reduction);
}

void reduce(const Communicator& comm, std::span<int> values, Reduction reduction) {
  reduce_as(comm, values, MPI_INT, reduction);
}

namespace detail {

void broadcast_bytes(const Communicator& comm, std::span<std::byte> bytes, int root) {
  while (!bytes.empty()) {
    const std::size_t count = std::min(bytes.size(), kMaxCount);
    MPI_Bcast(bytes.data(), static_cast<int>(count), MPI_BYTE, root, comm.handle());
    bytes = bytes.subspan(count);
  }
}

std::vector<int> all_gather_counts(const Communicator& comm, std::size_t count) {
  const auto all = reduced(comm, static_cast<std::int64_t>(count), Reduction::kSum);
  if (static_cast<std::size_t>(all) > kMaxCount) {
    throw failure("cannot collect {} items: MPI's limit is {}", all, kMaxCount);
  }
  const int mine = static_cast<int>(count);
  std::vector<int> counts(comm.size());
  MPI_Allgather(&mine, 1, MPI_INT, counts.data(), 1, MPI_INT, comm.handle());
  return counts;
}

void all_gather_items(const Communicator& comm, const void* mine, void* all,
                      std::span<const int> counts, std::size_t item_size) {
  const ItemType item(item_size);
  MPI_Allgatherv(mine, counts[comm.rank()], item.handle(), all, counts.data(),
                 offsets_of(counts).data(), item.handle(), comm.handle());
}

std::vector<int> all_to_all_counts(const Communicator& comm, std::span<const int> counts) {
  std::vector<int> incoming(comm.size());
  MPI_Alltoall(counts.data(), 1, MPI_INT, incoming.data(), 1, MPI_INT, comm.handle());
  return incoming;
}

void all_to_all_items(const Communicator& comm, const void* outgoing,
                      std::span<const int> outgoing_counts, void* incoming,
                      std::span<const int> incoming_counts, std::size_t item_size) {
  const ItemType item(item_size);
  // Two empty buffers may both be null, which MPICH refuses as overlapping.
  char nothing = 0;
  if (incoming == nullptr) incoming = &nothing;
  MPI_Alltoallv(outgoing, outgoing_counts.data(), offsets_of(outgoing_counts).data(), item.handle(),
                incoming, incoming_counts.data(), offsets_of(incoming_counts).data(), item.handle(),
                comm.handle());
}

std::size_t total(std::span<const int> counts) {
  return std::accumulate(counts.begin(), counts.end(), std::size_t{0});
}

}  // namespace detail

void broadcast(const Communicator& comm, std::string& text, int root) {
  std::size_t size = text.size();
  broadcast(comm, size, root);
  text.resize(size);
  detail::broadcast_bytes(comm, std::as_writable_bytes(std::span(text)), root);
}

void broadcast(const Communicator& comm, std::vector<std::string>& texts, int root) {
  std::string joined;
  std::vector<std::size_t> lengths;
  for (const std::string& text : texts) {
    joined += text;
    lengths.push_back(text.size());
  }
  broadcast(comm, joined, root);
  broadcast(comm, lengths, root);
  texts.clear();
  std::size_t start = 0;
  for (const std::size_t length : lengths) {
    texts.push_back(joined.substr(start, length));
    start += length;
  }
}

void broadcast(const Communicator& comm, Notes& notes, int root) {
  std::vector<std::string> texts = notes;
  std::vector<std::string> kinds = notes.kind_names();
  broadcast(comm, texts, root);
  broadcast(comm, kinds, root);
  notes = Notes(texts, kinds);
}

void agree(const Communicator& comm, const std::function<void()>& work) {
  std::optional<Error> fault;
  try {
    work();
    Interruption::throw_if_wanted();
  } catch (const Error& error) {
    fault = error;
  } catch (const std::bad_alloc&) {
    fault = out_of_memory();
  } catch (const std::exception& error) {
    fault = failure("{}", error.what());
  }
  const int first_failed = reduced(comm, fault ? comm.rank() : comm.size(), Reduction::kMin);
  if (first_failed == comm.size()) return;
  const Error own = fault.value_or(failure(""));
  ExitStatus status = own.status();
  ErrorKind kind = own.kind();
  std::vector<std::string> message_and_option{own.what(), own.option()};
  broadcast(comm, status, first_failed);
  broadcast(comm, kind, first_failed);
  broadcast(comm, message_and_option, first_failed);
  throw Error(status, message_and_option[0], kind, message_and_option[1]);
}

void on_root(const Communicator& comm, const std::function<void()>& work) {
  agree(comm, [&] {
    if (comm.is_root()) work();
  });
}

}  // namespace noise2net::parallel
