// Code shared by the readers for MATLAB 7.3 and for earlier versions.
#include <algorithm>
#include <filesystem>

#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/encoding.hpp"
#include "text/input_file.hpp"

namespace noise2net::io::recordings {

std::vector<std::string> texts_in_char_matrix(std::span<const double> letters, std::size_t count) {
  std::vector<std::string> texts(count);
  text::Decoder decoder("UTF-16LE");
  for (std::size_t row = 0; row < count; ++row) {
    std::string units;
    for (std::size_t at = row; at < letters.size(); at += count) {
      const int unit =
          letters[at] > 0 && letters[at] <= 0xFFFF ? static_cast<int>(letters[at]) : ' ';
      units.append({static_cast<char>(unit & 0xFF), static_cast<char>(unit >> 8)});
    }
    std::string_view rest = units;
    std::string padded;
    decoder.decode(rest, padded);
    texts[row] = text::trimmed(padded);
  }
  return texts;
}

void add_eeglab_samples(Container& file) {
  for (const auto& [name, list] : file.texts) {
    if (file.leaf_of(name) != "data") continue;
    StoredArray array{name, {}, true, true};
    for (const char* leaf : {"trials", "pnts", "nbchan"}) {
      const double size = file.number(file.member(file.parent_of(name), leaf)).value_or(0);
      if (size >= 1 && size < 1e15) array.shape.push_back(static_cast<hsize_t>(size));
    }
    if (array.shape.size() != 3) continue;
    // If both files were renamed, the struct still holds the old name, so try the new one too.
    std::filesystem::path samples = file.path;
    samples.replace_filename(std::filesystem::path(file.word(name)).filename());
    std::error_code error;
    if (!is_regular_file(samples, error)) {
      const bool is_dat = text::extension_of(samples) == ".dat";
      samples = std::filesystem::path(file.path).replace_extension(is_dat ? ".dat" : ".fdt");
    }
    // The older .dat file has one channel after another, where .fdt has one sample after another.
    if (text::extension_of(samples) == ".dat") {
      std::rotate(array.shape.begin(), array.shape.end() - 1, array.shape.end());
    }
    const double bytes = sizeof(float) * array.size();
    if (static_cast<double>(file_size(samples, error)) != bytes) {
      throw bad_file("{} keeps its samples in {}, which is missing or does not have {}", file.path,
                     samples.string(), text::in_bytes(bytes));
    }
    array.read_from({samples}, {'f', sizeof(float)});
    array.other_files = {samples};
    file.arrays.push_back(std::move(array));
  }
}

}  // namespace noise2net::io::recordings
