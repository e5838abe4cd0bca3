#include <doctest/doctest.h>
#include <rapidcheck.h>

#include <gmfg/error.hpp>
#include <locale>

#include "support/words.hpp"
#include "yaml/scalars.hpp"
#include "yaml/yaml.hpp"

using namespace gmfg::core;

namespace {

Node parse(const std::string& text) { return parse_yaml(text, {"f", {}}); }

template <class Property>
bool holds(const Property& property) {
  rc::detail::TestParams seeded;
  seeded.seed = 1;
  seeded.maxSuccess = 300;

  return rc::detail::checkTestable(property, rc::detail::TestMetadata(), seeded)
      .template is<rc::detail::SuccessResult>();
}

}  // namespace

TEST_CASE("integers are decimal, however they are spelled") {
  for (const auto& spelling :
       {std::pair{"1e5", 100'000}, {"100_000", 100'000}, {"010", 10}, {"+7", 7}, {"2.0", 2}, {"-3", -3}}) {
    CHECK(read_integer(parse(spelling.first)) == spelling.second);
  }
  CHECK(read_integer(parse("9007199254740993")) == 9'007'199'254'740'993);
  for (const char* wrong : {"2.5", "1e30", ".nan", "0x10", "'5'", "five", "[5]", "+-5"})
    CHECK_THROWS_AS(read_integer(parse(wrong)), gmfg::BadInput);
}

TEST_CASE("numbers ignore the global locale") {
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Comma));
  CHECK(read_real(parse("0.25")) == 0.25);
  CHECK(yaml_line(real_node(parse("x"), 0.25)) == "0.25");
  std::locale::global(before);
}

TEST_CASE("merge keys yield to the mapping's own, and to earlier ones") {
  CHECK(yaml_line(*parse("a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {<<: [*a, *b], x: 3}").find("c")) ==
        "{x: 3, y: 1, z: 2}");
}

TEST_CASE("any number and any text survive being written and read") {
  CHECK(holds([](double fraction, int8_t exponent) {
    const double number = std::ldexp(fraction, exponent);
    RC_ASSERT(read_real(parse(yaml_line(real_node(parse("x"), number)))) == number);
  }));
  CHECK(holds([](std::string text) {
    std::erase_if(text, [](char letter) { return letter <= 0; });
    Node map = parse("key: 'x'");
    map.items[0].text = text;
    RC_ASSERT(parse(yaml_document(map)).items.at(0).text == text);
  }));
}

TEST_CASE("text in CSV stays text") {
  CHECK(text_cell("=1+1") == "'=1+1");
  CHECK(text_cell("@a") == "'@a");
  CHECK(text_cell("-a") == "'-a");
  for (const std::string plain : {"-1.5", "-2", "-1e-3", "-1E+3", "'tis", "'", ""})
    CHECK(text_cell(plain) == plain);
  for (const std::string formula : {"-2+3", "-1-1", "-1e3+1", "-e", "-", "--2", "+1", "'=1", "''-2"})
    CHECK(text_cell(formula) == "'" + formula);
  CHECK(text_cell("a,\"b\"\n") == "\"a,\"\"b\"\"\n\"");
}
