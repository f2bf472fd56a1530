#include <array>
#include <filesystem>
#include <fstream>

#include "extern_row.hpp"
#include "io/recordings/channels.hpp"
#include "io/recordings/stored_array.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io {
namespace recordings {

using Opener = Recording(const std::string& path, const RecordingOptions&, Spool&);

struct Format {
  std::string_view magic;
  std::string_view extension;
  Opener* open;
};

constexpr std::array kFormats{
    Format{"\x93NUMPY", ".npy", NOISE2NET_EXTERN(Opener, open_npy)},
    Format{"\x89HDF", ".h5", NOISE2NET_EXTERN(Opener, open_hdf5)},
    Format{"\x89HDF", ".hdf5", NOISE2NET_EXTERN(Opener, open_hdf5)},
    Format{"MATLAB 7.3 MAT", "", NOISE2NET_EXTERN(Opener, open_matlab_hdf5)},
    // Version 4 has no magic.
    Format{"MATLAB 5.0 MAT", ".mat", NOISE2NET_EXTERN(Opener, open_matlab)},
};

Opener* opener_for(const std::string& path) {
  // A pipe can be read only once, so it is taken to be text.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return open_text;
  if (std::filesystem::is_empty(path, ignored)) throw bad_file("{} is empty", path);
  std::string start(16, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  for (const Format& format : kFormats) {
    if (start.starts_with(format.magic)) return format.open;
  }
  const std::string extension = text::lower_case(std::filesystem::path(path).extension().string());
  if (extension == ".npz") {
    throw bad_file("{} is an archive; unzip it and name a .npy in it", path);
  }
  // MATLAB's "save -ascii" also makes .mat files.
  const bool binary = start.find('\0') != std::string::npos;
  for (const Format& format : kFormats) {
    if (binary && !extension.empty() && extension == format.extension) {
      return format.open;
    }
  }
  return open_text;
}

bool is_text(const std::string& path) {
  return opener_for(path) == open_text;
}

Recording open_by_content(const std::string& path, const RecordingOptions& options, Spool& spool) {
  return opener_for(path)(path, options, spool);
}

}  // namespace recordings

Recording open_recording(const std::string& path, const RecordingOptions& options, Spool& spool) {
  Recording recording = recordings::open_by_content(path, options, spool);
  recordings::find_channels(recording);
  return recording;
}

}  // namespace noise2net::io
