/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a test's meter on the saved recordings. A run and a later analysis both come this way. */
#pragma once

#include <gio/gio.h>
#include <gst/ecall/plan/archive.h>

/* Writes the rig that the meters read the acquisition's recording with. */
gboolean ecall_measure_prepare (const EcallSchedule *schedule, const EcallAcquisition *acquisition,
    const EcallRecord *record, GError **error);

char *ecall_measure_rig_path (const EcallSchedule *schedule, const EcallAcquisition *acquisition);

/* Adds what the fragment @meter finds in the acquisition's recording to @results. */
gboolean ecall_measure_run (const EcallArchive *archive, const EcallAcquisition *acquisition,
    const char *meter, GPtrArray *results, GCancellable *cancellable, GError **error);

/* The test's GstEcallResults: at least one, which is invalid if the meter could not run. NULL only
 * when cancelled. @records is indexed by acquisition. */
GPtrArray *ecall_measure (const EcallArchive *archive, const EcallSchedule *schedule,
    const EcallItem *item, const EcallRecord *records, GCancellable *cancellable, GError **error);

/* The recording's name in a report. */
char *ecall_measure_recording_name (const EcallAcquisition *acquisition);
