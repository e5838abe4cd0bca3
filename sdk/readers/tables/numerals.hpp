// Numbers as people write them, with either decimal sign, and the other one grouping thousands.
#pragma once

#include "reading.hpp"

namespace readers {

// Whether the field is a number, with either decimal sign.
bool is_numeral(std::string_view field);
// Whether it may have been meant as one, so that passing over it would lose a number.
inline bool starts_like_number(std::string_view field) { return field.find_first_of("0123456789+-.,") == 0; }

// Reads the weights of one file.
class Numerals {
 public:
  Numerals(const Settings& settings, char delimiter, const char* noun = "weight")
      : decimal_(settings.decimal), delimiter_(delimiter), noun_(noun) {}

  // Fails on a field that is no weight, or whose decimal sign is in doubt.
  double weight(std::string_view field, size_t line);
  // The same for a number of either sign.
  double number(std::string_view field, size_t line);
  // After the last weight: fails or warns if they may all have been read a thousand times too small.
  void finish(Reading& reading) const;
  // The same for numbers of people, among which 1.634 beside 612 is always in doubt.
  void finish_counts() const;

 private:
  // What the numbers with one sign in them have shown.
  struct Sign {
    size_t first_line = 0, grouped_line = 0;  // the first at all, and the first such as 1.200
    std::string grouped;
    bool ends_in_zero = false;  // a grouped one, which no program prints beside plain whole numbers
    bool decimal = false;       // one such as 0.5 settles it
  };

  double with_stated_sign(std::string_view field, size_t line) const;
  static void observe(Sign& seen, char sign, std::string_view field, size_t line);

  std::string decimal_;
  char delimiter_;
  const char* noun_;  // for messages
  Sign point_, comma_;
  bool small_whole_ = false, large_whole_ = false;  // below 1000, and from 1000 on without grouping
};

}  // namespace readers
