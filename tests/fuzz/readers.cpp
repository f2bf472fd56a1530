// A libFuzzer target for the parsers of users' files and options. tests/fuzz/run.sh runs it.
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include "cli/arguments.hpp"
#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/inference/threshold.hpp"
#include "noise2net/io/hints.hpp"
#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/environment.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net {
namespace {

#ifdef NOISE2NET_FUZZ_HDF5
constexpr bool kMayReachHdf5 = true;
#else
constexpr bool kMayReachHdf5 = false;
#endif

/// Refusing the input with an `Error` is no fault.
void allowing_refusal(const auto& parse) try { parse(); } catch (const Error&) {
}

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

/// MPI starts on first use, so that with -fork only the processes that do the work start it.
const parallel::Communicator& world() {
  static int argc = 0;
  static char** argv = nullptr;
  static const parallel::Environment mpi(argc, argv);
  static const parallel::Communicator comm = parallel::Environment::world();
  return comm;
}

void read_as_config(const std::string& path, const cli::Command& command) try {
  cli::Arguments arguments;
  cli::add_config(world(), path, command, arguments);
  cli::options_from(arguments.settings);
} catch (const Error&) {
}

/// A model that is accepted must also compile, and take a step.
void read_as_model(const std::string& path) try {
  static const graph::Graph graph = graph::generate("random", {.nodes = 5, .mean_degree = 3});
  dynamics::Settings settings;
  settings.model = path;
  const dynamics::Model model = dynamics::model_for(settings);
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), graph.nodes());
  dynamics::Integrator integrator(world(), graph, ownership, model, settings, 1);
  integrator.step();
  integrator.observe();
} catch (const Error&) {
}

void read_as_option_value(std::string_view text) {
  for (const study::Option& option : study::option_table()) {
    study::Options options;
    allowing_refusal([&] { option.set(options, text); });
    if (study::can_vary(option)) allowing_refusal([&] { study::parse_axis(option, text); });
  }
  allowing_refusal([&] { inference::check_rule(text, 10); });
  allowing_refusal([&] { io::parse_hints(text); });
}

}  // namespace
}  // namespace noise2net

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  // The other libraries are left out of the build, which HDF5 cannot be.
  const bool is_hdf5 = text.starts_with("\x89HDF") || text.starts_with("MATLAB 7.3 MAT");
  if (is_hdf5 && !noise2net::kMayReachHdf5) return 0;
  // The extension lets MATLAB's version 4, which has no magic, reach its reader.
  static const std::string path = fmt::format("input-{}.mat", getpid());
  std::ofstream(path, std::ios::binary) << text;
  noise2net::read_as_recording(path, false);
  noise2net::read_as_recording(path, true);
  noise2net::read_as_network(path, "auto");
  // Some formats are otherwise reached only by their extension.
  constexpr std::array kFormats{"matrix-market", "sif", "adjacency-list", "numbered-edges"};
  noise2net::read_as_network(path, kFormats[size % kFormats.size()]);
  const auto commands = noise2net::cli::commands();
  noise2net::read_as_config(path, commands[size % commands.size()]);
  noise2net::read_as_model(path);
  // Trying every option is slow, and nobody types a longer value.
  constexpr std::size_t kLongestValue = 64;
  if (size <= kLongestValue) noise2net::read_as_option_value(text);
  return 0;
}
