/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One run of ecallreport: prints each result as it comes, and keeps the report file up to date
 * from a thread of its own, so that a live stream never waits for a disk. Every call is
 * thread-safe. */
#pragma once

#include <gst/ecall/report/outcome.h>
#include <gst/ecall/report/report.h>

typedef struct {
  char *location; /* NULL for no file: then no result is kept */
  char *title, *notes;
  gboolean append, silent;
  guint max_results; /* 0 for any number */
} JournalSettings;

typedef struct Journal Journal;

Journal *journal_new (const JournalSettings *settings);
Journal *journal_ref (Journal *journal);
void journal_unref (Journal *journal);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Journal, journal_unref)

/* Takes an `ecall-result` or `ecall-modem` structure, unless the journal is full or has had that
 * sequence number. */
void journal_add (Journal *journal, const GstStructure *structure, guint32 seqnum);
void journal_add_recording (Journal *journal, const char *file);

/* Only the first error counts: the others follow from it. */
void journal_add_error (Journal *journal, const char *message);

gboolean journal_has_error (Journal *journal);

/* With max_results, a journal is waiting and then full. Without, it is neither. */
gboolean journal_is_waiting (Journal *journal);
gboolean journal_is_full (Journal *journal);

/* Of this run so far. */
EcallOutcome *journal_get_outcome (Journal *journal);
GstEcallVerdict journal_get_verdict (Journal *journal);

/* Writes whatever the file lacks, and waits until that is done. */
gboolean journal_save (Journal *journal, GError **error);

/* Prints the round trips and the verdict, if anything came since the last call. Returns those round
 * trips, as GstEcallResult. */
GPtrArray *journal_conclude (Journal *journal);
