#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/note.hpp"

/// Typed collectives. Every function here must be called by all ranks of its communicator.
namespace noise2net::parallel {

template <class T>
concept Plain = std::is_trivially_copyable_v<T>;

enum class Reduction { kSum, kMin, kMax };

/// Reduces element by element, in place; every rank gets the result.
void reduce(const Communicator& comm, std::span<double> values, Reduction reduction);
void reduce(const Communicator& comm, std::span<std::int64_t> values, Reduction reduction);
void reduce(const Communicator& comm, std::span<int> values, Reduction reduction);

template <class T>
T reduced(const Communicator& comm, T value, Reduction reduction) {
  reduce(comm, std::span<T>(&value, 1), reduction);
  return value;
}

inline bool any(const Communicator& comm, bool condition) {
  return reduced(comm, condition ? 1 : 0, Reduction::kMax) != 0;
}

namespace detail {
void broadcast_bytes(const Communicator& comm, std::span<std::byte> bytes, int root);
std::vector<int> all_gather_counts(const Communicator& comm, std::size_t count);
void all_gather_items(const Communicator& comm, const void* mine, void* all,
                      std::span<const int> counts, std::size_t item_size);
std::vector<int> all_to_all_counts(const Communicator& comm, std::span<const int> counts);
void all_to_all_items(const Communicator& comm, const void* outgoing,
                      std::span<const int> outgoing_counts, void* incoming,
                      std::span<const int> incoming_counts, std::size_t item_size);
std::size_t total(std::span<const int> counts);
}  // namespace detail

template <Plain T>
void broadcast(const Communicator& comm, T& value, int root = 0) {
  detail::broadcast_bytes(comm, std::as_writable_bytes(std::span(&value, 1)), root);
}

template <Plain T>
void broadcast(const Communicator& comm, std::vector<T>& values, int root = 0) {
  std::size_t size = values.size();
  broadcast(comm, size, root);
  values.resize(size);
  detail::broadcast_bytes(comm, std::as_writable_bytes(std::span(values)), root);
}

void broadcast(const Communicator& comm, std::string& text, int root = 0);
void broadcast(const Communicator& comm, std::vector<std::string>& texts, int root = 0);
void broadcast(const Communicator& comm, Notes& notes, int root = 0);

/// Returns the concatenation of all ranks' items, in rank order, on every rank.
template <Plain T>
std::vector<T> all_gather(const Communicator& comm, const std::vector<T>& mine) {
  const std::vector<int> counts = detail::all_gather_counts(comm, mine.size());
  std::vector<T> all(detail::total(counts));
  detail::all_gather_items(comm, mine.data(), all.data(), counts, sizeof(T));
  return all;
}

/// An all-to-all buffer: items in rank order, `counts[r]` of them for, or from, rank r.
template <Plain T>
struct Parcels {
  std::vector<T> items;
  std::vector<int> counts;
};

/// Sends each rank its part of `outgoing`, and receives into `incoming`, whose memory is reused.
template <Plain T>
void all_to_all(const Communicator& comm, const Parcels<T>& outgoing, Parcels<T>& incoming) {
  incoming.counts = detail::all_to_all_counts(comm, outgoing.counts);
  incoming.items.resize(detail::total(incoming.counts));
  detail::all_to_all_items(comm, outgoing.items.data(), outgoing.counts, incoming.items.data(),
                           incoming.counts, sizeof(T));
}

template <Plain T>
Parcels<T> all_to_all(const Communicator& comm, const Parcels<T>& outgoing) {
  Parcels<T> incoming;
  all_to_all(comm, outgoing, incoming);
  return incoming;
}

/// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the same
/// `Error`: that of the lowest rank that failed.
void agree(const Communicator& comm, const std::function<void()>& work);

/// Runs `work` on the root alone; if it throws, every rank throws the same `Error`.
void on_root(const Communicator& comm, const std::function<void()>& work);

/// Gives all ranks the root's `values`.
void broadcast_each(const Communicator& comm, auto&... values) {
  (broadcast(comm, values), ...);
}

/// Runs `work` as `on_root` does, and returns its result on all ranks.
auto from_root(const Communicator& comm, const auto& work) {
  decltype(work()) result{};
  on_root(comm, [&] { result = work(); });
  broadcast(comm, result);
  return result;
}

}  // namespace noise2net::parallel
