#include <array>

#include "extern_row.hpp"
#include "io/memory_file.hpp"
#include "io/recordings/arrays/container.hpp"
#include "io/recordings/channels.hpp"
#include "io/recordings/rules/rules.hpp"
#include "io/recordings/text/text_table.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/input_file.hpp"
#include "text/other_formats.hpp"

namespace noise2net::io {
namespace recordings {

using Opener = Container(const std::string& path, Spool&);

struct Format {
  std::string_view magic;
  std::string_view extension;
  Opener* open;
};

constexpr std::array kFormats{
    Format{"\x93NUMPY", ".npy", NOISE2NET_EXTERN(Opener, open_npy)},
    Format{"PK\x03\x04", ".npz", NOISE2NET_EXTERN(Opener, open_npz)},
    Format{"\x89HDF", ".h5", NOISE2NET_EXTERN(Opener, open_hdf5)},
    Format{"\x89HDF", ".hdf5", NOISE2NET_EXTERN(Opener, open_hdf5)},
    Format{"MATLAB 7.3 MAT", "", NOISE2NET_EXTERN(Opener, open_matlab_hdf5)},
    // Version 4 has no magic bytes, so only its extension identifies it.
    Format{"MATLAB 5.0 MAT", ".mat", NOISE2NET_EXTERN(Opener, open_matlab)},
    Format{"\xFF\x42IOSEMI", "", NOISE2NET_EXTERN(Opener, open_edf)},
};

/// An EDF file begins like a table of numbers, but its header is one long line, with a date and a
/// time or its own length at fixed positions.
bool is_edf(std::string_view start) {
  if (!start.starts_with("0       ") || start.size() < 256 ||
      start.substr(0, 256).find_first_of("\r\n") != std::string_view::npos) {
    return false;
  }
  const auto number = [&](std::size_t at, std::size_t width) {
    return text::parse_number(text::trimmed(start.substr(at, width))).value_or(0);
  };
  return number(184, 8) == 256 * (number(252, 4) + 1) ||
         (start[170] == start[173] && (start[170] == '.' || start[170] == ':') &&
          start[178] == start[181]);
}

Container open_in_memory(const std::string& path, Spool& /*spool*/) {
  if (const auto* arrays = MemoryFile::find<Container>(path)) return *arrays;
  throw bad_input("{} is a table, and holds no arrays", path);
}

/// Returns null for a text file or a pipe.
Opener* opener_for(const std::string& path) {
  if (MemoryFile::find<Hdf5File>(path) != nullptr) return NOISE2NET_EXTERN(Opener, open_hdf5);
  if (MemoryFile::exists(path)) return open_in_memory;
  const std::string start = text::start_of(path, 1024);
  text::refuse_other_formats(path, start);
  if (is_edf(start)) return NOISE2NET_EXTERN(Opener, open_edf);
  for (const Format& format : kFormats) {
    if (start.starts_with(format.magic)) return format.open;
  }
  // The extension counts only for binary content, as MATLAB's "save -ascii" makes .mat files too.
  if (start.find('\0') >= 16 || start.starts_with("\x1F\x8B")) return nullptr;
  for (const Format& format : kFormats) {
    if (!format.extension.empty() && text::extension_of(path) == format.extension) {
      return format.open;
    }
  }
  return nullptr;
}

bool is_container(const std::string& path) {
  return opener_for(path) != nullptr;
}

Container open_container(const std::string& path, Spool& spool) {
  return opener_for(path)(path, spool);
}

Recording open_by_content(const std::string& path, const RecordingOptions& options, Spool& spool) {
  if (!is_container(path)) {
    TextTable table(path, options, spool);
    table.parse_rest();
    return std::move(table).finish();
  }
  if (!options.header.empty()) throw bad_option("{} is not text, so `header` does not apply", path);
  if (const auto* table = MemoryFile::find<Recording>(path)) {
    if (options.layout.empty() && options.dataset.empty()) return *table;
    throw bad_option("{} is one table, so `layout` and `dataset` do not apply", path);
  }
  return recording_in(open_container(path, spool), options, spool);
}

}  // namespace recordings

Recording open_recording(const std::string& path, const RecordingOptions& options, Spool& spool) {
  Recording recording = recordings::open_by_content(path, options, spool);
  recordings::apply_rules(recording, options, spool);
  return recording;
}

}  // namespace noise2net::io
