/* A game with one fault for each of `gmfg check`'s checks. Only the raw ABI can commit some of them. */
#include <gmfg/abi.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char* const faults[] = {"none",    "initial", "reward",        "rows",      "batch",
                                     "time",    "label",   "neighbourhood", "simulator", "simulated_reward",
                                     "threads", "crash",   "hang",          "exit",      NULL};

static int is(const void* self, const char* fault) { return strcmp(self, fault) == 0; }

static gmfg_status shape(void* self, int32_t horizon, gmfg_game_shape* out, gmfg_error* error) {
  (void)self, (void)horizon, (void)error;
  out->states = out->actions = 2;
  out->reward_ignores = out->transition_ignores =
      GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL | GMFG_IGNORES_NEIGHBOURHOOD;
  return GMFG_OK;
}

static gmfg_status initial(const void* self, size_t count, const double* labels, double* law,
                           gmfg_error* error) {
  (void)labels, (void)error;
  for (size_t lane = 0; lane < count; ++lane) law[lane] = is(self, "initial") ? 0.9 : 1;
  return GMFG_OK;
}

static double reward(const void* self, const gmfg_batch* batch, size_t lane, int32_t state) {
  static volatile int shared;
  if (is(self, "crash")) abort();
  if (is(self, "exit")) exit(0);
  while (is(self, "hang")) shared = 0;
  if (is(self, "threads")) {
    for (int wait = 0; wait < 100; ++wait) shared = state;
    for (int wait = 0; wait < 100; ++wait) state = shared;
  }
  if (is(self, "reward")) return NAN;
  return state + is(self, "time") * batch->time + is(self, "label") * batch->labels[lane] +
         is(self, "batch") * (double)lane;
}

static double chance_of_one(const void* self, const gmfg_batch* batch, size_t lane) {
  return is(self, "neighbourhood") ? batch->neighbourhood[lane] / 2 : 0.25;
}

static gmfg_status rewards(const void* self, const gmfg_batch* batch, const gmfg_pairs* pairs, double* out,
                           gmfg_error* error) {
  (void)error;
  for (int32_t pair = 0; pair < pairs->actions * pairs->states; ++pair) {
    for (size_t lane = 0; lane < batch->count; ++lane)
      *out++ = reward(self, batch, lane, pairs->first_state + pair % pairs->states);
  }
  return GMFG_OK;
}

static gmfg_status transitions(const void* self, const gmfg_batch* batch, int32_t state, int32_t action,
                               gmfg_successors* out, gmfg_error* error) {
  (void)state, (void)action, (void)error;
  out->used = 2;
  for (size_t i = 0; out->capacity >= 2 && i < 2 * batch->count; ++i) {
    const double one = chance_of_one(self, batch, i % batch->count);
    out->states[i] = i < batch->count;
    out->probabilities[i] = i < batch->count ? one : 1 - one - 0.01 * is(self, "rows");
  }
  return GMFG_OK;
}

static gmfg_status step(const void* self, const gmfg_batch* batch, const gmfg_agents* agents,
                        gmfg_error* error) {
  (void)error;
  for (size_t i = 0; i < agents->copies * batch->count; ++i) {
    const size_t lane = i % batch->count;
    agents->rewards[i] =
        batch->time == 4 ? 0
                         : reward(self, batch, lane, agents->states[i]) + 0.01 * is(self, "simulated_reward");
    if (batch->time < 4)
      agents->next_states[i] = ldexp((double)agents->seeds[i], -64) <
                               chance_of_one(self, batch, lane) + 0.05 * is(self, "simulator");
  }
  return GMFG_OK;
}

static const void* table(const void* self, const char* name) {
  static const gmfg_game game = {
      .size = sizeof game, .default_horizon = 4, .shape = shape, .initial = initial};
  static const gmfg_model model = {.size = sizeof model, .rewards = rewards, .transitions = transitions};
  static const gmfg_simulator simulator = {.size = sizeof simulator, .step = step};
  (void)self;
  if (strcmp(name, GMFG_TABLE_GAME) == 0) return &game;
  if (strcmp(name, GMFG_TABLE_MODEL) == 0) return &model;
  return strcmp(name, GMFG_TABLE_SIMULATOR) == 0 ? &simulator : NULL;
}

static gmfg_status create(const gmfg_host* host, const gmfg_value* const* values, void** self,
                          gmfg_error* error) {
  (void)host, (void)error;
  *self = strdup(values[0]->text);
  return GMFG_OK;
}

const gmfg_library* gmfg_entry(void) {
  static const gmfg_parameter fault = {.size = sizeof fault,
                                       .type = GMFG_TYPE_TEXT,
                                       .name = "fault",
                                       .help = "Which",
                                       .default_yaml = "none",
                                       .choices = faults};
  static const gmfg_plugin plugin = {.size = sizeof plugin,
                                     .kind = GMFG_KIND_GAME,
                                     .name = "broken_game",
                                     .version = "1",
                                     .description = "Has a fault.",
                                     .parameters = &fault,
                                     .parameter_count = 1,
                                     .create = create,
                                     .destroy = free,
                                     .table = table};
  static const gmfg_plugin* const plugins[] = {&plugin};
  static const gmfg_library library = {sizeof library, GMFG_ABI_MAJOR, GMFG_ABI_MINOR, 1, plugins};
  return &library;
}
