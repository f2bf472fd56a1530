#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/linalg/matrix.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::test {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const parallel::Communicator& world();

/// A path, the same on all ranks, in a folder that goes when the tests end.
std::string scratch_path(std::string_view name);
/// Writes the file from the root. Collective.
std::string scratch_file(std::string_view name, std::string_view content);

/// A public network that is not part of the repository; empty if it is not there.
std::string public_network(std::string_view name);

/// The message of the `Error` that `work` throws, or "no error".
std::string error_of(const std::function<void()>& work);

/// A plain matrix on one rank, for oracles.
using Dense = std::vector<std::vector<double>>;

Dense zeros(std::size_t rows, std::size_t columns);
Dense product(const Dense& a, const Dense& b);
double largest_difference(const Dense& a, const Dense& b);
Dense laplacian_of(const graph::Graph& graph);
/// Of a symmetric matrix whose only null vector is (1, ..., 1), by Gauss–Jordan elimination.
Dense plain_pseudo_inverse(const Dense& matrix);

Dense gathered(const linalg::Matrix& matrix);
linalg::Matrix distributed(const linalg::Grid& grid, const Dense& dense);
/// Every way to lay out the ranks of `world()`.
std::vector<linalg::GridShape> grid_shapes();

}  // namespace noise2net::test
