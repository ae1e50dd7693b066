/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inside of a run's folder, for archive.c and archive-options.c. */
#pragma once

#include <gst/ecall/plan/archive.h>
#include <gst/ecall/util/file.h>

#define ARCHIVE_INDEX "run.ini"
#define ARCHIVE_RIG "run.rig"
#define ARCHIVE_PLAN "run.plan"
#define ARCHIVE_LIMITS "run.limits"
#define ARCHIVE_RUN "the run" /* the index's section for it; no acquisition's name has a blank */
#define ARCHIVE_FORMAT 1

struct EcallArchive {
  char *folder;
  EcallFileLock *folder_lock;
  GMutex lock; /* over the index and its file */
  GKeyFile *index;
};

char *ecall_archive_file (const EcallArchive *archive, const char *name);
gboolean ecall_archive_save_index (EcallArchive *archive, GError **error);

/* A @text of NULL removes the key. */
void ecall_index_set (GKeyFile *index, const char *group, const char *key, const char *text);

/* The names of the acquisitions that have a recording. */
GStrv ecall_archive_list_recordings (const EcallArchive *archive);
