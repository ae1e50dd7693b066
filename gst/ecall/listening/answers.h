/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The listeners' answers: a table with a row for each listener and example. */
#pragma once

#include <glib.h>

#define ECALL_ANSWERS_MAX_BYTES (8 << 20)
#define ECALL_BEST_GRADE 5
/* An empty cell. */
#define ECALL_UNANSWERED (-1)

typedef enum {
  ECALL_DECISION_EMERGENCY,
  ECALL_DECISION_FALSE_ALARM,
  ECALL_DECISION_NOT_SURE,
  ECALL_N_DECISIONS
} EcallDecision;

typedef enum {
  ECALL_SCENE_CORRECT,
  ECALL_SCENE_SITUATION,
  ECALL_SCENE_NOT_IDENTIFIED,
  ECALL_SCENE_MISIDENTIFIED,
  ECALL_N_VERIFICATIONS
} EcallVerification;

/* As the table has them. Both end in NULL. */
extern const char *const ecall_decision_names[];
extern const char *const ecall_verification_names[];

/* What one listener said to one example. Each number may be ECALL_UNANSWERED. */
typedef struct {
  guint example; /* from 0 */
  int grade; /* of recognisability, from 1 */
  int decision;
  int verification;
  gboolean is_calibrated; /* the headset's level was set */
} EcallListenerAnswer;

typedef struct {
  const char *test_id;
  guint n_examples;
  GArray *rows; /* of EcallListenerAnswers; none has the listener and example of another */
  GHashTable *listeners;
  GHashTable *places; /* where each row was read */
} EcallListenerAnswers;

/* It borrows @test_id. */
EcallListenerAnswers *ecall_listener_answers_new (const char *test_id, guint n_examples);
void ecall_listener_answers_free (EcallListenerAnswers *answers);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallListenerAnswers, ecall_listener_answers_free)

/* Adds the rows of a decoded table. @path stands for it in messages. */
gboolean ecall_listener_answers_parse (
    EcallListenerAnswers *answers, const char *text, const char *path, GError **error);
