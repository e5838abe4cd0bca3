// The types in which a graphon is written. A graphon is a struct with the const (or static) member
//
//   double weight(double u, double v[, Time])                     W(u, v), the influence of v on u
//
// and, where it wants them:
//
//   double integral(double u, double from, double to[, Time])     exact cells instead of quadrature
//   bool prepare(const Partition&)                                not const; false asks for a dense product
//   void multiply(Input in, Output out[, Time])                   out = w in, faster than O(D^2)
//   bool varies_in_time()                                         otherwise, whether weight() takes Time
//   Nodes group(size_t classes), gmfg_links links([Time])         a network; group() is not const
//   bool is_network()                                             if only some instances are one
#pragma once

#include <gmfg/error.hpp>
#include <gmfg/game.hpp>
#include <gmfg/table.hpp>

#include <span>

namespace gmfg {

using Input = std::span<const double>;
using Output = std::span<double>;

// The label classes. A Partition may be copied and kept.
class Partition {
 public:
  Partition() = default;
  explicit Partition(const gmfg_partition& abi) : abi_(abi) {}

  size_t classes() const { return abi_.classes; }
  double label(size_t label_class) const { return abi_.labels[label_class]; }
  double lower(size_t label_class) const { return abi_.edges[label_class]; }
  double upper(size_t label_class) const { return abi_.edges[label_class + 1]; }
  double width(size_t label_class) const {
    return equal() ? 1.0 / static_cast<double>(classes()) : upper(label_class) - lower(label_class);
  }
  bool equal() const { return abi_.equal != 0; }
  bool midpoint() const { return abi_.quadrature == GMFG_QUADRATURE_MIDPOINT; }
  int horizon() const { return abi_.horizon; }
  const gmfg_partition& abi() const { return abi_; }

 private:
  gmfg_partition abi_{};
};

// Views into arrays that the graphon keeps.
struct Nodes {
  size_t classes = 0;
  std::span<const char* const> ids;
  std::span<const uint32_t> class_of;

  void fill(gmfg_nodes& abi) const {
    abi.count = ids.size();
    abi.classes = classes;
    abi.ids = ids.data();
    abi.class_of = class_of.data();
  }
};

// Another graphon, as a parameter.
class Graphon {
 public:
  Graphon() = default;
  explicit Graphon(Handle handle)
      : self_(handle.self),
        graphon_(handle.table<gmfg_graphon>(GMFG_TABLE_GRAPHON)),
        cells_(handle.table<gmfg_cells>(GMFG_TABLE_CELLS)),
        product_(handle.table<gmfg_product>(GMFG_TABLE_PRODUCT)),
        network_(handle.table<gmfg_network>(GMFG_TABLE_NETWORK)) {}

  bool varies_in_time() const {
    return graphon_.varies_in_time != nullptr && graphon_.varies_in_time(self_) != 0;
  }
  void weights(double u, Input v, Output out, Time time) const {
    call(graphon_.weights, self_, time.value, u, v.size(), v.data(), out.data());
  }
  double weight(double u, double v, Time time) const {
    double result = 0;
    weights(u, {&v, 1}, {&result, 1}, time);
    return result;
  }

  bool has_integrals() const { return cells_.integrals != nullptr; }
  void integrals(double u, Input edges, Output out, Time time) const {
    call(cells_.integrals, self_, time.value, u, out.size(), edges.data(), out.data());
  }
  double integral(double u, double from, double to, Time time) const {
    const double edges[] = {from, to};
    double result = 0;
    integrals(u, edges, {&result, 1}, time);
    return result;
  }

  bool prepare(const Partition& partition) {
    if (product_.prepare == nullptr || product_.multiply == nullptr) return false;
    int32_t accepted = 1;
    call(product_.prepare, self_, &partition.abi(), &accepted);
    classes_ = partition.classes();
    return accepted != 0;
  }
  // `in` and `out` hold one or more rows of D numbers.
  void multiply(Input in, Output out, Time time) const {
    call(product_.multiply, self_, time.value, in.size() / classes_, in.data(), out.data());
  }

  bool is_network() const { return network_.group != nullptr && network_.links != nullptr; }
  Nodes group(size_t classes) {
    auto nodes = sized<gmfg_nodes>();
    call(network_.group, self_, classes, &nodes);
    return {nodes.classes, {nodes.ids, nodes.count}, {nodes.class_of, nodes.count}};
  }
  gmfg_links links(Time time) const {
    gmfg_links links{};
    call(network_.links, self_, time.value, &links);
    return links;
  }

 private:
  void* self_ = nullptr;
  gmfg_graphon graphon_{};
  gmfg_cells cells_{};
  gmfg_product product_{};
  gmfg_network network_{};
  size_t classes_ = 0;
};

}  // namespace gmfg
