/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The folder of a run: its recordings, and in run.ini what is known of them. Safe for threads. */
#pragma once

#include <gst/ecall/plan/schedule.h>

#define ECALL_RECORDINGS "recordings"
#define ECALL_STIMULI "stimuli"
#define ECALL_CAPTURES "captures"

/* What run.ini says of one acquisition. A field that does not apply is NULL. */
typedef struct {
  char *sha256; /* NULL while there is no recording */
  char *time;
  char *inputs; /* its channels, as role names */
  char *recipe; /* a digest of all that decides what is played and recorded */
  char *scales; /* those of its inputs when it was made, as "ROLE=DB;..." */
  char *codec, *jitter_buffer_ms; /* of the rig's SIP call when it was made */
  char *fault; /* why no figure may be taken from it */
  char *unfit; /* the same, for as long as the run has its present plan */
  char *doubted; /* why a resumed run should make it again, though it can be measured */
  char *superseded; /* the folders that keep its earlier recordings */
  char *skipped; /* why it was not made */
  /* Warnings for each result that comes from it. */
  char *stand_in, *limited, *repeated, *unconfirmed, *changed, *outdated;
} EcallRecord;

void ecall_record_clear (EcallRecord *record);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EcallRecord, ecall_record_clear)

typedef struct EcallArchive EcallArchive;

/* A folder to read, which must hold a run. */
EcallArchive *ecall_archive_open (const char *folder, GError **error);

/* A folder to record into. Keeps other runs out of it, but changes none of its files. Refuses to
 * put at risk what a live bench has recorded there. */
EcallArchive *ecall_archive_create (const EcallOptions *options, GError **error);

void ecall_archive_free (EcallArchive *archive);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EcallArchive, ecall_archive_free)

/* Keeps other runs out of a folder that was opened. */
gboolean ecall_archive_lock (EcallArchive *archive, GError **error);

gboolean ecall_archive_exists (const char *folder);
gboolean ecall_archive_is_in (const EcallArchive *archive, const char *folder);

/* Whether @path is the copy of a rig that a run has made. */
gboolean ecall_archive_is_stored_rig (const char *path);

/* The run's copies of its rig and plan. */
GstEcallRig *ecall_archive_load_rig (const EcallArchive *archive, GError **error);
EcallKeyFile *ecall_archive_load_plan (const EcallArchive *archive);

/* Fills in the options of the stored run, but for the rig if it is set. */
gboolean ecall_archive_get_options (EcallArchive *archive, EcallOptions *options, GError **error);

/* For a resumed run: takes from the stored one what @options leave open, and its notes. */
gboolean ecall_archive_bequeath (EcallArchive *archive, EcallOptions *options, GError **error);

/* The stored option "only". */
GStrv ecall_archive_get_choices (EcallArchive *archive);

/* Makes the schedule's report cover all that the folder holds. */
void ecall_archive_extend (EcallArchive *archive, EcallSchedule *schedule);

/* Whether the folder has the rig and the plan of @schedule. */
gboolean ecall_archive_has_setup (const EcallArchive *archive, const EcallSchedule *schedule);

/* Stores the options, rig and plan, and from @records (by acquisition, or NULL) how the earlier
 * recordings fit those. */
gboolean ecall_archive_begin (EcallArchive *archive, const EcallSchedule *schedule,
    const EcallRecord *records, GError **error);

/* Stores the notes, the limits and the choice of tests of an analysis, where they are new. */
gboolean ecall_archive_amend (EcallArchive *archive, const EcallSchedule *schedule, GError **error);

/* Moves the acquisition's files out of the way, if it has any, and notes where in @record. */
gboolean ecall_archive_supersede (EcallArchive *archive, const EcallAcquisition *acquisition,
    EcallRecord *record, GError **error);

/* FOLDER/@part/NAME@ending */
char *ecall_archive_path (const EcallArchive *archive, const char *part,
    const EcallAcquisition *acquisition, const char *ending);

/* Where the stimulus of @output is saved as a reference. */
char *ecall_archive_reference_path (
    const EcallArchive *archive, const EcallAcquisition *acquisition, GstEcallRole output);

void ecall_archive_get (
    EcallArchive *archive, const EcallAcquisition *acquisition, EcallRecord *record);
gboolean ecall_archive_put (EcallArchive *archive, const EcallAcquisition *acquisition,
    const EcallRecord *record, GError **error);

/* Whether a run has asked for another seat, volume or echo path, so that nobody knows them now. */
gboolean ecall_archive_is_rearranged (EcallArchive *archive);
gboolean ecall_archive_set_rearranged (EcallArchive *archive, GError **error);
