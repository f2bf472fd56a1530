#include "noise2net/io/matrix_file.hpp"

#include "io/hdf5/array_file.hpp"
#include "io/visibility.hpp"
#include "noise2net/linalg/slabs.hpp"

namespace noise2net::io {

void write_matrices(const parallel::Communicator& comm, const std::string& path,
                    const std::vector<NamedMatrix>& matrices, Embedding embedding,
                    const Hints& hints) {
  std::vector<ArrayFile::Array> arrays;
  for (const auto& [name, matrix] : matrices) {
    const hsize_t size = std::max(matrix->size(), embedding.size);
    arrays.push_back({name, {size, size}});
  }
  ArrayFile file(comm, path, arrays, hints);
  for (const NamedMatrix& named : matrices) file.write_matrix(named, embedding);
  file.close();
}

void read_matrix(const std::string& path, const std::string& name, linalg::Matrix& matrix,
                 std::span<const int> places) {
  const auto place = [&](std::int64_t index) -> hsize_t {
    return places.empty() ? index : places[index];
  };
  const auto read = [&](parallel::Range rows, std::span<double> slab) {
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
  };
  linalg::fill_from_slabs(matrix, read, visibility_of(matrix.comm(), path).ranks);
}

}  // namespace noise2net::io
