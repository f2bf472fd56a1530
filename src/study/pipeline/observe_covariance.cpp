#include <algorithm>
#include <cmath>
#include <numeric>

#include "noise2net/graph/random.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "study/pipeline/observation.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

/// Calls `visit(row, column, value)` for this rank's columns of the table.
template <class Visit>
void visit_entries(const parallel::Stretch& stretch, std::span<const int> owned, Visit visit) {
  for (std::size_t i = 0; i < owned.size(); ++i) {
    auto row = static_cast<int>(stretch.first_time);
    for (const double value : stretch.panel.row(i)) visit(row++, owned[i], value);
  }
}

/// Returns the diagonal if the table M is symmetric. It tests whether a^T M b equals b^T M a for
/// random vectors a and b, which can be done without holding M.
std::optional<std::vector<double>> diagonal_if_symmetric(const io::SampleStream& stream,
                                                         std::span<const int> all) {
  constexpr double kRounding = 1e-4;
  graph::RandomStream random(0, graph::Purpose::kProbeVectors);
  std::vector<std::array<double, 2>> probes(all.size());
  for (auto& probe : probes) probe = {random.uniform(-1, 1), random.uniform(-1, 1)};
  const std::vector<int> owned =
      parallel::consecutive_ownership(stream.comm(), static_cast<int>(all.size())).owned;
  std::vector<double> diagonal(all.size());
  std::array<double, 2> skew_and_squares{};
  stream.for_each_stretch(all, [&](const parallel::Stretch& stretch) {
    visit_entries(stretch, owned, [&](int row, int column, double value) {
      if (row == column) diagonal[row] = value;
      skew_and_squares[0] +=
          value * (probes[row][0] * probes[column][1] - probes[row][1] * probes[column][0]);
      skew_and_squares[1] += value * value;
    });
  });
  parallel::reduce(stream.comm(), skew_and_squares, parallel::Reduction::kSum);
  parallel::reduce(stream.comm(), diagonal, parallel::Reduction::kSum);
  if (!(std::abs(skew_and_squares[0]) < kRounding * std::sqrt(skew_and_squares[1]))) {
    return std::nullopt;
  }
  return diagonal;
}

linalg::Matrix load_matrix(const linalg::Grid& grid, const io::SampleStream& stream,
                           std::span<const int> nodes) {
  linalg::Matrix matrix(grid, static_cast<int>(nodes.size()));
  const std::vector<int> owned = parallel::consecutive_ownership(grid.comm(), matrix.size()).owned;
  stream.for_each_stretch(nodes, [&](const parallel::Stretch& stretch) {
    std::vector<linalg::Entry> entries;
    visit_entries(stretch, owned, [&](int node, int column, double value) {
      const auto row = std::ranges::lower_bound(nodes, node);
      if (row != nodes.end() && *row == node) {
        entries.push_back({static_cast<int>(row - nodes.begin()), column, value});
      }
    });
    linalg::set_entries(matrix, entries);
  });
  linalg::mirror_lower_triangle(matrix);
  return matrix;
}

/// Off its diagonal a Laplacian is never positive, and is uneven, as covariances hardly ever are.
/// An estimated Laplacian also has small positive entries, but its rows add up to zero.
bool is_laplacian(const linalg::Matrix& matrix) {
  const std::vector<double> diagonal = linalg::diagonal(matrix);
  enum { kZeros, kPositive, kNegative, kNegativeFourth, kSums };
  std::array<double, kSums> sums{};
  matrix.for_each_below_diagonal([&](int row, int column, double value) {
    const double ratio = value / std::sqrt(diagonal[row] * diagonal[column]);
    sums[kZeros] += value == 0 ? 1 : 0;
    sums[value > 0 ? kPositive : kNegativeFourth] += std::pow(ratio, 4);
    sums[kNegative] += std::max(-ratio, 0.0);
  });
  parallel::reduce(matrix.comm(), sums, parallel::Reduction::kSum);
  if (sums[kNegative] == 0 || sums[kPositive] > 0.01 * sums[kNegativeFourth]) return false;
  if (sums[kPositive] == 0 && sums[kZeros] > 0) return true;
  const auto pairs = static_cast<double>(inference::pairs_among(matrix.size(), false));
  const bool are_uneven = sums[kNegativeFourth] / pairs > 10 * std::pow(sums[kNegative] / pairs, 4);
  double leaks = 0;
  for (const double mean : linalg::row_means(matrix)) leaks += std::abs(mean) * matrix.size();
  return sums[kPositive] > 0 && are_uneven &&
         leaks < 0.01 * std::reduce(diagonal.begin(), diagonal.end());
}

}  // namespace

std::optional<Observation> observe_covariance(const linalg::Grid& grid,
                                              const io::SampleStream& stream, const Plan& plan,
                                              const Conditioning& conditioning) {
  std::vector<int> nodes(stream.names().size());
  if (stream.segments() != 1 || stream.samples() != std::ssize(nodes)) return std::nullopt;
  std::iota(nodes.begin(), nodes.end(), 0);
  const auto variances = diagonal_if_symmetric(stream, nodes);
  if (!variances) return std::nullopt;

  InputReport report{stream.names(), 0, 0, stream.notes(), {}};
  std::vector<std::string> constant;
  std::erase_if(nodes, [&](int node) {
    if ((*variances)[node] == 0) constant.push_back(report.names[node]);
    return (*variances)[node] == 0;
  });
  if (nodes.size() < 2 || std::ranges::min(*variances) < 0) {
    throw bad_input(
        "the table is symmetric, but its diagonal holds no variances; a network belongs after "
        "`truth`");
  }
  if (conditioning.period || conditioning.detrend || conditioning.reject_outliers) {
    const char* const filter = conditioning.detrend ? "detrend" : "reject-outliers";
    throw bad_option("the file is a covariance matrix, which `{}` cannot change",
                     conditioning.period ? "phases" : filter);
  }
  if (!constant.empty()) {
    report.warnings.add({NoteKind::kUnusableChannels, "constant channels get no links: {}",
                         text::first_few(constant)});
  }
  report.notes.add({NoteKind::kFileLayout, "a symmetric table, taken as a covariance matrix"});
  check_inference(grid.comm(), plan, static_cast<int>(nodes.size()));
  linalg::Matrix matrix = load_matrix(grid, stream, nodes);
  if (is_laplacian(matrix)) {
    throw bad_input(
        "the table looks like a graph Laplacian or an inverse covariance matrix, and not like a "
        "covariance matrix; a known network belongs after `truth`");
  }
  if (conditioning.standardise) {
    matrix.for_each([&](int row, int column, double& value) {
      value /= std::sqrt((*variances)[nodes[row]] * (*variances)[nodes[column]]);
    });
  }
  return Observation{std::move(report), std::move(nodes),
                     inference::correlation_from_covariance(std::move(matrix))};
}

}  // namespace noise2net::study
