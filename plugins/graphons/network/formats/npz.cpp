// SciPy's save_npz, in all its layouts, and NumPy's savez with a single matrix. Nodes count from 0.
#include <cmath>
#include <gmfg/formats/npy.hpp>

#include "formats/formats.hpp"
#include "unpacking.hpp"

namespace readers {
namespace {

using gmfg::NpyArray;

[[noreturn]] void fail_damaged(const std::string& cause) {
  throw gmfg::BadInput("its sparse matrix is damaged: " + cause);
}

// Entry `at` of the array, which must lie from 0 to below `bound`.
size_t index_at(const NpyArray& array, size_t at, size_t bound) {
  const double index = at < array.size() ? array[at] : -1;
  if (!(index >= 0 && index < static_cast<double>(bound)))
    fail_damaged("an index is missing or out of range");
  return static_cast<size_t>(index);
}

size_t side_of(const NpyArray& shape) {
  if (shape.size() != 2 || shape[0] != shape[1]) throw gmfg::BadInput("the sparse matrix is not square");
  return index_at(shape, 0, SIZE_MAX / 2);
}

class SparseFile {
 public:
  SparseFile(const ZipMembers& members, Reading& reading)
      : members_(members), reading_(reading), data_(array("data")) {}

  void read() {
    nodes_ = side_of(array("shape"));
    reading_.number_nodes(nodes_, 0);
    require_room_for_entries(data_, reading_);
    reading_.full_matrix = true;
    // The layout is an array of one string, in bytes or in UTF-32, after a header that ends its line.
    std::string layout = bytes("format").substr(bytes("format").rfind('\n') + 1);
    std::erase(layout, '\0');
    if (layout == "csr" || layout == "csc" || layout == "bsr") return read_compressed(layout);
    if (layout == "coo") return read_coordinates();
    if (layout == "dia") return read_diagonals();
    throw gmfg::BadInput("its sparse layout " + shown(layout) + " is unknown; save the matrix's tocsr()");
  }

 private:
  const std::string& bytes(const std::string& name) const {
    const auto member = members_.find(name + ".npy");
    if (member == members_.end()) fail_damaged("it lacks the array " + shown(name));
    return member->second;
  }
  NpyArray array(const std::string& name) const { return NpyArray(bytes(name)); }

  // Rows or columns, each with its list of entries; for bsr, an entry is a dense block.
  void read_compressed(const std::string& layout) {
    const NpyArray starts = array("indptr"), indices = array("indices");
    const bool blocks = layout == "bsr";
    if (data_.shape().size() != (blocks ? 3 : 1) || data_.shape()[0] != indices.size())
      fail_damaged("its arrays differ in length");
    const size_t height = blocks ? data_.shape()[1] : 1, width = blocks ? data_.shape()[2] : 1;
    if (height == 0 || width == 0 || starts.size() != nodes_ / height + 1)
      fail_damaged("its rows do not fit its shape");
    for (size_t line = 0; line + 1 < starts.size(); ++line) {
      const size_t first = index_at(starts, line, indices.size() + 1),
                   end = index_at(starts, line + 1, indices.size() + 1);
      if (end < first) fail_damaged("its rows overlap");
      for (size_t at = first * height * width; at < end * height * width; ++at) {
        const size_t major = line * height + at / width % height;
        const size_t minor = index_at(indices, at / width / height, nodes_ / width) * width + at % width;
        layout == "csc" ? add_entry(minor, major, data_[at], reading_)
                        : add_entry(major, minor, data_[at], reading_);
      }
    }
  }

  void read_coordinates() {
    const bool joined = members_.contains("coords.npy");  // rows, and then columns
    const NpyArray rows = array(joined ? "coords" : "row"), columns = array(joined ? "coords" : "col");
    if (rows.size() != (joined ? 2 : 1) * data_.size()) fail_damaged("its arrays differ in length");
    for (size_t at = 0; at < data_.size(); ++at)
      add_entry(index_at(rows, at, nodes_), index_at(columns, at + (joined ? data_.size() : 0), nodes_),
                data_[at], reading_);
  }

  // data[k, j] lies in column j, on the diagonal offsets[k] above the main one.
  void read_diagonals() {
    const NpyArray offsets = array("offsets");
    if (data_.shape().size() != 2 || data_.shape()[0] != offsets.size())
      fail_damaged("its arrays differ in length");
    for (size_t at = 0; at < data_.size(); ++at) {
      const size_t column = at % data_.shape()[1];
      const double row = static_cast<double>(column) - offsets[at / data_.shape()[1]];
      if (column < nodes_ && row >= 0 && row < static_cast<double>(nodes_))
        add_entry(static_cast<size_t>(row), column, data_[at], reading_);
    }
  }

  const ZipMembers& members_;
  Reading& reading_;
  NpyArray data_;
  size_t nodes_ = 0;
};

}  // namespace

void read_npz(std::string_view bytes, Reading& reading) {
  // The shape is checked before the large arrays are unpacked.
  if (const ZipMembers head = npz_members(bytes, reading.settings, " format.npy shape.npy ");
      head.size() == 2)
    reading.require_room(side_of(NpyArray(head.rbegin()->second)));
  const ZipMembers members = npz_members(bytes, reading.settings);
  if (members.contains("format.npy")) return SparseFile(members, reading).read();
  if (members.size() == 1) return read_npy(members.begin()->second, reading);
  throw gmfg::BadInput("it holds " + std::to_string(members.size()) + " NumPy arrays, such as " +
                       shown(members.begin()->first) +
                       ". Save the adjacency matrix alone, with scipy.sparse.save_npz or numpy.save");
}

}  // namespace readers
