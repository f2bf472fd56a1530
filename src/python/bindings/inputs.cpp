#include "python/bindings/inputs.hpp"

#include <bit>

namespace noise2net::python {
namespace {

namespace py = pybind11;
using namespace io::recordings;

/// From a format of Python's struct module, such as "d" or ">i".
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

void Inputs::mount(std::deque<io::MemoryFile>& files) const {
  for (const auto& [name, open] : openers_) files.emplace_back(name, open());
}

}  // namespace noise2net::python
