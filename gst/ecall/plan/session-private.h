/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of one run or analysis, for session.c, resume.c and acquire.c. */
#pragma once

#include <gst/ecall/plan/operator.h>
#include <gst/ecall/plan/progress.h>
#include <gst/ecall/plan/stimuli.h>

typedef struct {
  EcallSchedule *schedule;
  const EcallOptions *options;
  EcallWork *work;
  gboolean is_live, is_simulated;
  EcallArchive *archive;
  EcallOperator *operator;
  EcallStimuli *stimuli;
  EcallRunProgress *progress;
  /* By acquisition. Each belongs to its acquisition's thread until that settles it. */
  EcallRecord *records;
  GPtrArray *to_record; /* the acquisitions that this run plays */

  GMutex lock; /* over what follows */
  const EcallRecord **settled; /* by acquisition; NULL until its record is final */
  GPtrArray **results; /* by item */
  gboolean writes_reports;
  gint64 saved_us;
} EcallSession;

/* What one test's meters found. */
typedef struct {
  const EcallItem *item;
  GPtrArray *results;
} EcallFindings;

/* session.c */

/* Settles the acquisition's record, and measures the tests that waited for it alone. Returns their
 * EcallFindings. */
GArray *ecall_session_measure (EcallSession *session, const EcallAcquisition *acquisition,
    GCancellable *cancellable, GError **error);
void ecall_session_unsettle (EcallSession *session, const EcallAcquisition *acquisition);

/* Puts @findings in the report, and tells of them. */
gboolean ecall_session_publish (
    EcallSession *session, const EcallAcquisition *acquisition, GArray *findings, GError **error);

/* Both of those. */
gboolean ecall_session_conclude (EcallSession *session, const EcallAcquisition *acquisition,
    GCancellable *cancellable, GError **error);

/* resume.c */

/* Holds the record against the recording that is there now: it loses its digest if there is none,
 * and notes one that has changed. */
void ecall_session_verify (EcallSession *session, const EcallAcquisition *acquisition);

/* Loads the folder's records, notes which were made otherwise than this run would, and fills
 * to_record. It changes no file. */
gboolean ecall_session_take_stock (
    EcallSession *session, GCancellable *cancellable, GError **error);

/* acquire.c: an EcallEachFunc that records and measures one of to_record. */
gboolean ecall_session_acquire (
    gpointer acquisition, gpointer session, GCancellable *cancellable, GError **error);
