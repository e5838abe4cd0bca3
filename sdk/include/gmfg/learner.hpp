// The types in which a learner is written. A learner is a struct with the members
//
//   Needs needs(const Sizes&) const
//   void start(const Run&)                    set up from run.policy() and run.population()
//   void iterate(const Run&, Iteration&)      improve, and publish the result
//   void state(Archive&)                      list what a checkpoint must hold
//
// and, if it has a Q to show, `void action_values(const Run&, FieldSpan<double>)`. The services are those
// of gmfg_run and gmfg_oracle in abi.h, which says which of them may be used inside a parallel loop.
#pragma once

#include <gmfg/error.hpp>
#include <gmfg/field.hpp>
#include <gmfg/graphon.hpp>
#include <gmfg/surrogate.hpp>
#include <gmfg/table.hpp>
#include <optional>

namespace gmfg {

struct Needs {
  bool model = false;
  const char* default_policy = nullptr;  // YAML, such as "greedy"; giving one means that it takes an operator
  bool optional_policy = false;          // takes an operator, but runs without one too
  int64_t iterations = 0, evaluate_every = 0;
  double bytes = 0;
  bool linearises = false;      // calls Oracle::linearise
  uint32_t state_version = 0;   // raise it when state() changes shape
  bool heeds_legality = false;  // sees the value `illegal` in Q; otherwise such an action acts as a legal one
  bool solves_equations =
      false;                   // uses Run::equations(); where the actions are continuous, instead of levels
  bool takes_entropy = false;  // serves where Run::entropy() is above 0
};

constexpr double illegal = GMFG_ILLEGAL;

struct Iteration {
  int64_t number;
  bool watched;
  bool finished = false;
};

// One list serves for saving and restoring: `archive(scores, count)`. An array is read back at the size that
// it has then, so for one that grows, list its size first and resize it.
class Archive {
 public:
  explicit Archive(const gmfg_archive& abi) : abi_(abi) {}

  template <class... Parts>
  void operator()(Parts&... parts) const {
    (transfer(parts), ...);
  }

 private:
  template <class Part>
  void transfer(Part& part) const {
    if constexpr (requires { part.data(); }) {
      static_assert(std::is_trivially_copyable_v<std::remove_pointer_t<decltype(part.data())>>);
      call(abi_.transfer, abi_.context, part.data(), part.size() * sizeof *part.data());
    } else {
      static_assert(std::is_trivially_copyable_v<Part>, "list the members of this type one by one");
      call(abi_.transfer, abi_.context, &part, sizeof part);
    }
  }

  gmfg_archive abi_;
};

// Where a visitor stands. Memory indexed by `worker` is its alone.
struct Place {
  size_t worker;
  Block block;
  int time;
};

// What a Bellman pass computes: by default the optimal values. See gmfg_backward.
struct Bellman {
  Input neighbourhood;
  FieldView policy{};
  double temperature = 0;
  FieldView log_prior{};
  FieldSpan<double> response{}, values{};
};

// What a forward pass follows, and where its results go. See gmfg_forward.
struct Flow {
  FieldView policy;
  FieldSpan<double> population;
  Output neighbourhood;
  Input frozen{};
  double restart = 0;
  FieldView values{};
};

// Where the two passes are linearised. See gmfg_point.
struct LinearisationPoint {
  Input neighbourhood;
  FieldView policy, values, population;
  double restart = 0;
};

// The changes that a linearised sweep takes and gives. See gmfg_tangent.
struct TangentSweep {
  Input neighbourhood;
  FieldView policy{};
  Output induced{};
  bool frozen = false;
  FieldSpan<double> population{};
};

struct Induced {
  FieldView population;
  Input neighbourhood;
};

class Oracle {
 public:
  explicit Oracle(const gmfg_run& run) : run_(run), sizes_{*run.sizes} {
    if (run.oracle == nullptr)
      throw std::logic_error("this learner uses the model without asking for it in needs()");
  }

  void backward(const Bellman& pass) const { backward(pass, nullptr, nullptr); }
  // Calls visit(const Place&, Tile<const double> q) on each tile of action values, in parallel.
  template <class Visit>
  void backward(const Bellman& pass, Visit visit) const {
    Visitor<Visit> visitor{sizes_, visit};
    backward(pass, Visitor<Visit>::on_tile, &visitor);
  }
  void action_values(const Bellman& pass, FieldSpan<double> out) const {
    backward(pass, [&](const Place& at, Tile<const double> q) {
      std::copy(q.begin(), q.end(), out.tile(at.block, at.time).data);
    });
  }

  void forward(const Flow& pass) const { forward(pass, nullptr, nullptr); }
  // The closed loop: visits as `backward` does, before each step. It needs pass.values.
  template <class Visit>
  void forward(const Flow& pass, Visit visit) const {
    Visitor<Visit> visitor{sizes_, visit};
    forward(pass, Visitor<Visit>::on_tile, &visitor);
  }

  Induced induced() const {
    const double* population = nullptr;
    const double* neighbourhood = nullptr;
    call(run_.oracle->induced, run_.context, &population, &neighbourhood);
    return {{population, sizes_.population()}, {neighbourhood, sizes_.neighbourhood_size()}};
  }

  double exploitability(FieldView policy, FieldView population, Input neighbourhood) const {
    double gain = 0;
    call(run_.oracle->exploitability, run_.context, policy.data(), population.data(), neighbourhood.data(),
         &gain);
    return gain;
  }

  void linearise(const LinearisationPoint& at) const {
    const gmfg_point point{sizeof point,     at.neighbourhood.data(), at.policy.data(),
                           at.values.data(), at.population.data(),    at.restart};
    call(recent().linearise, run_.context, &point);
  }
  void tangent(const TangentSweep& sweep) const { tangent(sweep, nullptr, nullptr); }
  // Calls visit(const Place&, Tile<const double> change_of_q), which may write that tile of sweep.policy.
  template <class Visit>
  void tangent(const TangentSweep& sweep, Visit visit) const {
    Visitor<Visit> visitor{sizes_, visit};
    tangent(sweep, Visitor<Visit>::on_tile, &visitor);
  }

  void delegate(const Learner& learner, const Delegation& task) const {
    const gmfg_delegation abi{sizeof abi,     task.warm ? 1U : 0U, learner.instance,
                              task.stream,    task.policy.data(),  task.population.data(),
                              task.tolerance, task.consistency,    task.most_sweeps};
    call(recent().delegate, run_.context, &abi);
  }

 private:
  friend class Equations;
  template <class Visit>
  struct Visitor {
    const Sizes& sizes;
    Visit& visit;

    static gmfg_status on_tile(void* user, size_t worker, size_t index, int32_t time, const double* q,
                               gmfg_error* error) {
      const auto& [sizes, visit] = *static_cast<Visitor*>(user);
      const Place at{worker, sizes.block(index), time};
      const Tile<const double> tile{q, sizes.actions, sizes.states, at.block.width};
      return guarded(error, [&, &body = visit] { body(at, tile); });
    }
  };

  void backward(const Bellman& pass, gmfg_tile_visitor visit, void* user) const {
    const gmfg_backward request{sizeof request,
                                pass.neighbourhood.data(),
                                pass.policy.data(),
                                pass.temperature,
                                pass.log_prior.data(),
                                pass.response.data(),
                                pass.values.data(),
                                visit,
                                user};
    call(run_.oracle->backward, run_.context, &request);
  }
  void forward(const Flow& pass, gmfg_tile_visitor visit, void* user) const {
    const gmfg_forward request{sizeof request,
                               pass.policy.data(),
                               pass.frozen.data(),
                               pass.restart,
                               pass.population.data(),
                               pass.neighbourhood.data(),
                               pass.values.data(),
                               visit,
                               user};
    call(run_.oracle->forward, run_.context, &request);
  }

  void tangent(const TangentSweep& sweep, gmfg_tile_visitor visit, void* user) const {
    const gmfg_tangent request{
        sizeof request, sweep.frozen ? 1U : 0U, sweep.neighbourhood.data(), visit,
        user,           sweep.policy.data(),    sweep.population.data(),    sweep.induced.data()};
    call(recent().tangent, run_.context, &request);
  }
  gmfg_oracle recent() const {
    const auto oracle = read_sized<gmfg_oracle>(run_.oracle);
    if (oracle.delegate == nullptr) throw BadInput("it needs gmfg 1.1 or later");
    return oracle;
  }

  const gmfg_run& run_;
  Sizes sizes_;
};

// See gmfg_equations.
class Equations {
 public:
  Equations(const gmfg_equations& abi, void* context) : abi_(abi), context_(context) {}

  bool continuous() const { return abi_.continuous != 0; }
  double pass_cost() const { return abi_.pass_cost; }
  double factor_cost() const { return abi_.factor_cost; }
  double own_damping() const { return abi_.own_damping; }

  gmfg_start start(Output neighbourhood) const {
    auto found = sized<gmfg_start>();
    call(abi_.start, context_, neighbourhood.data(), &found);
    return found;
  }
  void residual(Input neighbourhood, double damping, Output out) const {
    call(abi_.residual, context_, neighbourhood.data(), damping, out.data());
  }
  void product(Input direction, Output out) const {
    call(abi_.product, context_, direction.data(), out.data());
  }
  void transposed_product(Input weights, Output out) const {
    call(abi_.transposed_product, context_, weights.data(), out.data());
  }
  void publish() const { call(abi_.publish, context_); }
  void response(FieldSpan<double> policy, FieldSpan<double> population) const {
    call(abi_.response, context_, policy.data(), population.data());
  }
  int factor(Input diagonal) const {
    int32_t sign = 0;
    call(abi_.factor, context_, diagonal.data(), &sign);
    return sign;
  }
  // Of Oracle::tangent, with a visitor that writes `policy`.
  template <class Visit>
  int factor(const Sizes& sizes, FieldView policy, Visit visit, Input diagonal) const {
    Oracle::Visitor<Visit> visitor{sizes, visit};
    const gmfg_tangent request{sizeof request, 0,       nullptr, Oracle::Visitor<Visit>::on_tile, &visitor,
                               policy.data(),  nullptr, nullptr};
    int32_t sign = 0;
    call(abi_.factor_tangent, context_, &request, diagonal.data(), &sign);
    return sign;
  }
  void solve(Input right, Output out) const { call(abi_.solve, context_, right.data(), out.data()); }

 private:
  const gmfg_equations& abi_;
  void* context_;
};

// See gmfg_step.
struct StepReport {
  const char* method;
  double residual, length = 1;
  size_t linear_iterations = 0;
  double damping = 0;
};

class Run {
 public:
  explicit Run(const gmfg_run& run) : run_(run), sizes_{*run.sizes} {}

  const Sizes& sizes() const { return sizes_; }
  std::optional<Equations> equations() const {
    if (run_.size <= offsetof(gmfg_run, log) || run_.equations == nullptr) return {};
    return Equations(*run_.equations, run_.context);
  }
  double entropy() const { return run_.size > offsetof(gmfg_run, log) ? run_.entropy : 0; }
  void log(const StepReport& step) const {
    if (run_.size <= offsetof(gmfg_run, log) || run_.log == nullptr) return;
    const gmfg_step abi{
        sizeof abi,  step.method, step.residual, step.length, static_cast<int64_t>(step.linear_iterations),
        step.damping};
    call(run_.log, run_.context, &abi);
  }
  bool warm() const { return run_.warm != 0; }
  bool action_features() const { return run_.action_features != 0; }

  FieldView initial() const { return {run_.initial, sizes_.law()}; }
  Oracle oracle() const { return Oracle(run_); }

  FieldView policy() const { return {run_.policy(run_.context), sizes_.policy()}; }
  FieldView population() const { return {run_.population(run_.context), sizes_.population()}; }
  void publish_policy(const Place& at, Tile<const double> tile) const {
    call(run_.publish_policy, run_.context, at.block.index, at.time, tile.data);
  }
  void publish_policy(FieldView policy) const {
    for_tiles([&](const Place& at) { publish_policy(at, policy.tile(at.block, at.time)); });
  }
  void publish_population(FieldView population) const {
    call(run_.publish_population, run_.context, population.data());
  }

  // Calls body(size_t worker, size_t index) in parallel. `cost` is about the nanoseconds of one call.
  template <class Body>
  void parallel_for(size_t count, double cost, Body body) const {
    const gmfg_task task = [](void* user, size_t worker, size_t index, gmfg_error* error) {
      return guarded(error, [&] { (*static_cast<Body*>(user))(worker, index); });
    };
    call(run_.parallel_for, run_.context, count, cost, task, &body);
  }
  // Calls body(const Place&) for each tile of a policy, in parallel.
  template <class Body>
  void for_tiles(Body body) const {
    const size_t blocks = sizes_.blocks();
    parallel_for(blocks * static_cast<size_t>(sizes_.steps()), static_cast<double>(sizes_.tile_size()),
                 [&](size_t worker, size_t index) {
                   body(Place{worker, sizes_.block(index % blocks), static_cast<int>(index / blocks)});
                 });
  }

  void random_keys(int64_t iteration, const Block& block, uint64_t* keys) const {
    run_.random_keys(run_.context, iteration, block.first, block.width, keys);
  }

  void neighbourhood(FieldView population, FieldView policy, Output out) const {
    call(run_.neighbourhood, run_.context, population.data(), policy.data(), out.data());
  }
  // That of the published answer.
  Numbers neighbourhood() const {
    Numbers out(sizes_.neighbourhood_size());
    neighbourhood(population(), policy(), out);
    return out;
  }
  void neighbourhood_range(Output least, Output greatest) const {
    call(run_.neighbourhood_range, run_.context, least.data(), greatest.data());
  }

  bool has_policy_operator() const { return run_.apply_policy != nullptr; }
  void apply_policy(int64_t iteration, Tile<const double> values, Tile<double> probabilities) const {
    if (!has_policy_operator())
      throw std::logic_error("this learner uses a policy operator without asking for one in needs()");
    call(run_.apply_policy, run_.context, iteration, values.columns(), values.data, probabilities.data);
  }

  bool has_illegal_actions() const { return run_.size > offsetof(gmfg_run, legal) && run_.legal != nullptr; }
  bool legality_reads_neighbourhood() const {
    return has_illegal_actions() && (run_.legality_ignores & GMFG_IGNORES_NEIGHBOURHOOD) == 0;
  }
  // Writes 1 where an action is legal, and 0 elsewhere.
  void legal(const Place& at, Input neighbourhood, Tile<double> out) const {
    if (!has_illegal_actions()) return std::fill(out.begin(), out.end(), 1.0);
    call(run_.legal, run_.context, at.worker, at.block.index, at.time, neighbourhood.data(), out.data);
  }

  void simulate(const Place& at, Input neighbourhood, const gmfg_agents& agents) const {
    call(run_.simulate, run_.context, at.worker, at.block.index, at.time, neighbourhood.data(), &agents);
  }

  Declarations declarations() const {
    const auto stated = read_sized<gmfg_declarations>(recent().declarations);
    return {stated.reward_ignores, stated.transition_ignores, stated.has_terminal_reward != 0,
            stated.whole_measure != 0};
  }
  Input labels() const { return {recent().labels, sizes_.classes}; }

  // Calls visit(const Run&) with a run on this surrogate, which has an oracle.
  template <class Game, class Visit>
  void imagine(const Game& game, Visit visit) const {
    const Declarations own = game.declarations();
    const gmfg_declarations stated{sizeof stated, own.reward_ignores, own.transition_ignores,
                                   own.has_terminal_reward ? 1U : 0U, 0};
    const gmfg_surrogate surrogate{sizeof surrogate, &stated, &game, detail::SurrogateExport<Game>::rewards,
                                   detail::SurrogateExport<Game>::transitions};
    const gmfg_run_visitor visitor = [](void* user, const gmfg_run* run, gmfg_error* error) {
      return guarded(error, [&] { (*static_cast<Visit*>(user))(Run(*run)); });
    };
    call(recent().imagine, run_.context, &surrogate, visitor, &visit);
  }

 private:
  const gmfg_run& recent() const {
    if (run_.size <= offsetof(gmfg_run, imagine)) throw BadInput("it needs gmfg 1.1 or later");
    return run_;
  }

  const gmfg_run& run_;
  Sizes sizes_;
};

// Room for one policy tile on each worker.
class TileScratch {
 public:
  TileScratch() = default;
  explicit TileScratch(const Sizes& sizes)
      : sizes_(sizes), room_(sizes.workers, Numbers(sizes.tile_size())) {}
  Tile<double> operator[](const Place& at) {
    return {room_[at.worker].data(), sizes_.actions, sizes_.states, at.block.width};
  }

 private:
  Sizes sizes_{};
  std::vector<Numbers> room_;
};

}  // namespace gmfg
