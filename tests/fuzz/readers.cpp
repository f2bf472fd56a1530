// A libFuzzer target for the readers of users' files. tests/fuzz/run.sh builds and runs it.
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include "noise2net/graph/network_file.hpp"
#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net {
namespace {

void read_as_recording(const std::string& path, bool transpose) try {
  io::Spool spool;
  io::RecordingOptions options;
  options.transpose = transpose;
  const io::Recording recording = io::open_recording(path, options, spool);
  const std::int64_t width = std::ssize(recording.names);
  if (!std::ranges::is_sorted(recording.segment_starts)) std::abort();
  std::vector<double> last(width);
  recording.read({recording.samples - 1, recording.samples}, {0, width}, last);
  if (recording.segment_starts.back() >= recording.samples) std::abort();
} catch (const Error&) {
}

void read_as_network(const std::string& path, const char* format) try {
  const graph::Graph graph = graph::read_network(path, {.directed = true, .format = format}).graph;
  for (const graph::Link& link : graph.links) {
    if (std::max(link.source, link.target) >= graph.nodes()) std::abort();
  }
} catch (const Error&) {
}

}  // namespace
}  // namespace noise2net

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  // The extension lets MATLAB's version 4, which has no magic, reach its reader.
  static const std::string path = fmt::format("input-{}.mat", getpid());
  std::ofstream(path, std::ios::binary)
      .write(reinterpret_cast<const char*>(data), static_cast<std::streamsize>(size));
  noise2net::read_as_recording(path, false);
  noise2net::read_as_recording(path, true);
  noise2net::read_as_network(path, "auto");
  // Some formats are otherwise reached only by their extension.
  constexpr std::array kFormats{"matrix-market", "sif", "adjacency-list", "numbered-edges"};
  noise2net::read_as_network(path, kFormats[size % kFormats.size()]);
  return 0;
}
