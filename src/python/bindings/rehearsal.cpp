#include "python/bindings/rehearsal.hpp"

#include <algorithm>

#include "io/recordings/arrays/container.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::python {
namespace {

using io::recordings::Container;

/// Returns whether the file, and not its content or an option, was found at fault.
bool finds_file_at_fault(const std::function<void()>& read) try {
  read();
  return false;
} catch (const Error& error) {
  return error.kind() == ErrorKind::kFile;
} catch (const std::exception&) {
  return false;
}

void read_both_ends(const io::Recording& recording) {
  std::vector<double> row(recording.names.size());
  for (const std::int64_t sample : {std::int64_t{0}, recording.samples - 1}) {
    recording.read({sample, sample + 1}, {0, std::ssize(row)}, row);
  }
}

}  // namespace

bool rehearse(const std::string& path, const std::string& dataset) {
  io::Spool spool = io::Spool::without_room();
  Container file;
  finds_file_at_fault([&] { file = io::recordings::open_container(path, spool); });
  bool is_from_pandas = false;
  for (const auto& entry : file.texts) {
    is_from_pandas = is_from_pandas || file.leaf_of(entry.first) == "pandas_type";
    finds_file_at_fault([&] { entry.second.read(); });
  }
  io::RecordingOptions options;
  options.dataset = dataset;
  return finds_file_at_fault([&] { read_both_ends(recording_in(file, options, spool)); }) &&
         is_from_pandas;
}

}  // namespace noise2net::python
