// Reads NumPy's .npy format: booleans, integers and floats of either byte order, in C or Fortran order.
#pragma once

#include <gmfg/error.hpp>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstring>
#include <string_view>
#include <vector>

namespace gmfg {

// A view of the bytes of a file, which must outlive it. Throws BadInput if they are no such array.
class NpyArray {
 public:
  static constexpr std::string_view magic = "\x93NUMPY";

  explicit NpyArray(std::string_view file) {
    if (file.size() < 12 || !file.starts_with(magic)) throw BadInput("it is not a .npy file");
    const size_t length_bytes = file[6] == 1 ? 2 : 4;
    const size_t length = integer(file.substr(8, length_bytes), false);
    file.remove_prefix(8 + length_bytes);
    if (length > file.size()) throw BadInput("its .npy header is cut short");
    const std::string_view header = file.substr(0, length);
    data_ = file.substr(length);
    read_type(entry(header, "'descr'"));
    fortran_ = entry(header, "'fortran_order'").starts_with("True");
    read_shape(entry(header, "'shape'"));
  }

  const std::vector<size_t>& shape() const { return shape_; }
  size_t size() const { return size_; }

  // The entry at this index in C order.
  double operator[](size_t index) const {
    if (fortran_) {
      size_t stored = 0;
      for (size_t axis = shape_.size(); axis-- > 0; index /= shape_[axis])
        stored = stored * shape_[axis] + index % shape_[axis];
      index = stored;
    }
    const uint64_t bits = integer({data_.data() + index * width_, width_}, big_endian_);
    if (kind_ == 'f')
      return width_ == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<uint32_t>(bits));
    const size_t spare = 64 - 8 * width_;
    return kind_ == 'i' ? static_cast<double>(static_cast<int64_t>(bits << spare) >> spare)
                        : static_cast<double>(bits);
  }

 private:
  static uint64_t integer(std::string_view bytes, bool big_endian) {
    uint64_t value = 0;
    for (size_t i = 0; i < bytes.size(); ++i) {
      value = value << 8U | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
    }
    return value;
  }

  // The header from the start of this key's value.
  static std::string_view entry(std::string_view header, std::string_view key) {
    const size_t at = header.find(key);
    const size_t value = at == std::string_view::npos ? at : header.find_first_not_of(": ", at + key.size());
    if (value == std::string_view::npos) throw BadInput("its .npy header lacks " + std::string(key));
    return header.substr(value);
  }

  void read_type(std::string_view text) {
    if (text.size() >= 5 && text[4] == '\'') {
      big_endian_ = text[1] == '>';
      kind_ = text[2];
      width_ = static_cast<size_t>(text[3] - '0');
    }
    const bool whole =
        (kind_ == 'i' || kind_ == 'u' || kind_ == 'b') && std::has_single_bit(width_) && width_ <= 8;
    if (!whole && !(kind_ == 'f' && (width_ == 4 || width_ == 8))) {
      throw BadInput("its entries are not booleans, integers, float32 or float64");
    }
  }

  void read_shape(std::string_view text) {
    const size_t close = text.find(')');
    if (!text.starts_with('(') || close == std::string_view::npos)
      throw BadInput("its .npy shape is damaged");
    text = text.substr(0, close);
    for (size_t at = 0; (at = text.find_first_not_of("(, L", at)) != std::string_view::npos;) {
      size_t extent = 0;
      const auto [end, fault] = std::from_chars(text.data() + at, text.data() + text.size(), extent);
      if (fault != std::errc{} || __builtin_mul_overflow(size_, extent, &size_))
        throw BadInput("its .npy shape is damaged");
      shape_.push_back(extent);
      at = static_cast<size_t>(end - text.data());
    }
    if (size_ > data_.size() / width_)
      throw BadInput("it is cut short: it holds fewer entries than its shape says");
  }

  std::string_view data_;
  std::vector<size_t> shape_;
  size_t size_ = 1, width_ = 0;
  char kind_ = '\0';
  bool big_endian_ = false, fortran_ = false;
};

}  // namespace gmfg
