#include "io/recordings/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

#ifdef NOISE2NET_HAS_LIBARCHIVE

#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include <filesystem>

#include "text/input_file.hpp"

namespace noise2net::io::recordings {

// A compressed member can only be read from its start, so all members are copied to the spool.
Container open_npz(const std::string& path, Spool& spool) {
  // libarchive drops most names unless the thread's locale is UTF-8. The deleter restores it.
  static const auto utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const std::shared_ptr<void> previous_locale(uselocale(utf8), uselocale);
  const std::unique_ptr<archive, int (*)(archive*)> zip(archive_read_new(), &archive_read_free);
  const auto checked = [&](auto status) {
    if (status >= ARCHIVE_OK) return status;
    throw bad_file("{} is a zip archive that is cut short or damaged", path);
  };
  std::vector<std::byte> block(1 << 16);
  checked(archive_read_support_format_zip_seekable(zip.get()));
  checked(archive_read_open_filename(zip.get(), path.c_str(), block.size()));
  const auto packed = static_cast<std::int64_t>(std::filesystem::file_size(path));
  const std::int64_t start = spool.bytes();
  Container file{path};
  for (archive_entry* entry = nullptr;
       checked(archive_read_next_header(zip.get(), &entry)) != ARCHIVE_EOF;) {
    const char* const stored_name = archive_entry_pathname(entry);
    const std::string name = stored_name == nullptr ? "" : stored_name;
    if (!name.ends_with(".npy")) continue;
    text::check_unpacked_size(path, packed, archive_entry_size(entry));
    const std::int64_t offset = spool.bytes();
    while (const auto count = checked(archive_read_data(zip.get(), block.data(), block.size()))) {
      spool.append(std::span(block).first(count));
      text::check_unpacked_size(path, packed, spool.bytes() - start);
    }
    add_npy(file, name.substr(0, name.size() - 4), {path, &spool, offset, spool.bytes() - offset});
  }
  return file;
}

}  // namespace noise2net::io::recordings

#else

namespace noise2net::io::recordings {

Container open_npz(const std::string& path, Spool& /*spool*/) {
  throw bad_file(
      "{} needs libarchive, which this build lacks; install it and build again, or unzip the file "
      "and name a .npy in it",
      path);
}

}  // namespace noise2net::io::recordings

#endif
