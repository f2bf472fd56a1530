#include "inference/moments/sample_store.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "inference/statistics.hpp"
#include "parallel/wide_vectors.hpp"

namespace noise2net::inference {
namespace {

/// Returns the scale of the `rounded` samples.
NOISE2NET_WIDE_VECTORS float round_samples(std::span<const double> samples, std::int16_t* rounded) {
  double largest = 0;
  for (const double sample : samples) largest = std::max(largest, std::abs(sample));
  const auto scale = static_cast<float>(largest / INT16_MAX);
  const double factor = std::isnormal(scale) && std::isfinite(largest) ? 1.0 / scale : 0;
  for (std::size_t t = 0; factor > 0 && t < samples.size(); ++t) {
    // Adding INT16_MAX makes the value positive, so that the cast rounds it to the nearest.
    const auto lifted = static_cast<int>(samples[t] * factor + (INT16_MAX + 0.5));
    rounded[t] = static_cast<std::int16_t>(lifted - int{INT16_MAX});
  }
  return scale;
}

}  // namespace

SampleStore::SampleStore(parallel::Ownership ownership)
    : ownership_(std::move(ownership)), last_(ownership_.owned.size() * kBlock) {}

void SampleStore::append(std::span<const double> rows, std::size_t width) {
  for (std::size_t first = 0, count = 0; first < width; first += count) {
    const std::size_t filled = samples_ % kBlock;
    count = std::min(width - first, kBlock - filled);
    for (std::size_t slot = 0; slot < ownership_.owned.size(); ++slot) {
      std::copy_n(&rows[slot * width + first], count, &last_[slot * kBlock + filled]);
    }
    samples_ += count;
    if (samples_ % kBlock == 0) round_last_block(kBlock);
  }
}

void SampleStore::round_last_block(std::size_t count) {
  Block block{std::vector<float>(ownership_.owned.size()), std::vector<std::int16_t>(last_.size())};
  for (std::size_t slot = 0; slot < block.scales.size(); ++slot) {
    block.scales[slot] =
        round_samples({&last_[slot * kBlock], count}, &block.values[slot * kBlock]);
  }
  full_.push_back(std::make_shared<const Block>(std::move(block)));
}

void SampleStore::close_segments(std::span<const double> totals, std::size_t segments) {
  const std::size_t count = samples_ - segment_of_sample_.size();
  for (std::size_t at = 0; at < count; ++at) {
    segment_of_sample_.push_back(static_cast<int>(means_.size() + at % segments));
  }
  const double times = static_cast<double>(count) / static_cast<double>(segments);
  for (std::size_t segment = 0; segment < segments; ++segment) {
    std::vector<double>& means = means_.emplace_back(ownership_.owned.size());
    for (std::size_t slot = 0; slot < means.size(); ++slot) {
      means[slot] = totals[slot * segments + segment] / times;
    }
  }
}

void SampleStore::finish() {
  if (samples_ % kBlock > 0) round_last_block(samples_ % kBlock);
  last_ = std::vector<double>();
}

template <class Take>
void SampleStore::for_each_centred(std::size_t block, Take take) const {
  const std::size_t count = std::min(kBlock, samples_ - block * kBlock);
  std::array<const double*, kBlock> means{};
  for (std::size_t t = 0; t < count; ++t) {
    means[t] = means_[segment_of_sample_[block * kBlock + t]].data();
  }
  std::array<double, kBlock> values{};
  for (std::size_t slot = 0; slot < ownership_.owned.size(); ++slot) {
    const double scale = full_[block]->scales[slot];
    const std::int16_t* const row = &full_[block]->values[slot * kBlock];
    for (std::size_t t = 0; t < count; ++t) values[t] = scale * row[t] - means[t][slot];
    take(slot, values);
  }
}

NOISE2NET_WIDE_VECTORS void SampleStore::read(std::size_t block, double unit,
                                              std::span<float> rows) const {
  const double factor = 1 / unit;
  for_each_centred(block, [&](std::size_t slot, const auto& values) {
    std::ranges::transform(values, &rows[slot * kBlock],
                           [&](double value) { return static_cast<float>(value * factor); });
  });
}

std::vector<double> SampleStore::variances() const {
  std::vector<double> variances(ownership_.owned.size());
  for (std::size_t block = 0; block < blocks(); ++block) {
    for_each_centred(block, [&](std::size_t slot, const auto& values) {
      variances[slot] += sum_over(kBlock, [&](std::size_t t) { return values[t] * values[t]; }) /
                         static_cast<double>(samples_);
    });
  }
  return variances;
}

// A saved row is the scale, and then integers that pack three values each, which doubles can hold.
std::vector<double> SampleStore::saved(std::size_t block) const {
  if (block == full_.size()) return last_;
  const auto& [scales, values] = *full_[block];
  std::vector<double> rows(scales.size() * kSavedBlock);
  for (std::size_t slot = 0; slot < scales.size(); ++slot) {
    rows[slot * kSavedBlock] = scales[slot];
    for (std::size_t t = 0; t < kBlock; ++t) {
      const std::uint64_t bits = static_cast<std::uint16_t>(values[slot * kBlock + t]);
      rows[slot * kSavedBlock + 1 + t / 3] += static_cast<double>(bits << (t % 3 * 16));
    }
  }
  return rows;
}

void SampleStore::restore(std::size_t samples,
                          const std::function<std::vector<double>(std::size_t)>& saved) {
  samples_ = samples;
  const std::size_t owned = ownership_.owned.size();
  while (full_.size() < samples / kBlock) {
    const std::vector<double> rows = saved(full_.size());
    Block block{std::vector<float>(owned), std::vector<std::int16_t>(owned * kBlock)};
    for (std::size_t slot = 0; slot < owned; ++slot) {
      block.scales[slot] = static_cast<float>(rows[slot * kSavedBlock]);
      for (std::size_t t = 0; t < kBlock; ++t) {
        const auto bits = static_cast<std::uint64_t>(rows[slot * kSavedBlock + 1 + t / 3]);
        block.values[slot * kBlock + t] = static_cast<std::int16_t>(bits >> (t % 3 * 16));
      }
    }
    full_.push_back(std::make_shared<const Block>(std::move(block)));
  }
  if (full_.size() < blocks()) last_ = saved(full_.size());
}

}  // namespace noise2net::inference
