#include "noise2net/io/matrix_file.hpp"

#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/pending_file.hpp"
#include "noise2net/linalg/slabs.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::io {
namespace {

void write_slab(Hdf5File& file, const std::string& name, parallel::Range rows,
                std::span<const double> slab, Embedding embedding) {
  const hsize_t height = rows.size();
  const hsize_t width = slab.size() / height;
  const hsize_t size = embedding.size;
  if (size <= width) {
    return file.write_block(name, {static_cast<hsize_t>(rows.begin), 0}, {height, width}, slab);
  }
  std::vector<double> row(size);
  for (hsize_t i = 0; i < height; ++i) {
    for (hsize_t j = 0; j < width; ++j) row[embedding.places[j]] = slab[i * width + j];
    file.write_block(name, {static_cast<hsize_t>(embedding.places[rows.begin + i]), 0}, {1, size},
                     row);
  }
}

}  // namespace

void write_matrices(const parallel::Communicator& comm, const std::string& path,
                    const std::vector<NamedMatrix>& matrices, Embedding embedding) {
  parallel::on_root(comm, [&] {
    Hdf5File file = Hdf5File::create(path);
    for (const auto& [name, matrix] : matrices) {
      const hsize_t size = std::max(matrix->size(), embedding.size);
      file.reserve(name, {size, size});
    }
    file.close();
    claim_disk_space(path);
  });
  Hdf5File file = Hdf5File::open_together(comm, path);
  for (const NamedMatrix& named : matrices) {
    linalg::for_each_slab(*named.matrix, [&](parallel::Range rows, std::span<const double> slab) {
      write_slab(file, named.name, rows, slab, embedding);
    });
  }
  parallel::agree(comm, [&] { file.close(); });
}

void read_matrix(const std::string& path, const std::string& name, linalg::Matrix& matrix,
                 std::span<const int> places) {
  const auto place = [&](std::int64_t index) -> hsize_t {
    return places.empty() ? index : places[index];
  };
  linalg::fill_from_slabs(matrix, [&](parallel::Range rows, std::span<double> slab) {
    const hsize_t first = place(rows.begin);
    const Shape count{place(rows.end - 1) + 1 - first, place(matrix.size() - 1) + 1};
    std::vector<double> block(count[0] * count[1]);
    Hdf5File::open_to_read(path).read_block(name, {first, 0}, count, block);
    auto value = slab.begin();
    for (std::int64_t i = rows.begin; i < rows.end; ++i) {
      for (int j = 0; j < matrix.size(); ++j) {
        *value++ = block[(place(i) - first) * count[1] + place(j)];
      }
    }
  });
}

}  // namespace noise2net::io
