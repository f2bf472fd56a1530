#include "dynamics/traces.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace noise2net::dynamics {
namespace {

constexpr int kReplicas = Traces::kReplicas;
constexpr double kStandardErrors = 4;  // chance exceeds it once in 200 times, with 8 replicas

/// Subtracts each probe's mean over all times and replicas.
Traces centred(Traces traces) {
  std::vector<double> sums(traces.probes);
  const auto sum_for = [&](std::size_t i) -> double& { return sums[i / kReplicas % sums.size()]; };
  for (std::size_t i = 0; i < traces.values.size(); ++i) sum_for(i) += traces.values[i];
  const auto count = static_cast<double>(traces.times() * kReplicas);
  for (std::size_t i = 0; i < traces.values.size(); ++i) traces.values[i] -= sum_for(i) / count;
  return traces;
}

/// Returns the variances as [probe][replica], none of them below the traces' `floor`.
std::vector<double> variances_in(const Traces& raw) {
  const Traces traces = centred(raw);
  std::vector<double> variances(traces.width(), raw.floor * raw.floor);
  for (std::size_t i = 0; i < traces.values.size(); ++i) {
    variances[i % variances.size()] += traces.values[i] * traces.values[i] / traces.times();
  }
  return variances;
}

double mean_of(const std::array<double, kReplicas>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / kReplicas;
}

double deviation_of(const std::array<double, kReplicas>& values) {
  double squares = 0;
  for (const double value : values) squares += std::pow(value - mean_of(values), 2);
  return std::sqrt(squares / (kReplicas - 1));
}

/// Compares the sums of the variances of some probes.
double change_within(std::span<const double> a, std::span<const double> b, bool beyond_chance) {
  std::array<double, kReplicas> differences{};
  for (std::size_t i = 0; i < a.size(); ++i) differences[i % kReplicas] += a[i] - b[i];
  const double total = kReplicas * mean_of(differences);
  const double chance = kStandardErrors * std::sqrt(kReplicas) * deviation_of(differences);
  const double size =
      std::min(std::accumulate(a.begin(), a.end(), 0.0), std::accumulate(b.begin(), b.end(), 0.0));
  const double change = std::abs(total) / size;
  // Variances that explode scatter widely too, but chance cannot excuse them.
  return beyond_chance && change < 1 ? std::max(0.0, change - chance / size) : change;
}

}  // namespace

Traces deviations_in(Traces traces, bool are_phases) {
  for (std::size_t first = 0; first < traces.values.size(); first += traces.width()) {
    const std::span<double> values(&traces.values[first], traces.width());
    std::array<std::complex<double>, kReplicas> sums{};
    for (std::size_t i = 0; i < values.size(); ++i) {
      sums[i % kReplicas] += are_phases ? std::polar(1.0, values[i]) : values[i];
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::complex<double> sum = sums[i % kReplicas];
      values[i] = are_phases ? std::sin(values[i] - std::arg(sum))
                             : values[i] - sum.real() / static_cast<double>(traces.probes);
    }
  }
  return traces;
}

Traces increments_in(Traces traces) {
  const std::size_t count = traces.values.size() - traces.width();
  for (std::size_t i = 0; i < count; ++i) {
    traces.values[i] = traces.values[i + traces.width()] - traces.values[i];
  }
  traces.values.resize(count);
  return traces;
}

double change_of_variance(const Traces& a, const Traces& b, bool beyond_chance) {
  constexpr double kWeightOfOneProbe = 0.25;  // a hub may err more, and one probe scatters more
  const std::vector<double> of_a = variances_in(a);
  const std::vector<double> of_b = variances_in(b);
  double change = change_within(of_a, of_b, beyond_chance);
  for (std::size_t first = 0; first < of_a.size(); first += kReplicas) {
    const double of_probe =
        change_within({&of_a[first], kReplicas}, {&of_b[first], kReplicas}, beyond_chance);
    change = std::max(change, kWeightOfOneProbe * of_probe);
  }
  return change;
}

Decay decay_of(const Traces& raw) {
  constexpr double kLevel = 1 / std::numbers::e;
  constexpr std::size_t kLagsInOctave = 8;
  const Traces traces = centred(raw);
  const auto mean_product = [&](std::size_t lag) {
    const auto later = traces.values.begin() + lag * traces.width();
    return std::transform_reduce(later, traces.values.end(), traces.values.begin(), 0.0) /
           static_cast<double>(traces.values.end() - later);
  };
  const double variance = mean_product(0);
  Decay decay;
  if (variance <= raw.floor * raw.floor) return decay;
  const std::size_t longest = traces.times() / 2;
  for (std::size_t lag = 1; lag <= longest; lag += 1 + lag / kLagsInOctave) {
    const double correlation = mean_product(lag) / variance;
    if (decay.first == 0 && correlation < kLevel) decay.first = lag;
    if (std::abs(correlation) >= kLevel) decay.last = lag;
  }
  if (decay.first == 0) decay.first = longest;
  decay.last = std::max(decay.last, decay.first);
  return decay;
}

/// It fits an exponential to the means over three equal parts of the traces.
double length_of_approach(const Traces& traces) {
  constexpr double kClearDrift = 2;  // in standard deviations between the replicas
  const std::size_t times = traces.times() / 3;
  const std::size_t part = times * traces.width();
  const auto count = static_cast<double>(times * traces.probes);
  double early = 0;
  std::array<double, kReplicas> lates{};
  for (std::size_t i = part; i < 2 * part; ++i) {
    early += (traces.values[i] - traces.values[i - part]) / count / kReplicas;
    lates[i % kReplicas] += (traces.values[i + part] - traces.values[i]) / count;
  }
  const double late = mean_of(lates);
  const double scatter = deviation_of(lates) + traces.floor;
  const double ratio = late / early;
  // A drift that does not clearly slow down, as that of a phase, has no limit.
  const double least = std::min(std::abs(late), std::abs(early - late));
  if (!(ratio > 0 && ratio < 1) || least < kClearDrift * scatter) return 0;
  const double parts_left = std::log(std::abs(late) / (1 - ratio) / scatter) / -std::log(ratio);
  return (3 + parts_left) * static_cast<double>(times);
}

double trend_of_variance(const Traces& raw) {
  const Traces traces = centred(raw);
  const std::size_t part = traces.times() / 3 * traces.width();
  std::array<std::array<double, kReplicas>, 2> squares{};
  for (std::size_t i = 0; i < part; ++i) {
    for (const std::size_t end : {0, 1}) {
      squares[end][i % kReplicas] +=
          std::pow(traces.values[i + 2 * part * end], 2) + raw.floor * raw.floor;
    }
  }
  std::array<double, kReplicas> growths{};
  std::ranges::transform(squares[1], squares[0], growths.begin(),
                         [](double late, double early) { return std::log(late / early); });
  const double growth = std::abs(mean_of(growths));
  return growth > kStandardErrors * deviation_of(growths) / std::sqrt(kReplicas) ? std::exp(growth)
                                                                                 : 1;
}

}  // namespace noise2net::dynamics
