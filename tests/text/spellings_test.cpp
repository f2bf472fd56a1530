#include <gmock/gmock.h>

#include "text/numbers.hpp"
#include "text/records.hpp"
#include "text/time_units.hpp"

namespace noise2net {
namespace {

TEST(SpellingsSerial, NumbersKeepTheirValues) {
  for (const auto& [cell, value] : std::vector<std::pair<std::string, double>>{
           {"5,001.25", 5001.25},
           {"5.001,25", 5001.25},
           {"12,34,567.5", 1234567.5},
           {"1 234", 1234},
           {"-$1,000.5", -1000.5},
           {"US$-2.5", -2.5},
           {"1.5 %", 1.5},
           {"1.25D+01", 12.5},
           {"-0.5-100", -0.5e-100},
       }) {
    EXPECT_EQ(text::read_number(cell).value_or(text::SpelledNumber{}).value, value) << cell;
  }
  for (const char* cell : {"1,23.5", "1.2.3", "2020-100", "12 34", "3D", "$", "10:30", "1.0-2.0"}) {
    EXPECT_FALSE(text::read_number(cell)) << cell;
  }
}

TEST(SpellingsSerial, ARecordEndsOutsideQuotes) {
  for (const std::string record : {"a,b", "\"a\nb\",c", "a,\"b\"\"\r\n\",\"\n\"", "5\" disk,b"}) {
    EXPECT_EQ(text::length_of_record(record + "\n\"next\",1\n"), record.size()) << record;
  }
  EXPECT_EQ(text::length_of_record("1,\"\n2,\"\n"), 3) << "ditto marks";
}

TEST(SpellingsSerial, UnitsOfTimeFollowUdunitsAndNumpy) {
  EXPECT_EQ(text::seconds_in_unit("6 hours since 1900-01-01"), 21600);
  EXPECT_EQ(text::seconds_in_unit("msec"), 1e-3);
  EXPECT_EQ(text::seconds_in_unit("m"), std::nullopt);
  EXPECT_EQ(text::seconds_in_unit("s m-1"), std::nullopt);
  EXPECT_EQ(text::seconds_in_numpy_type("<m8[m]"), 60);
  EXPECT_EQ(text::seconds_in_numpy_type("<M8[2D]"), 172800);
  EXPECT_EQ(text::seconds_in_numpy_type("<m8"), std::nullopt);
}

}  // namespace
}  // namespace noise2net
