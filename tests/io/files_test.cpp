#include <cmath>
#include <filesystem>
#include <fstream>

#include "noise2net/io/matrix_file.hpp"
#include "noise2net/io/pending_file.hpp"
#include "noise2net/io/series_writer.hpp"
#include "noise2net/text/line_reader.hpp"
#include "support/support.hpp"

namespace noise2net::test {

TEST(MatrixFile, ReadsBackInRowMajorOrderOnAnotherGrid) {
  const std::string path = scratch_path("matrix.h5");
  for (const int size : {2, 45}) {
    Dense dense = zeros(size, size);
    std::vector<double> flat;
    for (auto& row : dense) {
      for (double& value : row) flat.push_back(value = std::sqrt(flat.size()));
    }
    const linalg::Grid wide(world(), grid_shapes().front());
    const linalg::Grid tall(world(), grid_shapes().back());
    const linalg::Matrix written = distributed(wide, dense);
    io::write_matrices(world(), path, {{"m", &written}});
    EXPECT_EQ(io::Hdf5File::open_to_read(path).read<double>("m"), flat);
    linalg::Matrix read(tall, size);
    io::read_matrix(path, "m", read);
    EXPECT_EQ(gathered(read), dense);
  }
}

TEST(SeriesWriter, StoresSegmentsByTimeByNode) {
  const std::string path = scratch_path("series.h5");
  parallel::Ownership ownership;
  for (int node = 0; node < 4; ++node) {
    ownership.owner.push_back((7 - node) % world().size());
    if (ownership.owner.back() == world().rank()) {
      ownership.owned.insert(ownership.owned.begin(), node);
    }
  }
  io::SeriesWriter writer(world(), path, ownership, 3, 10);
  for (const auto& [start, times] : {std::pair{0, 9}, {9, 1}}) {
    std::vector<double> values;
    for (const int node : ownership.owned) {
      for (int i = 0; i < times * 3; ++i) {
        const int time = start + i / 3;
        values.push_back(i % 3 * 40 + time * 4 + node);
      }
    }
    writer.append({values, times, 3});
  }
  writer.close();
  const io::Hdf5File file = io::Hdf5File::open_to_read(path);
  EXPECT_THAT(file.shape("series"), ElementsAre(3, 10, 4));
  double index = 0;
  for (const double value : file.read<double>("series")) EXPECT_EQ(value, index++);
}

TEST(Hdf5Serial, SmallPartsReadBack) {
  const std::string path = scratch_path("small.h5");
  io::Hdf5File out = io::Hdf5File::create(path);
  out.write("group/names", std::vector<std::string>{"", "\xC3\xA9"});
  out.write("none", std::vector<std::int64_t>{}, {0, 2});
  out.write({{"a", 1.5}, {"b", INT64_MAX}, {"c", "text"}});
  out.close();
  const io::Hdf5File in = io::Hdf5File::open_to_read(path);
  EXPECT_THAT(in.read<std::string>("group/names"), ElementsAre("", "\xC3\xA9"));
  EXPECT_THAT(in.shape("none"), ElementsAre(0, 2));
  EXPECT_EQ(in.attribute("a"), io::Value(1.5));
  EXPECT_EQ(in.attribute("b"), io::Value(INT64_MAX));
  EXPECT_EQ(in.attribute("c"), io::Value("text"));
  EXPECT_EQ(in.attribute("d"), std::nullopt);
  EXPECT_THAT(error_of([&] { in.shape("d"); }), HasSubstr("cannot read"));
}

TEST(PendingFile, HarmsNoOldFileUntilItIsWhole) {
  const std::string path = scratch_file("old.txt", "old\n");
  EXPECT_THAT(error_of([&] { const io::PendingFile file(world(), path, false); }),
              HasSubstr("`force`"));
  EXPECT_THAT(error_of([&] { const io::PendingFile file(world(), path, true, 1e20); }),
              HasSubstr("disk"));
  for (const bool commit : {false, true}) {
    std::string temporary;
    {
      io::PendingFile file(world(), path, true);
      temporary = file.temporary();
      parallel::on_root(world(), [&] { std::ofstream(temporary) << "new\n"; });
      if (commit) file.commit();
    }
    EXPECT_EQ(text::read_text(path), commit ? "new\n" : "old\n");
    EXPECT_FALSE(parallel::any(world(), world().is_root() && std::filesystem::exists(temporary)));
  }
}

}  // namespace noise2net::test
