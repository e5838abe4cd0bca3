/* A game in plain C99, against the ABI alone. Agents may pay to take up a technology, which is worth more
 * the more neighbours have it, and which breaks now and then. States: without, with. Actions: wait, buy. */
#include <gmfg/abi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double benefit, price;
} adoption;

static const double breakage = 0.1, early_adopters = 0.3;

static gmfg_status shape(void* self, int32_t horizon, gmfg_game_shape* out, gmfg_error* error) {
  (void)self, (void)horizon, (void)error;
  out->states = out->actions = 2; /* `features` stays 0: the game reads the whole state measure */
  out->reward_ignores = GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL;
  out->transition_ignores = GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL | GMFG_IGNORES_NEIGHBOURHOOD;
  return GMFG_OK;
}

static gmfg_status initial(const void* self, size_t count, const double* labels, double* law,
                           gmfg_error* error) {
  (void)self, (void)labels, (void)error;
  for (size_t lane = 0; lane < count; ++lane) {
    law[lane] = 1 - early_adopters;
    law[count + lane] = early_adopters;
  }
  return GMFG_OK;
}

static gmfg_status rewards(const void* self, const gmfg_batch* batch, const gmfg_pairs* pairs, double* out,
                           gmfg_error* error) {
  const adoption* game = self;
  const double* adopters = batch->neighbourhood + batch->stride; /* feature 1: the mass on state 1 */
  (void)error;
  for (int32_t buy = pairs->first_action; buy < pairs->first_action + pairs->actions; ++buy) {
    for (int32_t has = pairs->first_state; has < pairs->first_state + pairs->states; ++has) {
      for (size_t lane = 0; lane < batch->count; ++lane)
        *out++ = has * game->benefit * adopters[lane] - buy * game->price;
    }
  }
  return GMFG_OK;
}

static gmfg_status transitions(const void* self, const gmfg_batch* batch, int32_t has, int32_t buy,
                               gmfg_successors* out, gmfg_error* error) {
  const double working = buy ? 1 : has * (1 - breakage);
  (void)self, (void)error;
  out->used = 2;
  if (out->capacity < out->used) return GMFG_OK; /* the host comes back with more room */
  for (size_t lane = 0; lane < batch->count; ++lane) {
    out->states[lane] = 0;
    out->probabilities[lane] = 1 - working;
    out->states[batch->count + lane] = 1;
    out->probabilities[batch->count + lane] = working;
  }
  return GMFG_OK;
}

static const void* table(const void* self, const char* name) {
  static const gmfg_game game = {
      .size = sizeof game, .default_horizon = 30, .shape = shape, .initial = initial};
  static const gmfg_model model = {.size = sizeof model, .rewards = rewards, .transitions = transitions};
  (void)self;
  if (strcmp(name, GMFG_TABLE_GAME) == 0) return &game;
  if (strcmp(name, GMFG_TABLE_MODEL) == 0) return &model;
  return NULL; /* the host derives a simulator from the model */
}

static gmfg_status create(const gmfg_host* host, const gmfg_value* const* values, void** self,
                          gmfg_error* error) {
  adoption* game = malloc(sizeof *game);
  (void)host;
  if (game == NULL) {
    snprintf(error->message, sizeof error->message, "out of memory");
    return GMFG_FAILED;
  }
  game->benefit = values[0]->real;
  game->price = values[1]->real;
  *self = game;
  return GMFG_OK;
}

const gmfg_library* gmfg_entry(void) {
  static const gmfg_parameter parameters[] = {{.size = sizeof(gmfg_parameter),
                                               .type = GMFG_TYPE_REAL,
                                               .name = "benefit",
                                               .help = "Worth per unit of neighbours who have it too",
                                               .default_yaml = "1"},
                                              {.size = sizeof(gmfg_parameter),
                                               .type = GMFG_TYPE_REAL,
                                               .name = "price",
                                               .help = "Cost of buying it",
                                               .default_yaml = "3",
                                               .flags = GMFG_HAS_MINIMUM,
                                               .minimum = 0}};
  static const gmfg_plugin plugin = {
      .size = sizeof plugin,
      .kind = GMFG_KIND_GAME,
      .name = "adoption",
      .version = "1.0.0",
      .description = "Agents take up a technology that is worth more when neighbours have it.",
      .parameters = parameters,
      .parameter_count = 2,
      .create = create,
      .destroy = free,
      .table = table};
  static const gmfg_plugin* const plugins[] = {&plugin};
  static const gmfg_library library = {sizeof library, GMFG_ABI_MAJOR, GMFG_ABI_MINOR, 1, plugins};
  return &library;
}
