#include "run/services.hpp"

#include <fmt/core.h>

#include <utility>

#include "answer/legality.hpp"
#include "game/simulator.hpp"
#include "linear/costs.hpp"
#include "parallel/streams.hpp"
#include "passes/legal_operator.hpp"
#include "run/delegation.hpp"

namespace gmfg::core {
namespace {

constexpr int64_t samples_between_polls = 1000;

TileVisitor visitor_of(gmfg_tile_visitor visit, void* user) {
  if (visit == nullptr) return {};
  return [=](const Place& at, Tile<const double> q) {
    call(visit, user, at.worker, at.block.index, at.time, q.data);
  };
}

}  // namespace

template <class... Arguments, void (Services::*Member)(Arguments...), Work Kind>
struct Services::Lent<Member, Kind> {
  static gmfg_status function(void* context, Arguments... arguments, gmfg_error* error) {
    auto& self = *static_cast<Services*>(context);
    const RunLog::Timer timer(Kind != Work::learner ? self.log_ : nullptr, Kind);
    return guarded(error, [&] { (self.*Member)(arguments...); });
  }
};

Services::Services(Engine& engine, Iterate& iterate, const Stage& stage, uint64_t seed, uint64_t stream,
                   bool warm, double reward_scale, RunLog* log)
    : engine_(engine),

      iterate_(iterate),
      stage_(stage),
      sizes_(engine.sizes()),
      operator_(stage.policy()),
      marks_illegal_(stage.needs().heeds_legality != 0 && engine.problem().game().has_illegal_actions()),
      seed_(seed),
      stream_(stream),
      workers_(sizes_.workers),
      linearises_(stage.needs().linearises != 0),
      reward_scale_(reward_scale),
      log_(log) {
  run_.warm = warm ? 1 : 0;
  run_.context = this;
  run_.sizes = &sizes_;

  run_.initial = engine.initial().data();
  run_.action_features = engine.coupling().features().of_actions() ? 1 : 0;
  run_.policy = [](void* context) {
    return static_cast<Services*>(context)->iterate_.answer().policy.data();
  };
  run_.population = [](void* context) {
    return static_cast<Services*>(context)->iterate_.answer().population.data();
  };
  run_.publish_policy = Lent<&Services::publish_policy>::function;
  run_.publish_population = Lent<&Services::publish_population>::function;
  run_.parallel_for = Lent<&Services::parallel_for>::function;
  run_.random_keys = [](void* context, int64_t iteration, size_t first, size_t count, uint64_t* keys) {
    const auto& self = *static_cast<Services*>(context);
    for (size_t i = 0; i < count; ++i)
      keys[i] = stream_key(self.seed_, self.stream_, static_cast<uint64_t>(iteration), first + i);
  };
  run_.neighbourhood = Lent<&Services::neighbourhood>::function;
  run_.neighbourhood_range = Lent<&Services::neighbourhood_range>::function;
  run_.simulate = Lent<&Services::simulate>::function;
  if (engine.problem().game().has_illegal_actions()) run_.legal = Lent<&Services::legal>::function;
  run_.legality_ignores = engine.problem().game().legality_ignores();
  if (operator_ != nullptr) {
    operator_table_ = operator_->handle().table<gmfg_policy>(GMFG_TABLE_POLICY);
    run_.apply_policy = Lent<&Services::apply_policy>::function;
  }
  run_.entropy = engine.regularisation.entropy;
  if (run_.entropy > 0) run_.apply_policy = Lent<&Services::apply_policy>::function;
  if (!engine.regularisation.prior.empty()) with_prior_ = TileScratch(sizes_);
  if (log != nullptr) run_.log = Lent<&Services::log>::function;
  const Game& game = engine.problem().game();
  declarations_.reward_ignores = game.shape().reward_ignores;
  declarations_.transition_ignores = game.shape().transition_ignores;
  declarations_.has_terminal_reward = game.shape().has_terminal_reward;
  declarations_.whole_measure = game.whole_measure() ? 1 : 0;
  run_.declarations = &declarations_;
  run_.labels = engine.classes().labels().data();
  run_.imagine = Lent<&Services::imagine>::function;
  const bool has_finite_equations = game.has_model() && !game.is_continuous() && !engine.problem().social();
  if (stage.solves_equations() || (stage.needs().solves_equations != 0 && has_finite_equations))
    lend_equations();
  if (!stage.solves_equations() && stage.needs().model != 0) lend_oracle();
}

void Services::lend_equations() {
  lent_equations_ = {sizeof lent_equations_,
                     stage_.solves_equations() ? 1U : 0U,
                     stage_.solves_equations() ? HUGE_VAL : DirectSolver::cost(engine_),
                     FiniteEquations::own_damping(engine_, reward_scale_),
                     Lent<&Services::start_equations, Work::measuring>::function,
                     Lent<&Services::residual, Work::passes>::function,
                     Lent<&Services::product, Work::products>::function,
                     Lent<&Services::publish_response, Work::measuring>::function,
                     Lent<&Services::transposed_product, Work::products>::function,
                     Lent<&Services::response>::function,
                     Lent<&Services::factor, Work::factoring>::function,
                     Lent<&Services::solve, Work::factoring>::function,
                     Lent<&Services::factor_tangent, Work::factoring>::function,
                     pass_cost(engine_)};
  run_.equations = &lent_equations_;
}

void Services::lend_oracle() {
  oracle_.backward = Lent<&Services::backward, Work::passes>::function;
  oracle_.forward = Lent<&Services::forward, Work::passes>::function;
  oracle_.induced = Lent<&Services::induced, Work::passes>::function;
  oracle_.exploitability = Lent<&Services::exploitability, Work::passes>::function;
  oracle_.linearise = Lent<&Services::linearise, Work::linearising>::function;
  oracle_.tangent = Lent<&Services::tangent, Work::products>::function;
  oracle_.delegate = Lent<&Services::delegate>::function;
  run_.oracle = &oracle_;
  engine_.sweeps().mark_illegal(marks_illegal_);
}

void Services::collect(Usage& usage) {
  for (Worker& worker : workers_) usage.samples += std::exchange(worker.samples, 0);
  usage.backward_passes += std::exchange(usage_.backward_passes, 0);
  usage.forward_passes += std::exchange(usage_.forward_passes, 0);
}

void Services::step_on_arrays(const ArrayStep& body) {
  Model& model = stage_.model();
  if (!model.owns(engine_))
    throw BadInput(
        "it works on the game's own model, so it cannot solve the one that another learner has fitted");
  const Game& game = engine_.problem().game();
  StridedArray next, policy = game.has_illegal_actions()
                                  ? exported(engine_, stored_policy(engine_, iterate_.answer()), true)
                                  : exported(engine_, iterate_.answer().policy, true);
  Model::PausedRun paused{iterate_};
  model.pause(paused, [&] { next = body(model.shared_from_this(), std::move(policy)); });
  engine_.sweeps().mark_illegal(marks_illegal_);
  usage_.backward_passes += paused.backward_passes;
  usage_.forward_passes += paused.forward_passes;
  if (next.owner == nullptr) return;

  const auto publish = [&](const Place& at, Tile<const double> tile) {
    iterate_.publish_policy(at.block, at.time, tile.data);
  };
  try {
    const std::string name = "the policy that it gave";
    if (game.has_illegal_actions()) {
      const ImportedPolicy given = imported_policy(engine_, next, name);
      if (given.illegal_use && !game.legality_reads_neighbourhood()) throw BadInput(*given.illegal_use);
      for (Place at{}; at.time < sizes_.steps(); ++at.time) {
        for (size_t index = 0; index < sizes_.blocks(); ++index) {
          at.block = sizes_.block(index);
          publish(at, given.policy.tile(at.block, at.time));
        }
      }
    } else {
      for_policy_tiles(engine_, next, name, {}, publish);
    }
  } catch (const BadInput& fault) {
    throw std::runtime_error(fault.what());
  }
  iterate_.publish_population(iterate_.induced().population.data());
}

Block Services::checked_block(size_t index, int time, int times) const {
  if (index * sizes_.block_width >= sizes_.classes || time < 0 || time >= times)
    throw std::out_of_range(fmt::format("there is no block {} at time {}", index, time));
  return sizes_.block(index);
}

void Services::refuse_tolls(const char* what) const {
  if (engine_.problem().social())
    throw BadInput(std::string("it cannot serve `objective: social`, for it ") + what);
}

Input Services::as_neighbourhood(const double* numbers) const {
  if (numbers == nullptr) throw std::invalid_argument("a neighbourhood is missing");
  return {numbers, sizes_.neighbourhood_size()};
}

void Services::publish_policy(size_t block, int32_t time, const double* tile) {
  if (stage_.solves_equations())
    throw std::invalid_argument("it solves the equations, so it must publish through them");
  try {
    iterate_.publish_policy(checked_block(block, time, sizes_.steps()), time, tile);
  } catch (const std::runtime_error& fault) {
    throw std::runtime_error((operator_ != nullptr ? "with " + operator_->plugin().title() + ": " : "") +
                             fault.what());
  }
}

void Services::publish_population(const double* population) { iterate_.publish_population(population); }

void Services::parallel_for(size_t count, double cost, gmfg_task task, void* user) {
  engine_.executor().for_each(count, cost,
                              [&](size_t worker, size_t index) { call(task, user, worker, index); });
}

void Services::neighbourhood(const double* population, const double* policy, double* out) {
  if (policy == nullptr && run_.action_features != 0)
    throw std::invalid_argument("this game's features need a policy");
  engine_.neighbourhood({population, sizes_.population()}, {policy, sizes_.policy()},
                        {out, sizes_.neighbourhood_size()});
}

void Services::neighbourhood_range(double* least, double* greatest) {
  engine_.coupling().range({least, sizes_.neighbourhood_size()}, {greatest, sizes_.neighbourhood_size()});
  if (!linearises_) refuse_tolls("asks for the range of the neighbourhood, and tolls have none");
  engine_.for_prices({least, sizes_.neighbourhood_size()},
                     [](Output prices) { std::ranges::fill(prices, -HUGE_VAL); });
  engine_.for_prices({greatest, sizes_.neighbourhood_size()},
                     [](Output prices) { std::ranges::fill(prices, HUGE_VAL); });
}

void Services::apply_policy(int64_t iteration, size_t count, const double* values, double* probabilities) {
  if (run_.entropy > 0) return kernels().softmax(sizes_.actions, count, values, run_.entropy, probabilities);
  const auto apply = [&](Columns<const double> in, double* out) {
    operator_->blamed([&] {
      call(operator_table_.apply, operator_->self(), iteration, in.actions, in.count, in.data, out);
    });
  };
  const Columns<const double> all{values, sizes_.actions, count};
  marks_illegal_ ? apply_to_legal(all, probabilities, apply) : apply(all, probabilities);
}

void Services::legal(size_t worker, size_t block, int32_t time, const double* neighbourhood, double* tile) {
  const Batch batch = engine_.classes().batch(checked_block(block, time, sizes_.steps()), time,
                                              as_neighbourhood(neighbourhood));
  std::ranges::copy(engine_.problem().game().legal(batch, workers_.at(worker).legal)->mask, tile);
}

void Services::simulate(size_t worker, size_t block, int32_t time, const double* neighbourhood,
                        const gmfg_agents* agents) {
  refuse_tolls("samples steps, which pay no tolls");
  const Batch batch = engine_.classes().batch(checked_block(block, time, sizes_.horizon + 1), time,
                                              as_neighbourhood(neighbourhood));
  const Game& game = engine_.problem().game();
  const size_t count = agents->copies * batch.count;
  const bool acting = time < sizes_.steps();
  if (!kernels().all_below(agents->states, count, game.shape().states) ||
      (acting && !kernels().all_below(agents->actions, count, game.shape().actions))) {
    throw std::out_of_range(
        fmt::format("it simulates a state or action that does not exist, at time {}", time));
  }
  Worker& mine = workers_.at(worker);
  core::simulate(game, batch, *agents, mine.lists);
  if (acting) mine.samples += static_cast<int64_t>(count);
  mine.unpolled_samples += static_cast<int64_t>(count);
  if (mine.unpolled_samples < samples_between_polls) return;
  mine.unpolled_samples = 0;
  Cancellation::poll();
}

void Services::imagine(const gmfg_surrogate* asked, gmfg_run_visitor visit, void* user) {
  refuse_tolls("supplies a game of its own");
  const Problem problem(engine_.problem(), read_sized<gmfg_surrogate>(asked));
  Engine engine(problem, engine_);
  Iterate iterate(engine);
  Services services(engine, iterate, stage_, seed_, stream_, false, reward_scale_);
  services.lend_oracle();
  call(visit, user, services.table());
}

void Services::delegate(const gmfg_delegation* asked) {
  refuse_tolls("delegates to another learner");
  const auto task = read_sized<gmfg_delegation>(asked);
  Stages helper;
  helper.push_back(stage_.helper(task.learner));
  const Usage used = run_helper(engine_, helper, task, stream_key(seed_, stream_, task.stream, UINT64_MAX));
  workers_[0].samples += used.samples;
  usage_.backward_passes += used.backward_passes;
  usage_.forward_passes += used.forward_passes;
  engine_.sweeps().mark_illegal(marks_illegal_);
}

void Services::backward(const gmfg_backward* asked) {
  const auto request = read_sized<gmfg_backward>(asked);
  if (request.temperature > 0 && request.log_prior == nullptr)
    throw std::invalid_argument("a Bellman pass with a temperature needs a prior");
  const Layout layout = sizes_.policy();
  ++usage_.backward_passes;
  TileVisitor visit = visitor_of(request.visit, request.user);
  std::optional<Sweeps::Scope> scope;
  if (run_.entropy > 0) {
    if (request.temperature > 0)
      throw BadInput("it cannot serve with `entropy`, for it sets a temperature of its own");
    scope.emplace(engine_.sweeps(), Sweeps::Mode{true, &engine_.regularisation});
    if (visit && !engine_.regularisation.prior.empty()) {
      visit = [this, own = std::move(visit)](const Place& at, Tile<const double> q) {
        engine_.regularisation.add_prior(at, q, with_prior_[at]);
        own(at, with_prior_[at]);
      };
    }
  }
  iterate_.backward({as_neighbourhood(request.neighbourhood),
                     {request.policy, layout},
                     request.temperature,
                     {request.log_prior, layout},
                     {request.response, layout},
                     {request.values, sizes_.population()}},
                    visit);
}

void Services::forward(const gmfg_forward* asked) {
  const auto request = read_sized<gmfg_forward>(asked);
  if (request.policy == nullptr || request.population == nullptr)
    throw std::invalid_argument("a forward pass needs a policy and room for the population");
  if (request.visit != nullptr && request.values == nullptr)
    throw std::invalid_argument("a closed loop needs state values");
  if (request.visit != nullptr) refuse_tolls("closes a loop, in which the tolls are not yet known");
  ++usage_.forward_passes;
  engine_.sweeps().forward({{request.policy, sizes_.policy()},
                            {request.population, sizes_.population()},
                            {request.neighbourhood, as_neighbourhood(request.neighbourhood).size()},
                            request.frozen != nullptr ? as_neighbourhood(request.frozen) : Input(),
                            request.restart,
                            {request.values, sizes_.population()}},
                           visitor_of(request.visit, request.user), {});
  engine_.add_prices({request.population, sizes_.population()}, {request.policy, sizes_.policy()},
                     {request.neighbourhood, sizes_.neighbourhood_size()});
}

void Services::induced(const double** population, const double** neighbourhood) {
  const Induced result = iterate_.induced();
  *population = result.population.data();
  *neighbourhood = result.neighbourhood.data();
}

void Services::exploitability(const double* policy, const double* population, const double* neighbourhood,
                              double* gain) {
  ++usage_.backward_passes;
  if (engine_.has_circular_legality()) {  // the policy counts as the legal one that the host would make of it
    *gain = *measure(engine_, {Field(FieldView(policy, sizes_.policy())),
                               Field(FieldView(population, sizes_.population()))})
                 .gap();
    return;
  }
  *gain = engine_.classes().mean(engine_.sweeps()
                                     .assess({policy, sizes_.policy()}, {population, sizes_.population()},
                                             as_neighbourhood(neighbourhood))
                                     .losses);
}

void Services::log(const gmfg_step* step) { log_->step(read_sized<gmfg_step>(step)); }

TangentSweeps& Services::tangents() {
  if (!tangents_) tangents_ = std::make_unique<TangentSweeps>(engine_);
  return *tangents_;
}

void Services::factor_tangent(const gmfg_tangent* asked, const double* diagonal, int32_t* sign) {
  const auto request = read_sized<gmfg_tangent>(asked);
  if (!tangents_ || request.visit == nullptr || request.policy == nullptr)
    throw std::invalid_argument("factors need a linearisation, a visitor and the field that it writes");
  const auto respond = [&, visit = visitor_of(request.visit, request.user)](
                           const Place& at, Tile<const double> q, Tile<double> change) {
    visit(at, q);
    std::ranges::copy(FieldView(request.policy, sizes_.policy()).tile(at.block, at.time), change.data);
  };
  *sign = direct_solver_.factor(*tangents_, respond, as_neighbourhood(diagonal));
}

void Services::linearise(const gmfg_point* asked) {
  const auto point = read_sized<gmfg_point>(asked);
  if (point.policy == nullptr || point.values == nullptr || point.population == nullptr)
    throw std::invalid_argument("a linearisation needs a policy, its values and its population");
  ++usage_.backward_passes;
  finite_equations_.reset();
  tangents().linearise({as_neighbourhood(point.neighbourhood),
                        {point.policy, sizes_.policy()},
                        {point.values, sizes_.population()},
                        {point.population, sizes_.population()},
                        point.restart});
  if (engine_.problem().social())
    stage_.model().planner()->linearise({point.population, sizes_.population()},
                                        {point.policy, sizes_.policy()});
}

void Services::tangent(const gmfg_tangent* asked) {
  auto request = read_sized<gmfg_tangent>(asked);
  if (!tangents_ || tangents_->point().policy.data() == nullptr || finite_equations_)
    throw std::invalid_argument("a tangent sweep needs a linearisation first");
  const bool forward = request.policy != nullptr;
  usage_.backward_passes += request.visit != nullptr ? 1 : 0;
  usage_.forward_passes += forward ? 1 : 0;
  const bool priced = forward && engine_.problem().social();
  if (priced && request.population == nullptr) {
    if (population_change_.empty()) population_change_ = Field(sizes_.population());
    request.population = population_change_.data();
  }
  tangents_->sweep({as_neighbourhood(request.neighbourhood),
                    {request.policy, sizes_.policy()},
                    {request.induced, forward ? as_neighbourhood(request.induced).size() : 0},
                    request.frozen != 0,
                    {request.population, sizes_.population()}},
                   visitor_of(request.visit, request.user));
  if (priced)
    stage_.model().planner()->add_change_of_prices({request.population, sizes_.population()},
                                                   {request.policy, sizes_.policy()},
                                                   {request.induced, sizes_.neighbourhood_size()});
}

}  // namespace gmfg::core
