#include "io/recordings/formats/checks.hpp"
#include "io/recordings/stored_array.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

Recording open_array(const std::string& path, const RecordingOptions& given, Spool& spool,
                     bool from_matlab) {
  const Hdf5File file = Hdf5File::open_to_read(path);
  std::vector<StoredArray> arrays;
  for (const std::string& name : file.numeric_datasets()) {
    if (!name.starts_with('#')) {
      arrays.push_back(
          {name, file.shape(name), from_matlab, from_matlab});  // MATLAB's own begin so
    }
  }
  RecordingOptions options = given;
  const bool simulated = file.attribute("kind") == Value("series") && options.dataset.empty();
  if (simulated) options.dataset = "series";
  if (simulated && !options.transpose && options.layout.empty()) {
    options.layout = "segments,time,nodes";
  }

  StoredArray array = choose_array(path, arrays, options);
  if (!file.is_fully_stored(array.name)) {
    throw bad_file(
        "{} in {} claims a size that the file does not hold; it was never written in full",
        array.name, path);
  }
  Storage storage = storage_of(file, path, array.name);
  array.chunk = storage.chunk;
  // Opened for each read, as there may be more files than a process can hold open.
  array.read = [path, name = array.name](const Shape& start, const Shape& count,
                                         std::span<double> values) {
    Hdf5File::open_to_read(path).read_block(name, start, count, values);
  };
  Recording recording = recording_of(path, array, options, spool);
  recording.other_files = std::move(storage.source_files);
  if (simulated && file.shape("node_names") == Shape{recording.names.size()}) {
    recording.names = file.read<std::string>("node_names");
    recording.named = true;
  }
  return recording;
}

}  // namespace

Recording open_hdf5(const std::string& path, const RecordingOptions& options, Spool& spool) {
  return open_array(path, options, spool, /*from_matlab=*/false);
}

// Version 7.3 is HDF5, so the ranks can read their parts of it, which matio would not let them.
Recording open_matlab_hdf5(const std::string& path, const RecordingOptions& options, Spool& spool) {
  return open_array(path, options, spool, /*from_matlab=*/true);
}

}  // namespace noise2net::io::recordings
