#include "python/bindings/inputs.hpp"

#include <bit>
#include <cmath>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/numbers.hpp"

namespace noise2net::python {
namespace {

namespace py = pybind11;
using namespace io::recordings;

/// Translates a format of Python's struct module, such as "d" or ">i".
NumberType type_of(const py::buffer_info& buffer) {
  const std::string& format = buffer.format;
  const auto is_one_of = [&](std::string_view letters) {
    return format.find_first_not_of("@=<>") + 1 == format.size() &&
           letters.find(format.back()) != std::string_view::npos;
  };
  const NumberType type{is_one_of("efd")     ? 'f'
                        : is_one_of("bhilq") ? 'i'
                        : is_one_of("BHILQ") ? 'u'
                                             : '?',
                        static_cast<int>(buffer.itemsize),
                        format.starts_with(std::endian::native == std::endian::little ? '>' : '<')};
  if (!type.is_supported()) throw py::type_error("an array has the unknown format " + format);
  return type;
}

/// Calls `read` and swallows its errors. Returns whether it blamed the file, not data or options.
bool throws_file_error(const std::function<void()>& read) try {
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

StridedArray Inputs::hold(const py::buffer& array) {
  const py::buffer_info& buffer = held_.emplace_back(array.request());
  if (buffer.ndim < 1 || buffer.ndim > 3) throw py::value_error("an array needs one to three axes");
  return {static_cast<const char*>(buffer.ptr),
          {buffer.shape.begin(), buffer.shape.end()},
          {buffer.strides.begin(), buffer.strides.end()},
          type_of(buffer)};
}

void Inputs::add_arrays(const std::string& name, const std::map<std::string, py::buffer>& arrays,
                        const std::map<std::string, std::vector<std::string>>& texts) {
  Container file{name};
  for (const auto& [key, array] : arrays) file.arrays.push_back(stored_array_of(key, hold(array)));
  for (const auto& [key, list] : texts) {
    file.add_texts(key, {list.size(), {[all = list] { return all; }}});
  }
  openers_.emplace_back(name, [file = std::move(file)] { return file; });
}

void Inputs::add_table(const std::string& name, const std::vector<Column>& columns) {
  std::vector<StridedColumn> table;
  table.reserve(columns.size());
  for (const auto& [title, kind, values, texts] : columns) {
    table.push_back({title, kind, hold(values), texts});
    if (table.back().values.shape != io::Shape{table.front().values.shape.front()}) {
      throw py::value_error("the columns of a table must be vectors of one length");
    }
  }
  openers_.emplace_back(name, [name, table = std::move(table)] { return table_of(name, table); });
}

void Inputs::add_image(const std::string& name, const py::buffer& image) {
  const StridedArray bytes = hold(image);
  openers_.emplace_back(
      name, [=] { return io::Hdf5File::in_memory(name, std::span(bytes.data, bytes.shape[0])); });
}

void Inputs::add_text(const std::string& name, const std::string& text) {
  openers_.emplace_back(name, [text] { return text; });
}

void Inputs::mount(std::deque<io::MemoryFile>& files) const {
  for (const auto& [name, open] : openers_) files.emplace_back(name, open());
}

std::vector<double> read_numbers(const std::vector<std::string>& cells, const std::string& source) {
  std::vector<double> values;
  values.reserve(cells.size());
  for (const std::string& cell : cells) {
    const std::optional<text::SpelledNumber> number = text::read_number(text::trimmed(cell));
    values.push_back(number ? number->value : std::nan(""));
  }
  if (2 * std::ranges::count_if(values, [](double x) { return std::isnan(x); }) <=
      std::ssize(values)) {
    text::decimal_mark_in(source, std::span(&cells, 1), /*commas_may_group=*/true);
  }
  return values;
}

bool try_opening(const std::string& path, const std::string& dataset) {
  io::Spool spool = io::Spool::without_room();
  Container file;
  throws_file_error([&] { file = open_container(path, spool); });
  bool is_from_pandas = false;
  for (const auto& entry : file.texts) {
    is_from_pandas = is_from_pandas || file.leaf_of(entry.first) == "pandas_type";
    throws_file_error([&] { entry.second.read(); });
  }
  io::RecordingOptions options;
  options.dataset = dataset;
  return throws_file_error([&] { read_both_ends(recording_in(file, options, spool)); }) &&
         is_from_pandas;
}

}  // namespace noise2net::python
