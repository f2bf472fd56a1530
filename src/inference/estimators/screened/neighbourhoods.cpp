#include "inference/estimators/screened/neighbourhoods.hpp"

#include <algorithm>
#include <cmath>

#include "inference/statistics.hpp"
#include "linalg/blas_threads.hpp"
#include "linalg/local_product.hpp"
#include "noise2net/linalg/grid.hpp"
#include "parallel/huge_pages.hpp"

namespace noise2net::inference {
namespace {

std::size_t triangle(std::size_t side) {
  return side * (side + 1) / 2;
}

std::vector<std::size_t> starts_of_triangles(const PairList& list) {
  std::vector<std::size_t> starts(list.ownership().owned.size() + 1);
  for (std::size_t slot = 0; slot + 1 < starts.size(); ++slot) {
    starts[slot + 1] = starts[slot] + triangle(list.start(slot + 1) - list.start(slot));
  }
  return starts;
}

std::vector<int> partners_in(const PairList& list) {
  std::vector<int> partners(list.size());
  std::ranges::transform(list.places(), partners.begin(), &PairList::Place::partner);
  return partners;
}

/// The rows must not overlap, which lets the compiler vectorise the loop.
void subtract(const float* __restrict a, const float* __restrict b, float* __restrict difference) {
  for (std::size_t t = 0; t < SampleStore::kBlock; ++t) difference[t] = a[t] - b[t];
}

}  // namespace

Neighbourhoods::Neighbourhoods(const Correlation& correlation, const PairList& list)
    : places_(list.places()),
      correlation_(&correlation),
      // A power of two, so that rounding errors in the variances do not change the floats.
      unit_(std::ldexp(1, std::ilogb(median_of(correlation.variances)) / 2)),
      halo_(correlation.matrix.comm(), correlation.kept->ownership(), partners_in(list)) {
  parallel::agree(correlation.matrix.comm(), [&] {
    parallel::reserve_in_huge_pages(rows_, halo_.slots() * Row::extent);
    rows_.resize(halo_.slots() * Row::extent);
  });
}

void Neighbourhoods::for_each_block(const std::function<void(std::size_t)>& use,
                                    const PartProgress& progress) {
  const SampleStore& store = *correlation_->kept;
  for (std::size_t block = 0; block < store.blocks(); ++block) {
    progress(static_cast<double>(block) / static_cast<double>(store.blocks()));
    store.read(block, unit_, rows_);
    halo_.start_floats(rows_, Row::extent);
    halo_.finish();
    use(block);
  }
}

LocalMoments::LocalMoments(const Correlation& correlation, const PairList& list,
                           const PartProgress& progress)
    : list_(list), starts_(starts_of_triangles(list)) {
  constexpr std::size_t kBlock = SampleStore::kBlock;
  std::size_t most = 0;
  for (std::size_t slot = 0; slot + 1 < starts_.size(); ++slot) {
    most = std::max(most, list.start(slot + 1) - list.start(slot));
  }
  std::vector<float> features;
  std::vector<float> products;
  parallel::agree(list.comm(), [&] {
    triangles_.resize(starts_.back());
    features.resize(most * kBlock);
    products.resize(most * most);
  });

  // A lone rank would use more threads than each of several, and so round its floats differently.
  const linalg::BlasThreadsRestorer threads;
  linalg::use_one_blas_thread();
  Neighbourhoods near(correlation, list);
  const auto add_block = [&](std::size_t /*block*/) {
    for (std::size_t slot = 0; slot + 1 < starts_.size(); ++slot) {
      const std::span<const PairList::Place> places = list.of_node(list.places(), slot);
      const Neighbourhoods::Row own = near.row(places.front().node);
      std::ranges::copy(own, features.begin());
      for (std::size_t i = 1; i < places.size(); ++i) {
        near.prefetch(list.start(slot) + i);
        subtract(own.data(), near.row(places[i].partner).data(), &features[i * kBlock]);
      }
      linalg::products_among_rows(std::span(features).first(places.size() * kBlock), kBlock,
                                  products);
      double* sum = &triangles_[starts_[slot]];
      for (std::size_t i = 0; i < places.size(); sum += ++i) {
        for (std::size_t j = 0; j <= i; ++j) sum[j] += products[i * places.size() + j];
      }
    }
  };
  near.for_each_block(add_block, progress);
  const double factor = near.unit() * near.unit() / static_cast<double>(correlation.samples);
  for (double& moment : triangles_) moment *= factor;
}

double LocalMoments::bytes_for(const PairList& list) {
  return static_cast<double>(sizeof(double) * starts_of_triangles(list).back());
}

void LocalMoments::restore_mean(const Correlation& correlation) {
  const std::vector<double>& u = correlation.mean_covariances;
  for (std::size_t slot = 0; slot + 1 < starts_.size(); ++slot) {
    for (std::size_t at = list_.start(slot); at < list_.start(slot + 1); ++at) {
      const auto [i, j] = list_.places()[at];
      triangles_[starts_[slot] + triangle(at - list_.start(slot))] +=
          i == j ? 2 * u[i] + correlation.mean_variance : u[i] - u[j];
    }
  }
}

void LocalMoments::discourage_leaks() {
  for (std::size_t slot = 0; slot + 1 < starts_.size(); ++slot) triangles_[starts_[slot]] *= 2;
}

std::vector<double> LocalMoments::squares() const {
  std::vector<double> squares(list_.size());
  for (std::size_t slot = 0; slot + 1 < starts_.size(); ++slot) {
    const std::span<double> own = list_.of_node(squares, slot);
    for (std::size_t i = 0; i < own.size(); ++i) {
      own[i] = triangles_[starts_[slot] + triangle(i) + i];
    }
  }
  return squares;
}

std::vector<double> LocalMoments::overlaps(std::span<const double> unknowns) const {
  std::vector<double> overlaps(list_.size());
  for (std::size_t slot = 0; slot + 1 < starts_.size(); ++slot) {
    const std::span<const double> u = list_.of_node(unknowns, slot);
    const std::span<double> sums = list_.of_node(overlaps, slot);
    const double* row = &triangles_[starts_[slot]];
    for (std::size_t i = 0; i < u.size(); row += ++i) {
      sums[i] = sum_over(i + 1, [&](std::size_t j) { return row[j] * u[j]; });
      const double factor = u[i];
      for (std::size_t j = 0; factor != 0 && j < i; ++j) sums[j] += factor * row[j];
    }
  }
  return overlaps;
}

}  // namespace noise2net::inference
