#include "loading/complete_graphon.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <numeric>

#include "loading/label_groups.hpp"
#include "simd/kernels.hpp"
#include "support/cancellation.hpp"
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
      },
      [](const void* graphon, int32_t time, size_t rows, const double* in, double* out, gmfg_error* error) {
        const size_t count = rows * from(graphon).classes();
        return guarded(error, [&] { from(graphon).multiply_adjoint({in, count}, {out, count}, {time}); });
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

// A part of a cell, which has been halved `depth` times.
struct Piece {
  double from, to;
  size_t cell;
  int depth;

  // A closed rule sees a jump anywhere inside. Its ends are moved in a hair, to keep off a pole or a jump on
  // the very edge.
  std::array<double, 5> nodes() const {
    const double width = to - from, hair = 1e-9 * width;
    return {std::max(from + hair, std::nextafter(from, 1)), from + width / 4, from + width / 2,
            to - width / 4, std::min(to - hair, std::nextafter(to, 0))};
  }
};

bool is_weight(double number) { return std::isfinite(number) && number >= 0; }

}  // namespace

CompleteGraphon::CompleteGraphon(Handle plugin, std::vector<const CompleteGraphon*> parts,
                                 std::function<void(const std::string&)> warn)
    : own_(plugin), parts_(std::move(parts)), warn_(std::move(warn)) {
  if (plugin.table<gmfg_graphon>(GMFG_TABLE_GRAPHON).weights == nullptr)
    throw BadInput("its table " GMFG_TABLE_GRAPHON " lacks `weights`");
}

Handle CompleteGraphon::handle() { return {this, complete_table}; }

void CompleteGraphon::weights(double u, Input v, Output out, Time time) const {
  Cancellation::poll();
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
  Cancellation::poll();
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

// Boole's rule, halving wherever it disagrees with Simpson's. Pieces are at most 1/64 wide, so that a narrow
// band of W is seen even with one class. The plugin is asked for many pieces at once.
void CompleteGraphon::quadrature(double u, Input edges, Output out, Time time) const {
  constexpr size_t most_at_once = 1024;
  constexpr int deepest = 400;
  constexpr double most_unresolved = 1e-6;
  std::vector<Piece> open, taken;
  for (size_t i = out.size(); i-- > 0;) {
    const double width = edges[i + 1] - edges[i];
    const int pieces = std::max(static_cast<int>(std::ceil(64 * width)), 1);
    out[i] = 0;
    for (int piece = pieces; piece-- > 0;)
      open.push_back({edges[i] + width * piece / pieces, edges[i] + width * (piece + 1) / pieces, i, 0});
  }
  Numbers v, w;
  double unresolved = 0;  // in pieces that a double cannot halve
  while (!open.empty()) {
    taken.assign(open.rbegin(), open.rbegin() + static_cast<ptrdiff_t>(std::min(open.size(), most_at_once)));
    open.resize(open.size() - taken.size());
    v.clear();
    for (const Piece& piece : taken) std::ranges::copy(piece.nodes(), std::back_inserter(v));
    w.resize(v.size());
    weights(u, v, w, time);
    for (size_t index = 0; index < taken.size(); ++index) {
      const auto [from, to, cell, depth] = taken[index];
      const double *own = &w[5 * index], width = to - from, middle = v[5 * index + 2];
      const double simpson = width * (own[0] + 4 * own[2] + own[4]) / 6;
      const double boole = width * (7 * (own[0] + own[4]) + 32 * (own[1] + own[3]) + 12 * own[2]) / 90;
      if (std::abs(boole - simpson) <= 1e-9 * boole + 1e-15) {
        out[cell] += boole;
      } else if (width < 1e-14 * from) {
        out[cell] += boole;
        unresolved += boole;
      } else if (depth < deepest) {
        open.insert(open.end(), {{middle, to, cell, depth + 1}, {from, middle, cell, depth + 1}});
      } else {
        throw BadInput(fmt::format("W({:.6g}, v) cannot be integrated near v = {:.6g}", u, from));
      }
    }
  }
  if (unresolved > most_unresolved * std::accumulate(out.begin(), out.end(), 0.0))
    warn_(
        "W has a pole that is too sharp to integrate, so the weights near it are only rough. Cap W, or give "
        "its exact integrals");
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
  partition_ = partition;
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
    std::ranges::fill(out, 0.0);
    return kernels().add_multiple(in.data(), weight, in.size(), out.data());
  }
  if (!dense()) {
    own_.multiply(in, out, time);
    if (kernels().all_finite(out.data(), out.size())) return;
    const auto bad = static_cast<size_t>(
        std::ranges::find_if_not(out, [](double number) { return std::isfinite(number); }) - out.begin());
    throw std::runtime_error(
        fmt::format("its product is {} at time {}, class {}", out[bad], time.value, bad % classes_));
  }
  multiply_dense(0, classes_, in, out, time);
}

void CompleteGraphon::multiply_adjoint(Input in, Output out, Time time) const {
  if (!dense() && own_.has_adjoint()) return own_.multiply_adjoint(in, out, time);
  if (dense()) {
    const Numbers& matrix = matrices_[std::min(static_cast<size_t>(time.value), matrices_.size() - 1)];
    std::ranges::fill(out, 0.0);
    for (size_t i = 0; i < in.size(); ++i)
      kernels().add_multiple(&matrix[i % classes_ * classes_], partition_.width(i % classes_) * in[i],
                             classes_, &out[i - i % classes_]);
    for (size_t i = 0; i < out.size(); ++i) out[i] /= partition_.width(i % classes_);
    return;
  }
  const std::lock_guard lock(mutex_);
  Product& adjoint = adjoints_[own_.varies_in_time() ? time.value : 0];
  if (!adjoint)
    adjoint = adjoint_of([this, time](Input from, Output to) { multiply(from, to, time); }, partition_);
  adjoint(in, out);
}

void CompleteGraphon::multiply_dense(size_t first, size_t count, Input in, Output out, Time time) const {
  const Numbers& matrix = matrices_[std::min(static_cast<size_t>(time.value), matrices_.size() - 1)];
  for (size_t d = first; d < first + count; ++d) {
    for (size_t row = 0; row < in.size(); row += classes_)
      out[row + d] = kernels().dot(&matrix[d * classes_], &in[row], classes_);
  }
}

}  // namespace gmfg::core
