#include <algorithm>
#include <cmath>
#include <numeric>

#include "noise2net/graph/random.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "study/observation/observation.hpp"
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

/// What one pass shows of a square table. An entry is *filled* if it is neither missing nor zero.
struct Square {
  enum Filling { kBoth, kLower, kUpper };

  std::vector<double> diagonal;
  std::vector<double>
      present;  ///< for each node, the entries off the diagonal that are not missing
  Filling filling = kBoth;
};

/// Returns nothing unless the table M is symmetric or one triangle. It tests whether a^T M b equals
/// b^T M a for random vectors a and b, which can be done without holding M.
std::optional<Square> symmetric_square(const io::SampleStream& stream, std::span<const int> all) {
  constexpr double kRounding = 1e-4;
  graph::RandomStream random(0, graph::Purpose::kProbeVectors);
  std::vector<std::array<double, 2>> probes(all.size());
  for (auto& probe : probes) probe = {random.uniform(-1, 1), random.uniform(-1, 1)};
  const std::vector<int> owned =
      parallel::consecutive_ownership(stream.comm(), static_cast<int>(all.size())).owned;
  Square square{std::vector<double>(all.size()), std::vector<double>(all.size())};
  enum { kSkew, kSquares, kFilledBelow, kFilledAbove, kSums };
  std::array<double, kSums> sums{};
  stream.for_each_stretch(all, [&](const parallel::Stretch& stretch) {
    visit_entries(stretch, owned, [&](int row, int column, double value) {
      if (!std::isfinite(value)) return;
      sums[kSkew] +=
          value * (probes[row][0] * probes[column][1] - probes[row][1] * probes[column][0]);
      sums[kSquares] += value * value;
      if (row == column) {
        square.diagonal[row] = value;
        return;
      }
      ++square.present[row];
      ++square.present[column];
      sums[row > column ? kFilledBelow : kFilledAbove] += value != 0 ? 1 : 0;
    });
  });
  parallel::reduce(stream.comm(), sums, parallel::Reduction::kSum);
  parallel::reduce(stream.comm(), square.diagonal, parallel::Reduction::kSum);
  parallel::reduce(stream.comm(), square.present, parallel::Reduction::kSum);
  if ((sums[kFilledBelow] == 0) != (sums[kFilledAbove] == 0)) {
    square.filling = sums[kFilledAbove] == 0 ? Square::kLower : Square::kUpper;
  } else if (!(std::abs(sums[kSkew]) < kRounding * std::sqrt(sums[kSquares]))) {
    return std::nullopt;
  }
  return square;
}

/// Fills the matrix from the table's filled triangle. Throws an `Error` if an entry is missing.
linalg::Matrix load_matrix(const linalg::Grid& grid, const io::SampleStream& stream,
                           std::span<const int> nodes, Square::Filling filling) {
  linalg::Matrix matrix(grid, static_cast<int>(nodes.size()));
  const std::vector<int> owned = parallel::consecutive_ownership(grid.comm(), matrix.size()).owned;
  std::optional<std::pair<int, int>> missing;
  stream.for_each_stretch(nodes, [&](const parallel::Stretch& stretch) {
    std::vector<linalg::Entry> entries;
    visit_entries(stretch, owned, [&](int node, int column, double value) {
      const auto place = std::ranges::lower_bound(nodes, node);
      if (place == nodes.end() || *place != node) return;
      auto row = static_cast<int>(place - nodes.begin());
      if (filling == Square::kUpper) std::swap(row, column);
      if (row < column) return;
      if (!std::isfinite(value) && !missing) missing = {nodes[row], nodes[column]};
      entries.push_back({row, column, value});
    });
    linalg::set_entries(matrix, entries);
  });
  parallel::agree(grid.comm(), [&] {
    if (!missing) return;
    throw bad_input("the table is a covariance matrix, but the entry for {} and {} is missing",
                    stream.names()[missing->first], stream.names()[missing->second]);
  });
  linalg::mirror_lower_triangle(matrix);
  return matrix;
}

/// Takes the nodes without data or without variance off the list, and warns of them.
void drop_unusable(const Square& square, std::vector<int>& nodes, InputReport& report) {
  std::vector<std::string> unusable;
  std::erase_if(nodes, [&](int node) {
    const bool is_unusable = square.diagonal[node] == 0 || square.present[node] == 0;
    if (is_unusable) unusable.push_back(report.names[node]);
    return is_unusable;
  });
  if (unusable.empty()) return;
  report.warnings.add({NoteKind::kUnusableChannels, "empty or constant channels get no links: {}",
                       text::first_few(unusable)});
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
  const std::optional<Square> square = symmetric_square(stream, nodes);
  if (!square) return std::nullopt;

  const std::vector<double>& variances = square->diagonal;
  const char* const shape = square->filling == Square::kBoth ? "symmetric" : "triangular";
  InputReport report = report_on(stream);
  drop_unusable(*square, nodes, report);
  if (nodes.size() < 2 || std::ranges::min(variances) < 0) {
    throw bad_input(
        "the table is {}, but its diagonal holds no variances; a network belongs after `truth`",
        shape);
  }
  if (conditioning.period || conditioning.detrend || conditioning.reject_outliers) {
    const char* const filter = conditioning.detrend ? "detrend" : "reject-outliers";
    throw bad_option("the file is a covariance matrix, which `{}` cannot change",
                     conditioning.period ? "phases" : filter);
  }
  report.notes.add({NoteKind::kFileLayout, "a {} table, taken as a covariance matrix", shape});
  check_inference(grid.comm(), plan, static_cast<int>(nodes.size()));
  linalg::Matrix matrix = load_matrix(grid, stream, nodes, square->filling);
  if (is_laplacian(matrix)) {
    throw bad_input(
        "the table looks like a graph Laplacian or an inverse covariance matrix, and not like a "
        "covariance matrix; a known network belongs after `truth`");
  }
  if (conditioning.standardise) {
    matrix.for_each([&](int row, int column, double& value) {
      value /= std::sqrt(variances[nodes[row]] * variances[nodes[column]]);
    });
  }
  return Observation{std::move(report), std::move(nodes),
                     inference::correlation_from_covariance(std::move(matrix))};
}

}  // namespace noise2net::study
