// Users' text files, whichever way they were saved.
#pragma once

#include <gmfg/error.hpp>

#include <iconv.h>

#include <algorithm>
#include <string>
#include <string_view>

namespace gmfg {

// Converts from an encoding that iconv knows. Returns false, with the part done so far, on a bad byte.
inline bool convert_to_utf8(std::string_view bytes, const char* encoding, std::string& text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == reinterpret_cast<iconv_t>(-1))
    throw BadInput(std::string("unknown text encoding '") + encoding + "'");
  text.clear();
  char* in = const_cast<char*>(bytes.data());
  size_t unread = bytes.size();
  for (bool moving = true; unread > 0 && moving;) {
    char chunk[1U << 14U];
    char* out = chunk;
    size_t room = sizeof chunk;
    iconv(converter, &in, &unread, &out, &room);
    text.append(chunk, out);
    moving = out != chunk;
  }
  iconv_close(converter);
  return unread == 0;
}

inline bool is_utf8(std::string_view bytes) {
  std::string copy;
  return std::all_of(bytes.begin(), bytes.end(), [](unsigned char byte) { return byte < 0x80; }) ||
         convert_to_utf8(bytes, "UTF-8", copy);
}

// UTF-16 and UTF-32 show in a byte-order mark, or in the zero bytes of a first ASCII letter.
inline const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || (bytes.size() > 3 && bytes.substr(1, 3) == "\0\0\0"sv))
    return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == '\0')) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0')) return "UTF-16BE";
  return nullptr;
}

struct Text {
  std::string utf8;      // without a byte-order mark, and with \n for every line end
  bool guessed = false;  // it was no Unicode, and was read as Windows-1252: tell the user if it matters
};

// Throws BadInput for what is not text. Without an `encoding`, it is detected.
inline Text decode_text(std::string_view bytes, const char* encoding = nullptr) {
  Text text;
  std::string& utf8 = text.utf8;
  if (encoding == nullptr) encoding = wide_encoding(bytes);
  if (encoding != nullptr) {
    if (!convert_to_utf8(bytes, encoding, utf8))
      throw BadInput(std::string("it is not valid ") + encoding + " text");
  } else if (is_utf8(bytes)) {
    utf8 = bytes;
  } else {
    text.guessed = true;
    if (!convert_to_utf8(bytes, "WINDOWS-1252", utf8)) convert_to_utf8(bytes, "ISO-8859-1", utf8);
  }
  if (utf8.find('\0') != std::string::npos) throw BadInput("it is not a text file: it holds NUL bytes");
  if (utf8.starts_with("\xEF\xBB\xBF")) utf8.erase(0, 3);
  size_t kept = std::min(utf8.find('\r'), utf8.size());
  for (size_t i = kept; i < utf8.size(); ++i) {
    if (utf8[i] != '\r') {
      utf8[kept++] = utf8[i];
    } else if (utf8[i + 1] != '\n') {
      utf8[kept++] = '\n';
    }
  }
  utf8.resize(kept);
  return text;
}

}  // namespace gmfg
