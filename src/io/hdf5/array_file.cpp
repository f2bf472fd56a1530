#include "io/hdf5/array_file.hpp"

#include "io/visibility.hpp"
#include "noise2net/io/pending_file.hpp"
#include "noise2net/linalg/slabs.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::io {

ArrayFile::ArrayFile(const parallel::Communicator& comm, const std::string& path,
                     std::span<const Array> arrays, const Hints& hints)
    : comm_(&comm) {
  parallel::on_root(comm, [&] {
    Hdf5File file = Hdf5File::create(path, hints);
    for (const auto& [name, shape] : arrays) file.reserve(name, shape);
    file.close();
    claim_disk_space(path);
  });
  writers_ = visibility_of(comm, path, Access::kWrite).ranks;
  if (writers_ > 1) {
    file_.emplace(Hdf5File::open_together(comm, path, hints));
  } else {
    parallel::on_root(comm, [&] { file_.emplace(Hdf5File::open_to_write(path)); });
  }
}

void ArrayFile::write_matrix(const NamedMatrix& named, Embedding embedding) {
  const auto write = [&](parallel::Range rows, std::span<const double> slab) {
    const hsize_t first = rows.begin;
    const hsize_t height = rows.size();
    const hsize_t width = slab.size() / height;
    const hsize_t size = embedding.size;
    if (size <= width) return write_block(named.name, {first, 0}, {height, width}, slab);
    std::vector<double> row(size);
    for (hsize_t i = 0; i < height; ++i) {
      for (hsize_t j = 0; j < width; ++j) row[embedding.places[j]] = slab[i * width + j];
      const hsize_t place = embedding.places[first + i];
      write_block(named.name, {place, 0}, {1, size}, row);
    }
  };
  linalg::for_each_slab(*named.matrix, write, writers_);
}

void ArrayFile::close() {
  parallel::agree(*comm_, [&] {
    if (file_) file_->close();
  });
}

}  // namespace noise2net::io
