#include "text/other_formats.hpp"

#include <array>
#include <boost/algorithm/string/replace.hpp>

namespace noise2net::text {
namespace {

using namespace std::string_view_literals;

/// Quotes `text`, if necessary, as one word of a shell command.
std::string shell_word(const std::string& text) {
  constexpr auto kPlain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./";
  if (text.find_first_not_of(kPlain) == std::string::npos) return text;
  return '\'' + boost::replace_all_copy(text, "'", "'\\''") + '\'';
}

constexpr std::string_view kConverter = "noise2net-convert {} -o {}";

constexpr std::string_view kThroughMne =
    "python3 -c 'import mne, sys; mne.io.read_raw(sys.argv[1]).to_data_frame().to_csv(sys.argv[2], "
    "index=False)' {} {}";

struct OtherFormat {
  std::string_view magic;
  std::string_view name;
  std::string_view command;  ///< with {} for the old and the new file
  std::string_view ending;
};

constexpr std::array kOtherFormats{
    OtherFormat{"PAR1", "a Parquet file", kConverter, ".csv"},
    OtherFormat{"ARROW1", "a Feather file", kConverter, ".csv"},
    OtherFormat{"FEA1", "a Feather file", kConverter, ".csv"},
    OtherFormat{"\xD0\xCF\x11\xE0", "an Excel workbook", kConverter, ".csv"},
    OtherFormat{"CDF\x01", "a classic NetCDF file", "nccopy -k nc4 {} {}", ".nc4"},
    OtherFormat{"CDF\x02", "a classic NetCDF file", "nccopy -k nc4 {} {}", ".nc4"},
    OtherFormat{"CDF\x05", "a classic NetCDF file", "nccopy -k nc4 {} {}", ".nc4"},
    OtherFormat{"Brain Vision Data Exchange", "a BrainVision file", kThroughMne, ".csv"},
    OtherFormat{"BrainVision Data Exchange", "a BrainVision file", kThroughMne, ".csv"},
    OtherFormat{"\0\0\0\x64\0\0\0\x1F"sv, "a FIF file", kThroughMne, ".csv"},
    OtherFormat{"RDX3\n", "a workspace of R", "R, by loading {} and calling write.csv for {}",
                ".csv"},
    OtherFormat{"X\n\0\0\0"sv, "an RDS file of R",
                "Rscript -e 'f <- commandArgs(TRUE); write.csv(readRDS(f[1]), f[2])' {} {}",
                ".csv"},
    OtherFormat{"SQLite format 3", "an SQLite database",
                "sqlite3 -csv -header {} 'select * from TABLE' > {}", ".csv"},
    OtherFormat{"TDSm", "a TDMS file of LabVIEW",
                "npTDMS, by reading {} and saving as_dataframe() as {}", ".csv"},
    OtherFormat{"ITEM: TIME", "a dump of LAMMPS",
                "MDAnalysis or OVITO, by reading {} and saving an array of times by atoms as {}",
                ".npy"},
    OtherFormat{"BZh91AY", "a bzip2 archive", "bzip2 -dc {} > {}", ".unpacked"},
    OtherFormat{"\xFD\x37zXZ", "an xz archive", "xz -dc {} > {}", ".unpacked"},
    OtherFormat{"\x28\xB5\x2F\xFD", "a Zstandard archive", "zstd -dc {} > {}", ".unpacked"},
};

}  // namespace

Error convertible(const std::string& path, std::string_view format, std::string_view command,
                  std::string_view ending, const std::string& last_words) {
  const std::string safe = path.starts_with('-') ? "./" + path : path;
  return bad_file(
      "{} is {}, which this program does not read; convert it with: {}{}", path, format,
      fmt::format(fmt::runtime(command), shell_word(safe), shell_word(safe + std::string(ending))),
      last_words);
}

Error needs_pandas(const std::string& path, std::string_view format, const std::string& key) {
  return convertible(path, format, kConverter, ".csv",
                     key.empty() ? "" : worded(" `dataset {}`", shell_word(key)));
}

void refuse_other_formats(const std::string& path, std::string_view start) {
  const auto has = [&](std::string_view part) { return start.find(part) != std::string::npos; };
  for (const OtherFormat& format : kOtherFormats) {
    if (!start.starts_with(format.magic)) continue;
    throw convertible(path, format.name, format.command, format.ending);
  }
  if (start.starts_with("PK\x03\x04") && !has(".npy")) {
    if (has("[Content_Types].xml") || has("docProps/") || has("_rels/") || has("xl/")) {
      throw needs_pandas(path, "an Excel workbook");
    }
    if (has("opendocument")) throw needs_pandas(path, "an OpenDocument sheet");
    throw convertible(path, "a zip archive", "unzip {} -d {}", ".unpacked");
  }
  if (has("<gexf")) throw convertible(path, "a GEXF network", kConverter, ".graphml");
}

}  // namespace noise2net::text
