#include "noise2net/io/seal.hpp"

#include <algorithm>
#include <boost/crc.hpp>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/parallel/ownership.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::io {
namespace {

std::string seal_text(std::int64_t checksum) {
  return fmt::format("noise2net seal {:016x}\n", checksum);
}

std::int64_t length_of(const parallel::Communicator& comm, const std::string& path) {
  return parallel::from_root(comm, [&] {
    std::error_code error;
    const auto length = static_cast<std::int64_t>(std::filesystem::file_size(path, error));
    if (error) throw bad_file("cannot read {}: {}", path, error.message());
    return length;
  });
}

std::string read_bytes(const std::string& path, std::int64_t start, std::int64_t count) {
  std::string bytes(count, '\0');
  std::ifstream file(path, std::ios::binary);
  if (!file.seekg(start).read(bytes.data(), count)) {
    throw bad_file("cannot read {}: {}", path, std::strerror(errno));
  }
  return bytes;
}

/// Sums the CRCs of fixed chunks, each seeded with its index, so any number of ranks agree.
std::int64_t checksum(const parallel::Communicator& comm, const std::string& path,
                      std::int64_t length) {
  constexpr std::int64_t kChunk = 1 << 20;
  const int readers = visibility_of(comm, path).ranks;
  const parallel::Range mine =
      parallel::even_share((length + kChunk - 1) / kChunk, comm.rank(), readers);
  std::int64_t sum = 0;
  parallel::agree(comm, [&] {
    for (std::int64_t chunk = mine.begin; chunk < mine.end; ++chunk) {
      const std::string bytes =
          read_bytes(path, chunk * kChunk, std::min(kChunk, length - chunk * kChunk));
      boost::crc_32_type crc(~static_cast<std::uint32_t>(chunk));
      crc.process_bytes(bytes.data(), bytes.size());
      sum += crc.checksum();
    }
  });
  return parallel::reduced(comm, sum, parallel::Reduction::kSum);
}

}  // namespace

void seal(const parallel::Communicator& comm, const std::string& path) {
  const std::string text = seal_text(checksum(comm, path, length_of(comm, path)));
  parallel::on_root(comm, [&] {
    std::ofstream file(path, std::ios::binary | std::ios::app);
    if (!(file << text << std::flush)) {
      throw file_failure("cannot write {}: {}", path, parallel::system_reason(errno));
    }
  });
}

bool has_intact_seal(const parallel::Communicator& comm, const std::string& path) {
  const std::int64_t length = length_of(comm, path) - std::ssize(seal_text(0));
  if (length <= 0) return false;
  const std::string expected = seal_text(checksum(comm, path, length));
  return parallel::from_root(
      comm, [&] { return read_bytes(path, length, std::ssize(expected)) == expected; });
}

}  // namespace noise2net::io
