#include "inference/procedure/further_estimates.hpp"

#include "inference/answers/directions.hpp"
#include "inference/answers/readings.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {

double bytes_beside_answer(const Plan& asked, Plan plan, const Workload& work) {
  constexpr int kMatricesOfAnswer = 2;
  if (!plan.solver->fallback.empty()) plan.solver = &linalg::solver_called(plan.solver->fallback);
  return (asked.summed() + kMatricesOfAnswer) * work.matrix_bytes() +
         plan.memory_bytes({work.nodes, work.ranks, work.samples, work.teams});
}

bool has_room(const Task& task, const Plan& plan, double available_bytes) {
  Workload work{task.correlation.nodes(), task.correlation.comm().size()};
  if (task.replay != nullptr) work.teams = task.replay->source.teams().count();
  return bytes_beside_answer(task.plan, plan, work) <= available_bytes;
}

SettledChoices::SettledChoices(const Task& task, const Plan& solved, const Estimate& estimate)
    : asked(task.plan), plan(solved), circumstances(task.circumstances) {
  const EstimateInfo& workings = estimate.workings;
  if (!workings.lags.empty()) asked.method.lag = plan.method.lag = workings.lags.front();
  if (workings.common_mode == CommonMode::kHeld) circumstances.inverse = Inverse::kPlain;
  if (workings.common_mode == CommonMode::kFree) circumstances.inverse = Inverse::kPseudo;
}

std::vector<graph::Link> control_pairs(const Estimate& estimate,
                                       std::span<const graph::Link> links) {
  constexpr std::int64_t kPrimeStride = 1'000'000'007;  // beyond any number of nodes
  const std::int64_t nodes = estimate.nodes();
  const bool directed = estimate.scatter.directed();
  const std::int64_t draws = std::min<std::int64_t>(nodes * nodes, 2 * tuning::kControlPairs);
  std::vector<graph::Link> pairs;
  for (std::int64_t draw = 0; draw < draws; ++draw) {
    const std::int64_t entry = draw * kPrimeStride % (nodes * nodes);
    const graph::Link pair{static_cast<int>(entry / nodes), static_cast<int>(entry % nodes)};
    if (directed ? pair.source == pair.target : pair.source >= pair.target) continue;
    if (!place_in(links, pair)) pairs.push_back(pair);
  }
  return pairs;
}

Answer estimate_by(const Task& task, const Plan& plan, std::optional<parallel::Window> part) {
  std::optional<Replay> replay;
  if (task.replay != nullptr) replay.emplace(*task.replay);
  if (part) replay->window = *part;
  const auto with_sums = [&](const Plan& of, const auto& use) {
    return !part && of.is_served_by(task.correlation) ? use(task.correlation)
                                                      : use(replay->moments(of.sums()));
  };
  Answer answer = with_sums(plan, [&](const Correlation& sums) {
    return estimate_network(
        {sums, plan, task.circumstances, task.progress, replay ? &*replay : nullptr});
  });
  if (!plan.directed) return answer;
  // To its user, each remedy for directions is a form of the estimator that was asked for.
  answer.estimate.workings.estimator = task.plan.estimator->name;
  if (plan.estimator->directed) return answer;
  return with_sums(task.plan, [&](const Correlation& sums) {
    return in_units(with_directions(std::move(answer.estimate), sums), plan.estimator->units,
                    task.circumstances);
  });
}

std::optional<double> repeatability(const Task& task, const Plan& plan, const Answer& whole,
                                    double available_bytes) {
  if (task.replay == nullptr || !has_room(task, plan, available_bytes)) return std::nullopt;
  std::array<LinkSelection, 2> links;
  bool sees_links = false;
  for (const int index : {0, 1}) {
    const parallel::Window part = task.replay->source.extent().half(index);
    const std::optional<Answer> half =
        if_data_allows([&] { return estimate_by(task, plan.for_comparison(), part); });
    if (!half) return std::nullopt;
    links[index] = links_of(*half);
    sees_links = sees_links || half->model.sees_links();
  }
  if (sees_links) return overlap(links[0], links[1], whole.estimate).f1();
  return whole.model.sees_links() ? std::optional(0.0) : std::nullopt;
}

}  // namespace noise2net::inference
