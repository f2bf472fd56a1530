// Reads EDF and BDF, with or without the "+". Only the fields that say where the samples are and
// what they mean must follow the specification, since many instruments break its other rules.
#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/encoding.hpp"
#include "text/input_file.hpp"

namespace noise2net::io::recordings {
namespace {

constexpr std::size_t kBlockBytes = 256;  // of the header's first part, and for each signal

struct Signal {
  std::string label;
  std::string unit;
  hsize_t first = 0;    ///< its place among the values of a record
  hsize_t samples = 0;  ///< in each record
  double gain = 1;
  double offset = 0;

  bool is_annotation() const { return label == "EDF Annotations" || label == "BDF Annotations"; }
};

/// A file is a header, and then *records*, each with a stretch of every signal in turn.
struct Edf {
  ByteRange bytes;
  RawArray records;
  double duration = 0;  ///< of a record, in seconds
  bool has_gaps = false;
  std::vector<Signal> signals{};
};

class EdfHeader {
 public:
  explicit EdfHeader(const std::string& path)
      : path_(path), text_(text::start_of(path, kBlockBytes)) {
    signals_ = count(252, 4, "the number of signals");
    text_ = text::start_of(path, bytes());
  }

  std::size_t signals() const { return signals_; }
  std::size_t bytes() const { return kBlockBytes * (signals_ + 1); }

  std::string field(std::size_t at, std::size_t width) const {
    if (at + width > text_.size()) throw bad_file("{} is cut short within its header", path_);
    const std::string_view stored = std::string_view(text_).substr(at, width);
    return std::string(text::trimmed(text::as_utf8(stored.substr(0, stored.find('\0')))));
  }

  double number(std::size_t at, std::size_t width, const std::string& what) const {
    const std::optional<double> value = text::parse_number(field(at, width), true);
    if (!value || !std::isfinite(*value)) throw fault(at, width, what);
    return *value;
  }

  hsize_t count(std::size_t at, std::size_t width, const std::string& what) const {
    const std::int64_t value = text::parse_integer(field(at, width)).value_or(0);
    if (value < 1 || value > 99'999'999) throw fault(at, width, what);
    return value;
  }

  /// The header lists each field for all signals, and then the next field.
  Signal signal(std::size_t index) const {
    const auto at = [&](std::size_t before, std::size_t width) {
      return kBlockBytes + before * signals_ + index * width;
    };
    Signal signal{field(at(0, 16), 16), field(at(96, 8), 8)};
    if (signal.label.empty()) signal.label = std::to_string(index);
    const auto of = [&](const char* what) {
      return fmt::format("the {} of {}", what, signal.label);
    };
    signal.samples = count(at(216, 8), 8, of("number of samples"));
    if (signal.is_annotation()) return signal;
    const double least = number(at(104, 8), 8, of("physical minimum"));
    const double most = number(at(112, 8), 8, of("physical maximum"));
    const double lowest = number(at(120, 8), 8, of("digital minimum"));
    const double highest = number(at(128, 8), 8, of("digital maximum"));
    if (highest == lowest) throw fault(at(128, 8), 8, of("digital maximum"));
    signal.gain = (most - least) / (highest - lowest);
    signal.offset = most - signal.gain * highest;
    return signal;
  }

 private:
  Error fault(std::size_t at, std::size_t width, const std::string& what) const {
    return bad_file("{} has a damaged header: {} cannot be '{}'; EDFbrowser can mend it", path_,
                    what, field(at, width));
  }

  std::string path_;
  std::string text_;
  std::size_t signals_ = 0;
};

Edf read_edf_header(const std::string& path, Notes& notes) {
  const EdfHeader header(path);
  const NumberType type{'i', header.field(1, 7) == "BIOSEMI" ? 3 : 2,
                        std::endian::native != std::endian::little};
  Edf edf{{path}, {static_cast<std::int64_t>(header.bytes()), {0, 0}, type}};
  edf.duration = header.number(244, 8, "the duration of a record");
  edf.has_gaps = header.field(195, 2) == "+D";
  hsize_t& width = edf.records.shape[1];
  for (std::size_t index = 0; index < header.signals(); ++index) {
    Signal& signal = edf.signals.emplace_back(header.signal(index));
    signal.first = width;
    width += signal.samples;
  }
  const std::uintmax_t size = std::filesystem::file_size(path);
  const hsize_t stored = size - std::min<std::uintmax_t>(size, header.bytes());
  const hsize_t whole = stored / (width * type.bytes);
  // An instrument writes -1, or 0, until it closes the file.
  const double stated = header.number(236, 8, "the number of records");
  if (stated > static_cast<double>(whole) || whole == 0) {
    throw bad_file("{} is cut short: it holds {}, and its header announces {}", path,
                   text::counted(static_cast<std::int64_t>(whole), "whole record"), stated);
  }
  const hsize_t records = edf.records.shape[0] = stated < 1 ? whole : static_cast<hsize_t>(stated);
  if (const hsize_t rest = stored - records * width * type.bytes; rest > 0) {
    notes.add({whole > records ? NoteKind::kDataLeftOut : NoteKind::kFileLayout,
               "left out {} that follow the {} of {}",
               text::counted(static_cast<std::int64_t>(rest), "byte"),
               text::counted(static_cast<std::int64_t>(records), "record"), path});
  }
  return edf;
}

/// Gives all voltages the unit that most of them have.
void unify_voltages(std::vector<Signal>& signals, Notes& notes) {
  static const std::map<std::string, double> volts{{"V", 1},     {"mV", 1e-3}, {"uV", 1e-6},
                                                   {"uv", 1e-6}, {"UV", 1e-6}, {"µV", 1e-6},
                                                   {"μV", 1e-6}, {"nV", 1e-9}};
  std::map<double, int> uses;
  for (const Signal& signal : signals) {
    if (volts.contains(signal.unit)) ++uses[volts.at(signal.unit)];
  }
  if (uses.size() < 2) return;
  const double usual =
      std::ranges::max_element(uses, {}, [](auto use) { return use.second; })->first;
  std::vector<std::string> converted;
  for (Signal& signal : signals) {
    if (!volts.contains(signal.unit) || volts.at(signal.unit) == usual) continue;
    signal.gain *= volts.at(signal.unit) / usual;
    signal.offset *= volts.at(signal.unit) / usual;
    converted.push_back(signal.label);
  }
  notes.add({NoteKind::kFileLayout, "converted {} to the unit of the other voltages",
             text::first_few(converted)});
}

/// In a discontinuous file, each record's first annotation says when the record begins.
std::vector<std::int64_t> records_after_gaps(const Edf& edf) {
  const auto annotation = std::ranges::find_if(edf.signals, &Signal::is_annotation);
  if (annotation == edf.signals.end()) {
    throw bad_file("{} is discontinuous (EDF+D), but has no annotations that say where",
                   edf.bytes.path);
  }
  const int size = edf.records.type.bytes;
  const hsize_t fastest = std::ranges::max(edf.signals, {}, [](const Signal& signal) {
                            return signal.is_annotation() ? 0 : signal.samples;
                          }).samples;
  std::vector<std::int64_t> records;
  std::string stamp(std::min<hsize_t>(annotation->samples * size, 64), '\0');
  double due = 0;
  edf.bytes.use([&](int descriptor) {
    for (hsize_t record = 0; record < edf.records.shape[0]; ++record) {
      const hsize_t value = record * edf.records.shape[1] + annotation->first;
      read_exactly(descriptor, edf.records.offset + static_cast<std::int64_t>(value * size), stamp);
      const auto onset = text::parse_number(stamp.substr(0, stamp.find_first_of("\x14\x15")));
      if (!onset) {
        throw bad_file("{} is damaged: record {} has no time", edf.bytes.path, record + 1);
      }
      if (record > 0 && 2 * std::abs(*onset - due) * static_cast<double>(fastest) > edf.duration) {
        records.push_back(static_cast<std::int64_t>(record));
      }
      due = *onset + edf.duration;
    }
  });
  return records;
}

/// Copies a signal to the spool in its physical unit, so that later passes read it in one piece.
void copy_signal(const Edf& edf, const Signal& signal, StoredArray& array, Spool& spool) {
  array.read_from({edf.bytes.path, &spool, spool.bytes()}, NumberType{});
  const hsize_t records = edf.records.shape[0];
  const hsize_t batch = (1 << 14) / signal.samples + 1;
  std::vector<double> block;
  edf.bytes.use([&](int descriptor) {
    for (hsize_t first = 0; first < records; first += batch) {
      const Shape count{std::min(batch, records - first), signal.samples};
      block.resize(count[0] * count[1]);
      edf.records.read(descriptor, {first, signal.first}, count, block);
      for (double& value : block) value = value * signal.gain + signal.offset;
      spool.append(std::as_bytes(std::span(block)));
    }
  });
}

}  // namespace

Container open_edf(const std::string& path, Spool& spool) {
  // A line feed separates the parts of names, since a label may contain any other character.
  Container file{.path = path, .separator = '\n', .has_only_channels = true};
  const auto edf = std::make_shared<Edf>(read_edf_header(path, file.notes));
  unify_voltages(edf->signals, file.notes);
  const auto gaps = edf->has_gaps ? records_after_gaps(*edf) : std::vector<std::int64_t>{};
  for (const Signal& signal : edf->signals) {
    if (signal.label == "Status") {
      file.notes.add({NoteKind::kColumnsSetAside, "set aside as triggers: Status"});
    }
    if (signal.label == "Status" || signal.is_annotation()) continue;
    StoredArray array{signal.label, {edf->records.shape[0] * signal.samples}};
    array.prepare = [edf, &signal, &spool](StoredArray& self) {
      copy_signal(*edf, signal, self, spool);
    };
    for (const std::int64_t record : gaps) {
      array.cuts.push_back(record * static_cast<std::int64_t>(signal.samples));
    }
    file.arrays.push_back(std::move(array));
    file.arrays.push_back(scalar(file.member(signal.label, "interval"),
                                 edf->duration / static_cast<double>(signal.samples)));
  }
  return file;
}

}  // namespace noise2net::io::recordings
