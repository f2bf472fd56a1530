#include "noise2net/io/matrix_file.hpp"

#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/pending_file.hpp"
#include "noise2net/linalg/slabs.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::io {
namespace {

Shape start_of(parallel::Range rows) {
  return {static_cast<hsize_t>(rows.begin), 0};
}

Shape shape_of(std::int64_t rows, const linalg::Matrix& matrix) {
  return {static_cast<hsize_t>(rows), static_cast<hsize_t>(matrix.size())};
}

}  // namespace

void write_matrices(const parallel::Communicator& comm, const std::string& path,
                    std::initializer_list<NamedMatrix> matrices) {
  parallel::on_root(comm, [&] {
    Hdf5File file = Hdf5File::create(path);
    for (const auto& [name, matrix] : matrices)
      file.reserve(name, shape_of(matrix->size(), *matrix));
    file.close();
    claim_disk_space(path);
  });
  Hdf5File file = Hdf5File::open_together(comm, path);
  for (const NamedMatrix& named : matrices) {
    linalg::for_each_slab(*named.matrix, [&](parallel::Range rows, std::span<const double> slab) {
      file.write_block(named.name, start_of(rows), shape_of(rows.size(), *named.matrix), slab);
    });
  }
  parallel::agree(comm, [&] { file.close(); });
}

void read_matrix(const std::string& path, const std::string& name, linalg::Matrix& matrix) {
  linalg::fill_from_slabs(matrix, [&](parallel::Range rows, std::span<double> slab) {
    Hdf5File::open_to_read(path).read_block(name, start_of(rows), shape_of(rows.size(), matrix),
                                            slab);
  });
}

}  // namespace noise2net::io
