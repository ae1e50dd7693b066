/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a lab states about a test, beside its figures: the notes that make the cover, those that
 * P.1140 asks for, and the calibration of the equipment. */
#pragma once

#include <gst/gst.h>

#define ECALL_UNREPORTED_CODE "unreported-conditions"

#define ECALL_NOTE_NUMBER "report-number"
#define ECALL_NOTE_LABORATORY "laboratory"
#define ECALL_NOTE_OPERATOR "operator"
#define ECALL_NOTE_APPROVER "approver"
#define ECALL_NOTE_TEST_DATE "test-date"
#define ECALL_NOTE_NOISE_TYPE "noise-type"

/* When P.1140 wants a note. */
typedef enum {
  ECALL_ASKED_ALWAYS = 1 << 0,
  ECALL_ASKED_WITH_NOISE = 1 << 1,
  ECALL_ASKED_WITH_MOVING_PATH = 1 << 2,
} EcallAsked;

typedef struct {
  const char *name, *label;
  EcallAsked asked; /* 0 for a note that ISO/IEC 17025 wants on every cover */
  const char *clause;
} EcallCoverNote;

/* In the order of the cover. The list ends with a name of NULL. */
extern const EcallCoverNote ecall_cover_notes[];

/* Whether a user's @spelling, such as "Report number", is that of the note @name. */
gboolean ecall_note_is_named (const char *spelling, const char *name);

/* Each takes the fields of a report. */

/* The text of the last note that is so named; "" if there is none. */
const char *ecall_cover_get_note (const GstStructure *fields, const char *name);

/* Lists in the field `to-report` the notes that this run must have. */
void ecall_cover_ask (GstStructure *fields, EcallAsked asked);

/* The message of the deviation for those that it lacks, or NULL. */
char *ecall_cover_describe_unreported (const GstStructure *fields);

/* Adds a structure with `code` and `message` for each calibration that was old on the day of the
 * test. */
void ecall_cover_warn_of_age (const GstStructure *fields, GPtrArray *warnings);
