#include "study/ensemble/team_rows.hpp"

#include <algorithm>
#include <numeric>

#include "inference/moments/across_teams.hpp"

namespace noise2net::study {
namespace {

std::vector<double> rows_of(std::span<const double> all, std::span<const int> nodes,
                            std::size_t width) {
  std::vector<double> rows;
  for (const int node : nodes) {
    const std::span<const double> row = all.subspan(node * width, width);
    rows.insert(rows.end(), row.begin(), row.end());
  }
  return rows;
}

/// Returns how many values go to each rank, when a piece has `depth` of them for each replica.
std::vector<int> counts_of(const auto& pieces, std::size_t depth) {
  std::vector<int> counts;
  auto piece = pieces.items.begin();
  for (int count : pieces.counts) {
    int& values = counts.emplace_back();
    for (; count > 0; --count, ++piece) values += static_cast<int>(depth * piece->replicas.size());
  }
  return counts;
}

}  // namespace

TeamRows::TeamRows(const parallel::Teams& teams, parallel::Ownership ownership, int all_replicas)
    : teams_(&teams),
      ownership_(std::move(ownership)),
      all_replicas_(all_replicas),
      replicas_(teams.share(all_replicas)),
      joined_(ownership_) {
  if (teams.count() == 1) return;
  joined_ = parallel::consecutive_ownership(teams.all(), ownership_.nodes());
  slots_by_node_.resize(ownership_.owned.size());
  std::iota(slots_by_node_.begin(), slots_by_node_.end(), 0);
  std::ranges::sort(slots_by_node_, {}, [&](std::size_t slot) { return ownership_.owned[slot]; });
  sent_.counts.resize(teams_->all().size());
  for (const std::size_t slot : slots_by_node_) {
    const int node = ownership_.owned[slot];
    sent_.items.push_back({node, replicas_});
    ++sent_.counts[joined_.owner[node]];
  }
  received_ = parallel::all_to_all(teams_->all(), sent_);
}

/// A rank without nodes has no row to measure, so the length is taken from the others.
std::size_t TeamRows::row_length(std::size_t values, std::size_t rows) const {
  const auto length = static_cast<std::int64_t>(rows == 0 ? 0 : values / rows);
  return parallel::reduced(teams_->all(), length, parallel::Reduction::kMax);
}

std::size_t TeamRows::first_joined(const Piece& piece, std::size_t depth) const {
  return (piece.node - joined_.owned.front()) * depth * all_replicas_ + piece.replicas.begin;
}

std::vector<double> TeamRows::join(std::span<const double> rows) const {
  if (teams_->count() == 1) return {rows.begin(), rows.end()};
  const std::size_t depth = row_length(rows.size(), ownership_.owned.size() * replicas_.size());
  parallel::Parcels<double> outgoing{{}, counts_of(sent_, depth)};
  for (const std::size_t slot : slots_by_node_) {
    const std::span<const double> row =
        rows.subspan(slot * depth * replicas_.size(), depth * replicas_.size());
    outgoing.items.insert(outgoing.items.end(), row.begin(), row.end());
  }
  const std::vector<double> incoming = parallel::all_to_all(teams_->all(), outgoing).items;
  std::vector<double> joined(incoming.size());
  const double* next = incoming.data();
  for (const Piece& piece : received_.items) {
    for (std::size_t i = 0; i < depth; ++i, next += piece.replicas.size()) {
      std::copy_n(next, piece.replicas.size(),
                  &joined[first_joined(piece, depth) + i * all_replicas_]);
    }
  }
  return joined;
}

std::vector<double> TeamRows::split(std::span<const double> joined) const {
  if (teams_->count() == 1) return {joined.begin(), joined.end()};
  const std::size_t depth = row_length(joined.size(), joined_.owned.size() * all_replicas_);
  parallel::Parcels<double> outgoing{{}, counts_of(received_, depth)};
  for (const Piece& piece : received_.items) {
    for (std::size_t i = 0; i < depth; ++i) {
      const double* const first = &joined[first_joined(piece, depth) + i * all_replicas_];
      outgoing.items.insert(outgoing.items.end(), first, first + piece.replicas.size());
    }
  }
  const std::vector<double> incoming = parallel::all_to_all(teams_->all(), outgoing).items;
  std::vector<double> rows(incoming.size());
  const std::size_t length = depth * replicas_.size();
  for (std::size_t i = 0; i < slots_by_node_.size(); ++i) {
    std::copy_n(incoming.data() + i * length, length, rows.data() + slots_by_node_[i] * length);
  }
  return rows;
}

std::vector<double> TeamRows::join_sums(std::span<const double> rows) const {
  const std::size_t width = row_length(rows.size(), ownership_.owned.size());
  return rows_of(
      inference::sum_by_node(teams_->all(), joined_.nodes(), ownership_.owned, rows, width),
      joined_.owned, width);
}

std::vector<double> TeamRows::split_sums(std::span<const double> joined) const {
  const std::size_t width = row_length(joined.size(), joined_.owned.size());
  std::vector<double> rows =
      rows_of(inference::sum_by_node(teams_->all(), joined_.nodes(), joined_.owned, joined, width),
              ownership_.owned, width);
  if (teams_->index() > 0) std::ranges::fill(rows, 0);
  return rows;
}

}  // namespace noise2net::study
