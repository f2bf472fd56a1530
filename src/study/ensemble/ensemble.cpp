#include "study/ensemble/ensemble.hpp"

#include <algorithm>
#include <numeric>

#include "inference/moments/across_teams.hpp"
#include "noise2net/graph/partition.hpp"
#include "study/ensemble/team_choice.hpp"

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

Ensemble::Ensemble(const parallel::Communicator& comm, const Experiment& experiment, bool infers,
                   const Observer& observer)
    : experiment_(&experiment) {
  int count = experiment.options.teams.value_or(1);
  if (count == 1) {
    ownership_ = graph::partition(comm, experiment.graph);
    count = teams_for(comm, experiment, infers, ownership_.owner, observer);
  }
  form_teams(comm, count);
}

Ensemble::Ensemble(const parallel::Communicator& comm, const Experiment& experiment, int teams)
    : experiment_(&experiment) {
  if (teams == 1) ownership_ = graph::partition(comm, experiment.graph);
  form_teams(comm, teams);
}

/// With one team, `ownership_` must be set already: choosing the number of teams needs it too.
void Ensemble::form_teams(const parallel::Communicator& comm, int count) {
  teams_.emplace(comm, count);
  replicas_ = teams_->share(all_replicas());
  if (count == 1) {
    joined_ = ownership_;
    return;
  }
  teams_->attempt([&] { ownership_ = graph::partition(teams_->team(), experiment_->graph); });
  teams_->meet();
  joined_ = parallel::consecutive_ownership(comm, ownership_.nodes());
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

dynamics::Simulation Ensemble::start(const dynamics::Schedule& schedule, parallel::Range replicas) {
  const auto most_replicas =
      static_cast<int>((replicas.size() + teams_->count() - 1) / teams_->count());
  parallel::Range share = teams_->share(replicas.size());
  if (share.size() == 0) share = {0, 1};
  std::optional<dynamics::Simulation> simulation;
  teams_->attempt([&] {
    simulation.emplace(teams_->team(), experiment_->graph, ownership_, experiment_->model,
                       experiment_->options.dynamics, schedule,
                       parallel::Range{replicas.begin + share.begin, replicas.begin + share.end},
                       std::max(1, parallel::kSamplesInPanel / most_replicas));
  });
  teams_->meet();
  return std::move(*simulation);
}

io::Attributes Ensemble::counters(const dynamics::Integrator& integrator) const {
  const std::int64_t cut =
      std::ranges::count_if(experiment_->graph.links, [&](const graph::Link& link) {
        return ownership_.owner[link.source] != ownership_.owner[link.target];
      });
  const auto bytes = static_cast<std::int64_t>(integrator.halo_bytes());
  const parallel::Communicator& all = teams_->all();
  return {{"teams", teams_->count()},
          {"edge_cut", parallel::reduced(all, cut, parallel::Reduction::kMax)},
          {"halo_bytes_per_step", parallel::reduced(all, bytes, parallel::Reduction::kSum)}};
}

/// A rank without nodes has no row to measure, so the length is taken from the others.
std::size_t Ensemble::row_length(std::size_t values, std::size_t rows) const {
  const auto length = static_cast<std::int64_t>(rows == 0 ? 0 : values / rows);
  return parallel::reduced(teams_->all(), length, parallel::Reduction::kMax);
}

std::size_t Ensemble::first_joined(const Piece& piece, std::size_t depth) const {
  return (piece.node - joined_.owned.front()) * depth * all_replicas() + piece.replicas.begin;
}

std::vector<double> Ensemble::join(std::span<const double> rows) const {
  if (teams_->count() == 1) return {rows.begin(), rows.end()};
  const std::size_t depth = row_length(rows.size(), ownership_.owned.size() * replicas());
  parallel::Parcels<double> outgoing{{}, counts_of(sent_, depth)};
  for (const std::size_t slot : slots_by_node_) {
    const std::span<const double> row = rows.subspan(slot * depth * replicas(), depth * replicas());
    outgoing.items.insert(outgoing.items.end(), row.begin(), row.end());
  }
  const std::vector<double> incoming = parallel::all_to_all(teams_->all(), outgoing).items;
  std::vector<double> joined(incoming.size());
  const double* next = incoming.data();
  for (const Piece& piece : received_.items) {
    for (std::size_t i = 0; i < depth; ++i, next += piece.replicas.size()) {
      std::copy_n(next, piece.replicas.size(),
                  &joined[first_joined(piece, depth) + i * all_replicas()]);
    }
  }
  return joined;
}

std::vector<double> Ensemble::split(std::span<const double> joined) const {
  if (teams_->count() == 1) return {joined.begin(), joined.end()};
  const std::size_t depth = row_length(joined.size(), joined_.owned.size() * all_replicas());
  parallel::Parcels<double> outgoing{{}, counts_of(received_, depth)};
  for (const Piece& piece : received_.items) {
    for (std::size_t i = 0; i < depth; ++i) {
      const double* const first = &joined[first_joined(piece, depth) + i * all_replicas()];
      outgoing.items.insert(outgoing.items.end(), first, first + piece.replicas.size());
    }
  }
  const std::vector<double> incoming = parallel::all_to_all(teams_->all(), outgoing).items;
  std::vector<double> rows(incoming.size());
  const std::size_t length = depth * replicas();
  for (std::size_t i = 0; i < slots_by_node_.size(); ++i) {
    std::copy_n(incoming.data() + i * length, length, rows.data() + slots_by_node_[i] * length);
  }
  return rows;
}

std::vector<double> Ensemble::join_sums(std::span<const double> rows) const {
  const std::size_t width = row_length(rows.size(), ownership_.owned.size());
  return rows_of(
      inference::sum_by_node(teams_->all(), joined_.nodes(), ownership_.owned, rows, width),
      joined_.owned, width);
}

std::vector<double> Ensemble::split_sums(std::span<const double> joined) const {
  const std::size_t width = row_length(joined.size(), joined_.owned.size());
  std::vector<double> rows =
      rows_of(inference::sum_by_node(teams_->all(), joined_.nodes(), joined_.owned, joined, width),
              ownership_.owned, width);
  if (teams_->index() > 0) std::ranges::fill(rows, 0);
  return rows;
}

}  // namespace noise2net::study
