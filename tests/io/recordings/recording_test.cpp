#include "noise2net/io/recording.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <random>

#include "io/recordings/arrays/strided.hpp"
#include "io/recordings/rules/outages.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

/// [sample][channel], with -999 for what is missing.
Dense read_channels(std::string_view content, bool transpose) {
  io::Spool spool;
  io::RecordingOptions options;
  options.transpose = transpose;
  const io::Recording recording =
      io::open_recording(scratch_file("recording", content), options, spool);
  Dense values = zeros(recording.samples, 0);
  for (const int column : recording.channels) {
    std::vector<double> channel(recording.samples);
    recording.read({0, recording.samples}, {column, column + 1}, channel);
    for (std::size_t t = 0; t < channel.size(); ++t) {
      values[t].push_back(std::isnan(channel[t]) ? -999 : channel[t]);
    }
  }
  return values;
}

Dense random_samples(std::mt19937& random) {
  Dense values = zeros(30 + random() % 300, 3 + random() % 6);
  for (auto& sample : values) {
    for (double& value : sample) value = std::normal_distribution(0.0, 50.0)(random);
  }
  return values;
}

/// In a dialect that `random` picks. Missing values go into `values` as -999.
std::string as_text(Dense& values, std::mt19937& random) {
  const auto pick = [&](std::initializer_list<const char*> choices) -> std::string {
    return *(choices.begin() + random() % choices.size());
  };
  const std::string separator = pick({",", ", ", ";", "\t", " ", "   "});
  const bool blank = separator.starts_with(' ');
  const std::string ending =
      (blank ? "" : pick({"", "", separator.c_str()})) + pick({"\n", "\r\n", "\r"});
  const bool decimal_comma = separator == ";" && random() % 2 == 0;
  const std::string clock = pick({"", "time", "date"});
  std::string text = pick({"", "\xEF\xBB\xBF"}) + pick({"", "# a comment\n", "Measurement\n\n"});
  if (random() % 2 == 0) {
    if (!clock.empty()) text += clock + separator;
    for (std::size_t i = 0; i < values[0].size(); ++i) {
      text += fmt::format("{}\"ch {}\"", i > 0 ? separator : "", i);
    }
    text += ending;
  }
  for (std::size_t t = 0; t < values.size(); ++t) {
    std::string line;
    if (clock == "time") line = fmt::format("{}{}", 0.25 * static_cast<double>(t), separator);
    if (clock == "date") line = fmt::format("{}-01-01{}", 1600 + t, separator);
    for (double& value : values[t]) {
      if (random() % 50 == 0) value = -999;
      line += value == -999 ? pick({"NA", "nan", blank ? "NaN" : ""}) : fmt::format("{}", value);
      if (&value != &values[t].back()) line += separator;
    }
    if (decimal_comma) std::ranges::replace(line, '.', ',');
    text += line + ending;
    if (random() % 40 == 0) text += pick({"", " \t", "\xC2\xA0", "\xA0"}) + ending;
  }
  return text;
}

std::string as_npy(const Dense& values, bool column_major, bool transposed, bool big_endian) {
  const std::size_t times = values.size();
  const std::size_t nodes = values[0].size();
  const std::string header = fmt::format(
      "{{'descr': '{}f8', 'fortran_order': {}, 'shape': ({}, {}), }}\n", big_endian ? '>' : '<',
      column_major ? "True" : "False", transposed ? nodes : times, transposed ? times : nodes);
  std::string bytes =
      std::string("\x93NUMPY\x01\0", 8) + static_cast<char>(header.size()) + '\0' + header;
  for (std::size_t i = 0; i < times * nodes; ++i) {
    std::string number(8, '\0');
    std::memcpy(
        number.data(),
        column_major != transposed ? &values[i % times][i / times] : &values[i / nodes][i % nodes],
        8);
    if (big_endian) std::ranges::reverse(number);
    bytes += number;
  }
  return bytes;
}

std::vector<std::string> kinds_of_notes(std::string_view content, const std::string& dataset = "") {
  io::Spool spool;
  io::RecordingOptions options;
  options.dataset = dataset;
  return io::open_recording(scratch_file("recording", content), options, spool).notes.kind_names();
}

}  // namespace

TEST(RecordingSerial, NotesOnATextFileKeepTheirKinds) {
  // The header, the total, the order of the rows and the time column each get a note.
  std::string text = "time,a,b,c\ns,V,V,V\n";
  for (int t = 40; t > 0; --t) {
    text += fmt::format("{},{},{},{}\n", t, std::sin(t), std::sin(2 * t), std::sin(3 * t));
  }
  EXPECT_THAT(kinds_of_notes(text + "total,1,2,3\n"),
              ElementsAre("file-layout", "file-layout", "file-layout", "columns-set-aside"));
}

TEST(RecordingSerial, NotesOnAnArrayKeepTheirKinds) {
  const std::string array = as_npy({{1, 5}, {4, 2}, {3, 3}}, false, false, false);
  EXPECT_THAT(kinds_of_notes(array + array, "signals"),
              ElementsAre("file-layout", "unused-option"));
}

TEST(RecordingSerial, WarningsOfOutagesAreAboutMissingValues) {
  const io::recordings::Outages outages{{{0, -999}}, {{1, 0, 30, 10}}};
  EXPECT_THAT(outages.warnings(std::vector<std::string>{"a", "b"}).kind_names(),
              ElementsAre("missing-values", "missing-values"));
}

TEST(RecordingSerial, AnyDialectOfTextGivesTheSameNumbers) {
  for (int seed = 0; seed < 400; ++seed) {
    std::mt19937 random(seed);
    Dense values = random_samples(random);
    const std::string text = as_text(values, random);
    Dense read;
    EXPECT_EQ(error_of([&] { read = read_channels(text, false); }), "no error")
        << text.substr(0, 300);
    EXPECT_TRUE(read == values) << "seed " << seed << '\n' << text.substr(0, 300);
  }
}

TEST(RecordingSerial, AnyOrderOfNpyGivesTheSameNumbers) {
  for (int seed = 0; seed < 32; ++seed) {
    std::mt19937 random(seed);
    const Dense values = random_samples(random);
    const bool transposed = (seed & 2) != 0;
    EXPECT_TRUE(read_channels(as_npy(values, (seed & 1) != 0, transposed, (seed & 4) != 0),
                              transposed) == values)
        << seed;
  }
}

TEST(RecordingSerial, AnArrayInMemoryIsReadWithAnyStrides) {
  std::vector<float> memory(400);
  std::iota(memory.begin(), memory.end(), 0);
  const auto* const middle = reinterpret_cast<const char*>(&memory[200]);
  for (const auto& [down, across] : {std::pair{5, 1}, {1, 7}, {10, 2}, {-2, 20}, {5, -1}, {0, 1}}) {
    const auto array =
        io::recordings::stored_array_of("", {middle, {7, 5}, {4 * down, 4 * across}, {'f', 4}});
    for (const int width : {1, 3}) {
      std::vector<double> block(4 * width);
      array.read({2, 1}, {4, static_cast<hsize_t>(width)}, block);
      for (int i = 0; i < 4 * width; ++i) {
        EXPECT_EQ(block[i], 200 + (2 + i / width) * down + (1 + i % width) * across);
      }
    }
  }
}

TEST(RecordingSerial, AnNpyFileThatIsCutAnywhereIsRefused) {
  const std::string whole = as_npy({{1, 5}, {4, 2}, {3, 3}}, false, false, false);
  for (std::size_t size = 0; size < whole.size(); ++size) {
    EXPECT_NE(error_of([&] { read_channels(whole.substr(0, size), false); }), "no error") << size;
  }
}

}  // namespace noise2net::test
