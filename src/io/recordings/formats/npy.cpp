#include <algorithm>
#include <bit>
#include <filesystem>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/encoding.hpp"
#include "text/time_units.hpp"

namespace noise2net::io::recordings {
namespace {

/// The type of an array's elements, or of one field of them, as in "<f8", "<U12" or "<M8[ns]".
struct Field {
  std::string name;
  std::string code;
  NumberType type{};
  std::int64_t offset = 0;  ///< within the element

  bool is_text() const { return type.kind == 'S' || type.kind == 'U'; }
  /// A nameless field of kind 'V' is padding.
  bool is_known() const {
    return type.is_supported() || is_text() || (type.kind == 'V' && name.empty());
  }
  bool is_date() const { return code[1] == 'M' || code[1] == 'm'; }
  std::optional<double> seconds() const { return text::seconds_in_numpy_type(code); }
};

struct Header {
  std::vector<Field> fields;  ///< a single nameless field, unless the elements are records
  std::int64_t element_bytes = 0;
  Shape shape;
  bool column_major = false;
  std::int64_t offset = 0;  ///< of the first element
};

/// Reads the header, which is a Python dictionary.
class HeaderParser {
 public:
  explicit HeaderParser(const ByteRange& bytes) : bytes_(bytes) {}

  Header parse() {
    constexpr std::int64_t kLongest = 1 << 24;
    const std::string start = text_at(0, 12);
    require(start.starts_with("\x93NUMPY"));
    const int length_bytes = start[6] == 1 ? 2 : 4;
    std::int64_t length = 0;
    for (int i = 0; i < length_bytes; ++i) length |= std::int64_t{start[8 + i] & 0xFF} << 8 * i;
    require(length <= kLongest);
    const std::string dictionary = text_at(8 + length_bytes, length);
    header_.offset = bytes_.offset + 8 + length_bytes + length;
    for (rest_ = dictionary, require(take('{')); !take('}'); take(',')) {
      const std::string key = quoted();
      require(take(':'));
      if (key == "descr") {
        parse_fields();
      } else if (key == "shape") {
        header_.shape = numbers();
      } else {
        header_.column_major = take('T');
        rest_.remove_prefix(std::min(rest_.find_first_of(",}"), rest_.size()));
      }
    }
    require(!header_.fields.empty());
    if (header_.column_major) std::ranges::reverse(header_.shape);
    return header_;
  }

 private:
  void require(bool holds) const {
    if (!holds) {
      throw bad_file("{} has no whole NumPy header; it is damaged or cut short", bytes_.path);
    }
  }

  std::string text_at(std::int64_t offset, std::int64_t length) const {
    require(offset + length <= bytes_.size);
    std::string text(length, '\0');
    bytes_.use([&](int descriptor) { read_exactly(descriptor, bytes_.offset + offset, text); });
    return text;
  }

  bool take(char letter) {
    while (rest_.starts_with(' ')) rest_.remove_prefix(1);
    if (!rest_.starts_with(letter)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string quoted() {
    take('u');  // from Python 2
    const char quote = take('"') ? '"' : '\'';
    require(quote == '"' || take('\''));
    std::string text;
    for (; !rest_.starts_with(quote); rest_.remove_prefix(1)) {
      if (rest_.starts_with('\\')) rest_.remove_prefix(1);
      require(!rest_.empty());
      text += rest_.front();
    }
    rest_.remove_prefix(1);
    return text::as_utf8(text);
  }

  Shape numbers() {
    Shape shape;
    for (require(take('(')); !take(')'); take('L'), take(',')) {
      const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
      const auto size = text::parse_integer(digits);
      require(size.has_value());
      shape.push_back(*size);
      rest_.remove_prefix(digits.size());
    }
    return shape;
  }

  void add_field(const std::string& name, const std::string& code) {
    constexpr std::int64_t kLargest = 1 << 26;
    constexpr char kForeign = std::endian::native == std::endian::little ? '>' : '<';
    require(code.size() >= 2 && std::ssize(header_.fields) < Recording::kMaxColumns);
    const auto size = text::parse_integer(code.substr(2, code.find('[') - 2)).value_or(0);
    require(size >= 0 && size < kLargest && header_.element_bytes < kLargest);
    Field& field = header_.fields.emplace_back(Field{name, code, {}, header_.element_bytes});
    field.type = {field.is_date()  ? 'i'
                  : code[1] == 'b' ? 'u'
                                   : code[1],
                  static_cast<int>(code[1] == 'U' ? 4 * size : size), code[0] == kForeign};
    header_.element_bytes += field.type.bytes;
  }

  void parse_fields() {
    if (!take('[')) return add_field("", quoted());
    for (; !take(']'); take(',')) {
      require(take('('));
      const std::string name = quoted();
      require(take(','));
      if (take('[')) throw bad_input("{} has records within records; flatten them", bytes_.path);
      const std::string code = quoted();
      const StoredArray repeats{"", take(',') ? numbers() : Shape{}};
      for (std::int64_t i = 0; static_cast<double>(i) < repeats.size(); ++i) {
        add_field(repeats.shape.empty() ? name : fmt::format("{}_{}", name, i), code);
      }
      require(take(')'));
    }
  }

  const ByteRange& bytes_;
  std::string_view rest_;
  Header header_;
};

/// Calls `visit` with the bytes of each of `count` elements, starting at index `first`.
void visit_elements(const ByteRange& bytes, const Header& header, hsize_t first, hsize_t count,
                    const std::function<void(const char*)>& visit) {
  const hsize_t size = header.element_bytes;
  const hsize_t batch = (1 << 16) / size + 1;
  std::string block;
  bytes.use([&](int descriptor) {
    for (hsize_t done = 0; done < count; done += batch) {
      block.resize(std::min(batch, count - done) * size);
      read_exactly(descriptor, header.offset + static_cast<std::int64_t>((first + done) * size),
                   block);
      for (std::size_t at = 0; at < block.size(); at += size) visit(&block[at]);
    }
  });
}

StoredTexts texts_of(const ByteRange& bytes, const Header& header, const Field& field,
                     hsize_t count) {
  const auto read = [=] {
    std::vector<std::string> texts;
    text::Decoder wide(field.code[0] == '>' ? "UTF-32BE" : "UTF-32LE");
    visit_elements(bytes, header, 0, count, [&](const char* element) {
      std::string_view stored(element + field.offset, field.type.bytes);
      std::string text(field.type.kind == 'U' ? "" : stored);
      if (field.type.kind == 'U') wide.decode(stored, text);
      texts.push_back(text::as_utf8(text.substr(0, text.find('\0'))));
    });
    return texts;
  };
  return {count, {read}};
}

StoredArray records_of(const std::string& name, const ByteRange& bytes, const Header& header,
                       hsize_t count) {
  StoredArray array{name, {count, 0}};
  std::vector<std::pair<Field, double>> numeric;  // with the seconds in a unit of time, or 0
  std::vector<std::string> unread;
  for (const Field& field : header.fields) {
    if (field.is_text()) {
      array.text_fields.emplace_back(field.name, texts_of(bytes, header, field, count));
    }
    if (!field.is_known()) unread.push_back(field.name);
    if (!field.type.is_supported()) continue;
    array.has_unknown_time_unit |= field.is_date() && !field.seconds();
    if (field.is_date()) array.date_fields.push_back(static_cast<int>(numeric.size()));
    numeric.emplace_back(field, field.is_date() ? field.seconds().value_or(1) : 0);
    array.fields.push_back(field.name);
  }
  if (!unread.empty()) array.notes.add(unread_members(unread));
  array.shape[1] = numeric.size();
  array.read = [=](const Shape& start, const Shape& size, std::span<double> values) {
    visit_elements(bytes, header, start[0], size[0], [&](const char* element) {
      for (const auto& [field, unit] : std::span(numeric).subspan(start[1], size[1])) {
        field.type.decode(element + field.offset, 0, 1, values.data());
        if (unit != 0) values[0] = as_seconds(values[0], unit);
        values = values.subspan(1);
      }
    });
  };
  return array;
}

}  // namespace

void add_npy(Container& file, const std::string& name, const ByteRange& bytes) {
  const Header header = HeaderParser(bytes).parse();
  StoredArray array{name, header.shape, header.column_major};
  const auto is_pickled = [](const Field& field) { return field.type.kind == 'O'; };
  if (std::ranges::any_of(header.fields, is_pickled)) {
    return file.add_unread(array, "Python objects");
  }
  if (header.element_bytes == 0) return;
  const double needed = array.size() * static_cast<double>(header.element_bytes);
  const auto available = static_cast<double>(bytes.offset + bytes.size - header.offset);
  if (needed > available) {
    throw bad_file("{} is cut short or damaged: its header announces {} of numbers, but {} follow",
                   file.path, text::in_bytes(needed), text::in_bytes(available));
  }
  const auto count = static_cast<hsize_t>(array.size());
  const Field& first = header.fields.front();
  if (header.fields.size() > 1 || !first.name.empty()) {
    if (array.long_axes() > 1) throw bad_input("{}: records need a single axis", file.path);
    array = records_of(name, bytes, header, count);
  } else if (first.type.is_supported()) {
    array.read_from({bytes.path, bytes.spool, header.offset}, first.type);
    if (first.is_date()) array.read = in_seconds(array.read, first.seconds().value_or(1));
    array.has_unknown_time_unit = first.is_date() && !first.seconds();
  } else {
    if (first.is_text()) file.add_texts(name, texts_of(bytes, header, first, count));
    if (first.type.kind == 'c') file.add_unread(array, kComplexNumbers);
    return;
  }
  array.in_spool = bytes.spool != nullptr;
  if (needed < available) {
    array.notes.add(
        {NoteKind::kFileLayout, "{} goes on after its first array; only that was read", file.path});
  }
  file.arrays.push_back(std::move(array));
}

Container open_npy(const std::string& path, Spool& /*spool*/) {
  Container file{path};
  add_npy(file, "",
          {path, nullptr, 0, static_cast<std::int64_t>(std::filesystem::file_size(path))});
  if (file.arrays.empty()) {
    throw bad_input("{} does not hold plain real numbers{}; save an array of floats or integers",
                    path, file.unread.empty() ? "" : ", but " + file.unread[0].content);
  }
  return file;
}

}  // namespace noise2net::io::recordings
