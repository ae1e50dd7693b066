/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The noise field in a run (6.2, B.5). A cabin may change between two recordings, so each test in
 * noise carries its own proof: the original is saved beside the recording, and the microphones'
 * channels are held against it for as long as the noise plays alone. */
#pragma once

#include <gio/gio.h>
#include <gst/ecall/plan/archive.h>
#include <gst/ecall/plan/stimuli.h>
#include <gst/ecall/report/result.h>

#define ECALL_FIELD_ENDING ".field.wav"

/* What of the field decides an acquisition in noise, beside its stimulus. */
char *ecall_field_recipe (GstEcallRig *rig, GError **error);

/* Saves the original of the acquisition's noise in pascals, if it plays any. */
gboolean ecall_field_store (EcallArchive *archive, GstEcallRig *rig, const EcallStimuli *stimuli,
    const EcallAcquisition *acquisition, GError **error);

/* Withholds the pass from the @results of a test in noise, unless its recordings show that the
 * field was right. @records is indexed by acquisition. */
void ecall_field_judge (const EcallArchive *archive, const EcallSchedule *schedule,
    const EcallItem *item, const EcallRecord *records, GPtrArray *results,
    GCancellable *cancellable);

/* The same for recordings that other equipment made, which have no original beside them: the
 * @results rest on @field_results, those of the lab's tests of the field. */
void ecall_field_judge_by_tests (
    const EcallItem *item, GPtrArray *field_results, GPtrArray *results);

/* Whether a result of @item shows a field outside its limits. */
gboolean ecall_field_was_wrong (const EcallItem *item, const GstEcallResult *result);
