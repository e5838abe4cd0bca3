#include "loading/complete_graphon.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "engine/kernels.hpp"
#include "loading/label_groups.hpp"
#include "support/memory.hpp"

namespace gmfg::core {
namespace {

CompleteGraphon& from(const void* self) { return *static_cast<CompleteGraphon*>(const_cast<void*>(self)); }

const void* complete_table(const void* self, const char* asked) {
  static constexpr gmfg_graphon basics{
      sizeof basics,
      [](const void* graphon, int32_t time, double u, size_t count, const double* v, double* out,
         gmfg_error* error) {
        return guarded(error, [&] { from(graphon).weights(u, {v, count}, {out, count}, {time}); });
      },
      [](const void* graphon) -> int32_t { return from(graphon).own().varies_in_time() ? 1 : 0; }};
  static constexpr gmfg_cells cells{
      sizeof cells, [](const void* graphon, int32_t time, double u, size_t count, const double* edges,
                       double* out, gmfg_error* error) {
        return guarded(error, [&] { from(graphon).integrals(u, {edges, count + 1}, {out, count}, {time}); });
      }};
  static constexpr gmfg_product product{
      sizeof product,
      [](void* graphon, const gmfg_partition* partition, int32_t* /*accepted*/, gmfg_error* error) {
        return guarded(error,
                       [&] { from(graphon).prepare(Partition(read_sized<gmfg_partition>(partition))); });
      },
      [](const void* graphon, int32_t time, size_t rows, const double* in, double* out, gmfg_error* error) {
        const size_t count = rows * from(graphon).classes();
        return guarded(error, [&] { from(graphon).multiply({in, count}, {out, count}, {time}); });
      }};
  static constexpr gmfg_network network{
      sizeof network,
      [](void* graphon, size_t classes, gmfg_nodes* out, gmfg_error* error) {
        return guarded(error, [&] { from(graphon).own().group(classes).fill(*out); });
      },
      [](const void* graphon, int32_t time, gmfg_links* out, gmfg_error* error) {
        return guarded(error, [&] { *out = from(graphon).own().links({time}); });
      }};
  static constexpr gmfg_grouping grouping{sizeof grouping,
                                          [](void* graphon, gmfg_groups* out, gmfg_error* error) {
                                            return guarded(error, [&] { from(graphon).lend_groups(*out); });
                                          }};
  const std::string_view name = asked;
  if (name == GMFG_TABLE_GROUPING) return &grouping;
  if (name == GMFG_TABLE_GRAPHON) return &basics;
  if (name == GMFG_TABLE_CELLS) return &cells;
  if (name == GMFG_TABLE_PRODUCT) return &product;
  return name == GMFG_TABLE_NETWORK && from(self).own().is_network() ? &network : nullptr;
}

bool is_weight(double number) { return std::isfinite(number) && number >= 0; }

}  // namespace

CompleteGraphon::CompleteGraphon(Handle plugin, std::vector<const CompleteGraphon*> parts)
    : own_(plugin), parts_(std::move(parts)) {
  if (plugin.table<gmfg_graphon>(GMFG_TABLE_GRAPHON).weights == nullptr)
    throw BadInput("its table " GMFG_TABLE_GRAPHON " lacks `weights`");
}

Handle CompleteGraphon::handle() { return {this, complete_table}; }

void CompleteGraphon::weights(double u, Input v, Output out, Time time) const {
  own_.weights(u, v, out, time);
  for (size_t i = 0; i < v.size(); ++i) {
    if (!is_weight(out[i])) {
      throw std::runtime_error(
          fmt::format("W({:.6g}, {:.6g}) is {} at time {}, but must be finite and not negative", u, v[i],
                      out[i], time.value));
    }
  }
}

void CompleteGraphon::integrals(double u, Input edges, Output out, Time time) const {
  if (!own_.has_integrals()) return quadrature(u, edges, out, time);
  own_.integrals(u, edges, out, time);
  for (size_t i = 0; i < out.size(); ++i) {
    if (!is_weight(out[i] + 1e-14)) {
      throw std::runtime_error(
          fmt::format("the integral of W({:.6g}, v) from {:.6g} to {:.6g} is {} at time {}", u, edges[i],
                      edges[i + 1], out[i], time.value));
    }
    out[i] = std::max(out[i], 0.0);
  }
}

// Pieces are at most 1/64 wide, so that a narrow band of W is seen even with one class.
void CompleteGraphon::quadrature(double u, Input edges, Output out, Time time) const {
  for (size_t i = 0; i < out.size(); ++i) {
    const double width = edges[i + 1] - edges[i];
    const int pieces = std::max(static_cast<int>(std::ceil(64 * width)), 1);
    out[i] = 0;
    for (int piece = 0; piece < pieces; ++piece) {
      out[i] +=
          refine(u, edges[i] + width * piece / pieces, edges[i] + width * (piece + 1) / pieces, time, 0);
    }
  }
}

// Boole's rule, halving wherever it disagrees with Simpson's. A closed rule sees a jump anywhere in the
// piece; its ends are moved in a hair, to keep off a pole or a jump on the very edge.
double CompleteGraphon::refine(double u, double from, double to, Time time, int depth) const {
  const double width = to - from, hair = 1e-9 * width;
  const std::array v{std::max(from + hair, std::nextafter(from, 1)), from + width / 4, from + width / 2,
                     to - width / 4, std::min(to - hair, std::nextafter(to, 0))};
  std::array<double, 5> w{};
  weights(u, v, w, time);
  const double simpson = width * (w[0] + 4 * w[2] + w[4]) / 6;
  const double boole = width * (7 * (w[0] + w[4]) + 32 * (w[1] + w[3]) + 12 * w[2]) / 90;
  if (std::abs(boole - simpson) <= 1e-9 * boole + 1e-15 || width < 1e-14 * from) return boole;
  if (depth == 400) throw BadInput(fmt::format("W({:.6g}, v) cannot be integrated near v = {:.6g}", u, from));
  return refine(u, from, v[2], time, depth + 1) + refine(u, v[2], to, time, depth + 1);
}

void CompleteGraphon::matrix_row(const Partition& partition, size_t label_class, Output out,
                                 Time time) const {
  const double u = partition.label(label_class);
  if (!partition.midpoint()) return integrals(u, {partition.abi().edges, out.size() + 1}, out, time);
  weights(u, {partition.abi().labels, out.size()}, out, time);
  for (size_t j = 0; j < out.size(); ++j) out[j] *= partition.width(j);
}

LabelGroups CompleteGraphon::groups() const {
  if (own_.has_groups()) return checked(own_.groups());
  std::vector<LabelGroups> stated;
  stated.reserve(parts_.size());
  for (const CompleteGraphon* part : parts_) stated.push_back(part->groups());
  return common_groups(std::move(stated), own_.is_network());
}

// Tries the plugin's product on one vector, against a few rows of w.
bool CompleteGraphon::product_fits(const Partition& partition) const {
  constexpr size_t tried_rows = 8;
  constexpr double slack = 1e-7;
  Numbers in(classes_), out(classes_), row(classes_);
  std::ranges::generate(in, [random = Random(1)]() mutable { return random.uniform(); });
  own_.multiply(in, out, {0});
  for (size_t d = 0; d < classes_; d += classes_ / tried_rows + 1) {
    matrix_row(partition, d, row, {0});
    const double expected = kernels().dot(row.data(), in.data(), classes_);
    if (!(std::abs(out[d] - expected) <= slack * expected + edge_slack)) return false;
  }
  return true;
}

void CompleteGraphon::prepare(const Partition& partition) {
  classes_ = partition.classes();
  // Another graphon's groups made these classes unequal, which this plugin may never have met.
  const bool strange = !partition.equal() && !own_.has_groups() && !own_.is_network();
  if (own_.prepare(partition) && (!strange || product_fits(partition))) return;
  const int times = own_.varies_in_time() ? partition.horizon() + 1 : 1;
  require_memory(8 * std::pow(classes_, 2) * times,
                 fmt::format("it has no fast product, and a dense matrix for {} classes", classes_));
  for (int time = 0; time < times; ++time) {
    Numbers& matrix = matrices_.emplace_back(classes_ * classes_);
    for (size_t d = 0; d < classes_; ++d)
      matrix_row(partition, d, Output(matrix).subspan(d * classes_, classes_), {time});
  }
}

void CompleteGraphon::multiply(Input in, Output out, Time time) const {
  if (classes_ == 1 && in.size() > 1) {  // one weight serves all rows
    const double one = 1;
    double weight = 0;
    multiply({&one, 1}, {&weight, 1}, time);
    for (size_t row = 0; row < in.size(); ++row) out[row] = weight * in[row];
    return;
  }
  if (!dense()) {
    own_.multiply(in, out, time);
    if (kernels().all_finite(out.data(), out.size())) return;
    const auto bad = static_cast<size_t>(
        std::ranges::find_if_not(out, [](double number) { return std::isfinite(number); }) - out.begin());
    throw std::runtime_error(
        fmt::format("its product is {} at time {}, class {}", out[bad], time.value, bad % classes_));
  }
  const Numbers& matrix = matrices_[std::min(static_cast<size_t>(time.value), matrices_.size() - 1)];
  for (size_t d = 0; d < classes_; ++d) {
    for (size_t row = 0; row < in.size(); row += classes_)
      out[row + d] = kernels().dot(&matrix[d * classes_], &in[row], classes_);
  }
}

}  // namespace gmfg::core
