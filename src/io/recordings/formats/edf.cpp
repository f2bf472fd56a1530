#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

#ifdef NOISE2NET_HAS_EDFLIB

#include <edflib.h>

#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

std::shared_ptr<edf_hdr_struct> open_edf_file(const std::string& path) {
  auto header = std::make_unique<edf_hdr_struct>();
  if (edfopen_file_readonly(path.c_str(), header.get(), EDFLIB_DO_NOT_READ_ANNOTATIONS) == 0) {
    return {header.release(), [](edf_hdr_struct* open) {
              edfclose_file(open->handle);
              delete open;
            }};
  }
  if (header->filetype == EDFLIB_FILE_IS_DISCONTINUOUS) {
    throw bad_file("{} is discontinuous (EDF+D or BDF+D); split it, as EDFbrowser does", path);
  }
  throw bad_file(
      "{} is cut short, has more than {} signals, or breaks the rules of EDF and BDF; EDFbrowser "
      "can say which, and mend a header",
      path, EDFLIB_MAXSIGNALS);
}

/// Copies a signal to the spool, since EDFlib keeps few files open and is slow to reopen one.
void copy_signal(const std::string& path, int handle, int signal, StoredArray& array,
                 Spool& spool) {
  array.read_from({path, &spool, spool.bytes()}, NumberType{});
  std::vector<double> block(1 << 14);
  edfrewind(handle, signal);
  for (hsize_t done = 0; done < array.shape[0];) {
    const int count =
        edfread_physical_samples(handle, signal, static_cast<int>(block.size()), block.data());
    if (count <= 0) throw bad_file("cannot read the signal {} of {}", array.name, path);
    spool.append(std::as_bytes(std::span(block).first(count)));
    done += count;
  }
}

}  // namespace

Container open_edf(const std::string& path, Spool& spool) {
  const auto edf = open_edf_file(path);
  // A line feed separates the parts of names, since a label may contain any other character.
  Container file{.path = path, .separator = '\n', .has_only_channels = true};
  for (int signal = 0; signal < edf->edfsignals; ++signal) {
    const edf_param_struct& parameters = edf->signalparam[signal];
    std::string label(text::trimmed(parameters.label));
    if (label == "Status") continue;  // BioSemi's triggers
    if (label.empty()) label = std::to_string(signal);
    StoredArray array{label, {static_cast<hsize_t>(parameters.smp_in_file)}};
    array.prepare = [path, edf, signal, &spool](StoredArray& self) {
      copy_signal(path, edf->handle, signal, self, spool);
    };
    file.arrays.push_back(std::move(array));
    const double duration = static_cast<double>(edf->datarecord_duration) / EDFLIB_TIME_DIMENSION;
    file.arrays.push_back(
        scalar(file.member(label, "interval"), duration / parameters.smp_in_datarecord));
  }
  return file;
}

}  // namespace noise2net::io::recordings

#else

namespace noise2net::io::recordings {

Container open_edf(const std::string& path, Spool& /*spool*/) {
  throw bad_file(
      "{} needs EDFlib, which this build lacks; install it (Debian: libedf-dev) and build again",
      path);
}

}  // namespace noise2net::io::recordings

#endif
