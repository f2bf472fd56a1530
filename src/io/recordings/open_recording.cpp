#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>

#include "io/recordings/channels.hpp"
#include "io/recordings/stored_array.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io {
namespace recordings {
namespace {

struct Format {
  std::string_view magic;
  std::string_view extension;
  Recording (*open)(const std::string& path, const RecordingOptions&, Spool&);
};

constexpr std::array kFormats{
    Format{"\x93NUMPY", ".npy", open_npy},         Format{"\x89HDF", ".h5", open_hdf5},
    Format{"\x89HDF", ".hdf5", open_hdf5},         Format{"MATLAB 7.3 MAT", "", open_matlab_hdf5},
    Format{"MATLAB 5.0 MAT", ".mat", open_matlab},  // version 4 has no magic
};

}  // namespace

Recording open_by_content(const std::string& path, const RecordingOptions& options, Spool& spool) {
  // A pipe can be read only once, so it is taken to be text.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return open_text(path, options, spool);
  if (std::filesystem::is_empty(path, ignored)) throw bad_input("{} is empty", path);
  std::string start(16, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  for (const Format& format : kFormats) {
    if (start.starts_with(format.magic)) return format.open(path, options, spool);
  }
  const std::string extension = text::lower_case(std::filesystem::path(path).extension().string());
  if (extension == ".npz") {
    throw bad_input("{} is an archive; unzip it and name a .npy in it", path);
  }
  // MATLAB's "save -ascii" also makes .mat files.
  const bool binary = start.find('\0') != std::string::npos;
  for (const Format& format : kFormats) {
    if (binary && !extension.empty() && extension == format.extension) {
      return format.open(path, options, spool);
    }
  }
  return open_text(path, options, spool);
}

}  // namespace recordings

Recording open_recording(const std::string& path, const RecordingOptions& options, Spool& spool) {
  Recording recording = recordings::open_by_content(path, options, spool);
  recordings::find_channels(recording);
  return recording;
}

}  // namespace noise2net::io
