/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The channels that a manifest lists for one recording, brought together at one rate. */
#pragma once

#include "match.h"

#include <gst/ecall/bench/bench.h>

/* Opens the row's file, and checks that it has the channel and the part. */
EcallSoundFile *ecall_manifest_row_open (const EcallManifestRow *row, GError **error);

/* The rate of the unit's own output, so that its samples stay as they were recorded. */
guint ecall_listed_test_choose_rate (const EcallListedTest *test, GError **error);

typedef struct {
  guint rate_hz;
  guint lowest_rate_hz; /* that a file of a needed role may have */
  EcallRoles needed;
  gboolean must_be_one_capture;
  GArray *doubts; /* is added to */
} EcallGathering;

/* A capture whose channels are the roles, cut to the shortest. An error is a fault of the
 * recording, not of the manifest. */
EcallCapture *ecall_listed_recording_read (const EcallListedRecording *recording, EcallRoles roles,
    const EcallGathering *gathering, GError **error);
