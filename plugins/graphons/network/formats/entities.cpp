#include "formats/entities.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <charconv>

namespace readers {
namespace {

constexpr size_t longest_entity = 10;
constexpr int first_named = 160;
// The names of the characters from `first_named` to 255, in order.
constexpr std::string_view latin_names =
    " "
    "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 "
    "sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc "
    "Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve "
    "Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute "
    "acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde "
    "ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml ";

// The character of the text between & and ;, or 0.
int character_of(std::string_view name) {
  if (name.starts_with('#')) {
    const bool hex = name.starts_with("#x") || name.starts_with("#X");
    int code = 0;
    const char* end = name.data() + name.size();
    return std::from_chars(name.data() + (hex ? 2 : 1), end, code, hex ? 16 : 10).ptr == end ? code : 0;
  }
  for (const auto& [known, character] :
       {std::pair{"amp", '&'}, {"quot", '"'}, {"apos", '\''}, {"lt", '<'}, {"gt", '>'}}) {
    if (name == known) return character;
  }
  const size_t at = name.find(' ') == std::string_view::npos ? latin_names.find(" " + std::string(name) + " ")
                                                             : std::string_view::npos;
  return at == std::string_view::npos
             ? 0
             : first_named + static_cast<int>(std::ranges::count(latin_names.substr(0, at), ' '));
}

}  // namespace

std::string without_entities(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const size_t end = text[0] == '&' ? text.substr(0, longest_entity).find(';') : std::string_view::npos;
    const int code = end != std::string_view::npos ? character_of(text.substr(1, end - 1)) : 0;
    if (code > 0 && utf8proc_codepoint_valid(code)) {
      utf8proc_uint8_t bytes[4];
      plain.append(bytes, bytes + utf8proc_encode_char(code, bytes));
      text.remove_prefix(end + 1);
    } else {
      plain += text[0];
      text.remove_prefix(1);
    }
  }
  return plain;
}

}  // namespace readers
