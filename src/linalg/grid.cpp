#include "noise2net/linalg/grid.hpp"

#include <cassert>

#include "linalg/blas_memory.hpp"
#include "linalg/fortran.hpp"

namespace noise2net::linalg {
namespace {

/// All linear algebra begins with a grid, so here BLAS gets its memory.
int blacs_handle_for(const parallel::Communicator& comm) {
  reserve_blas_buffer(comm);
  return Csys2blacs_handle(comm.handle());
}

}  // namespace

GridShape squarest_shape(int ranks) {
  int rows = 1;
  for (int divisor = 2; divisor * divisor <= ranks; ++divisor) {
    if (ranks % divisor == 0) rows = divisor;
  }
  return {rows, ranks / rows};
}

Grid::Grid(const parallel::Communicator& comm, GridShape shape)
    : comm_(comm.duplicate()),
      row_comm_(comm.split(comm.rank() / shape.columns)),
      shape_(shape),
      system_handle_(blacs_handle_for(comm_)),
      context_(system_handle_) {
  assert(shape.rows * shape.columns == comm.size());
  Cblacs_gridinit(&context_, "Row", shape.rows, shape.columns);
}

Grid::~Grid() {
  Cblacs_gridexit(context_);
  Cfree_blacs_system_handle(system_handle_);
}

}  // namespace noise2net::linalg
