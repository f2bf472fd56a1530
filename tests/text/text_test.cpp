#include <random>

#include "noise2net/text/fields.hpp"
#include "noise2net/text/line_reader.hpp"
#include "support/support.hpp"

namespace noise2net::test {

TEST(TextSerial, EveryEncodingAndLineEndingReadsAlike) {
  using std::string_literals::operator""s;
  for (const std::string& bytes :
       {"a\xC3\xA9\nb\n"s, "\xEF\xBB\xBF\x61\xC3\xA9\r\nb"s, "a\xE9\rb\r"s,
        "\xFF\xFE\x61\0\xE9\0\r\0\n\0b\0"s, "\xFE\xFF\0a\0\xE9\0\n\0b"s, "a\0\xE9\0\n\0b\0"s}) {
    EXPECT_EQ(text::read_text(scratch_file("encoded.txt", bytes)), "a\xC3\xA9\nb\n");
  }
}

TEST(TextSerial, LinesSurviveChunkBoundaries) {
  std::mt19937 random(1);
  std::string saved;
  std::string expected;
  while (saved.size() < 3'000'000) {
    const std::string line(random() % 3, 'x');
    saved += line + "\r\n";
    expected += line + '\n';
  }
  EXPECT_TRUE(text::read_text(scratch_file("long.txt", saved)) == expected);
}

TEST(TextSerial, BlocksOfAnySizeHoldEachLineOnce) {
  std::mt19937 random(2);
  for (const char* ending : {"\n", "\r\n", "\r"}) {
    std::string saved = std::string("\xEF\xBB\xBFhead") + ending;
    while (saved.size() < 400) saved += std::string(random() % 6, 'x') + ending;
    const std::string path = scratch_file("blocks.txt", saved + "last");
    for (const int size : {1, 2, 7, 1000}) {
      text::LineReader reader(path);
      std::string lines = std::string(*reader.next()) + '\n';
      for (std::int64_t first = *reader.offset(); first < std::ssize(saved) + 4; first += size) {
        reader.keep_to(first, first + size, reader.line_number());
        while (const auto line = reader.next()) lines += std::string(*line) + '\n';
      }
      EXPECT_EQ(lines, text::read_text(path)) << size;
      EXPECT_EQ(reader.line_number(), std::ranges::count(lines, '\n'));
    }
  }
}

TEST(TextSerial, BinaryAndMissingFilesAreRefused) {
  const std::string binary =
      scratch_file("binary", std::string("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", 16));
  EXPECT_THAT(error_of([&] { text::read_text(binary); }), HasSubstr("not a text file"));
  EXPECT_THAT(error_of([&] { text::read_text(scratch_path("none")); }), HasSubstr("No such file"));
}

TEST(TextSerial, QuotesProtectSeparators) {
  EXPECT_THAT(text::split_fields(R"( a , "b,""c""" ,,d)", ','),
              ElementsAre("a", "b,\"c\"", "", "d"));
  EXPECT_THAT(text::split_fields(" \"a b\" \t c ", text::kWhitespace), ElementsAre("a b", "c"));
}

TEST(TextSerial, NumbersMustFillTheirField) {
  EXPECT_EQ(text::parse_number("+1.5e3"), 1500);
  EXPECT_EQ(text::parse_number("1,5", true), 1.5);
  EXPECT_EQ(text::parse_integer("2e5"), 200000);
  for (const char* field : {"", "1,5", "1.5x", "+-1", "0x10"}) {
    EXPECT_FALSE(text::parse_number(field));
  }
  EXPECT_FALSE(text::parse_integer("2.5"));
}

TEST(TextSerial, CsvFieldsAreNeverFormulas) {
  EXPECT_EQ(text::csv_field("=1+1"), "'=1+1");
  EXPECT_EQ(text::csv_field("@a,\"b\""), R"("'@a,""b""")");
  EXPECT_EQ(text::csv_field("-3"), "-3");
}

}  // namespace noise2net::test
