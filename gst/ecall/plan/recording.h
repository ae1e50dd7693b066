/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Brings an acquisition into the archive: from the bench, or by way of files that other equipment
 * plays. */
#pragma once

#include <gst/ecall/plan/archive.h>
#include <gst/ecall/plan/stimuli.h>

/* A digest of all that decides what @acquisition plays and how it is recorded. */
char *ecall_recording_recipe (
    const EcallSchedule *schedule, const EcallAcquisition *acquisition, GError **error);

/* The scales that @rig has for @inputs, as a record keeps them. */
char *ecall_recording_list_scales (GstEcallRig *rig, const char *inputs);

/* Puts an outdated recording's own scales into the rig that it is read with: a new scale means that
 * a gain was turned since. */
gboolean ecall_recording_restore_scales (
    const EcallRecord *record, const char *rig_path, GError **error);

/* Adds what our end of a SIP call took, when the recording was made, to the system delays of the
 * rig that it is read with. */
gboolean ecall_recording_add_call_delays (
    const EcallRecord *record, const char *rig_path, GError **error);

/* How long the bench is busy with it. */
double ecall_recording_duration_s (const EcallSchedule *schedule, const EcallStimuli *stimuli,
    const EcallAcquisition *acquisition);

/* Plays the acquisition as @playback lays it out, and saves what comes back. An earlier live
 * recording is kept. Fills in @record, but leaves it to the caller to put that in the archive. */
gboolean ecall_recording_make (EcallArchive *archive, const EcallSchedule *schedule,
    const EcallStimuli *stimuli, const EcallAcquisition *acquisition, EcallPlayback playback,
    EcallRecord *record, GCancellable *cancellable, GError **error);

/* Writes what the selected tests play, and a list of it, for other equipment. */
gboolean ecall_recording_export (
    EcallSchedule *schedule, GCancellable *cancellable, GError **error);

gboolean ecall_recording_is_imported (const EcallRecord *record);

/* Makes the acquisition's recording from the user's capture of an exported stimulus, if there is
 * one. */
gboolean ecall_recording_import (EcallArchive *archive, const EcallSchedule *schedule,
    const EcallAcquisition *acquisition, EcallRecord *record, GError **error);
