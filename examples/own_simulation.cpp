// An MPI program with a simulation of its own pushes its samples, and gets the links back. The
// ranks form two groups that do so independently, each for a noisy ring of its own size.
#include <fmt/format.h>
#include <mpi.h>

#include <cmath>
#include <cstdio>
#include <numeric>
#include <random>
#include <vector>

#include "noise2net/noise2net.hpp"

namespace {

constexpr int kNodesPerRank = 12;
constexpr int kTimes = 400;

/// One step of this rank's arc of the ring, which lies between the two ends of `x`.
void step(MPI_Comm ring, int rank, int ranks, std::vector<double>& x, std::mt19937& random) {
  constexpr double kStep = 0.05;
  const int next = (rank + 1) % ranks;
  const int previous = (rank + ranks - 1) % ranks;
  MPI_Sendrecv(&x[kNodesPerRank], 1, MPI_DOUBLE, next, 0, &x.front(), 1, MPI_DOUBLE, previous, 0,
               ring, MPI_STATUS_IGNORE);
  MPI_Sendrecv(&x[1], 1, MPI_DOUBLE, previous, 1, &x.back(), 1, MPI_DOUBLE, next, 1, ring,
               MPI_STATUS_IGNORE);
  const std::vector<double> old = x;
  std::normal_distribution noise(0.0, std::sqrt(kStep));
  for (int i = 1; i <= kNodesPerRank; ++i) {
    x[i] += kStep * (old[i - 1] - 2 * old[i] + old[i + 1]) + noise(random);
  }
}

void recover_ring(MPI_Comm ring, unsigned seed) {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(ring, &rank);
  MPI_Comm_size(ring, &ranks);
  std::vector<int> owned(kNodesPerRank);
  std::iota(owned.begin(), owned.end(), rank * kNodesPerRank);
  noise2net::study::Recovery recovery(ring, owned);

  std::mt19937 random(seed);
  std::vector<double> x(kNodesPerRank + 2);
  std::vector<double> panel(kNodesPerRank * kTimes);
  for (int panels = 0; panels < 25; ++panels) {
    for (int time = 0; time < kTimes; ++time) {
      step(ring, rank, ranks, x, random);
      for (int i = 0; i < kNodesPerRank; ++i) panel[i * kTimes + time] = x[i + 1];
    }
    recovery.push(panel, kTimes);
  }

  const noise2net::study::Analysis analysis = std::move(recovery).finish();
  if (rank != 0) return;
  std::string line = fmt::format("ring of {}:", ranks * kNodesPerRank);
  for (const auto& link : analysis.findings.chosen().links) {
    line += fmt::format(" {}-{}", link.source, link.target);
  }
  std::puts(line.c_str());
}

}  // namespace

int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &group);
  recover_ring(group, rank);
  MPI_Comm_free(&group);
  MPI_Finalize();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  MPI_Abort(MPI_COMM_WORLD, 1);
}
