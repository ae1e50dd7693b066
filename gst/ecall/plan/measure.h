/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a test's meter on the saved recordings. A run and a later analysis both come this way. */
#pragma once

#include <gio/gio.h>
#include <gst/ecall/plan/archive.h>
#include <gst/ecall/report/result.h>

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

/* Runs the fragment @meter on a sound file, and adds to @results. */
gboolean ecall_measure_file (const char *recording, const char *meter, GPtrArray *results,
    GCancellable *cancellable, GError **error);

/* The item's meter on the archive's files, with the rig at the path @rig. */
char *ecall_measure_describe_meter (const EcallArchive *archive, const EcallSchedule *schedule,
    const EcallItem *item, const char *rig);

/* For an item whose meter gave none. With no @reason, the plan is at fault. */
GstEcallResult *ecall_measure_new_invalid (
    const EcallSchedule *schedule, const EcallItem *item, const char *reason);

void ecall_result_set_text_setting (GstEcallResult *result, const char *name, const char *text);
