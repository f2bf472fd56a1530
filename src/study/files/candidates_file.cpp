#include "study/files/candidates_file.hpp"

#include <cmath>

#include "noise2net/io/hdf5.hpp"
#include "parallel/deliver.hpp"
#include "study/files/own_file.hpp"
#include "study/files/result_file.hpp"

namespace noise2net::study {
namespace {

constexpr std::size_t kTallyColumns = 4;

std::vector<graph::Link> read_pairs(const io::Hdf5File& file, const std::string& path,
                                    io::Embedding embedding) {
  const std::vector<graph::Link> all =
      read_links(file, path, "candidates/edges", "candidates/weights", embedding.size);
  std::vector<graph::Link> pairs = links_among(all, embedding);
  const auto is_odd = [](const graph::Link& pair) {
    return pair.source >= pair.target || !std::isfinite(pair.weight);
  };
  if (all.empty() || pairs.size() < all.size() || std::ranges::any_of(pairs, is_odd)) {
    throw inconsistent(path);
  }
  return pairs;
}

/// Reads the tallies of the pairs that are not candidates, which must add up to `pairs`.
std::vector<inference::Tally> read_tallies(const io::Hdf5File& file, const std::string& path,
                                           std::int64_t pairs) {
  const std::vector<double> table = file.read<double>("candidates/others");
  std::vector<inference::Tally> tallies;
  for (std::size_t at = 0; at + kTallyColumns <= table.size(); at += kTallyColumns) {
    const double count = table[at + 3];
    if (!(count >= 0 && count <= static_cast<double>(pairs)) ||
        !std::isfinite(table[at] + table[at + 1] + table[at + 2])) {
      throw inconsistent(path);
    }
    tallies.push_back({table[at], table[at + 1], table[at + 2], static_cast<std::int64_t>(count)});
    pairs -= tallies.back().count;
  }
  if (pairs != 0) throw inconsistent(path);
  return tallies;
}

double read_polled_share(const io::Hdf5File& file, const std::string& path) {
  if (!file.has("candidates/polled_share")) return 1;
  const std::vector<double> share = file.read<double>("candidates/polled_share");
  if (share.size() != 1 || !(share[0] > 0 && share[0] <= 1)) throw inconsistent(path);
  return share[0];
}

}  // namespace

void write_candidates(const std::string& path, const inference::Correlation& correlation,
                      const inference::Candidates& candidates, io::Embedding embedding) {
  const parallel::Communicator& comm = correlation.comm();
  std::vector<graph::Link> pairs;
  inference::Pairs{correlation.matrix, false, &candidates}.for_each(
      [&](const graph::Link& pair) { pairs.push_back(embedded(pair, embedding)); });
  pairs = parallel::deliver(comm, std::move(pairs), [](const graph::Link&) { return 0; });
  parallel::on_root(comm, [&] {
    std::ranges::sort(pairs, {}, graph::ends_of);
    io::Hdf5File file = io::Hdf5File::open_to_write(path);
    write_links(file, "candidates/edges", "candidates/weights", pairs);
    file.write("candidates/diagonal", embedded(candidates.diagonal, embedding));
    file.write("candidates/variance", embedded(correlation.variances, embedding));
    std::vector<double> table;
    for (const auto& [low, high, scatter, count] : candidates.others) {
      table.insert(table.end(), {low, high, scatter, static_cast<double>(count)});
    }
    file.write("candidates/others", table, {candidates.others.size(), kTallyColumns});
    file.write("candidates/polled_share", std::span(&candidates.polled_share, 1));
    file.close();
  });
}

inference::Candidates read_candidates(const std::string& path, io::Embedding embedding,
                                      inference::Correlation& correlation) {
  const parallel::Communicator& comm = correlation.comm();
  inference::Candidates candidates;
  std::vector<graph::Link> pairs;
  parallel::on_root(comm, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(path);
    const auto of_nodes = [&](const char* name) {
      const std::vector<double> values = file.read<double>(name);
      if (std::ssize(values) != embedding.size) throw inconsistent(path);
      return picked(values, embedding.places);
    };
    candidates.diagonal = of_nodes("candidates/diagonal");
    correlation.variances = of_nodes("candidates/variance");
    pairs = read_pairs(file, path, embedding);
    const std::int64_t all = inference::pairs_among(std::ssize(embedding.places), false);
    candidates.others = read_tallies(file, path, all - std::ssize(pairs));
    candidates.polled_share = read_polled_share(file, path);
  });
  parallel::broadcast_each(comm, candidates.diagonal, correlation.variances, candidates.others,
                           candidates.polled_share);
  inference::share_out(comm, std::move(pairs), candidates);
  return candidates;
}

}  // namespace noise2net::study
