#include "inference/estimators/regression/character.hpp"

#include "inference/estimators/regression/rounds.hpp"
#include "inference/tuning/regression.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

parallel::Window start_of(const Extent& extent) {
  const std::int64_t wanted = tuning::kSamplesForCharacter;
  if (extent.samples <= wanted) return {};
  const std::int64_t segments = (wanted * extent.segments + extent.samples - 1) / extent.samples;
  return {.segments = {0, segments}, .times = {0, wanted}};
}

}  // namespace

void regression::CharacterSurvey::add(const Problem& problem, const LeastSquares& selected) {
  const Library& library = problem.library;
  Columns first_order;
  Columns next_values;
  for (int column = Library::kResponse + 1; column < library.size(); ++column) {
    if (library.is_first_order(column)) first_order.push_back(column);
    if (library.is_next_value(column)) next_values.push_back(column);
  }
  Columns sourced;
  Columns linear;
  for (const int column : selected.columns()) {
    if (!library[column].sources.empty()) sourced.push_back(column);
    if (library.is_linear(column)) linear.push_back(column);
  }
  const double all_sources = selected.loss_without(sourced);
  double strongest_source = 0;
  for (const int source : problem.sources_in(sourced)) {
    strongest_source =
        std::max(strongest_source, selected.loss_without(problem.split(sourced, source).first));
  }

  const double cost = std::log(problem.samples);
  LeastSquares model = problem.fit(first_order);
  // Terms are charged for having been picked from the library too, or chance would give some.
  const auto extend = [&](const Columns& more) {
    const LeastSquares::Trial trial = model.with(more);
    for (const int column : more) model.add(column);
    return std::max(0.0, trial.gain - (cost + std::log(library.size())) * trial.freedom);
  };
  const double memory = extend(linear);
  const double nonlinear = extend(selected.columns());
  // A signal that all nodes share is spread over all their next values, so that none stands out.
  extend(next_values);
  double closest_partner = 0;
  for (const int column : next_values) {
    if (!model.has(column)) continue;
    closest_partner = std::max(closest_partner, model.loss_without({column}) - cost);
  }

  // Shares are bounded, so that no single node decides.
  shares_[0] += nonlinear / (nonlinear + all_sources + cost);
  shares_[1] += memory / (memory + all_sources + cost);
  shares_[2] += closest_partner / (closest_partner + strongest_source + cost);
  shares_[3] += closest_partner > 2 * std::log(next_values.size() + 1) ? 1 : 0;
  ++nodes_;
}

Character regression::CharacterSurvey::finish(const parallel::Communicator& comm) const {
  std::array sums{shares_[0], shares_[1], shares_[2], shares_[3], nodes_};
  parallel::reduce(comm, sums, parallel::Reduction::kSum);
  const auto odds = [&](int measure) { return sums[measure] / (sums.back() - sums[measure]); };
  Character character{odds(0), odds(1), odds(2), sums[3] / sums.back()};
  parallel::broadcast(comm, character);  // hosts may have rounded differently
  return character;
}

Character character_of(const Replay& replay) {
  regression::Blocks blocks(
      {replay.grid, replay.source, replay.preparation, start_of(replay.source.extent())});
  const regression::Record record = survey_record(blocks);
  std::vector<int> evenly_spread = blocks.ownership().owned;
  std::erase_if(evenly_spread, [&](std::int64_t node) {
    return node * tuning::kNodesForCharacter % record.nodes() >= tuning::kNodesForCharacter;
  });
  regression::CharacterSurvey survey;
  regression::Rounds(blocks, record, evenly_spread).advance(&survey);
  return survey.finish(blocks.comm());
}

}  // namespace noise2net::inference
