/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One run of ecallreport: gives each result as text as it comes, and keeps the report file up to
 * date from a thread of its own, so that a live stream never waits for a disk. Every call is
 * thread-safe. */
#pragma once

#include <gst/ecall/report/outcome.h>
#include <gst/ecall/report/report.h>

typedef struct {
  char *location; /* NULL for no file: then no result is kept */
  char *title, *notes;
  gboolean append, silent;
  GPrintFunc print; /* takes the table, piece by piece, unless `silent` */
  guint max_results; /* 0 for any number */
} ReportJournalSettings;

typedef struct ReportJournal ReportJournal;

ReportJournal *report_journal_new (const ReportJournalSettings *settings);
ReportJournal *report_journal_ref (ReportJournal *journal);
void report_journal_unref (ReportJournal *journal);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ReportJournal, report_journal_unref)

/* Takes an `ecall-result` or `ecall-modem` structure, unless the journal is full or has had that
 * sequence number. */
void report_journal_add (ReportJournal *journal, const GstStructure *structure, guint32 seqnum);
void report_journal_add_recording (ReportJournal *journal, const char *file);

/* Says that the meters read the one recording as it is, so that a page may play it. @load_sounds
 * is gst_ecall_report_load_sounds(), which lies in a layer above. */
typedef void (*ReportSoundLoader) (GstEcallReport *report, const char *folder, gboolean verify);
void report_journal_offer_sounds (ReportJournal *journal, ReportSoundLoader load_sounds);

/* Only the first error counts: the others follow from it. */
void report_journal_add_error (ReportJournal *journal, const char *message);

gboolean report_journal_has_error (ReportJournal *journal);

/* With max_results, a journal is waiting and then full. Without, it is neither. */
gboolean report_journal_is_waiting (ReportJournal *journal);
gboolean report_journal_is_full (ReportJournal *journal);

/* Of this run so far. */
EcallOutcome *report_journal_get_outcome (ReportJournal *journal);
GstEcallVerdict report_journal_get_verdict (ReportJournal *journal);

/* Writes whatever the file lacks, and waits until that is done. */
gboolean report_journal_save (ReportJournal *journal, GError **error);

/* Prints the round trips and the verdict, if anything came since the last call. Returns those round
 * trips, as GstEcallResult. */
GPtrArray *report_journal_conclude (ReportJournal *journal);
