#include "io/hdf5/array_file.hpp"

#include <algorithm>
#include <numeric>

#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io {
namespace {

/// The rows of a local array that go to, or come from, each rank, ordered by rank and then by node.
struct Route {
  std::vector<std::size_t> rows;
  std::vector<int> counts;  ///< of rows, for each rank
};

/// In a round, each of the first `handlers` ranks reads or writes one slab of consecutive nodes.
struct Round {
  Shape start;  ///< of this rank's slab in the file
  Shape count;
  Route of_slab;
  Route of_owned;
  std::vector<double> slab{};
};

void for_each_round(const parallel::Communicator& comm, const parallel::Ownership& ownership,
                    std::size_t width, int handlers, const std::function<void(Round&)>& take) {
  constexpr std::size_t kValuesInSlab = 1 << 20;
  if (width == 0) return;
  const std::size_t nodes = ownership.nodes();
  const std::size_t height =
      std::clamp<std::size_t>(kValuesInSlab / width, 1, (nodes + handlers - 1) / handlers);
  std::vector<std::size_t> slots(ownership.owned.size());
  std::iota(slots.begin(), slots.end(), 0);
  std::ranges::sort(slots, {}, [&](std::size_t slot) { return ownership.owned[slot]; });
  auto slot = slots.begin();
  for (std::size_t first = 0; first < nodes; first += handlers * height) {
    const std::size_t end = std::min(first + handlers * height, nodes);
    const std::size_t begin = std::min(first + comm.rank() * height, end);
    const Route empty{{}, std::vector<int>(comm.size())};
    Round round{{begin, 0}, {std::min(height, end - begin), width}, empty, empty};
    const auto owner_of = [&](std::size_t row) { return ownership.owner[begin + row]; };
    for (std::size_t row = 0; row < round.count[0]; ++row) {
      round.of_slab.rows.push_back(row);
      ++round.of_slab.counts[owner_of(row)];
    }
    std::ranges::stable_sort(round.of_slab.rows, {}, owner_of);
    for (; slot != slots.end() && std::cmp_less(ownership.owned[*slot], end); ++slot) {
      round.of_owned.rows.push_back(*slot);
      ++round.of_owned.counts[(ownership.owned[*slot] - first) / height];
    }
    round.slab.resize(round.count[0] * width);
    take(round);
  }
}

void send_rows(const parallel::Communicator& comm, std::size_t width,
               std::span<const double> source, const Route& from, std::span<double> target,
               const Route& to) {
  parallel::Parcels<double> outgoing{std::vector<double>(from.rows.size() * width), from.counts};
  for (int& count : outgoing.counts) count *= static_cast<int>(width);
  for (std::size_t i = 0; i < from.rows.size(); ++i) {
    std::copy_n(&source[from.rows[i] * width], width, &outgoing.items[i * width]);
  }
  const std::vector<double> incoming = parallel::all_to_all(comm, outgoing).items;
  for (std::size_t i = 0; i < to.rows.size(); ++i) {
    std::copy_n(&incoming[i * width], width, &target[to.rows[i] * width]);
  }
}

}  // namespace

Shape shape_of_node_rows(const parallel::Communicator& comm, const parallel::Ownership& ownership,
                         std::span<const double> rows) {
  const hsize_t size =
      parallel::reduced(comm, std::int64_t{std::ssize(rows)}, parallel::Reduction::kSum);
  return {ownership.owner.size(), size / ownership.owner.size()};
}

void write_node_rows(ArrayFile& file, const std::string& name, const parallel::Ownership& ownership,
                     std::span<const double> rows) {
  const parallel::Communicator& comm = file.comm();
  const std::size_t width = shape_of_node_rows(comm, ownership, rows).back();
  for_each_round(comm, ownership, width, file.writers(), [&](Round& round) {
    send_rows(comm, width, rows, round.of_owned, round.slab, round.of_slab);
    parallel::agree(comm, [&] {
      if (!round.slab.empty()) file.write_block(name, round.start, round.count, round.slab);
    });
  });
}

std::vector<double> read_node_rows(const parallel::Communicator& comm, const std::string& path,
                                   const std::string& name, const parallel::Ownership& ownership) {
  const std::size_t width = parallel::from_root(comm, [&] {
    const Shape shape = Hdf5File::open_to_read(path).shape(name);
    if (shape.size() != 2 || shape[0] != ownership.owner.size()) {
      throw bad_file("cannot read {}: {} does not have a row for each node", path, name);
    }
    return shape[1];
  });
  std::vector<double> rows(ownership.owned.size() * width);
  for_each_round(comm, ownership, width, visibility_of(comm, path).ranks, [&](Round& round) {
    parallel::agree(comm, [&] {
      if (round.slab.empty()) return;
      Hdf5File::open_to_read(path).read_block(name, round.start, round.count, round.slab);
    });
    send_rows(comm, width, round.slab, round.of_slab, rows, round.of_owned);
  });
  return rows;
}

}  // namespace noise2net::io
