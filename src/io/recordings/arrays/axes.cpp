// Decides which axis of an array is the time, which the nodes, and which the segments.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/recordings/arrays/stored_array.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

using AxisNames = std::vector<std::string>;

Axes axes_in(const StoredArray& array, AxisNames order) {
  if (array.shape.size() == 2) std::erase(order, "segments");
  if (array.column_major) std::ranges::reverse(order);
  const auto place = [&](const char* meaning) {
    return static_cast<std::size_t>(std::ranges::find(order, meaning) - order.begin());
  };
  return {place("segments"), place("time"), place("nodes")};
}

/// The first values along each axis of a 3-D array, with statistics that hint at the axes' roles.
class Corner {
 public:
  Corner(const StoredArray& array, Axes axes) : count_(3), time_(axes.time) {
    constexpr hsize_t kTimes = 2000;
    constexpr hsize_t kOthers = 16;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      count_[axis] = std::min(array.shape[axis], axis == time_ ? kTimes : kOthers);
    }
    strides_ = {count_[1] * count_[2], count_[2], 1};
    values_.resize(count_[0] * strides_[0]);
    array.read(Shape(3), count_, values_);
  }

  /// Returns the mean square of the difference between neighbours along an axis.
  double roughness(std::size_t axis) const {
    double sum = 0;
    double count = 0;
    for (std::size_t at = 0; at < values_.size(); ++at) {
      const double square = std::pow(step(at, axis), 2);
      sum += square;
      count += square > 0 ? 1 : 0;
    }
    return sum / count;
  }

  /// Returns by how many standard errors the steps of the slices along `axis` are more correlated
  /// than by chance. Chance is measured by shifting one slice of each pair by half the record.
  double dependence(std::size_t axis) const {
    std::array<double, 2> squares{};
    double pairs = 0;
    for (std::size_t a = 0; a < count_[axis]; ++a) {
      for (std::size_t b = 0; b < a; ++b, ++pairs) {
        squares[0] += std::pow(correlation(axis, a, b, 0), 2);
        squares[1] += std::pow(correlation(axis, a, b, count_[time_] / 2), 2);
      }
    }
    return (squares[0] / squares[1] - 1) * std::sqrt(pairs) / 2;
  }

 private:
  double step(std::size_t at, std::size_t axis) const {
    if (at / strides_[axis] % count_[axis] == 0) return 0;
    const double difference = values_[at] - values_[at - strides_[axis]];
    return std::isfinite(difference) ? difference : 0;
  }

  double correlation(std::size_t axis, std::size_t a, std::size_t b, std::size_t shift) const {
    const std::size_t third = 3 - axis - time_;
    std::array<double, 3> sums{};
    for (std::size_t slice = 0; slice < count_[third]; ++slice) {
      for (std::size_t time = 0; time < count_[time_]; ++time) {
        const auto step_of = [&](std::size_t index, std::size_t when) {
          return step(slice * strides_[third] + index * strides_[axis] + when * strides_[time_],
                      time_);
        };
        const double x = step_of(a, time);
        const double y = step_of(b, (time + shift) % count_[time_]);
        sums = {sums[0] + x * y, sums[1] + x * x, sums[2] + y * y};
      }
    }
    return sums[1] * sums[2] > 0 ? sums[0] / std::sqrt(sums[1] * sums[2]) : 0;
  }

  Shape count_;
  std::size_t time_;
  Shape strides_;
  std::vector<double> values_;
};

}  // namespace

Axes axes_of(const StoredArray& array, const RecordingOptions& options,
             const std::string& described, Notes& notes) {
  constexpr double kClearDependence = 12;
  constexpr double kChanceDependence = 3;
  AxisNames order{"segments", "time", "nodes"};
  if (options.transpose) std::swap(order[1], order[2]);
  if (!options.layout.empty()) {
    const AxisNames given = text::split_fields(options.layout, ',');
    if (options.transpose || !std::ranges::is_permutation(given, order)) {
      throw bad_option("`layout` takes segments,time,nodes in any order, and no `transpose`");
    }
    return axes_in(array, given);
  }
  const Axes usual = axes_in(array, order);
  if (array.shape.size() == 2) return usual;

  const hsize_t segments = array.shape[usual.segments];
  const hsize_t times = array.shape[usual.time];
  const Corner corner(array, usual);
  // MATLAB's users mostly put trials last.
  const bool time_may_be_first =
      times < segments &&
      (array.from_matlab || 1.25 * corner.roughness(usual.segments) < corner.roughness(usual.time));
  if (times < array.shape[usual.nodes] || time_may_be_first ||
      (array.from_matlab && array.name.starts_with("EEG"))) {
    throw bad_input(
        "{} could be read in several ways; name its axes, as in `layout segments,time,nodes`",
        described);
  }
  // Linked nodes move together, and repeated trials do not.
  const bool nodes_are_first = segments > 2 && segments <= times &&
                               corner.dependence(usual.segments) > kClearDependence &&
                               !(corner.dependence(usual.nodes) > kChanceDependence);
  if (nodes_are_first) std::iter_swap(order.begin(), std::ranges::find(order, "nodes"));
  notes.add({NoteKind::kFileLayout, "took the axes as {}{}; `layout` overrides that",
             fmt::join(order, " x "),
             nodes_are_first ? ", as only the slices of the first move together" : ""});
  return axes_in(array, order);
}

}  // namespace noise2net::io::recordings
