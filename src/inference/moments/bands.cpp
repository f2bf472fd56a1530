#include "noise2net/inference/bands.hpp"

#include <algorithm>
#include <cmath>

#include "inference/moments/across_teams.hpp"
#include "inference/statistics.hpp"

namespace noise2net::inference {

BandAccumulator::BandAccumulator(const linalg::Grid& grid, const parallel::Communicator& team,
                                 const parallel::Ownership& ownership, std::vector<double> knees)
    : owned_(ownership.owned),
      knees_(std::move(knees)),
      history_(kBandReach, owned_.size()),
      totals_(owned_.size() * kBands * 2) {
  for (int band = 0; band < kBands; ++band) {
    products_.emplace_back(grid, ownership.nodes());
    pending_.emplace_back(team, ownership, linalg::Product::kSymmetric);
  }
}

void BandAccumulator::add(const parallel::Panel& panel, std::span<const int> gaps) {
  history_.advance(panel, gaps);
  const std::size_t width = panel.samples();
  const std::size_t segments = panel.segments;
  const std::size_t past = kBandReach * segments;
  std::array<std::span<double>, kBands> staged;
  std::array<std::vector<std::size_t>, kBands> skipped;  // times at which a gap breaks the windows
  for (int band = 0; band < kBands; ++band) {
    staged[band] = pending_[band].stage(width);
    for (int time = 0; time < panel.times; ++time) {
      if (!history_.reaches(time, (2 << band) - 1)) skipped[band].push_back(time);
    }
  }
  std::vector<double> means(past + width);  // over windows that double from band to band
  for (std::size_t node = 0; node < owned_.size(); ++node) {
    std::copy_n(history_.row(node, kBandReach).data(), means.size(), means.begin());
    for (std::size_t band = 0; band < kBands; ++band) {
      const std::size_t shift = segments << band;
      const std::span<double> row = staged[band].subspan(node * width, width);
      for (std::size_t at = 0; at < width; ++at) {
        row[at] = means[past + at] - means[past + at - shift];
      }
      for (std::size_t at = means.size(); at-- > shift;) {
        means[at] = (means[at] + means[at - shift]) / 2;
      }
      if (!knees_.empty()) {
        for (double& value : row) value = std::asinh(value / knees_[node]);
      }
      for (const std::size_t time : skipped[band]) std::fill_n(&row[time * segments], segments, 0);
      double* const totals = &totals_[2 * (node * kBands + band)];
      totals[0] += sum_over(width, [&](std::size_t at) { return row[at]; });
      totals[1] += static_cast<double>(width - segments * skipped[band].size());
    }
  }
  for (linalg::ProductSum& sum : pending_) sum.add();
}

std::vector<linalg::Matrix>& BandAccumulator::products() {
  for (int band = 0; band < kBands; ++band) pending_[band].move_into(products_[band]);
  return products_;
}

std::vector<Band> BandAccumulator::averages(bool keep_sums) {
  constexpr std::size_t kWidth = std::size_t{2} * kBands;
  const std::vector<double> totals =
      sum_by_node(products_.front().comm(), products_.front().size(), owned_, totals_, kWidth);
  std::vector<Band> bands;
  for (linalg::Matrix& sum : products()) {
    const double* const own = &totals[2 * bands.size()];
    Band& band = bands.emplace_back(Band{keep_sums ? sum.clone() : std::move(sum), own[1]});
    const double share = 1 / std::max(band.count, 1.0);
    linalg::mirror_lower_triangle(band.matrix);
    band.matrix.for_each([&](int i, int j, double& value) {
      value = share * (value - share * own[i * kWidth] * own[j * kWidth]);
    });
  }
  return bands;
}

}  // namespace noise2net::inference
