#include "inference/estimators/screened/neighbourhoods.hpp"

#include <algorithm>
#include <cmath>

#include "inference/statistics.hpp"
#include "linalg/small_products.hpp"
#include "parallel/aligned.hpp"
#include "parallel/huge_pages.hpp"
#include "parallel/wide_vectors.hpp"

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

/// Sets `product` to that of a symmetric matrix, given as a lower `triangle` by rows, and `u`.
NOISE2NET_WIDE_VECTORS void multiply_triangle(const double* triangle, std::span<const double> u,
                                              double* __restrict product) {
  for (std::size_t i = 0; i < u.size(); triangle += ++i) {
    product[i] = sum_over(i + 1, [&](std::size_t j) { return triangle[j] * u[j]; });
    const double factor = u[i];
    for (std::size_t j = 0; factor != 0 && j < i; ++j) product[j] += factor * triangle[j];
  }
}

}  // namespace

Neighbourhoods::Neighbourhoods(const Correlation& correlation, const PairList& list)
    : correlation_(&correlation),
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
  const auto features = parallel::aligned_zeros<float>((most + linalg::kSpareRows) * kBlock);
  parallel::agree(list.comm(), [&] {
    parallel::reserve_in_huge_pages(triangles_, starts_.back());
    triangles_.resize(starts_.back());
  });
  Neighbourhoods near(correlation, list);
  std::vector<const float*> rows;
  for (const PairList::Place place : list.places()) rows.push_back(near.row(place.partner).data());
  const auto add_block = [&](std::size_t /*block*/) {
    for (std::size_t slot = 0; slot + 1 < starts_.size(); ++slot) {
      linalg::add_products_of_differences(list.of_node(rows, slot),
                                          list.of_node(rows, (slot + 1) % (starts_.size() - 1)),
                                          kBlock, features.get(), &triangles_[starts_[slot]]);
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
    multiply_triangle(&triangles_[starts_[slot]], list_.of_node(unknowns, slot),
                      &overlaps[list_.start(slot)]);
  }
  return overlaps;
}

}  // namespace noise2net::inference
