/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a file's form leaves in doubt, on its way from the reader to the results. */
#pragma once

#include "words.h"

typedef enum {
  ECALL_DOUBT_WARNS,
  ECALL_DOUBT_WITHHOLDS_PASS, /* the samples are right, so a failure stands */
  ECALL_DOUBT_WITHHOLDS_VERDICT, /* but for a failure that the other reading shares */
} EcallDoubtForce;

typedef struct {
  const char *code; /* interned */
  char *message; /* the cause and the cure */
  EcallDoubtForce force;
  double from_s; /* a window that is complete before this is not concerned */
  double other_reading_db; /* how much louder the samples may really be; 0 if that is not it */
} EcallDoubt;

/* An array of EcallDoubt. */
GArray *ecall_doubts_new (void);

/* Takes the doubt's message. One that is there already is dropped. */
void ecall_doubts_take (GArray *doubts, EcallDoubt doubt);
void ecall_doubts_add_all (GArray *doubts, const GArray *more);

/* Adds what @reading leaves open, if anything, about the samples of @name that were taken as 24
 * bits or not. */
void ecall_doubts_add_words (
    GArray *doubts, const char *name, EcallWordsReading reading, gboolean taken_as_24);

/* The message of the first that does more than warn, or NULL. */
const char *ecall_doubts_find_serious (const GArray *doubts);

/* That of one whose samples may have been read too loud, or NULL. */
const char *ecall_doubts_find_of_level (const GArray *doubts);

/* A sticky event that takes @doubt downstream, and the reverse. Other events add nothing. */
GstEvent *ecall_doubt_to_event (const EcallDoubt *doubt);
void ecall_doubts_add_event (GArray *doubts, GstEvent *event);
