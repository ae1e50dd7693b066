/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lock order: save_lock, then lock. */
#include "journal.h"

#include "spool.h"

#include <gst/ecall/report/fields.h>
#include <gst/ecall/report/table.h>
#include <gst/ecall/report/tally.h>
#include <gst/ecall/util/debug.h>

ECALL_DEBUG_CATEGORY ("ecallreport", "Results, reports and their verdicts")

/* Between saves the writer rests at least this long, and this many times as long as it worked. */
#define REST_US G_TIME_SPAN_SECOND
#define REST_FACTOR 20

/* How far an event may lag behind its message, in results and modem events. */
#define MAX_SEQNUMS 4096

/* A stream from a file can outrun the writer. This far ahead, it waits. */
#define MAX_PENDING 128

#define RECORDING "recording"
#define ERROR "error"

struct ReportJournal {
  ReportJournalSettings settings;
  char *mark; /* tells this run's modem events from others' in an appended report */
  GThread *writer;

  GMutex lock;
  GCond wake;
  gboolean closing;
  GPtrArray *pending; /* structures that the writer has not had yet */
  GHashTable *seqnums, *older_seqnums;
  GHashTable *said;
  EcallTally tally;
  guint n_results;
  gboolean has_error, has_heading, concluded;

  GMutex save_lock;
  GstEcallReport *report; /* all of this run, or when appending, what the file lacks */
  Spool *spool; /* for a JSON file of our own, takes the results in place of the report */
  gboolean unsaved, has_findings;

  ReportSoundLoader load_sounds; /* atomic; may be NULL */
};

static GstEcallReport *
new_report (const ReportJournalSettings *settings)
{
  GstEcallReport *report = gst_ecall_report_new ();

  gst_ecall_report_set_title (report, settings->title);
  gst_ecall_report_set_note (report, "notes", settings->notes);
  return report;
}

static GPtrArray *
new_pending (void)
{
  return g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
}

/* With the lock. Takes the structure. */
static void
keep (ReportJournal *journal, GstStructure *structure)
{
  if (journal->settings.location) {
    g_ptr_array_add (journal->pending, structure);
    g_cond_signal (&journal->wake);
  } else {
    gst_structure_free (structure);
  }
}

/* With save_lock. */
static void
enter (ReportJournal *journal, GstStructure *structure)
{
  g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (structure);

  journal->unsaved = TRUE;
  if (gst_structure_has_name (structure, RECORDING)) {
    gst_ecall_report_add_recording (journal->report, ecall_field_text (structure, "text"), NULL);
  } else if (gst_structure_has_name (structure, ERROR)) {
    gst_ecall_report_add_error (journal->report, ecall_field_text (structure, "text"));
  } else if (result && journal->spool) {
    spool_add (journal->spool, result);
  } else if (result) {
    gst_ecall_report_add_result (journal->report, result);
    journal->has_findings = TRUE;
  } else {
    ecall_field_set_text (structure, "run", journal->mark);
    gst_ecall_report_add_event (journal->report, structure);
    journal->has_findings = TRUE;
  }
}

/* With save_lock. */
static gboolean
append_to_file (ReportJournal *journal, GError **error)
{
  /* A run that never got going, after a slip of the hand, must not spoil the others. */
  if (!journal->has_findings)
    return TRUE;

  g_autoptr (GstEcallReport) whole =
      gst_ecall_report_append (journal->report, journal->settings.location, error);
  if (!whole)
    return FALSE;
  g_object_unref (journal->report);
  journal->report = new_report (&journal->settings);

  g_autoptr (GList) results = gst_ecall_report_get_results (whole);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&journal->lock);
  ecall_tally_adopt_delays (&journal->tally, results);
  return TRUE;
}

/* With save_lock. */
static void
enter_pending (ReportJournal *journal)
{
  g_mutex_lock (&journal->lock);
  g_autoptr (GPtrArray) pending = g_steal_pointer (&journal->pending);
  journal->pending = new_pending ();
  g_mutex_unlock (&journal->lock);

  for (guint i = 0; i < pending->len; i++)
    enter (journal, pending->pdata[i]);
}

static gboolean
has_ending (const char *path, const char *wanted)
{
  const char *ending = strrchr (path, '.');

  return ending && g_ascii_strcasecmp (ending, wanted) == 0;
}

void
report_journal_offer_sounds (ReportJournal *journal, ReportSoundLoader load_sounds)
{
  g_atomic_pointer_set (&journal->load_sounds, load_sounds);
}

/* With save_lock. */
static gboolean
write_file (ReportJournal *journal, GError **error)
{
  const ReportSoundLoader load_sounds = g_atomic_pointer_get (&journal->load_sounds);
  const char *path = journal->settings.location;

  GST_DEBUG (
      "%s %s", journal->settings.append ? "appending to" : "saving", journal->settings.location);
  if (journal->settings.append)
    return append_to_file (journal, error);
  if (journal->spool)
    return spool_save (journal->spool, journal->report, journal->settings.location, error);
  if (load_sounds && (has_ending (path, ".html") || has_ending (path, ".htm")))
    load_sounds (journal->report, ".", FALSE);
  return gst_ecall_report_save (journal->report, path, error);
}

gboolean
report_journal_save (ReportJournal *journal, GError **error)
{
  g_autoptr (GMutexLocker) saving = g_mutex_locker_new (&journal->save_lock);

  enter_pending (journal);
  journal->unsaved = journal->unsaved && !write_file (journal, error);
  return !journal->unsaved;
}

/* Saves as the run goes, so that a kill loses little. The last save reports any failure. */
static gpointer
keep_saving (gpointer data)
{
  ReportJournal *journal = data;
  gint64 next_us = g_get_monotonic_time () + REST_US;
  gboolean has_news = FALSE;

  g_mutex_lock (&journal->lock);
  while (!journal->closing) {
    gint64 start_us = g_get_monotonic_time ();

    if (journal->pending->len > 0 && (!has_news || start_us < next_us)) {
      g_mutex_unlock (&journal->lock);
      g_mutex_lock (&journal->save_lock);
      enter_pending (journal);
      g_mutex_unlock (&journal->save_lock);
      has_news = TRUE;
      g_mutex_lock (&journal->lock);
    } else if (!has_news) {
      g_cond_wait (&journal->wake, &journal->lock);
    } else if (start_us < next_us) {
      g_cond_wait_until (&journal->wake, &journal->lock, next_us);
    } else {
      g_mutex_unlock (&journal->lock);
      report_journal_save (journal, NULL);
      has_news = FALSE;
      next_us = start_us + MAX (REST_US, REST_FACTOR * (g_get_monotonic_time () - start_us));
      g_mutex_lock (&journal->lock);
    }
  }
  g_mutex_unlock (&journal->lock);
  return NULL;
}

ReportJournal *
report_journal_new (const ReportJournalSettings *settings)
{
  ReportJournal *journal = g_atomic_rc_box_new0 (ReportJournal);

  journal->settings = *settings;
  journal->settings.location = g_strdup (settings->location);
  journal->settings.title = g_strdup (settings->title);
  journal->settings.notes = g_strdup (settings->notes);
  journal->mark = settings->append ? g_uuid_string_random () : NULL;
  g_mutex_init (&journal->lock);
  g_mutex_init (&journal->save_lock);
  g_cond_init (&journal->wake);
  journal->pending = new_pending ();
  journal->seqnums = g_hash_table_new (NULL, NULL);
  journal->older_seqnums = g_hash_table_new (NULL, NULL);
  journal->said = ecall_table_said_new ();
  if (settings->location) {
    journal->report = new_report (settings);
    journal->spool =
        !settings->append && has_ending (settings->location, ".json") ? spool_new () : NULL;
    journal->unsaved = TRUE;
    /* Without the thread, the file is still written at the end. */
    journal->writer = g_thread_try_new ("ecallreport", keep_saving, journal, NULL);
  }
  return journal;
}

static void
report_journal_clear (gpointer data)
{
  ReportJournal *journal = data;

  g_mutex_lock (&journal->lock);
  journal->closing = TRUE;
  g_cond_signal (&journal->wake);
  g_mutex_unlock (&journal->lock);
  g_clear_pointer (&journal->writer, g_thread_join);

  g_clear_object (&journal->report);
  g_clear_pointer (&journal->spool, spool_free);
  ecall_tally_clear (&journal->tally);
  g_hash_table_unref (journal->said);
  g_hash_table_unref (journal->older_seqnums);
  g_hash_table_unref (journal->seqnums);
  g_ptr_array_unref (journal->pending);
  g_cond_clear (&journal->wake);
  g_mutex_clear (&journal->save_lock);
  g_mutex_clear (&journal->lock);
  g_free (journal->mark);
  g_free (journal->settings.notes);
  g_free (journal->settings.title);
  g_free (journal->settings.location);
}

ReportJournal *
report_journal_ref (ReportJournal *journal)
{
  return g_atomic_rc_box_acquire (journal);
}

void
report_journal_unref (ReportJournal *journal)
{
  g_atomic_rc_box_release_full (journal, report_journal_clear);
}

/* With the lock. Forgets in halves, so that memory stays bounded. */
static gboolean
is_new (ReportJournal *journal, guint32 seqnum)
{
  if (g_hash_table_contains (journal->older_seqnums, GUINT_TO_POINTER (seqnum)) ||
      !g_hash_table_add (journal->seqnums, GUINT_TO_POINTER (seqnum)))
    return FALSE;
  if (g_hash_table_size (journal->seqnums) >= MAX_SEQNUMS) {
    g_hash_table_unref (journal->older_seqnums);
    journal->older_seqnums = journal->seqnums;
    journal->seqnums = g_hash_table_new (NULL, NULL);
  }
  return TRUE;
}

/* With the lock. */
static void
print_result (ReportJournal *journal, const GstEcallResult *result)
{
  g_autoptr (GString) text = g_string_new (NULL);

  if (journal->settings.silent)
    return;
  if (!journal->has_heading)
    ecall_table_heading (text);
  journal->has_heading = TRUE;
  ecall_table_result (text, result, journal->said);
  journal->settings.print (text->str);
}

/* With the lock. */
static gboolean
is_full (const ReportJournal *journal)
{
  return journal->settings.max_results > 0 && journal->n_results >= journal->settings.max_results;
}

void
report_journal_add (ReportJournal *journal, const GstStructure *structure, guint32 seqnum)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&journal->lock);

  if (is_full (journal) || !is_new (journal, seqnum))
    return;

  g_autoptr (GstEcallResult) result = gst_ecall_result_new_from_structure (structure);
  if (result && ecall_tally_made (result))
    return;
  if (result) {
    journal->n_results++;
    GST_DEBUG ("result %u: %s", journal->n_results,
        gst_ecall_verdict_get_name (gst_ecall_result_get_verdict (result)));
    journal->concluded = FALSE;
    ecall_tally_add (&journal->tally, result);
    print_result (journal, result);
  }
  keep (journal, gst_structure_copy (structure));

  gboolean is_ahead = journal->pending->len > MAX_PENDING;
  g_clear_pointer (&locker, g_mutex_locker_free);
  if (is_ahead) {
    locker = g_mutex_locker_new (&journal->save_lock);
    enter_pending (journal);
  }
}

static GstStructure *
new_text (const char *kind, const char *text)
{
  GstStructure *structure = gst_structure_new_empty (kind);

  ecall_field_set_text (structure, "text", text);
  return structure;
}

void
report_journal_add_recording (ReportJournal *journal, const char *file)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&journal->lock);

  keep (journal, new_text (RECORDING, file));
}

void
report_journal_add_error (ReportJournal *journal, const char *message)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&journal->lock);

  if (journal->has_error)
    return;
  GST_INFO ("the run cannot pass: %s", message);
  journal->has_error = TRUE;
  journal->concluded = FALSE;
  keep (journal, new_text (ERROR, message));
}

gboolean
report_journal_has_error (ReportJournal *journal)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&journal->lock);

  return journal->has_error;
}

gboolean
report_journal_is_full (ReportJournal *journal)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&journal->lock);

  return is_full (journal);
}

gboolean
report_journal_is_waiting (ReportJournal *journal)
{
  return journal->settings.max_results > 0 && !report_journal_is_full (journal);
}

/* With the lock. The report cannot tell: it lags, and without a file there is none. */
static EcallOutcome *
new_outcome (const ReportJournal *journal)
{
  g_autoptr (GstStructure) fields = gst_structure_new_empty ("run");

  if (journal->has_error)
    ecall_field_append (fields, "errors", gst_structure_new_empty (ERROR));
  return ecall_outcome_new (&journal->tally, fields);
}

EcallOutcome *
report_journal_get_outcome (ReportJournal *journal)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&journal->lock);

  return new_outcome (journal);
}

GstEcallVerdict
report_journal_get_verdict (ReportJournal *journal)
{
  g_autoptr (EcallOutcome) outcome = report_journal_get_outcome (journal);

  return outcome->verdict;
}

GPtrArray *
report_journal_conclude (ReportJournal *journal)
{
  GPtrArray *round_trips = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_ecall_result_free);
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&journal->lock);

  if (journal->concluded)
    return round_trips;
  journal->concluded = TRUE;
  for (int band = 0; band < ECALL_N_BANDS; band++) {
    if (journal->tally.round_trip[band]) {
      print_result (journal, journal->tally.round_trip[band]);
      g_ptr_array_add (round_trips, gst_ecall_result_copy (journal->tally.round_trip[band]));
    }
  }
  if (!journal->settings.silent) {
    g_autoptr (EcallOutcome) outcome = new_outcome (journal);
    g_autoptr (GString) text = g_string_new (NULL);

    ecall_table_outcome (text, outcome);
    journal->settings.print (text->str);
  }
  return round_trips;
}
