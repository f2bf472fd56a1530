#include "inference/estimators/regression/source_screen.hpp"

#include "inference/estimators/regression/significance.hpp"
#include "inference/statistics.hpp"
#include "linalg/local_product.hpp"
#include "parallel/transfers.hpp"

namespace noise2net::inference::regression {
namespace {

/// A row's sum and its sum of squares.
struct RowSums {
  double sum = 0;
  double squares = 0;
};

/// Time series in single precision, as [kind][node][sample], with their sums over all blocks.
struct Rows {
  std::vector<float> values;
  std::vector<RowSums> sums;

  void set(std::size_t row, std::span<const double> from) {
    values.resize(sums.size() * from.size());
    std::ranges::transform(from, &values[row * from.size()],
                           [](double value) { return static_cast<float>(value); });
    sums[row].sum += sum_over(from.size(), [&](std::size_t at) { return from[at]; });
    sums[row].squares += sum_over(from.size(), [&](std::size_t at) { return from[at] * from[at]; });
  }
};

/// The series of the sources travel round the ring of the ranks, and the sums stay with the
/// targets.
///
/// The residuals meet all series. They are also *modulated*, by the target's state and by its
/// strongest source, and then meet only the first few series. That finds links through products.
class SourceScreen {
 public:
  SourceScreen(const Blocks& blocks, const Record& record,
               std::span<const NodeModel* const> models);

  void add(const Block& block);
  std::vector<std::vector<PairEvidence>> finish() const;

 private:
  std::vector<Factor> modulators_of(const NodeModel& model) const;
  void fill_rows();
  /// `sums` are those of the rank's series, and the source is its node number `place`.
  PairEvidence judge(std::size_t model, int rank, std::size_t place,
                     std::span<const RowSums> sums) const;

  const parallel::Communicator& comm_;
  const parallel::Ownership& ownership_;
  const Record& record_;
  std::span<const NodeModel* const> models_;
  Signals signals_;
  std::vector<int> counts_;     ///< [rank] of its nodes
  std::vector<Factor> series_;  ///< without their node
  std::size_t modulated_series_;
  std::size_t modulators_;
  Rows sources_;
  Rows residuals_;
  Rows modulated_;
  std::vector<float> visiting_;
  std::vector<std::vector<float>> plain_sums_;      ///< [rank][model][series][its node]
  std::vector<std::vector<float>> modulated_sums_;  ///< [rank][modulator][model][series][its node]
};

std::vector<int> nodes_for_screen(const Blocks& blocks, std::span<const NodeModel* const> models) {
  std::vector<int> nodes = blocks.ownership().owned;
  for (const NodeModel* model : models) {
    nodes.insert(nodes.end(), model->sources.begin(), model->sources.end());
  }
  return nodes;
}

SourceScreen::SourceScreen(const Blocks& blocks, const Record& record,
                           std::span<const NodeModel* const> models)
    : comm_(blocks.comm()),
      ownership_(blocks.ownership()),
      record_(record),
      models_(models),
      signals_(blocks, record, nodes_for_screen(blocks, models)),
      counts_(parallel::all_gather(comm_, std::vector{static_cast<int>(ownership_.owned.size())})),
      modulated_series_(record.has_phases ? 2 : 1),
      modulators_(modulators_of({}).size()) {
  if (record.has_phases) series_ = {{0, Signal::kCosine}, {0, Signal::kSine}};
  series_.push_back({0, Signal::kLevel});
  // Slopes are nearly white, so their windows tell different things even if the level wanders.
  for (const auto& [first, last] : record.windows.subspan(1)) {
    series_.push_back({0, Signal::kSlope, {first - 1, last - 1}});
  }
  for (const Lags lags : kSquareWindows) {
    if (!record.has_phases && lags.last <= record.reach()) {
      series_.push_back({0, Signal::kSquare, lags});
    }
  }
  sources_.sums.resize(series_.size() * ownership_.owned.size());
  residuals_.sums.resize(models.size());
  modulated_.sums.resize(modulators_ * models.size());
  for (const int count : counts_) {
    plain_sums_.emplace_back(residuals_.sums.size() * series_.size() * count);
    modulated_sums_.emplace_back(modulated_.sums.size() * modulated_series_ * count);
  }
}

std::vector<Factor> SourceScreen::modulators_of(const NodeModel& model) const {
  if (record_.has_phases) return {{model.node, Signal::kCosine}, {model.node, Signal::kSine}};
  return {{model.node}, {model.sources.empty() ? model.node : model.sources.front()}};
}

void SourceScreen::fill_rows() {
  std::vector<double> values;
  std::size_t row = 0;
  for (Factor factor : series_) {
    for (const int node : ownership_.owned) {
      factor.node = node;
      values.assign(signals_.usable().begin(), signals_.usable().end());
      signals_.multiply(values, {factor}, node);
      sources_.set(row++, values);
    }
  }
  std::vector<double> residuals;
  for (std::size_t index = 0; index < models_.size(); ++index) {
    const NodeModel& model = *models_[index];
    model.weigh(signals_, residuals, values);
    std::ranges::transform(residuals, values, residuals.begin(), std::multiplies{});
    residuals_.set(index, residuals);
    row = index;
    for (const Factor& modulator : modulators_of(model)) {
      values = residuals;
      signals_.multiply(values, {modulator}, model.node);
      modulated_.set(std::exchange(row, row + models_.size()), values);
    }
  }
}

void SourceScreen::add(const Block& block) {
  signals_.load(block);
  fill_rows();
  const std::size_t width = block.samples();
  const int ranks = comm_.size();
  const auto behind = [&](int steps) { return (comm_.rank() + ranks - steps) % ranks; };
  parallel::Transfers transfers(comm_);
  for (int step = 0; step < ranks; ++step) {
    const std::span<float> here = sources_.values;
    if (step + 1 < ranks) {
      visiting_.resize(series_.size() * counts_[behind(step + 1)] * width);
      transfers.receive(std::span(visiting_), behind(1));
      transfers.send(here, behind(ranks - 1));
    }
    const int rank = behind(step);
    linalg::add_products_of_rows(residuals_.values, here, width, plain_sums_[rank]);
    linalg::add_products_of_rows(modulated_.values,
                                 here.first(modulated_series_ * counts_[rank] * width), width,
                                 modulated_sums_[rank]);
    transfers.finish();
    if (step + 1 < ranks) std::swap(sources_.values, visiting_);
  }
  sources_.values.resize(sources_.sums.size() * width);
}

PairEvidence SourceScreen::judge(std::size_t model, int rank, std::size_t place,
                                 std::span<const RowSums> sums) const {
  const std::size_t count = counts_[rank];
  const double samples = record_.samples;
  PairEvidence best;
  const auto gain_of = [&](double product, const RowSums& left, std::size_t series) {
    const RowSums& right = sums[series * count + place];
    const double variances = (left.squares - left.sum * left.sum / samples) *
                             (right.squares - right.sum * right.sum / samples) / samples;
    if (!(variances > 0)) return 0.0;
    const double score = (product - left.sum * right.sum / samples) / std::sqrt(variances);
    if (std::abs(score) > std::abs(best.score)) {
      const auto& [node, signal, lags] = series_[series];
      best = {static_cast<float>(score),
              (lags.first + lags.last) / 2 + (signal == Signal::kSlope ? 1 : 0)};
    }
    return score * score;
  };
  double latest = 0;
  for (std::size_t series = 0; series < series_.size(); ++series) {
    const float product = plain_sums_[rank][(model * series_.size() + series) * count + place];
    const double gain = gain_of(product, residuals_.sums[model], series);
    if (series == 0) latest = gain;
  }
  double modulated = 0;
  for (std::size_t row = model; row < modulated_.sums.size(); row += models_.size()) {
    for (std::size_t series = 0; series < modulated_series_; ++series) {
      const float product =
          modulated_sums_[rank][(row * modulated_series_ + series) * count + place];
      modulated += gain_of(product, modulated_.sums[row], series);
    }
  }
  // The likeliest form of a link counts as much as half of the single series do.
  const auto tests = static_cast<double>(series_.size() + modulators_ * modulated_series_);
  Significance significance;
  significance.add(std::pow(best.score, 2), 1, 1);
  significance.add_lesser(tests - 1);
  record_.has_phases ? significance.add(modulated, 4, tests / 2)
                     : significance.add(latest, 1, tests / 2);
  best.score = std::copysign(static_cast<float>(significance.score()), best.score);
  return best;
}

std::vector<std::vector<PairEvidence>> SourceScreen::finish() const {
  const std::vector<int> order = parallel::all_gather(comm_, ownership_.owned);
  const std::vector<RowSums> sums = parallel::all_gather(comm_, sources_.sums);
  std::vector<std::vector<PairEvidence>> rows;
  for (std::size_t model = 0; model < models_.size(); ++model) {
    std::vector<PairEvidence>& row = rows.emplace_back(order.size());
    std::size_t first = 0;
    for (int rank = 0; rank < comm_.size(); first += counts_[rank++]) {
      for (int place = 0; place < counts_[rank]; ++place) {
        row[order[first + place]] =
            judge(model, rank, place, std::span(sums).subspan(first * series_.size()));
      }
    }
    row[models_[model]->node] = {};
  }
  return rows;
}

}  // namespace

std::vector<std::vector<PairEvidence>> screen_sources(Blocks& blocks, const Record& record,
                                                      std::span<const NodeModel* const> models,
                                                      std::string_view task) {
  SourceScreen screen(blocks, record, models);
  blocks.for_each(task, [&](const Block& block) { screen.add(block); });
  return screen.finish();
}

}  // namespace noise2net::inference::regression
