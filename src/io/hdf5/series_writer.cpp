#include "noise2net/io/series_writer.hpp"

#include "io/hdf5/array_file.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::io {

constexpr const char* kSeries = "series";

SeriesWriter::SeriesWriter(const parallel::Communicator& comm, const std::string& path,
                           const parallel::Ownership& ownership, int segments, std::int64_t times,
                           const Hints& hints)
    : comm_(&comm),
      owned_(ownership.owned.size()),
      nodes_by_rank_(parallel::all_gather(comm, ownership.owned)) {
  const ArrayFile::Array series{
      kSeries,
      {static_cast<hsize_t>(segments), static_cast<hsize_t>(times), ownership.owner.size()}};
  file_ = std::make_unique<ArrayFile>(comm, path, std::span(&series, 1), hints);
}

SeriesWriter::SeriesWriter(SeriesWriter&& other) noexcept = default;
SeriesWriter::~SeriesWriter() = default;

void SeriesWriter::append(const parallel::Panel& panel) {
  if (panel.times == 0) return;
  const std::size_t segments = panel.segments;
  const std::size_t nodes = nodes_by_rank_.size();
  parallel::Parcels<double> outgoing;
  for (int rank = 0; rank < comm_->size(); ++rank) {
    const parallel::Range share = parallel::even_share(panel.times, rank, file_->writers());
    for (std::size_t node = 0; node < owned_; ++node) {
      const auto part = panel.row(node).subspan(share.begin * segments, share.size() * segments);
      outgoing.items.insert(outgoing.items.end(), part.begin(), part.end());
    }
    outgoing.counts.push_back(static_cast<int>(owned_ * share.size() * segments));
  }
  const std::vector<double> incoming = parallel::all_to_all(*comm_, outgoing).items;

  const parallel::Range share = parallel::even_share(panel.times, comm_->rank(), file_->writers());
  const std::size_t times = share.size();
  parallel::agree(*comm_, [&] {
    std::vector<double> block(times * nodes);
    for (std::size_t segment = 0; times > 0 && segment < segments; ++segment) {
      for (std::size_t i = 0; i < nodes; ++i) {
        for (std::size_t time = 0; time < times; ++time) {
          block[time * nodes + nodes_by_rank_[i]] =
              incoming[(i * times + time) * segments + segment];
        }
      }
      file_->write_block(kSeries, {segment, static_cast<hsize_t>(times_written_ + share.begin), 0},
                         {1, times, nodes}, block);
    }
  });
  times_written_ += panel.times;
}

void SeriesWriter::close() {
  file_->close();
}

}  // namespace noise2net::io
